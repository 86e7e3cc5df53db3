"""The yearly figures of a market's hours. A year has 8,760 hours."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..profiles.record import HOURS_PER_YEAR
from .model import Hours, Market, Parameters

NOISE = 1e-9
"""Less than this share of mean demand is rounding."""


def twh(power: Floats) -> float:
    return float(power.sum()) / len(power) * TWH_PER_GW_YEAR


def renewable_share(market: Market, energy: Mapping[str, float]) -> float:
    """The paper's definition: of the output of all technologies, with stores' as not renewable."""
    return _share(sum(e for n, e in energy.items() if n in market.renewable), sum(energy.values()))


def primary_renewable_share(market: Market, energy: Mapping[str, float]) -> float:
    """Of the generators' output, so that energy which passes through a store is counted once."""
    return renewable_share(market, {n: e for n, e in energy.items() if n not in market.stores})


def indicators(market: Market, hours: Hours) -> dict[str, float]:
    energy = {name: twh(power) for name, power in hours.output.items()}
    demand, curtailed = twh(hours.demand), twh(hours.curtailed)
    noise = NOISE * demand / TWH_PER_GW_YEAR
    short, curtailing = hours.unserved > noise, hours.curtailed > noise
    unserved = twh(hours.unserved) if short.any() else 0.0
    plant = sum((hours.output[name] for name in market.plant), np.zeros_like(hours.demand))
    return {
        "demand_twh": demand,
        "renewable_share": renewable_share(market, energy),
        "curtailed_share": _share(
            curtailed, curtailed + sum(map(energy.__getitem__, market.variable))
        ),
        "curtailed_twh": curtailed,
        "curtailed_hours": np.count_nonzero(curtailing) * HOURS_PER_YEAR / len(short),
        "spilt_twh": twh(hours.spilt),
        "unserved_share": _share(unserved, demand),
        "unserved_twh": unserved,
        "unserved_hours": np.count_nonzero(short) * HOURS_PER_YEAR / len(short),
        "storage_output_twh": sum((energy[name] for name in market.stores), 0.0),
        **_ramps(plant),
        "primary_renewable_share": primary_renewable_share(market, energy),
    }


def generation(market: Market, hours: Hours, values: Parameters) -> list[dict[str, str | float]]:
    """A row for each technology."""
    return [
        {
            "technology": name,
            "capacity_gw": values["capacity", name],
            "priority": np.nan
            if name in market.ahead
            else market.price_response.priority(name, values),
            "output_twh": twh(power),
            "pumping_twh": twh(hours.series("pumping", name)) if name in hours.stores else np.nan,
            **_ramps(power),
        }
        for name, power in hours.output.items()
    ]


def hourly_table(hours: Hours, time: pd.DatetimeIndex) -> pd.DataFrame:
    """GW, and GWh for the level of a reservoir."""
    columns = {"demand": hours.demand, "net_imports": hours.net_imports}
    columns |= {f"output:{name}": power for name, power in hours.output.items()}
    columns |= {f"pumping:{name}": hours.series("pumping", name) for name in hours.stores}
    columns |= {f"level:{n}": s.level for n, s in hours.stores.items() if s.level is not None}
    columns |= {"curtailed": hours.curtailed, "spilt": hours.spilt, "unserved": hours.unserved}
    return pd.DataFrame(columns, index=time)


def _ramps(power: Floats) -> dict[str, float]:
    """The largest rise and the largest fall from one hour to the next."""
    change = np.diff(power)
    return {
        "ramp_up_gw": float(change.max(initial=0)),
        "ramp_down_gw": abs(float(change.min(initial=0))),
    }


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
