"""What every job on a study has in common: read, work, and write the folder whole."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ..files.output import check_output_folder, output_folder
from ..planning.stopwatch import Stopwatch


class HasFiles(Protocol):
    @property
    def files(self) -> tuple[Path, ...]: ...


Source = Path | Mapping[str, Any]
Read = TypeVar("Read", bound=HasFiles)
Found = TypeVar("Found")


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
