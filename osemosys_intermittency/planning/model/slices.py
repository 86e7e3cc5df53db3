"""What time structures need to know of an existing model's plan. It is that of the last year."""

from math import nan

import numpy as np

from ...dataset.grid import Grid
from ...errors import InfeasibleError
from ...model.reslice import reslice
from ...model.sizes import Sizes
from ...slicing.days import solar_series
from ...slicing.structure import TimeStructure
from ...solvers.base import Status
from ..solving.problem import Problem
from .inputs import ModelInputs


def solved_shares(inputs: ModelInputs, structure: TimeStructure) -> dict[str, float]:
    """What each resource could give in the plan made on these slices, as a share of demand."""
    mapped = inputs.mapped
    dataset = reslice(mapped, structure).with_fuel_set(inputs.original.fuel_set)
    problem = Problem(dataset, inputs.equations)
    solution = problem.solver.solve()
    if solution.status is not Status.OPTIMAL:
        raise InfeasibleError("The model has no optimum on these slices.")
    grid = Grid(problem.effective)
    sizes, last = Sizes(grid, problem.results(solution)), _last_year(grid)
    factor = grid.dense("CapacityFactor")[..., last] @ structure.year_split
    energy = sizes.capacity[..., last] * factor * grid.dense("CapacityToActivityUnit")
    places = inputs.layout.places
    demanded = grid.dense("SpecifiedAnnualDemand")[..., last]
    demand = sum(demanded[place.region, place.member] for place in places if not place.is_store)
    shares = dict.fromkeys(mapped.series_of_technology.values(), 0.0)
    for key, series in mapped.series_of_technology.items():
        shares[series] += float(energy[key] / (demand or 1.0))
    return shares


def power_capacities(inputs: ModelInputs, sizes: Sizes) -> dict[str, float]:
    """Power plants and stores alone: other sectors' capacities are in other units."""
    names = inputs.mapped.dataset.sets["TECHNOLOGY"]
    roles = (r for r in inputs.layout.roles if r.kind in ("generator", "discharging"))
    totals = sizes.capacity[..., _last_year(sizes.grid)].sum(axis=0)
    return {str(names[t]): float(totals[t]) for t in sorted({r.mode.technology for r in roles})}


def solar_ratio(inputs: ModelInputs, sizes: Sizes) -> float:
    mapped, solar = inputs.mapped, solar_series(inputs.record)
    names, capacities = mapped.dataset.sets["TECHNOLOGY"], power_capacities(inputs, sizes)
    panels = {names[t] for (_, t), series in mapped.series_of_technology.items() if series in solar}
    return sum(capacities.get(str(name), 0.0) for name in sorted(panels)) / (
        sum(capacities.values()) or nan
    )


def _last_year(grid: Grid) -> int:
    return int(np.argmax(grid.dataset.sets["YEAR"]))
