"""The `compare` job from study to folder."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ..experiments.compare.job import Compared, CompareInputs, compare_structures, read_comparison
from ..files.tables import write_csv
from ..report.compare.page import build_compare_page
from ..report.compare.tables import (
    describe_units,
    list_failures,
    tabulate_costs,
    tabulate_plans,
    write_lead,
    write_verdict,
)
from ..report.terminal import align_table, wrap_text
from ..report.writing import write_report
from ..result import Result
from ..solvers.choose import check_available
from ..solvers.problem import SolverChoice
from ..stopwatch import Progress, Stopwatch
from ..study.load import Source
from .publish import Findings, publish


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    choice: str | None
    """The structure with the fewest slices that is within the tolerance in all its runs."""
    structures: pd.DataFrame = field(repr=False)
    """A row for each structure, by name."""
    runs: pd.DataFrame = field(repr=False)
    """A row for each structure, weather year and start hour. One that failed has a `problem`."""


def publish_comparison(
    study: Source,
    out: Path | None,
    changes: Mapping[str, Any],
    solver: str,
    time_limit: float | None,
    progress: Progress | None,
) -> CompareResult:
    def work(given: CompareInputs, watch: Stopwatch) -> Findings[CompareResult]:
        with watch.stage("runs", "Planning on each structure"):
            compared = compare_structures(
                given.inputs, given.settings, SolverChoice(solver, time_limit), watch.progress
            )
        return Findings(_build_result(compared), partial(_write, compared))

    check_available(solver)
    return publish(lambda: read_comparison(study, changes), work, out, progress)


def _build_result(compared: Compared) -> CompareResult:
    structures = json.loads(compared.structures.to_json(orient="index", double_precision=15))
    tables = map(align_table, (tabulate_costs(compared), tabulate_plans(compared)))
    opening = wrap_text([write_verdict(compared), *write_lead(compared)])
    return CompareResult(
        summary={
            "tolerance": compared.settings.tolerance,
            "choice": compared.choice,
            "structures": structures,
        },
        choice=compared.choice,
        structures=compared.structures,
        runs=compared.runs,
        notes=(*list_failures(compared), *compared.notes),
        _text="\n\n".join([opening, *tables, describe_units(compared)]),
    )


def _write(compared: Compared, folder: Path) -> None:
    write_csv(folder / "structures.csv", compared.structures.reset_index())
    write_csv(folder / "runs.csv", compared.runs)
    write_report(build_compare_page(compared), folder)
