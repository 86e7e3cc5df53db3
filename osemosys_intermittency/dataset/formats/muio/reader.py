"""A run of a case as the data set that MUIO would hand to its solver."""

import math
from array import array
from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....errors import InputError, listing
from ...costs import annuity
from ...dataset import VALUE, CompoundSet, Dataset, Key, Member, Parameter
from ...grid import DataGrid
from ...index_sets import SOURCES, build_index_sets, list_input_fuels
from ...standard import known_definitions, parameter
from .archive import GENERAL
from .case import MuioCase, open_case
from .layout import REGION, TABLES, ParameterTable, index_rows_by_id, list_column_ids, list_row_ids
from .version import NEW_SETS, find_sign_of_age

_FACTOR_DECIMALS = 4  # MUIO rounds its annuity factors, and its objective shows it
_CONVERSIONS = {"ls": ("SE", "SEASON"), "ld": ("DT", "DAYTYPE"), "lh": ("DTB", "DAILYTIMEBRACKET")}


def read_case(path: Path, run: str | None = None) -> Dataset:
    """The data of a run, which need not be named if it is the only one."""
    case = open_case(path, run)
    sets = {"REGION": (REGION,)} | {name: tuple(ids.values()) for name, ids in case.names.items()}
    with case.files.trusting(GENERAL):
        sets |= _group_stores_by_balance(case)
        parameters = _read_general(case)
    notes = [case.note]
    for file, group in groupby(TABLES, lambda table: table.file):
        content, tables = case.files.load(file), list(group)
        with case.files.trusting(file):
            for table in tables:
                rows = _read_rows(case, table, content)
                parameters[table.name] = parameter(table.name, rows, table.default)
        notes += _list_remarks(case, tables, content)
    if sign := find_sign_of_age(case):
        notes.append(f"{path}: the case is from before MUIO 5.4, {sign}.")
    dataset = Dataset(sets, parameters, tuple(notes))
    dataset = dataset.changed(parameters=_compute_annuity_factors(DataGrid(dataset)))
    dataset = _add_index_sets(dataset).with_fuel_set("COMMODITY")
    return dataset.without(*NEW_SETS) if sign else dataset


def _group_stores_by_balance(case: MuioCase) -> dict[str, tuple[Member, ...]]:
    is_yearly = {
        case.names["STORAGE"][store["StgId"]]: store.get("Operation", "Yearly") == "Yearly"
        for store in case.general.get("osy-stg", ())
    }
    return {
        "STORAGEINTRADAY": tuple(store for store in is_yearly if not is_yearly[store]),
        "STORAGEINTRAYEAR": tuple(store for store in is_yearly if is_yearly[store]),
    }


def _read_general(case: MuioCase) -> dict[str, Parameter]:
    general, names = case.general, case.names
    rows: dict[str, list[tuple[Any, ...]]] = {
        f"Conversion{letters}": [
            (names["TIMESLICE"][one["TsId"]], names[name][one[key]], 1)
            for one in general["osy-ts"]
            if one[key] in names[name]
        ]
        for letters, (key, name) in _CONVERSIONS.items()
    }
    rows["UDCTag"] = [
        (REGION, names["UDC"][one["ConId"]], float(one["Tag"]))
        for one in general.get("osy-constraints", ())
        if one["Tag"] is not None
    ]
    return {name: parameter(name, given) for name, given in {"TradeRoute": [], **rows}.items()}


