"""One year of a model as a model of its own, to be replayed or planned like any other.

So a market and a pathway are checked by the very stages that check a plan.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..dataset.grid import DataGrid
from ..dataset.standard import known_definitions, with_rows
from ..dispatch.metrics import Replay
from ..model.inputs import Inputs
from ..model.results.sizes import Sizes
from ..planning.method import choose_method
from ..planning.monitor import Monitor
from ..planning.outcome import AssessedPlan
from ..solvers.problem import SolverChoice
from ..stopwatch import Stopwatch
from ..study.patterns import escape_pattern


def cut_year(inputs: Inputs, year: int, **keys: Any) -> Inputs:
    """One year, by its position in YEAR, with these keys. What was guessed of the model stays."""
    mapped, dataset = inputs.mapped, inputs.mapped.dataset
    date, fuels = dataset.sets["YEAR"][year], dataset.sets["FUEL"]
    parameters = {
        name: replace(old, rows=old.rows[old.rows["YEAR"] == date].reset_index(drop=True))
        for name, old in dataset.parameters.items()
        if "YEAR" in old.indices
    }
    by_year = [n for n, s in dataset.compound_sets.items() if "YEAR" in (*s.indices, *s.within)]
    data = dataset.without(*by_year).changed({"YEAR": [date]}, parameters)
    electricity = [escape_pattern(str(fuels[fuel])) for fuel in inputs.scope.electricity]
    stated = {"electricity": electricity, "replay_years": [], "write_hours": []}
    mapped = replace(
        mapped,
        grid=DataGrid(data),
        model=mapped.model.model_copy(update=stated),
        yield_scales={
            (*at[:3], 0): one for at, one in mapped.yield_scales.items() if at[3] == year
        },
        closures=tuple(replace(one, places=one.places[..., [year]]) for one in mapped.closures),
    )
    original = data.with_fuel_set(inputs.original.fuel_set)
    return replace(inputs, original=original, mapped=mapped).with_keys(**keys)


def with_values(inputs: Inputs, values: Mapping[str, Floats]) -> Inputs:
    """A year with whole parameters changed, each to an array over its indices other than YEAR."""
    dataset, rows = inputs.mapped.dataset, {}
    for name, array in values.items():
        members = [dataset.sets.get(index, ()) for index in known_definitions()[name].indices]
        places = pd.MultiIndex.from_product(members)
        rows[name] = [(*place, value) for place, value in zip(places, array.ravel(), strict=True)]
    return replace(inputs, mapped=replace(inputs.mapped, grid=DataGrid(with_rows(dataset, rows))))


def with_fleet(inputs: Inputs, capacity: Floats, storage: Floats) -> Inputs:
    """A year with these capacities standing, by region and technology or store."""
    least = ("TotalAnnualMinCapacity", "TotalAnnualMinCapacityInvestment")
    standing = {"ResidualCapacity": capacity, "ResidualStorageCapacity": storage}
    return with_values(inputs, standing | dict.fromkeys(least, np.zeros_like(capacity)))


def replay_fleet(inputs: Inputs, built: Sizes | None = None) -> AssessedPlan:
    """Replay what stands, and whatever is `built` beside it."""
    watch = Stopwatch()
    method = choose_method(inputs, SolverChoice(), watch, Monitor(watch.progress))
    return method.replay(built or Sizes(inputs.mapped.grid, {}))


def sum_yearly_output(replay: Replay) -> dict[str, float]:
    """The TWh of each generator and store."""
    demand = float(replay.hourly["demand"].mean()) * TWH_PER_GW_YEAR
    return {name: share * demand for name, share in replay.supply_shares.items()}
