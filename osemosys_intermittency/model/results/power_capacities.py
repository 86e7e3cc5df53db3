"""The sizes of a plan's power plants and stores in its last year, for comparing plans."""

from math import nan

from ...slicing.days import find_solar_series
from ..inputs import Inputs
from .sizes import Sizes


def sum_power_capacities(inputs: Inputs, sizes: Sizes) -> dict[str, float]:
    """The capacity of each power plant and store. Other sectors' are in other units."""
    names = inputs.mapped.dataset.sets["TECHNOLOGY"]
    roles = (r for r in inputs.layout.roles if r.kind in ("generator", "discharging"))
    totals = sizes.capacity[..., sizes.last_year].sum(axis=0)
    return {str(names[t]): float(totals[t]) for t in sorted({r.mode.technology for r in roles})}


def find_solar_ratio(inputs: Inputs, sizes: Sizes) -> float:
    """Solar's share of all capacity, the power of stores included."""
    if not len(inputs.record):
        return nan
    mapped, solar = inputs.mapped, find_solar_series(inputs.record)
    names, capacities = mapped.dataset.sets["TECHNOLOGY"], sum_power_capacities(inputs, sizes)
    panels = {names[t] for (_, t), series in mapped.series_of_technology.items() if series in solar}
    return sum(capacities.get(str(name), 0.0) for name in sorted(panels)) / (
        sum(capacities.values()) or nan
    )
