"""The way back: a copy of a case, with a plan and its lessons as more scenarios and runs."""

import json
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import compress, count, groupby
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from ....arrays import Floats
from ....study.patterns import matches_any
from ...costs import in_service
from ...dataset import VALUE, Dataset, Member
from ...grid import DataGrid
from ...lesson_limits import express_lessons
from ...lessons import Lesson
from ...standard import NO_LIMIT, known_definitions
from .archive import GENERAL, RUNS, stays_inside, write_backup
from .case import MuioCase, open_case
from .layout import (
    BASE,
    TABLES,
    General,
    Ids,
    Names,
    ParameterTable,
    index_rows_by_id,
    list_column_ids,
    list_row_ids,
    read_names,
)

REPAIRED, LEARNT = "Repaired", "Learnt"
_DESCRIPTIONS = {
    REPAIRED: "A plan from osemosys-intermittency: its new capacity as the least investment, and "
    "its new storage as residual capacity, whose capital cost MUIO does not count.",
    LEARNT: "What osemosys-intermittency has learnt from the hours, as constraints that still "
    "apply when costs, demands or limits change. The plan's new storage is residual capacity.",
}
_ROUNDING_MARGIN = 1e-9
"""A least investment is lowered by this share, so that it stays within every limit."""
_TABLE_OF = {table.name: table for table in TABLES}
_STORAGE_LINKS = {"TTS": "TechnologyToStorage", "TFS": "TechnologyFromStorage"}

Edits = dict[tuple[str, str], dict[tuple[Ids, Member], float]]
"""For a parameter and a scenario, the new value at each row and column."""


def write_repaired_case(
    source: Path,
    run: str | None,
    dataset: Dataset,
    results: Mapping[str, pd.DataFrame],
    folder: Path,
    backstops: Collection[str] = (),
    lessons: Sequence[Lesson] = (),
    changes: Mapping[str, Floats] | None = None,
) -> Path:
    """Write a backup that MUIO can restore beside the case at `source`, and give its path.

    `results` are otoole's tables of a plan, and `dataset` is the data that it was solved on: the
    run's own, on any slices, and perhaps with new stores. Those are added to the case, where only
    the new scenarios may build them. `backstops` are patterns, of which none is asked for.
    They also get the `changes` to the run's data that the plan was made for.
    """
    case, grid = open_case(source, run), DataGrid(dataset)
    general = _add_new_stores(deepcopy(case.general), case.names, grid)
    # In ASCII, the name can be a file's in any locale.
    plain = normalize("NFKD", case.files.name).encode("ascii", "ignore").decode()
    name = (re.sub(r"[^\w-]+", "_", plain).strip("_") or "case") + "_repaired"
    general["osy-casename"] = name
    values = {REPAIRED: (plan := _express_plan(grid, results, backstops))}
    if lessons:
        limits = express_lessons(grid, lessons, results["TotalAnnualTechnologyActivityByMode"])
        constraints = _add_constraints(general, limits, grid)
        values[LEARNT] = limits | {"ResidualStorageCapacity": plan["ResidualStorageCapacity"]}
    names, runs, edits = read_names(general), case.files.load(RUNS), Edits()
    for kind, own in values.items():
        scenario = _add_scenario(general, kind)
        edits |= _describe_new_members(case.names, names, grid, scenario["ScenarioId"])
        places = DataGrid(grid.dataset.changed({"UDC": constraints})) if kind == LEARNT else grid
        for parameter, array in (*(changes or {}).items(), *own.items()):
            cells = _list_cells(parameter, array, names, places)
            edits.setdefault((parameter, scenario["ScenarioId"]), {}).update(cells)
        runs = _add_run(runs, case, scenario, kind)
    files = {**case.files.contents, GENERAL: _encode(general), RUNS: _encode(runs)}
    files.update(_build_parameter_files(case, general, edits))
    folders = [f"res/{one['Case']}/csv" for one in runs["osy-cases"]]
    write_backup(folder / f"{name}.zip", name, files, filter(stays_inside, folders))
    return folder / f"{name}.zip"


def find_changes(before: Dataset, after: Dataset) -> dict[str, Floats]:
    """The values of a case's parameters that differ, with NaN for the others."""
    grids, found = (DataGrid(before), DataGrid(after)), {}
    for table in TABLES:
        old, new = (grid.dense(table.name) for grid in grids)
        if known_definitions()[table.name].default == NO_LIMIT:
            old, new = (np.where(own == NO_LIMIT, table.default, own) for own in (old, new))
        if (old != new).any():
            found[table.name] = np.where(old != new, new, np.nan)
    return found


def _encode(content: Mapping[str, Any]) -> bytes:
    return json.dumps(content).encode()


