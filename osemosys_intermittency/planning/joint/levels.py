"""otoole's tables of storage levels, read off the replay for stores that follow the calendar."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ...dataset.dataset import VALUE
from ...dataset.standard import otoole_definitions
from ...hourly.totals import read_store_levels
from ...slicing.structure import TimeStructure
from .hourly import PlanDispatch


def tabulate_levels(dispatched: PlanDispatch, structure: TimeStructure) -> dict[str, pd.DataFrame]:
    """The tables by name. A season or day type runs from its first hour to its last."""
    scope, rows = dispatched.formulation.scope, defaultdict[str, list[tuple[Any, ...]]](list)
    sets, spans = scope.mapped.dataset.sets, {}
    if structure.slice_of_hour is not None:
        labels = structure.slices[["season", "day_type"]].apply(lambda own: own.cat.codes + 1)
        by_hour = labels.iloc[structure.slice_of_hour].reset_index(drop=True)
        groups = by_hour.groupby(["season", "day_type"]).indices
        spans = {tuple(map(int, key)): (own[0], own[-1]) for key, own in groups.items()}
    for place, year in dispatched.years.items():
        for (region, store), level in zip(scope.stores, read_store_levels(year), strict=True):
            who, when = (sets["REGION"][region], sets["STORAGE"][store]), sets["YEAR"][place]
            before = np.roll(level, 1)
            rows["StorageLevelYearStart"].append((*who, when, before[0]))
            rows["StorageLevelYearFinish"].append((*who, when, level[-1]))
            for season in sorted({key[0] for key in spans}):
                first = min(span[0] for key, span in spans.items() if key[0] == season)
                rows["StorageLevelSeasonStart"].append((*who, season, when, before[first]))
            for key, (first, last) in spans.items():
                rows["StorageLevelDayTypeStart"].append((*who, *key, when, before[first]))
                rows["StorageLevelDayTypeFinish"].append((*who, *key, when, level[last]))
    tables = {
        name: pd.DataFrame(own, columns=[*otoole_definitions()[name].indices, VALUE])
        for name, own in rows.items()
    }
    return {name: table[table[VALUE] > 0].reset_index(drop=True) for name, table in tables.items()}
