"""The public function that works on the folders of finished runs."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from .arguments import AnyPath, as_path, as_paths

if TYPE_CHECKING:
    from ..jobs.diff import DiffResult


def diff(runs: Iterable[AnyPath], out: AnyPath | None = None) -> DiffResult:
    """Compare finished runs, without solving again.

    Args:
        runs: Two or more folders that `run` or `replay` wrote. Differences are from the first.
        out: The folder for report.html and results.xlsx. Without it, nothing is written.

    Returns:
        A result that prints as the comparison. `totals` has the main figures, and `figures` those
        of each technology and year, both with a column for each run. Figures in different units,
        or of different years, never share a row. `studies` and `data` say what differs between
        the inputs, and `notes` what could not be compared.

    Example:
        >>> result = oi.diff(["base", "cheap-solar"], "compared")
        >>> result.figures.loc["capacity"]
    """
    from ..jobs.diff import publish_diff

    return publish_diff(as_paths(runs), as_path(out))
