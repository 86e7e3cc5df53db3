"""otoole's `results`: result files from the solution file of a solver that the user ran."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..dataset.dataset import VALUE, Dataset, Key, Member, Parameter, column_names
from ..dataset.formats.config_reader import Config, read_result_definitions
from ..dataset.formats.convert import check_workbook_name, read_dataset, write_out_defaults
from ..dataset.formats.layout import lay_out_results
from ..dataset.formats.workbook import check_replaceable, write_workbook
from ..dataset.grid import no_rows
from ..dataset.results import SOLVED_VARIABLES, derive_results
from ..dataset.solution_files import SolutionFile, read_solution
from ..dataset.standard import otoole_definitions
from ..errors import InputError, suggestion
from ..files.output import output_file
from ..files.tables import write_csv
from ..mathprog.additions import add_needed_blocks
from ..mathprog.fitting import fit_to_model, keep_effective_data
from ..mathprog.matrix import split_name
from ..mathprog.model import load_model

_COLUMN = re.compile(r"(\w+)[(\[](.*)[)\]]")
_IN_LP_FILE = str.maketrans(" -[]", "_~()")  # as glpsol spells names there
_NEGLIGIBLE = 1e-13  # what a solver leaves of a zero


def convert_solution(
    solver: str,
    to_format: str,
    from_path: Path,
    to_path: Path,
    input_format: str,
    input_path: Path,
    config: Path | None = None,
    *,
    glpk_model: Path | None = None,
    model_file: Path | None = None,
    case_run: str | None = None,
    write_defaults: bool = False,
) -> tuple[str, ...]:
    """Write the results that the config names, or else all of otoole's. Gives the notes.

    A result that the solution holds is the solver's own. The others are worked out from it.
    """
    if to_format == "excel":
        check_workbook_name(to_path)
        check_replaceable(to_path)
    solution = read_solution(solver, from_path, glpk_model)
    model = load_model(model_file)
    declared = model.declared if model_file else None
    dataset = read_dataset(input_format, input_path, config, declared, case_run)
    model = add_needed_blocks(model, dataset)
    data = keep_effective_data(fit_to_model(dataset, model)[0], model).with_fuel_set("FUEL")
    data = data.changed(sets={**dataset.sets, **data.sets, "COMMODITY": data.sets["FUEL"]})

    standard = {name: one for name, one in otoole_definitions().items() if one.kind == "result"}
    wanted = (read_result_definitions(config) if config else None) or standard
    solved = _read_variables(
        solution, {name: standard[name] for name in SOLVED_VARIABLES}, data, from_path
    )
    if not solved:
        raise InputError(
            f"{from_path}: it has no activity or capacity, so it is no plan of OSeMOSYS."
        )
    derived = {
        name: table.set_axis([*column_names(wanted[name].indices), VALUE], axis=1)
        for name, table in derive_results(data, solved).items()
        if name in wanted and _standardise(wanted[name].indices) == standard[name].indices
    }
    tables = {name: no_rows(one.indices) for name, one in wanted.items()}
    tables |= derived | _read_variables(solution, wanted, data, from_path)
    if write_defaults:
        tables = _add_defaults(tables, wanted, data)
    inputs = [path for path in (from_path, input_path, config, glpk_model, model_file) if path]
    _write(tables, wanted, to_format, to_path, inputs)
    return (*dataset.notes, *_warn_of_status(solution, from_path))


def _standardise(indices: tuple[str, ...]) -> tuple[str, ...]:
    return tuple("FUEL" if index == "COMMODITY" else index for index in indices)


def _read_variables(
    solution: SolutionFile, wanted: Config, data: Dataset, path: Path
) -> dict[str, pd.DataFrame]:
    """A table for each wanted variable that has values, and as many subscripts as is wanted."""
    members = {name: _list_spellings(given) for name, given in data.sets.items()}
    rows: dict[str, list[tuple[Member | float, ...]]] = defaultdict(list)
    for column, value in solution.values.items():
        parts = _COLUMN.fullmatch(column)
        if not parts or parts[1] not in wanted or abs(value) < _NEGLIGIBLE:
            continue
        name, key = split_name(f"{parts[1]}[{parts[2]}]")
        if len(key) == len(indices := wanted[name].indices):
            rows[name].append((*_match_members(key, indices, members, f"{path}: {column}"), value))
    return {
        name: pd.DataFrame(found, columns=[*column_names(wanted[name].indices), VALUE])
        for name, found in rows.items()
    }


def _list_spellings(members: tuple[Member, ...]) -> dict[str, Member]:
    """Each member, under its name in an LP file, in an MPS file and in the data."""
    spellings = {str(one).translate(_IN_LP_FILE): one for one in members}
    spellings |= {str(one).replace(" ", "_"): one for one in members}
    return spellings | {str(one): one for one in members}


def _match_members(
    key: Key, indices: tuple[str, ...], members: Mapping[str, Mapping[str, Member]], where: str
) -> Key:
    for part, index in zip(key, indices, strict=True):
        if index in members and str(part) not in members[index]:
            raise InputError(
                f"{where} names {part}, which the set {index} lacks. Give the data that was "
                f"solved. {suggestion(part, members[index].values())}"
            )
    return tuple(
        members[index][str(part)] if index in members else part
        for part, index in zip(key, indices, strict=True)
    )


def _add_defaults(
    tables: Mapping[str, pd.DataFrame], wanted: Config, data: Dataset
) -> dict[str, pd.DataFrame]:
    results = {
        name: Parameter(wanted[name].indices, wanted[name].default or 0.0, table)
        for name, table in tables.items()
    }
    whole = write_out_defaults(replace(data, parameters=results))
    return {name: result.rows for name, result in whole.parameters.items()}


def _write(
    tables: Mapping[str, pd.DataFrame], wanted: Config, format: str, out: Path, inputs: list[Path]
) -> None:
    """As with otoole, the folder may hold other files. Ours appear once all are written."""
    if format == "excel":
        with output_file(out, inputs) as draft:
            write_workbook(lay_out_results(tables, wanted), draft)
        return
    if out.is_file():
        raise InputError(f"{out}: this is a file, and a folder is needed. Name another.")
    with ExitStack() as files:
        for name, table in tables.items():
            write_csv(files.enter_context(output_file(out / f"{name}.csv", inputs)), table)


def _warn_of_status(solution: SolutionFile, path: Path) -> list[str]:
    if solution.is_optimal or not solution.status:
        return []
    return [f"Warning: {path}: the solver's status is '{solution.status}', so this is no optimum."]
