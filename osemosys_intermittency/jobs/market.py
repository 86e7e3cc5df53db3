"""The `market` job from study to folder."""

from pathlib import Path

from ..errors import InputError
from ..report.market.page import build_market_page
from ..report.market.words import write_market_text
from ..report.writing import write_report
from ..simulation.market.inputs import MarketInputs, read_market
from ..simulation.market.job import run_market
from ..simulation.market.result import MarketResult, build_result, write_result
from ..stopwatch import Progress, Stopwatch
from ..study.load import Source, open_document
from .publish import Findings, publish


def publish_market(
    study: Source,
    out: Path | None,
    results: Path | None,
    year: int | None,
    progress: Progress | None,
) -> MarketResult:
    return publish(lambda: _read(study, results, year), _work, out, progress)


def _read(study: Source, results: Path | None, year: int | None) -> MarketInputs:
    document = open_document(study)
    if document.has_model:
        from ..simulation.market.model_inputs import read_model_market

        return read_model_market(document, results, year)
    if results is not None or year is not None:
        raise InputError(
            "--results and --year are for a study with a `model`. For a `system`, name the results "
            "in a scenario, as in `scenarios: {plan: {2050: {results: out}}}`."
        )
    return read_market(document)


def _work(inputs: MarketInputs, watch: Stopwatch) -> Findings[MarketResult]:
    outcome = run_market(inputs, watch)
    result = build_result(outcome, write_market_text(outcome))

    def write(folder: Path) -> None:
        write_result(result, outcome, folder)
        write_report(build_market_page(outcome), folder)

    return Findings(result, write)
