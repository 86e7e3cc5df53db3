"""The files that a job leaves, apart from the page."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..dataset.folder_writer import write_folder
from ..dataset.results import write_results
from ..files.tables import write_csv
from ..files.text import write_text
from ..mathprog.model import load_model
from ..replay.metrics import Replay
from ..slicing.structure import TimeStructure
from .outcome import Outcome
from .solving import write_problem
from .summary import summarise

ROWS_AT_ONCE = 20_000


def write_outcome(outcome: Outcome, folder: Path) -> None:
    structure = outcome.structure
    if outcome.dataset is not None:
        write_folder(outcome.dataset, made(folder / "data"))
        write_problem(outcome.dataset, load_model(None), folder)
        write_table(folder / "slices.csv", slice_table(structure))
        if structure.day_map:
            write_text(folder / "day_map.json", structure.day_map.to_json())
    if outcome.solved:
        write_results(outcome.solved.results, made(folder / "results"))
    if outcome.plan is not None:
        write_table(folder / "plan.csv", outcome.plan)
    if outcome.replay:
        write_replay(outcome.replay, made(folder / "replay"))
    if outcome.test_replay:
        write_replay(outcome.test_replay, made(folder / "replay" / "test_years"))
    if outcome.repair:
        write_csv(folder / "replay" / "droughts.csv", outcome.repair.droughts)
        write_table(folder / "targets.csv", outcome.repair.targets)
    outcome.risk.write(folder, outcome.inputs.study.system.year)
    write_summary(summarise(outcome), folder)


def write_summary(summary: Mapping[str, Any], folder: Path) -> None:
    text = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False)
    write_text(folder / "summary.json", text + "\n")


def slice_table(structure: TimeStructure) -> pd.DataFrame:
    labels = structure.slices.drop(columns="period_type")
    return labels.join(structure.values.add_prefix("mean:")).rename_axis("slice")


def write_replay(replay: Replay, folder: Path) -> None:
    _write_hours(folder / "hourly.csv", replay.hourly)
    write_csv(folder / "events.csv", replay.events)
    for name, table in replay.by.items():
        write_table(folder / f"by_{name}.csv", table)


def _write_hours(path: Path, hourly: pd.DataFrame) -> None:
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


def made(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return folder
