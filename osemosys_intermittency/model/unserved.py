"""Unserved energy as technologies in a model's data: one for each fuel that may fall short.

The slices must allow all that the hours allow, and a technology is the one way to give them
unserved energy that works with any model file.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..dataset.dataset import Dataset, Member
from ..dataset.standard import NO_LIMIT, with_rows
from ..mathprog.model import Model
from ..study.system import UNSERVED
from .added_storage import list_neutral_rows
from .scope import UNSERVED_PREFIX, Scope
from .slice_data import CUT_DATA, HELD

_NOTHING = (
    "CapitalCost", "FixedCost", "VariableCost", "CapacityOfOneTechnologyUnit",
    "ReserveMarginTagTechnology", "RETagTechnology", "TotalAnnualMinCapacity",
    "TotalAnnualMinCapacityInvestment", "TotalTechnologyAnnualActivityLowerLimit",
)  # fmt: skip


def find_sheddable_fuels(scope: Scope) -> dict[int, str]:
    """The hourly fuels that are demanded, or taken for a demand, and their technologies' names."""
    wanted = scope.mapped.demanded.sum(axis=(0, 2))
    accumulated = scope.dense("AccumulatedAnnualDemand").sum(axis=(0, 2))
    taken = {fuel for modes in scope.followers.values() for mode in modes for fuel in mode.inputs}
    names = scope.mapped.dataset.sets["FUEL"]
    return {
        fuel: f"{UNSERVED_PREFIX}{names[fuel]}"
        for fuel in sorted(scope.hourly_fuels)
        if wanted[fuel] or fuel in taken or (accumulated[fuel] and fuel in scope.counted)
    }


def add_unserved(dataset: Dataset, scope: Scope, model: Model) -> Dataset:
    """The data with those technologies last in their set. They cost nothing and have no limit."""
    sets, names = dataset.sets, find_sheddable_fuels(scope)
    data = dataset.changed({"TECHNOLOGY": (*sets["TECHNOLOGY"], *names.values())})
    fuels, mode = scope.mapped.dataset.sets["FUEL"], sets["MODE_OF_OPERATION"][0]
    neutral = {**dict.fromkeys(_NOTHING, 0), "TotalAnnualMaxCapacity": NO_LIMIT}
    rows: dict[str, list[Any]] = defaultdict(list)
    for region in sets["REGION"]:
        for fuel, name in names.items():
            made = [(region, name, fuels[fuel], mode, year, 1) for year in sets["YEAR"]]
            rows["OutputActivityRatio"] += made
            rows["CapacityToActivityUnit"].append(
                (region, name, scope.mapped.units.capacity_to_activity)
            )
            rows["OperationalLife"].append((region, name, 1))
            for parameter, given in list_neutral_rows(data, name, region, neutral):
                if "STORAGE" not in data.parameters[parameter].indices:
                    rows[parameter] += given
    if not any(s.name == "RETagTechnology" and "binary" in s.words for s in model.statements):
        rows["RETagTechnology"] += _list_neutral_tags(scope, names)
    return with_rows(data, rows)


def drop_earlier_plan(dataset: Dataset) -> Dataset:
    """Data that an earlier repair wrote, less its held plan or cuts, and its unserved energy."""
    names = dataset.sets.get("TECHNOLOGY", ())
    if any(name in dataset.parameters for name in HELD):
        data, added = dataset.without(*HELD), _find_added(names)
    elif UNSERVED in names and dataset.sets.get("CUT"):
        data, added = dataset.without(*CUT_DATA), [UNSERVED]
    else:
        return dataset
    own = [name for name in names if name not in added]
    rows = {name: _drop_rows(given.rows, added) for name, given in data.parameters.items()}
    parameters = {name: replace(given, rows=rows[name]) for name, given in data.parameters.items()}
    note = "The data holds the plan of an earlier repair. It is set aside, and a new plan is made."
    return replace(data.changed({"TECHNOLOGY": own}, parameters), notes=(*data.notes, note))


def _list_neutral_tags(scope: Scope, names: Mapping[int, str]) -> list[tuple[Any, ...]]:
    """RETagTechnology for unserved energy.

    What is not served counts neither for a renewable target nor against it.
    """
    sets = scope.mapped.dataset.sets
    tags = scope.dense("RETagFuel") * scope.dense("REMinProductionTarget")[:, None]
    return [
        (sets["REGION"][region], names[fuel], sets["YEAR"][year], tags[region, fuel, year])
        for region, fuel, year in np.argwhere(tags).tolist()
        if fuel in names
    ]


def drop_unserved(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Result tables with only the technologies that the user's own data has."""
    return {
        name: _drop_rows(table, _find_added(table["TECHNOLOGY"].unique()))
        if "TECHNOLOGY" in table
        else table
        for name, table in tables.items()
    }


def _find_added(technologies: Iterable[Member]) -> list[Member]:
    return [name for name in technologies if str(name).startswith(UNSERVED_PREFIX)]


def _drop_rows(table: pd.DataFrame, technologies: list[Member]) -> pd.DataFrame:
    if "TECHNOLOGY" not in table:
        return table
    return table[~table["TECHNOLOGY"].isin(technologies)].reset_index(drop=True)