def _read_rows(
    case: MuioCase, table: ParameterTable, content: Mapping[str, Any]
) -> pd.DataFrame | tuple[()]:
    """The rows in which some scenario of the run departs from the default, with the last value."""
    layers = [index_rows_by_id(table, content, scenario) for scenario in case.scenarios]
    columns, indices = list_column_ids(table, case.names), known_definitions()[table.name].indices
    column_names = [case.names.get(table.columns, {}).get(column, column) for column in columns]
    members: dict[str, list[Member]] = {name: [] for name in table.rows}
    numbers = array("d")  # A tuple for each number would take ten times the memory.
    for ids in list_row_ids(table, case.general, case.names):
        given = [layer[ids] for layer in layers if ids in layer]
        if all(row.get(column) in (None, table.default) for row in given for column in columns):
            continue
        place = {name: case.names[name][one] for name, one in zip(table.rows, ids, strict=True)}
        for name, member in place.items():
            members[name].append(member)
        for column, column_name in zip(columns, column_names, strict=True):
            values = [row[column] for row in given if row.get(column) not in (None, "")]
            if (number := _read_number(values[-1]) if values else table.default) is None:
                place |= {"REGION": REGION, table.columns: column_name}
                raise InputError(
                    f"{case.files.where(table.file)}: {table.name} of "
                    f"{listing(place[index] for index in indices)} is {str(values[-1])[:60]!r}, "
                    "and should be a number such as 0.5. Correct it in MUIO."
                )
            numbers.append(number)
    if not numbers:
        return ()
    cells = {name: pd.Index(found).repeat(len(columns)) for name, found in members.items()}
    cells["REGION"] = pd.Index([REGION]).repeat(len(numbers))
    cells[table.columns] = pd.Index(column_names)[np.arange(len(numbers)) % len(columns)]
    arrays = {index: cells[index].array for index in indices}
    return pd.DataFrame(arrays | {VALUE: np.frombuffer(numbers)}, copy=False)


def _read_number(value: Any) -> float | None:
    try:
        return number if math.isfinite(number := float(value)) else None
    except (TypeError, ValueError):
        return None


def _list_remarks(
    case: MuioCase, tables: list[ParameterTable], content: Mapping[str, Any]
) -> Iterator[str]:
    """What a file lacks, and what it has that MUIO 5 does not."""
    where = case.files.where(tables[0].file)
    if absent := [
        table.name
        for table in tables
        if table.code not in content
        and list_column_ids(table, case.names)
        and next(list_row_ids(table, case.general, case.names), None) is not None
    ]:
        yield f"Warning: {where}: absent, and so left at MUIO's defaults: {listing(absent)}."
    if unknown := sorted(content.keys() - {table.code for table in tables}):
        yield f"Warning: {where}: left out, as no parameter of MUIO 5: {listing(unknown)}."


def _compute_annuity_factors(grid: DataGrid) -> dict[str, Parameter]:
    life = np.maximum(np.floor(grid.dense("OperationalLife")), 1)
    factors = {
        "CapitalRecoveryFactor": 1 / annuity(grid.dense("DiscountRateIdv"), life),
        "PvAnnuity": annuity(grid.dense("DiscountRate")[:, None], life),
    }
    return {
        name: parameter(name, grid.table(values.round(_FACTOR_DECIMALS), ("REGION", "TECHNOLOGY")))
        for name, values in factors.items()
    }


def _add_index_sets(dataset: Dataset) -> Dataset:
    """The data with the sets that MUIO's model file needs. A mode stays if a scenario zeroes it."""
    modes: dict[Key, dict[Key, None]] = {}
    for name in SOURCES["MODEperTECHNOLOGY"]:
        if "YEAR" in dataset.parameters[name].indices:
            pairs = dataset.parameters[name].rows[["TECHNOLOGY", "MODE_OF_OPERATION"]]
            for technology, mode in pairs.drop_duplicates().to_numpy().tolist():
                modes.setdefault((technology,), {})[mode,] = None
    mentioned = CompoundSet((), (), {key: tuple(found) for key, found in modes.items()})
    dataset = dataset.changed(compound_sets={"MODEperTECHNOLOGY": mentioned})
    muios = {k: v for k, v in known_definitions().items() if k.startswith(("MODE", "INPUTx"))}
    return dataset.changed(
        sets={"INPUTxFUEL": list_input_fuels(dataset)},
        compound_sets=build_index_sets(dataset, muios),
    )
