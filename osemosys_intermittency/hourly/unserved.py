"""Unserved energy as technologies in a model's data: one for each fuel that may fall short.

The slices must allow all that the hours allow, and a technology is the one way to give them
unserved energy that works with any model file.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..dataset.dataset import Dataset
from ..dataset.standard import NO_LIMIT, with_rows
from ..mathprog.model import Model
from ..model.added_storage import list_neutral_rows
from ..model.network.scope import UNSERVED_PREFIX, HourlyScope

_NOTHING = (
    "CapitalCost", "FixedCost", "VariableCost", "CapacityOfOneTechnologyUnit",
    "ReserveMarginTagTechnology", "RETagTechnology", "TotalAnnualMinCapacity",
    "TotalAnnualMinCapacityInvestment", "TotalTechnologyAnnualActivityLowerLimit",
)  # fmt: skip


def find_sheddable_fuels(scope: HourlyScope) -> dict[int, str]:
    """The hourly fuels that are demanded, or taken for a demand, and their technologies' names."""
    wanted = scope.mapped.demanded.sum(axis=(0, 2))
    accumulated = scope.dense("AccumulatedAnnualDemand").sum(axis=(0, 2))
    users = (*scope.followers.values(), *scope.consumers.values())
    taken = {fuel for modes in users for mode in modes for fuel in mode.inputs}
    names = scope.mapped.dataset.sets["FUEL"]
    return {
        fuel: f"{UNSERVED_PREFIX}{names[fuel]}"
        for fuel in sorted(scope.hourly_fuels)
        if wanted[fuel] or fuel in taken or (accumulated[fuel] and fuel in scope.electricity)
    }


def add_unserved(dataset: Dataset, scope: HourlyScope, model: Model) -> Dataset:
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


def _list_neutral_tags(scope: HourlyScope, names: Mapping[int, str]) -> list[tuple[Any, ...]]:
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
