"""`run`, `slice` and `replay` from study to folder. Their stages are in planning/stages.py."""

from pathlib import Path

from ..experiments.diff.record import write_record
from ..model.inputs import Inputs
from ..model.read import read_inputs
from ..planning.outcome import Outcome
from ..planning.stages import replay_study, run_study, slice_only
from ..report.plan.page import PlanReport
from ..report.plan.totals import THIS_PLAN, Totals
from ..report.plan.verdict import write_verdict
from ..report.workbook.schedule import tabulate_schedule
from ..report.writing import write_report
from ..result import PlanResult
from ..solvers.choose import check_available
from ..solvers.problem import SolverChoice
from ..stopwatch import Progress, Stopwatch
from ..study.load import Source
from .plan_folder import write_muio_case, write_outcome
from .plan_shapes import shape_result
from .publish import Findings, publish


def publish_run(
    study: Source,
    out: Path | None,
    solver: str,
    time_limit: float | None,
    progress: Progress | None,
) -> PlanResult:
    def work(inputs: Inputs, watch: Stopwatch) -> Findings[PlanResult]:
        return _report(run_study(inputs, SolverChoice(solver, time_limit), watch, out is not None))

    check_available(solver)
    return publish(lambda: read_inputs(study), work, out, progress)


def publish_slices(study: Source, out: Path | None, progress: Progress | None) -> PlanResult:
    def work(inputs: Inputs, watch: Stopwatch) -> Findings[PlanResult]:
        return _report(slice_only(inputs, watch))

    return publish(lambda: read_inputs(study), work, out, progress)


def publish_replay(
    study: Source, out: Path | None, results: Path | None, progress: Progress | None
) -> PlanResult:
    def work(inputs: Inputs, watch: Stopwatch) -> Findings[PlanResult]:
        return _report(replay_study(inputs, results, watch))

    return publish(lambda: read_inputs(study), work, out, progress, also_read=results)


def _report(outcome: Outcome) -> Findings[PlanResult]:
    report = PlanReport(outcome)
    result = shape_result(outcome, report.write_text())

    def write(folder: Path) -> None:
        write_outcome(outcome, result, folder)
        case = write_muio_case(outcome, folder)
        if outcome.plan:
            # A plan that had no hours has the build schedule all the same.
            plans = report.plans or {
                THIS_PLAN: Totals(outcome.accounts, report.kinds, report.units)
            }
            schedule = tabulate_schedule(plans, outcome.inputs.is_system)
            write_report(report.lay_out(case), folder, schedule)
            write_record(outcome.inputs, write_verdict(outcome), plans[THIS_PLAN].kind_of, folder)

    return Findings(result, write)
