"""The sets of combinations that exist, which sparse models take as data."""

from collections.abc import Mapping

import pandas as pd

from .dataset import VALUE, CompoundSet, Dataset, Key, Member, column_names
from .standard import Definition

_FUEL_RATIOS = ("InputActivityRatio", "OutputActivityRatio")
_STORAGE_LINKS = ("TechnologyToStorage", "TechnologyFromStorage")
_MODES = (*_FUEL_RATIOS, *_STORAGE_LINKS, "EmissionActivityRatio")

# A combination is in a set if any of these parameters is not zero for it.
OUR_SETS = {
    "MODES_ON_FUEL": _FUEL_RATIOS,
    "MODES_ON_EMISSION": ("EmissionActivityRatio",),
    "CAL_SLICE": ("PeriodTypeOfSlice",),
    "MUIO_MODES": _MODES,
    "WEIGHTED_IN": (
        "UDCMultiplierActivity",
        "UDCMultiplierNewCapacity",
        "UDCMultiplierTotalCapacity",
    ),
    "BUILT_WITH": ("InputToNewCapacityRatio", "InputToTotalCapacityRatio"),
}
SOURCES = OUR_SETS | {
    "MODEperTECHNOLOGY": (*_MODES, "EmissionToActivityChangeRatio"),
    "MODExTECHNOLOGYperFUELin": ("InputActivityRatio",),
    "MODExTECHNOLOGYperFUELout": ("OutputActivityRatio",),
    "MODExTECHNOLOGYperSTORAGEto": ("TechnologyToStorage",),
    "MODExTECHNOLOGYperSTORAGEfrom": ("TechnologyFromStorage",),
    "MODExTECHNOLOGYperEMISSION": ("EmissionActivityRatio",),
    "MODExTECHNOLOGYperEMISSIONChange": ("EmissionToActivityChangeRatio",),
    "INPUTxNEWxCAPACITYperFUEL": ("InputToNewCapacityRatio",),
    "INPUTxTOTALxCAPACITYperFUEL": ("InputToTotalCapacityRatio",),
}


def build_index_sets(
    dataset: Dataset, declared: Mapping[str, Definition]
) -> dict[str, CompoundSet]:
    """Work out each set of combinations that the model declares.

    Ours are made afresh. Those of other dialects keep the members that the user's tool gave them.
    """
    return {
        name: _build_index_set(dataset, name, declared[name])
        for name in SOURCES
        if name in declared
    }


def list_input_fuels(dataset: Dataset) -> list[Member]:
    """MUIO's set INPUTxFUEL: the fuels that capacity takes, and any that the data lists."""
    fuels = list(dataset.sets.get("INPUTxFUEL", ()))
    for name in SOURCES["BUILT_WITH"]:
        if name in dataset.parameters:
            fuels += _select_nonzero_rows(dataset, name)[dataset.fuel_set].unique().tolist()
    return list(dict.fromkeys(fuels))


def _select_nonzero_rows(dataset: Dataset, name: str) -> pd.DataFrame:
    parameter = dataset.parameters[name]
    rows = dataset.every_row(name) if parameter.default else parameter.rows
    return rows[rows[VALUE] != 0]


def _build_index_set(dataset: Dataset, name: str, definition: Definition) -> CompoundSet:
    keys = pd.MultiIndex.from_product([dataset.sets.get(one, ()) for one in definition.indices])
    given = None if name in OUR_SETS else dataset.compound_sets.get(name)
    members: dict[Key, dict[Key, None]] = {
        key: dict.fromkeys(given.members.get(key, ()) if given else ()) for key in keys
    }
    columns, split = column_names(definition.indices + definition.within), len(definition.indices)
    for source in SOURCES[name]:
        if source not in dataset.parameters:
            continue
        rows = _select_nonzero_rows(dataset, source).rename(columns={VALUE: "PERIOD_TYPE"})
        found = rows[columns].drop_duplicates()
        for row in zip(*(found[column].tolist() for column in columns), strict=True):
            if row[:split] in members:
                members[row[:split]][row[split:]] = None
    return CompoundSet(
        definition.indices, definition.within, {key: tuple(found) for key, found in members.items()}
    )
