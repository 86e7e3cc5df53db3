"""What every job on a study has in common: read, work, and write the folder whole."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..files.output import check_output_folder, output_folder
from ..planning.folder import write_outcome
from ..planning.inputs import Inputs, read_inputs
from ..planning.loop import Progress
from ..planning.outcome import Outcome
from ..planning.result import Result, result_of
from ..planning.stopwatch import Stopwatch
from .page import write_page
from .plan_page import plan_page
from .terminal import summary_text


def publish(
    job: Callable[[Inputs, Stopwatch], Outcome],
    study: Path | Mapping[str, Any],
    out: Path | None,
    progress: Progress | None,
    also_read: Path | None = None,
) -> Result:
    watch = Stopwatch(progress)
    with watch.stage("reading", "Reading the study"):
        inputs = read_inputs(study)
    read = [*inputs.files, *([also_read] if also_read else [])]
    if out:
        check_output_folder(out, read)
    outcome = job(inputs, watch)
    if out:
        with watch.stage("writing", "Writing the results"), output_folder(out, read) as folder:
            write_outcome(outcome, folder)
            if outcome.plan is not None:
                write_page(plan_page(outcome), folder / "report.html")
    return result_of(outcome, summary_text(outcome), watch.seconds)
