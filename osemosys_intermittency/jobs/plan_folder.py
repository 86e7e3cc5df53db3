"""The files that `run`, `slice` and `replay` leave, apart from the page and the summary."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ..dataset.dataset import VALUE, Dataset
from ..dataset.formats.convert import MUIO, detect_format
from ..dataset.formats.folder_writer import write_folder
from ..dataset.formats.muio.writer import find_changes, write_repaired_case
from ..dataset.results import write_results
from ..experiments.diff.tables import ACCOUNTS
from ..files.tables import write_csv
from ..files.text import write_text
from ..mathprog.editing import make_editable
from ..mathprog.fitting import complete_for_model
from ..mathprog.model import Model
from ..model.inputs import Inputs
from ..planning.outcome import Outcome
from ..result import PlanResult
from ..slicing.structure import TimeStructure
from ..solvers.problem import write_problem
from .plan_shapes import shape_replay, tabulate_slices

ROWS_AT_ONCE = 20_000


def write_outcome(outcome: Outcome, result: PlanResult, folder: Path) -> None:
    """Write the data, results and tables of whichever stages the job went through."""
    inputs = outcome.inputs
    if not inputs.is_system:
        write_csv(folder / "original_slices.csv", inputs.mapped.old.table())
    if outcome.dataset:
        dataset = make_editable(outcome.dataset, outcome.lessons, inputs.equations)
        _write_sliced(dataset, inputs.equations, outcome.structure, folder)
    if outcome.results:
        write_results(outcome.results, folder / "results")
    if outcome.plan:
        write_table(folder / "plan.csv", result.plan.rename(columns=str))
    tables = dict(result.replay)
    if "targets" in tables:
        write_table(folder / "targets.csv", tables.pop("targets"))
    if replay := outcome.replay:
        tables |= {f"hours_{year}": hours for year, hours in replay.hours.items()}
        _write_tables(tables, folder / "replay")
        if replay.credits is not None:
            write_csv(
                folder / "ReserveMarginTagTechnology.csv", _tag_credits(inputs, replay.credits)
            )
    if outcome.test_replay:
        _write_tables(shape_replay(inputs, outcome.test_replay), folder / "replay" / "test_years")
    if outcome.plan:
        prices = outcome.prices
        tables = {"prices": prices.nodes, "earnings": prices.earnings} if prices else {}
        for prefix, accounts in (("", outcome.accounts), ("original_", outcome.original_accounts)):
            for name in ACCOUNTS if accounts else ():
                tables[prefix + name] = getattr(accounts, name)
        _write_tables(tables, folder / "yearly")


def write_muio_case(outcome: Outcome, folder: Path) -> Path | None:
    """If the model is a MUIO case and has been solved, a copy of it that holds the plan."""
    inputs, model = outcome.inputs, outcome.inputs.mapped.model
    if not outcome.results or inputs.is_system or detect_format(model.data) != MUIO:
        return None
    plan = inputs.mapped.dataset, outcome.results
    changes = find_changes(inputs.unchanged, inputs.original) if inputs.unchanged else None
    return write_repaired_case(
        model.data, model.case_run, *plan, folder, model.backstops, outcome.lessons, changes
    )


def _write_sliced(
    dataset: Dataset, model: Model, structure: TimeStructure | None, folder: Path
) -> None:
    """The data and the model file, with the slices unless they are a model's own."""
    write_folder(complete_for_model(dataset, model), folder / "data")
    write_problem(dataset, model, folder)
    if structure is not None:
        write_table(folder / "slices.csv", tabulate_slices(structure))
        if structure.day_map:
            write_text(folder / "day_map.json", structure.day_map.to_json())


def _write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        is_hourly = isinstance(table.index, pd.DatetimeIndex)
        (write_hours if is_hourly else write_table)(folder / f"{name}.csv", table)


def _tag_credits(inputs: Inputs, credits: pd.DataFrame) -> pd.DataFrame:
    """The ELCC as the rows of ReserveMarginTagTechnology."""
    layout, sets = inputs.layout, inputs.mapped.dataset.sets
    members = {
        layout.technology_name(mode): (
            sets["REGION"][mode.region],
            sets["TECHNOLOGY"][mode.technology],
        )
        for mode in layout.modes
    }
    elcc = credits["elcc"].dropna().clip(upper=1).round(6)
    rows = [
        (*members[name], year, share) for (year, name), share in elcc.items() if name in members
    ]
    return pd.DataFrame(rows, columns=["REGION", "TECHNOLOGY", "YEAR", VALUE])


def write_hours(path: Path, hourly: pd.DataFrame) -> None:
    """Write an hourly table. One format string for many rows is five times as fast as csv."""
    write_csv(path, hourly.iloc[:0].reset_index())
    row = "%s" + ",%.9g" * hourly.shape[1] + "\n"
    with path.open("a", encoding="utf-8", newline="\n") as file:
        for start in range(0, len(hourly), ROWS_AT_ONCE):
            part = hourly.iloc[start : start + ROWS_AT_ONCE]
            times = np.datetime_as_string(part.index.to_numpy(), unit="m").astype(object)
            cells = np.column_stack([times, part.to_numpy() + 0.0])  # Adding 0 turns -0 into 0.
            file.write((row * len(part) % tuple(cells.ravel())).replace("T", " "))


def write_table(path: Path, table: pd.DataFrame) -> None:
    write_csv(path, table.reset_index(drop=table.index.names == [None]))