def _find_unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (name if number == 1 else f"{name}_{number}" for number in count(1))
    return next(one for one in numbered if one not in taken)


def _add_scenario(general: General, kind: str) -> dict[str, Any]:
    taken = {one[key] for one in general["osy-scenarios"] for key in ("ScenarioId", "Scenario")}
    scenario = {
        "ScenarioId": _find_unused_name(f"SC_{kind.lower()}", taken),
        "Scenario": _find_unused_name(kind, taken),
        "Desc": _DESCRIPTIONS[kind],
        "Active": False,
    }
    general["osy-scenarios"].append(scenario)
    return scenario


def _add_run(
    content: Mapping[str, Any], case: MuioCase, scenario: Mapping[str, Any], kind: str
) -> dict[str, Any]:
    """Every run lists every scenario, as active or not."""
    earlier = [
        run | {"Scenarios": [*run["Scenarios"], scenario]} for run in content.get("osy-cases", ())
    ]
    name = _find_unused_name(f"{case.run['Case']}_{kind.lower()}", {run["Case"] for run in earlier})
    run = case.run | {"Case": name, "CaseId": f"CS_{name}", "Desc": scenario["Desc"]}
    added = earlier[-1]["Scenarios"][-2:-1] if kind == LEARNT else []
    own = [*run["Scenarios"], *({**one, "Active": False} for one in added)]
    run["Scenarios"] = [*own, {**scenario, "Active": True}]
    return {**content, "osy-cases": [*earlier, run]}


def _add_constraints(general: General, limits: Mapping[str, Floats], grid: DataGrid) -> list[str]:
    """Name the upper limits that have these parameters. They ask nothing in other scenarios."""
    ids = {name: one for one, name in read_names(general)["TECHNOLOGY"].items()}
    is_weighed = np.any([limits[name].any(axis=(0, 2, 3)) for name in limits if "Mult" in name], 0)
    members = compress(grid.dataset.sets["TECHNOLOGY"], is_weighed)
    weighed, constraints = [ids[t] for t in members if t in ids], general.get("osy-constraints", [])
    general["osy-constraints"], before = constraints, len(constraints)
    for number in range(1, limits["UDCConstant"].shape[1] + 1):
        taken = {one[key] for one in constraints for key in ("ConId", "Con")}
        constraints.append(
            {
                "ConId": _find_unused_name(f"CO_lesson{number}", taken),
                "Con": _find_unused_name(f"LESSON{number}", taken),
                "Desc": "Added by osemosys-intermittency",
                "Tag": 0,
                "CM": weighed,
            }
        )
    return [one["Con"] for one in constraints[before:]]


def _express_plan(
    grid: DataGrid, results: Mapping[str, pd.DataFrame], backstops: Collection[str]
) -> dict[str, Floats]:
    """The values that ask for the plan, with NaN where the run's own already do."""

    def built(name: str) -> Floats:
        indices = known_definitions()[name].indices
        rows = results.get(name, pd.DataFrame(columns=[*indices, VALUE]))
        return grid.summed(pd.DataFrame(grid.placed(rows, indices)), indices)

    capacity = built("NewCapacity") * (1 - _ROUNDING_MARGIN)
    capacity[:, [matches_any(backstops, one) for one in grid.dataset.sets["TECHNOLOGY"]]] = 0
    most = grid.dense("TotalAnnualMaxCapacityInvestment")
    capacity = np.where(most >= 0, np.minimum(capacity, most), capacity)
    is_more = capacity > grid.dense("TotalAnnualMinCapacityInvestment")
    stored = in_service(grid, built("NewStorageCapacity"), grid.dense("OperationalLifeStorage"))
    residual = grid.dense("ResidualStorageCapacity")
    return {
        "TotalAnnualMinCapacityInvestment": np.where(is_more, capacity, np.nan),
        "ResidualStorageCapacity": np.where(stored > 0, residual + stored, np.nan),
    }


