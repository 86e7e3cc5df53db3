"""What every job on a study has in common: read, work, and write the folder whole."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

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


class HasFiles(Protocol):
    @property
    def files(self) -> tuple[Path, ...]: ...


Source = Path | Mapping[str, Any]
Read = TypeVar("Read", bound=HasFiles)
Found = TypeVar("Found")


def publish(
    job: Callable[[Inputs, Stopwatch], Outcome],
    study: Source,
    out: Path | None,
    progress: Progress | None,
    also_read: Path | None = None,
) -> Result:
    """A job on a `system`."""

    def write(outcome: Outcome, folder: Path) -> None:
        write_outcome(outcome, folder)
        if outcome.plan is not None:
            write_page(plan_page(outcome), folder / "report.html")

    watch = Stopwatch(progress)
    outcome = carry_out(lambda: read_inputs(study), job, write, out, watch, also_read)
    return result_of(outcome, summary_text(outcome), watch.seconds)


def carry_out(
    read: Callable[[], Read],
    job: Callable[[Read, Stopwatch], Found],
    write: Callable[[Found, Path], None],
    out: Path | None,
    watch: Stopwatch,
    also_read: Path | None = None,
) -> Found:
    """A folder that must not be replaced is refused before the work, not after it."""
    with watch.stage("reading", "Reading the study"):
        inputs = read()
    files = [*inputs.files, *([also_read] if also_read else [])]
    if out:
        check_output_folder(out, files)
    outcome = job(inputs, watch)
    if out:
        with watch.stage("writing", "Writing the results"), output_folder(out, files) as folder:
            write(outcome, folder)
    return outcome
