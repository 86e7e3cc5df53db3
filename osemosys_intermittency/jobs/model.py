"""`slice`, `run` and `replay` for an existing model."""

from pathlib import Path

from ..planning.model.folder import model_result, write_model_outcome, write_muio_case
from ..planning.model.outcome import ModelOutcome
from ..planning.result import PlanResult
from ..report.page import write_page
from ..report.plan.model_page import model_page, model_text
from .publish import Findings


def model_findings(outcome: ModelOutcome) -> Findings[PlanResult]:
    def write(folder: Path) -> None:
        write_model_outcome(outcome, folder)
        case = write_muio_case(outcome, folder)
        if outcome.plan:
            write_page(model_page(outcome, case), folder / "report.html")

    return Findings(model_result(outcome, model_text(outcome)), write)