def _add_new_stores(general: General, names: Names, grid: DataGrid) -> General:
    """The content of genData.json, with each new store that has a new technology of its own."""
    links = {code: _find_pairs(grid, name, "STORAGE") for code, name in _STORAGE_LINKS.items()}
    ratios = {"IAR": "InputActivityRatio", "OAR": "OutputActivityRatio"}
    fuel_ids = {name: one for one, name in names["FUEL"].items()}
    for technology, store in links["TFS"]:
        is_new = technology not in names["TECHNOLOGY"].values()
        if not is_new or (technology, store) not in links["TTS"]:
            continue
        added = {"Desc": "Added by osemosys-intermittency"}
        fuels = {
            code: [fuel_ids[f] for t, f in _find_pairs(grid, name, "FUEL") if t == technology]
            for code, name in ratios.items()
        }
        # Its units are those of a plant that makes the same fuel.
        peer: General = next(
            (t for t in general["osy-tech"] if set(t["OAR"]) & set(fuels["OAR"])), {}
        )
        units = {key: peer.get(key, "") for key in ("CapUnitId", "ActUnitId")}
        own = _find_unused_name(
            f"TEC_{len(general['osy-tech'])}", list(map(str, names["TECHNOLOGY"]))
        )
        empty: General = {key: [] for key in ("TG", "EAR", "INCR", "ITCR")}
        general["osy-tech"].append(
            {"TechId": own, "Tech": technology} | added | units | fuels | empty
        )
        stores = general.setdefault("osy-stg", [])
        stores.append(
            {
                "StgId": _find_unused_name(f"STG_{len(stores)}", [one["StgId"] for one in stores]),
                "Stg": store,
            }
            | added
            | {"UnitId": units["ActUnitId"], "TTS": own, "TFS": own, "Operation": "Yearly"}
        )
        general["osy-mo"] = str(max(int(general["osy-mo"]), 2))
    return general


def _find_pairs(grid: DataGrid, name: str, index: str) -> list[tuple[Any, ...]]:
    """Each technology with each member of `index` for which a parameter is not zero."""
    rows = grid.table(grid.sparse(name), ("TECHNOLOGY", index))
    return list(zip(rows["TECHNOLOGY"], rows[index], strict=True))


def _describe_new_members(old: Names, names: Names, grid: DataGrid, scenario: str) -> Edits:
    """The data of new technologies and stores. The base scenario has it, but may build none."""
    edits: Edits = {}
    for table in TABLES:
        indices = known_definitions()[table.name].indices
        index = next((name for name in ("TECHNOLOGY", "STORAGE") if name in indices), None)
        if index is None or "TIMESLICE" in indices or len(old[index]) == len(names[index]):
            continue
        values = grid.dense(table.name)
        if known_definitions()[table.name].default == NO_LIMIT:
            values[values == NO_LIMIT] = table.default
        is_old = [member in old[index].values() for member in grid.dataset.sets[index]]
        np.moveaxis(values, indices.index(index), 0)[is_old] = np.nan
        cells = dict(_list_cells(table.name, values, names, grid))
        if table.name == "TotalAnnualMaxCapacityInvestment":
            edits[table.name, scenario], cells = cells, dict.fromkeys(cells, 0)
        edits[table.name, BASE] = cells
    return edits


def _list_cells(
    name: str, values: Floats, names: Names, grid: DataGrid
) -> Iterator[tuple[tuple[Ids, Member], float]]:
    """The row, column and value of each number in a parameter's array that the case can hold."""
    table, indices = _TABLE_OF[name], known_definitions()[name].indices
    ids = {index: {v: k for k, v in names.get(index, {}).items()} for index in indices}
    for place in np.argwhere(~np.isnan(values)):
        at = {
            index: ids[index].get(grid.dataset.sets[index][number], "")
            for index, number in zip(indices, place, strict=True)
        }
        row = tuple(at[index] for index in table.rows)
        yield (row, at.get(table.columns, table.columns)), float(values[tuple(place)])


def _build_parameter_files(
    case: MuioCase, general: General, edits: Edits
) -> Iterator[tuple[str, bytes]]:
    """Each file with every row in every scenario, as MUIO needs them."""
    names = read_names(general)
    scenarios = [one["ScenarioId"] for one in general["osy-scenarios"]]
    for file, tables in groupby(TABLES, lambda table: table.file):
        content = case.files.load(file)
        with case.files.trusting(file):
            for table in tables:
                rows = list(list_row_ids(table, general, names))
                content[table.code] = {
                    scenario: _fill_rows(table, rows, names, content, scenario, edits)
                    for scenario in scenarios
                }
        yield file, _encode(content)


def _fill_rows(
    table: ParameterTable,
    rows: list[Ids],
    names: Names,
    content: Mapping[str, Any],
    scenario: str,
    edits: Edits,
) -> list[dict[Any, Any]]:
    blank = dict.fromkeys(
        list_column_ids(table, names), table.default if scenario == BASE else None
    )
    given = index_rows_by_id(table, content, scenario)
    filled: dict[Ids, dict[Any, Any]] = {
        ids: {**dict(zip(table.row_keys, ids, strict=True)), **blank, **given.get(ids, {})}
        for ids in rows
    }
    for (ids, column), value in edits.get((table.name, scenario), {}).items():
        if ids in filled and column in blank:
            # MUIO reads a life with int(), which refuses "15.0".
            filled[ids][column] = int(value) if float(value).is_integer() else value
    return list(filled.values())
