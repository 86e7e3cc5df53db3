"""The `sweep` job from end to end: read, run the cases, and write the folder whole."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.tables import write_csv
from ..files.text import write_text
from ..planning.stopwatch import Progress, Stopwatch
from ..planning.sweep.cases import Jobs, SweepInputs, read_sweep
from ..planning.sweep.cluster import check_installed
from ..planning.sweep.job import Counted, SweepResult, run_sweep
from ..planning.sweep.parcels import Parcels
from ..planning.sweep.store import Store, store_of
from ..solvers.choose import check_available
from .page import write_page
from .publish import Source, carry_out
from .sweep_page import plotted, sweep_page, sweep_text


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
    store = Store(store_of(out)) if out else None
    parcels = Parcels([out, store_of(out)] if out else [])
    watch = Stopwatch(progress)

    def job(inputs: SweepInputs, watch: Stopwatch) -> tuple[SweepInputs, SweepResult, list[str]]:
        result = run_sweep(inputs, store, scheduler, workers, watch, counted or (lambda *_: None))
        columns, warnings = plotted(inputs.variants.sweep, result.table)
        return inputs, replace(result, notes=(*result.notes, *warnings)), columns

    _, result, columns = carry_out(
        lambda: read_sweep(study, jobs, solving, parcels), job, _write, out, watch
    )
    return replace(result, timings=dict(watch.seconds), _text=sweep_text(result, columns))


def _write(found: tuple[SweepInputs, SweepResult, list[str]], folder: Path) -> None:
    inputs, result, columns = found
    write_csv(folder / "cases.csv", result.table)
    summary = json.dumps(result.summary, indent=2, ensure_ascii=False)
    write_text(folder / "summary.json", summary + "\n")
    write_page(sweep_page(inputs.name, result, columns), folder / "report.html")
