"""Which schema a command checks its study against."""

from .base import StudySection
from .document import Document
from .market import MarketStudy
from .pathway import PathwayStudy
from .schema import ModelStudy, Study


def choose_schema(command: str, document: Document) -> type[StudySection]:
    """The schema by which a sweep of `run`, `replay`, `market` or `pathway` checks its cases."""
    if command in ("run", "replay"):
        return ModelStudy if document.has_model else Study
    return MarketStudy if command == "market" else PathwayStudy
