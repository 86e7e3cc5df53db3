"""The comparison: one study planned on several time structures, and each plan replayed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import IntermittencyError
from ...model.inputs import Inputs
from ...model.read import read_inputs
from ...solvers.problem import SolverChoice
from ...stopwatch import Progress
from ...study.compare import OPTIMUM, Compare, Structure
from ...study.document import Document
from ...study.load import Source, load_study
from ...study.time import FixedStepsTime, HourlyTime
from .cases import CompareCase, list_cases
from .errors import ALL_YEARS, add_errors, choose_smallest, group_by_structure
from .runs import FIGURES, ask_for_optimum, plan_case, set_structure, set_weather_year

HOURLY = HourlyTime(method="hourly")


@dataclass(frozen=True)
class CompareInputs:
    inputs: Inputs
    settings: Compare

    @property
    def files(self) -> list[Path]:
        """The study's own, and the other studies that it is compared with."""
        given = self.settings.structures or []
        structures = given.values() if isinstance(given, dict) else given
        return [*self.inputs.files, *(one for one in structures if isinstance(one, Path))]


@dataclass(frozen=True)
class Compared:
    name: str
    settings: Compare
    runs: pd.DataFrame
    """A row for each structure, weather year and start hour. One that failed has a `problem`."""
    structures: pd.DataFrame
    """A row for each structure, as it was given and on all the weather."""
    choice: str | None
    notes: tuple[str, ...]
    is_one_bus: bool
    """Its units are then known, and it has one year."""


@dataclass(frozen=True)
class StructureTrial:
    name: str
    structure: Structure | None
    """None stands for the hourly optimum."""
    year: int | None
    start_hour: int | None = None

    @property
    def labels(self) -> dict[str, Any]:
        structure = self.structure
        return {
            "structure": self.name,
            "method": OPTIMUM if structure is None else getattr(structure, "method", None),
            "values": structure.values if isinstance(structure, FixedStepsTime) else None,
            "weather": str(self.year or ALL_YEARS),
            "start_hour": self.start_hour,
            "other_study": isinstance(structure, Path),
        }


def read_comparison(study: Source, changes: Mapping[str, Any]) -> CompareInputs:
    """Read a study. `changes` take the place of those keys under its `compare`."""
    changed = load_study(Document(dict(changes)), Compare)
    inputs = read_inputs(study)
    settings = inputs.study.compare.model_copy(update={k: getattr(changed, k) for k in changes})
    return CompareInputs(inputs, settings)


def compare_structures(
    inputs: Inputs, settings: Compare, solver: SolverChoice, progress: Progress
) -> Compared:
    """Plan on each structure. A failed run keeps its row, and only the failure of all is raised."""
    settings = settings.model_copy(
        update={"reference": settings.reference or ("loop" if inputs.bus else "none")}
    )
    cases, notes = list_cases(settings, inputs)
    trials = list(_list_trials(cases, settings, _list_years(inputs) if settings.each_year else []))
    rows: list[dict[str, Any]] = []
    failures = []
    for number, trial in enumerate(trials, start=1):
        progress(f"Run {number} of {len(trials)}: {trial.name}")
        try:
            figures, remarks = plan_case(_prepare(trial, inputs, settings), solver)
        except IntermittencyError as failure:
            failures.append(failure)
            figures, remarks = {"problem": str(failure)}, ()
        if not any(row["structure"] == trial.name for row in rows):
            notes += [f"{trial.name}: {remark}" for remark in remarks]
        rows.append(trial.labels | dict.fromkeys(FIGURES, np.nan) | figures)
    if all(isinstance(row["problem"], str) for row in rows if row["method"] != OPTIMUM):
        raise failures[0]

    runs = add_errors(pd.DataFrame(rows).astype({"start_hour": "Int64", "slices": "Int64"}))
    if settings.reference == "loop":  # Its few slices are not what makes it hourly.
        runs["slices"] = runs["slices"].mask(runs["method"] == OPTIMUM)
    structures = group_by_structure(runs)
    choice = choose_smallest(structures, settings.tolerance)
    notes = [*_write_notes(inputs, settings), *notes]
    return Compared(inputs.name, settings, runs, structures, choice, tuple(notes), bool(inputs.bus))


def _list_trials(
    cases: list[CompareCase], settings: Compare, years: list[int]
) -> Iterator[StructureTrial]:
    for year in (None, *years):
        for case in cases:
            for start_hour, structure in case.vary_start(settings.each_start):
                yield StructureTrial(case.name, structure, year, start_hour)
        if settings.reference != "none":
            yield StructureTrial(OPTIMUM, None, year)


def _prepare(trial: StructureTrial, inputs: Inputs, settings: Compare) -> Inputs:
    if isinstance(trial.structure, Path):
        inputs = read_inputs(trial.structure)
    elif trial.structure is None and settings.reference == "loop":
        inputs = ask_for_optimum(inputs, settings.repair)
    else:
        inputs = set_structure(inputs, trial.structure or HOURLY, settings.repair)
    return inputs if trial.year is None else set_weather_year(inputs, trial.year)


def _list_years(inputs: Inputs) -> list[int]:
    """The weather years to plan on one by one. If there is only one, it has been run already."""
    years = np.unique(inputs.record.weather_year).tolist()
    return years if len(years) > 1 else []


def _write_notes(inputs: Inputs, settings: Compare) -> Iterator[str]:
    study = inputs.study
    yield from inputs.record.notes
    if (study.reliability or study.outages) and not settings.repair:
        yield (
            "The study's `reliability` and `outages` were left out, so each plan is just as its "
            "time slices give it. Set compare.repair, or --repair, to keep them."
        )
    if settings.repair and not study.reliability:
        yield "Nothing was repaired, as the study has no `reliability`."
    if settings.each_year and not _list_years(inputs):
        yield "The study has no more than one weather year, so there are no years to compare."
