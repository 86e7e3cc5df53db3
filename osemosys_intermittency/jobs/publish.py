"""The steps of every job: read, check the output folder, work, and write the folder whole."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from ..files.beside import locate_beside
from ..files.output import check_output_folder, checked_output_folder
from ..files.stopping import unwinding_on_signals
from ..files.swap import SUMMARY
from ..files.temporary import explaining_lack_of_room
from ..files.text import write_json
from ..result import SUMMARY_VERSION, Result
from ..stopwatch import Progress, Stopwatch

_UNFINISHED = {"interrupted": 2, "time_limit": 1, "iteration_limit": 1}
"""The `status` of a plan that was cut short. It never replaces results with a lower number."""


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


@unwinding_on_signals()
def publish(
    read: Callable[[], Read],
    work: Callable[[Read, Stopwatch], Findings[AnyResult]],
    out: Path | None,
    progress: Progress | None = None,
    also_read: Path | None = None,
) -> AnyResult:
    """Take a job through its steps, and give back its result.

    A folder that must not or cannot be written is refused before the work, not after it.
    """
    watch = Stopwatch(progress)
    with watch.stage("reading", "Reading the study"):
        inputs = read()
    files = [*inputs.files, *([also_read] if also_read else [])]
    if out:
        check_output_folder(out, files)
    with explaining_lack_of_room():
        findings = work(inputs, watch)
    summary = {"format_version": SUMMARY_VERSION, **findings.result.summary}
    notes = findings.result.notes
    if out:
        if (place := choose_place(out, summary)) != out:
            check_output_folder(place, files)
            notes += (
                f"Warning: this plan is unfinished, so it is written to {place}, and {out} keeps "
                "the earlier results.",
            )
        with watch.stage("writing", "Writing the results"), checked_output_folder(place) as folder:
            findings.write(folder)
            write_json(folder / SUMMARY, summary)
    return replace(findings.result, summary=summary, notes=notes, timings=dict(watch.seconds))


def choose_place(out: Path, summary: Mapping[str, Any]) -> Path:
    """The folder for a result: `out`, unless that has results that are nearer to being finished.

    The answer is the same before the result is written and after.
    """
    try:
        earlier = _rank(json.loads((out / SUMMARY).read_bytes()))
    except (OSError, ValueError, AttributeError):
        return out
    if _rank(summary) <= earlier:
        return out
    return choose_place(locate_beside(out, "unfinished"), summary)


def _rank(summary: Mapping[str, Any]) -> int:
    return _UNFINISHED.get(summary.get("status", ""), 0)
