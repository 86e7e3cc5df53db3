"""Lessons as MUIO's user-defined constraints, which weigh only capacities and yearly activities.

There is no mix of plans here. Each year must be worth as much as its own plan, at the weights of
every lesson that applies to it. A store keeps the plan's size, a technology keeps the plan's mix of
modes, and what is delivered of a fuel stands for its demand.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats
from .grid import DataGrid
from .lessons import Item, Lesson
from .standard import known_definitions

_BY_MODE = ("REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR")


def express_lessons(
    grid: DataGrid, lessons: Sequence[Lesson], activity: pd.DataFrame
) -> dict[str, Floats]:
    """The three parameters of as many upper limits as any year has lessons.

    `activity` is the plan's TotalAnnualTechnologyActivityByMode.
    """
    years, (regions, count) = grid.dataset.sets["YEAR"], grid.shape(_BY_MODE[:2])
    applying = [[one for one in lessons if year in one.years] for year in years]
    multipliers = np.zeros((2, regions, count, max(map(len, applying)), len(years)))
    constants = np.zeros((regions, *multipliers.shape[3:]))
    runs = grid.summed(pd.DataFrame(grid.placed(activity, _BY_MODE)), _BY_MODE)
    ratios = pd.concat([grid.sparse("OutputActivityRatio"), grid.sparse("InputActivityRatio")])
    net = grid.dense("OutputActivityRatio") - grid.dense("InputActivityRatio")
    mix = np.where(runs.any(axis=2, keepdims=True), runs, grid.summed(ratios, _BY_MODE) != 0)
    mix /= mix.sum(axis=2, keepdims=True).clip(min=1e-300)
    for own in (one for one in lessons if one.plan_of is not None):
        y, amounts = years.index(own.plan_of), _spread(grid, own.amounts)
        for n, lesson in enumerate(applying[y]):
            weights = _spread(grid, lesson.weights)
            by_mode = weights["Activity"] + np.einsum(
                "rf,rtfm->rtm", weights["Demand"], net[..., y]
            )
            multipliers[..., n, y] = weights["Capacity"], (by_mode * mix[..., y]).sum(axis=2)
            constants[0, n, y] = sum((weights[kind] * amounts[kind]).sum() for kind in weights)
    return {
        "UDCMultiplierTotalCapacity": -multipliers[0],
        "UDCMultiplierActivity": -multipliers[1],
        "UDCConstant": -constants,
    }


def _spread(grid: DataGrid, figures: Mapping[Item, float]) -> dict[str, Floats]:
    """By kind, without the stores, and without what the data set does not have."""
    arrays = {}
    for kind in ("Capacity", "Activity", "Demand"):
        indices = known_definitions()[f"Learnt{kind}"].indices[1:]
        rows = [(*key, value) for (own, key), value in figures.items() if own == kind]
        table = pd.DataFrame(rows, columns=range(len(indices) + 1))
        arrays[kind] = grid.summed(pd.DataFrame(grid.placed(table, indices)), indices)
    return arrays
