"""`run`, `slice` and `replay` from study to folder, for a `system` and a `model` alike."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..planning.result import PlanResult
from ..planning.stopwatch import Progress, Stopwatch
from ..solvers.choose import check_available
from ..study.load import Source, is_model_study
from .publish import Findings, Read, publish

if TYPE_CHECKING:
    from ..planning.outcome import Outcome

Found = TypeVar("Found")


@dataclass(frozen=True)
class _Kind(Generic[Read, Found]):
    """How one kind of study is read, worked on and reported."""

    read: Callable[[Source], Read]
    run: Callable[[Read, str, float | None, Stopwatch], Found]
    slice: Callable[[Read, Stopwatch], Found]
    replay: Callable[[Read, Path | None, Stopwatch], Found]
    findings: Callable[[Found], Findings[PlanResult]]


def publish_run(
    study: Source,
    out: Path | None,
    solver: str,
    time_limit: float | None,
    progress: Progress | None,
) -> PlanResult:
    check_available(solver)
    kind = _kind_of(study)
    return publish(
        lambda: kind.read(study),
        lambda inputs, watch: kind.findings(kind.run(inputs, solver, time_limit, watch)),
        out,
        progress,
    )


def publish_slices(study: Source, out: Path | None, progress: Progress | None) -> PlanResult:
    kind = _kind_of(study)
    return publish(
        lambda: kind.read(study),
        lambda inputs, watch: kind.findings(kind.slice(inputs, watch)),
        out,
        progress,
    )


def publish_replay(
    study: Source, out: Path | None, results: Path | None, progress: Progress | None
) -> PlanResult:
    kind = _kind_of(study)
    return publish(
        lambda: kind.read(study),
        lambda inputs, watch: kind.findings(kind.replay(inputs, results, watch)),
        out,
        progress,
        also_read=results,
    )


def _kind_of(study: Source) -> _Kind[Any, Any]:
    """Only the kind that is needed is imported: a short run is mostly imports."""
    if is_model_study(study):
        from ..planning.model.inputs import read_model_inputs
        from ..planning.model.jobs import replay_model, run_model, slice_model
        from .model import model_findings

        return _Kind(read_model_inputs, run_model, slice_model, replay_model, model_findings)
    from ..planning.inputs import read_inputs
    from ..planning.main_job import run_study, slice_only
    from ..planning.replay_job import replay_study

    return _Kind(read_inputs, run_study, slice_only, replay_study, _system_findings)


def _system_findings(outcome: Outcome) -> Findings[PlanResult]:
    from ..planning.folder import plan_result, write_outcome
    from ..report.page import write_page
    from ..report.plan.system_page import plan_page, plan_text

    def write(folder: Path) -> None:
        write_outcome(outcome, folder)
        if outcome.plan is not None:
            write_page(plan_page(outcome), folder / "report.html")

    return Findings(plan_result(outcome, plan_text(outcome)), write)
