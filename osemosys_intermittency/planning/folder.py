"""What a job on a `system` leaves: its result, and its files apart from the page."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..dataset.dataset import Dataset
from ..dataset.formats.folder_writer import write_folder
from ..dataset.results import write_results
from ..dispatch.metrics import Replay
from ..files.tables import write_csv
from ..files.text import write_text
from ..mathprog.fitting import completed
from ..mathprog.model import Model, load_model
from ..slicing.structure import TimeStructure
from .outcome import Outcome
from .result import PlanResult
from .solving.problem import write_problem
from .summary import summarise

ROWS_AT_ONCE = 20_000


def plan_result(outcome: Outcome, text: str) -> PlanResult:
    tables = {}
    if replay := outcome.replay:
        tables = {"hourly": replay.hourly, "events": replay.events}
        tables |= {f"by_{name}": table for name, table in replay.by.items()}
    if outcome.repair:
        tables |= {"droughts": outcome.repair.droughts, "targets": outcome.repair.targets}
    return PlanResult(
        summary=summarise(outcome),
        plan=pd.DataFrame() if outcome.plan is None else outcome.plan,
        slices=slice_table(outcome.structure),
        results=outcome.solved.results if outcome.solved else {},
        replay=tables | outcome.risk.tables,
        notes=outcome.all_notes,
        _text=text,
    )


def write_outcome(outcome: Outcome, folder: Path) -> None:
    if outcome.dataset is not None:
        write_sliced(outcome.dataset, load_model(None), outcome.structure, folder)
    if outcome.solved:
        write_results(outcome.solved.results, folder / "results")
    if outcome.plan is not None:
        write_table(folder / "plan.csv", outcome.plan)
    if outcome.replay:
        write_replay(outcome.replay, folder / "replay")
    if outcome.test_replay:
        write_replay(outcome.test_replay, folder / "replay" / "test_years")
    if outcome.repair:
        write_csv(folder / "replay" / "droughts.csv", outcome.repair.droughts)
        write_table(folder / "targets.csv", outcome.repair.targets)
    outcome.risk.write(folder, outcome.inputs.study.system.year)


def write_sliced(
    dataset: Dataset, model: Model, structure: TimeStructure | None, folder: Path
) -> None:
    """The data and the model file, with the slices unless they are a model's own."""
    write_folder(completed(dataset, model), folder / "data")
    write_problem(dataset, model, folder)
    if structure is not None:
        write_table(folder / "slices.csv", slice_table(structure))
        if structure.day_map:
            write_text(folder / "day_map.json", structure.day_map.to_json())


def slice_table(structure: TimeStructure) -> pd.DataFrame:
    labels = structure.slices.drop(columns="period_type")
    return labels.join(structure.values.add_prefix("mean:")).rename_axis("slice")


def write_replay(replay: Replay, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_hours(folder / "hourly.csv", replay.hourly)
    write_csv(folder / "events.csv", replay.events)
    for name, table in replay.by.items():
        write_table(folder / f"by_{name}.csv", table)


def write_hours(path: Path, hourly: pd.DataFrame) -> None:
    """One format string for many rows is five times as fast as a CSV writer."""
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
