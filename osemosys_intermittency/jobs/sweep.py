"""The `sweep` job from study to folder."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..experiments.sweep.cases import Jobs, SweepInputs, read_sweep
from ..experiments.sweep.cluster import check_installed
from ..experiments.sweep.job import Counted, SweepResult, run_sweep
from ..experiments.sweep.parcels import Parcels
from ..experiments.sweep.store import CaseStore, locate_store
from ..files.tables import write_csv
from ..report.sweep.page import build_sweep_page, choose_plots, write_sweep_text
from ..report.writing import write_report
from ..solvers.choose import check_available
from ..stopwatch import Progress, Stopwatch
from ..study.load import Source
from .publish import Findings, publish


def publish_sweep(
    study: Source,
    out: Path | None,
    jobs: Jobs,
    solving: Mapping[str, Any],
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None,
    counted: Counted | None,
) -> SweepResult:
    check_installed()
    if workers is not None and (scheduler or workers < 1):
        raise InputError("Give a number of workers from 1 up, or a scheduler, which has its own.")
    if not scheduler:
        check_available(solving["solver"])
    store = CaseStore(locate_store(out)) if out else None
    parcels = Parcels([out, locate_store(out)] if out else [])

    def work(inputs: SweepInputs, watch: Stopwatch) -> Findings[SweepResult]:
        result = run_sweep(inputs, store, scheduler, workers, watch, counted or (lambda *_: None))
        return _report(inputs, result)

    return publish(lambda: read_sweep(study, jobs, solving, parcels), work, out, progress)


def _report(inputs: SweepInputs, result: SweepResult) -> Findings[SweepResult]:
    columns, warnings = choose_plots(inputs.variants.sweep, result.table)
    result = replace(
        result, notes=(*result.notes, *warnings), _text=write_sweep_text(result, columns)
    )

    def write(folder: Path) -> None:
        write_csv(folder / "cases.csv", result.table)
        is_model = "model" in inputs.variants.base.content
        write_report(build_sweep_page(inputs.name, result, columns, is_model), folder)

    return Findings(result, write)
