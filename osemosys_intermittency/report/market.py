"""The `market` job from end to end: read, work, and write the folder whole."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..files.output import check_output_folder, output_folder
from ..market.inputs import read_market
from ..market.job import run_market
from ..market.result import MarketResult, summarise, tables_of, write_outcome
from ..planning.loop import Progress
from ..planning.stopwatch import Stopwatch
from .market_page import market_page
from .market_words import summary_text
from .page import write_page


def publish_market(
    study: Path | Mapping[str, Any], out: Path | None, progress: Progress | None
) -> MarketResult:
    watch = Stopwatch(progress)
    with watch.stage("reading", "Reading the study"):
        inputs = read_market(study)
    if out:
        check_output_folder(out, inputs.files)
    outcome = run_market(inputs, watch)
    if out:
        with (
            watch.stage("writing", "Writing the results"),
            output_folder(out, inputs.files) as folder,
        ):
            write_outcome(outcome, folder)
            write_page(market_page(outcome), folder / "report.html")
    return MarketResult(
        summarise(outcome),
        tables_of(outcome),
        outcome.notes,
        dict(watch.seconds),
        summary_text(outcome),
    )
