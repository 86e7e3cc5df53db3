"""The `diff` job from the folders of runs to its own."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from ..experiments.diff.job import Diff, read_diff
from ..report.diff.overview import add_up
from ..report.diff.page import lay_out_diff, write_diff_text
from ..report.writing import write_report
from ..result import Result
from ..stopwatch import Stopwatch
from .publish import Findings, publish


@dataclass(frozen=True, kw_only=True)
class DiffResult(Result):
    totals: pd.DataFrame = field(repr=False)
    """The main figures by figure, years and unit, with a column for each run."""
    figures: pd.DataFrame = field(repr=False)
    """By measure, unit, name and year, with a column for each run."""
    studies: pd.DataFrame = field(repr=False)
    """The keys of the studies that differ, with a column for each run."""
    data: pd.DataFrame = field(repr=False)
    """The sets and parameters in which a run differs from the first."""


def publish_diff(folders: Sequence[Path], out: Path | None) -> DiffResult:
    return publish(lambda: read_diff(folders), _work, out)


def _work(diff: Diff, _: Stopwatch) -> Findings[DiffResult]:
    totals = add_up(diff)
    page = lay_out_diff(diff, totals)
    rows = [
        dict(zip(totals.index.names, key, strict=True), runs=row.dropna().to_dict())
        for key, row in totals.iterrows()
    ]
    result = DiffResult(
        summary={"runs": diff.names, "years": diff.years, "totals": rows},
        totals=totals,
        figures=diff.figures,
        studies=diff.studies,
        data=diff.data,
        notes=tuple(page.lead),
        _text=write_diff_text(diff, page),
    )
    return Findings(result, partial(write_report, page))
