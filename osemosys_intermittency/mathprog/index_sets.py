"""The sets of combinations that exist, which sparse models take as data."""

from collections.abc import Mapping

import pandas as pd

from ..dataset.dataset import VALUE, CompoundSet, Dataset, Key, column_names
from ..dataset.standard import Definition

_FUEL_RATIOS = ("InputActivityRatio", "OutputActivityRatio")
_STORAGE_LINKS = ("TechnologyToStorage", "TechnologyFromStorage")

# A combination is in a set if any of these parameters is not zero for it.
SOURCES = {
    "MODES_ON_FUEL": _FUEL_RATIOS,
    "MODES_ON_EMISSION": ("EmissionActivityRatio",),
    "CAL_SLICE": ("PeriodTypeOfSlice",),
    "MODEperTECHNOLOGY": (*_FUEL_RATIOS, *_STORAGE_LINKS, "EmissionActivityRatio"),
    "MODExTECHNOLOGYperFUELin": ("InputActivityRatio",),
    "MODExTECHNOLOGYperFUELout": ("OutputActivityRatio",),
    "MODExTECHNOLOGYperSTORAGEto": ("TechnologyToStorage",),
    "MODExTECHNOLOGYperSTORAGEfrom": ("TechnologyFromStorage",),
    "MODExTECHNOLOGYperEMISSION": ("EmissionActivityRatio",),
    "MODExTECHNOLOGYperEMISSIONChange": ("EmissionToActivityChangeRatio",),
    "INPUTxNEWxCAPACITYperFUEL": ("InputToNewCapacityRatio",),
    "INPUTxTOTALxCAPACITYperFUEL": ("InputToTotalCapacityRatio",),
}
_OURS = ("MODES_ON_FUEL", "MODES_ON_EMISSION", "CAL_SLICE")


def index_sets(dataset: Dataset, declared: Mapping[str, Definition]) -> dict[str, CompoundSet]:
    """Each such set that the model declares.

    Ours are made afresh. Those of other dialects keep the members that the user's tool gave them.
    """
    return {name: _index_set(dataset, name, declared[name]) for name in SOURCES if name in declared}


def _index_set(dataset: Dataset, name: str, definition: Definition) -> CompoundSet:
    keys = pd.MultiIndex.from_product([dataset.sets.get(one, ()) for one in definition.indices])
    given = None if name in _OURS else dataset.compound_sets.get(name)
    members: dict[Key, dict[Key, None]] = {
        key: dict.fromkeys(given.members.get(key, ()) if given else ()) for key in keys
    }
    columns, split = column_names(definition.indices + definition.within), len(definition.indices)
    for source in SOURCES[name]:
        if source not in dataset.parameters:
            continue
        parameter = dataset.parameters[source]
        rows = dataset.every_row(source) if parameter.default else parameter.rows
        rows = rows[rows[VALUE] != 0].rename(columns={VALUE: "PERIOD_TYPE"})
        found = rows[columns].drop_duplicates()
        for row in zip(*(found[column].tolist() for column in columns), strict=True):
            if row[:split] in members:
                members[row[:split]][row[split:]] = None
    return CompoundSet(
        definition.indices, definition.within, {key: tuple(found) for key, found in members.items()}
    )
