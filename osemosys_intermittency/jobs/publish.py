"""The steps of every job: read, check the output folder, work, and write the folder whole."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from ..files.output import check_output_folder, output_folder
from ..files.text import write_json
from ..result import SUMMARY_VERSION, Result
from ..stopwatch import Progress, Stopwatch


class HasFiles(Protocol):
    @property
    def files(self) -> Sequence[Path]:
        """What was read, and so must not be replaced."""


Read = TypeVar("Read", bound=HasFiles)
AnyResult = TypeVar("AnyResult", bound=Result)


@dataclass(frozen=True)
class Findings(Generic[AnyResult]):
    result: AnyResult
    write: Callable[[Path], None]
    """Fills a folder with all but summary.json."""


def publish(
    read: Callable[[], Read],
    work: Callable[[Read, Stopwatch], Findings[AnyResult]],
    out: Path | None,
    progress: Progress | None = None,
    also_read: Path | None = None,
) -> AnyResult:
    """Take a job through its steps, and give back its result.

    A folder that must not be replaced is refused before the work, not after it.
    """
    watch = Stopwatch(progress)
    with watch.stage("reading", "Reading the study"):
        inputs = read()
    files = [*inputs.files, *([also_read] if also_read else [])]
    if out:
        check_output_folder(out, files)
    findings = work(inputs, watch)
    summary = {"format_version": SUMMARY_VERSION, **findings.result.summary}
    if out:
        with watch.stage("writing", "Writing the results"), output_folder(out, files) as folder:
            findings.write(folder)
            write_json(folder / "summary.json", summary)
    return replace(findings.result, summary=summary, timings=dict(watch.seconds))
