"""The `market` job from study to folder."""

from pathlib import Path

from ..market.inputs import MarketInputs, read_market
from ..market.job import run_market
from ..market.result import MarketResult, result_of, write_result
from ..planning.stopwatch import Progress, Stopwatch
from ..report.market.page import market_page
from ..report.market.words import summary_text
from ..report.page import write_page
from ..study.load import Source
from .publish import Findings, publish


def publish_market(study: Source, out: Path | None, progress: Progress | None) -> MarketResult:
    return publish(lambda: read_market(study), _work, out, progress)


def _work(inputs: MarketInputs, watch: Stopwatch) -> Findings[MarketResult]:
    outcome = run_market(inputs, watch)
    result = result_of(outcome, summary_text(outcome))

    def write(folder: Path) -> None:
        write_result(result, outcome, folder)
        write_page(market_page(outcome), folder / "report.html")

    return Findings(result, write)
