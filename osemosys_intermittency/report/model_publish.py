"""A job on a `model`, from its study to its folder."""

from collections.abc import Callable
from pathlib import Path

from ..planning.loop import Progress
from ..planning.model.folder import model_result, write_model_outcome
from ..planning.model.inputs import ModelInputs, read_model_inputs
from ..planning.model.outcome import ModelOutcome
from ..planning.result import Result
from ..planning.stopwatch import Stopwatch
from .model_page import model_page, model_text
from .page import write_page
from .publish import Source, carry_out


def publish_model(
    job: Callable[[ModelInputs, Stopwatch], ModelOutcome],
    study: Source,
    out: Path | None,
    progress: Progress | None,
    also_read: Path | None = None,
) -> Result:
    def write(outcome: ModelOutcome, folder: Path) -> None:
        write_model_outcome(outcome, folder)
        if outcome.plan:
            write_page(model_page(outcome), folder / "report.html")

    watch = Stopwatch(progress)
    outcome = carry_out(lambda: read_model_inputs(study), job, write, out, watch, also_read)
    return model_result(outcome, model_text(outcome), watch.seconds)
