"""Keys that are right for one command, in a study that is given to `market` or `pathway`."""

from dataclasses import replace

from pydantic import BaseModel

from ..errors import listing
from .document import Document, KeyPath
from .market import MarketDemand, MarketGenerator, MarketStorage, MarketStudy, MarketSystem
from .market import ModelMarketStudy as ModelMarket
from .pathway import Pathway, PathwayStudy, Traits
from .schema import ModelStudy, Study

_FOR_PLANNING = ("time", "reliability", "compare", "what_if", "report")
"""They shape a plan, and say nothing of the power system."""
_MARKET_LACKS = {
    "outages": "its plant never fails. Lower each plant's availability instead",
    "operation": "its plant switches freely, and holds no reserve",
    "capacity_credit": "it does not judge adequacy",
    "test_years": "it tests each year on the fit to the others",
    "replay": "it runs plant in the order of their priorities",
}
_REASONS: dict[type[BaseModel], dict[str, str]] = {
    MarketStudy: _MARKET_LACKS
    | {
        "model": "a sweep of it needs a `system`",
        "priority": "each of a system's technologies has its own `priority`",
    },
    ModelMarket: _MARKET_LACKS
    | dict.fromkeys(
        ("system", "history", "scenarios", "sensitivity", "carbon_price"),
        "on a `model`, it dispatches one year of a plan, at the priorities under `priority`",
    ),
    PathwayStudy: {
        "outages": "it takes outages as a steady loss, from pathway.forced_outage",
        "operation": "its plant switches freely, and holds no reserve",
        "capacity_credit": "it works out the credit of every plant, in technologies.csv",
        "test_years": "it works on all of `weather_years`, and keeps none back",
        "replay": "its `replay_years` are always replayed with the default settings",
    },
}
_MARKET_SECTIONS: dict[str, type[BaseModel]] = {
    "generators": MarketGenerator,
    "storage": MarketStorage,
    "demand": MarketDemand,
}


def drop_planning_keys(document: Document, schema: type[BaseModel]) -> tuple[Document, list[str]]:
    """Drop the keys that only planning needs, so that a study for `run` can be given as it is.

    A note names the keys that were passed over.
    """
    unused = [k for k in _FOR_PLANNING if k in document.content and k not in schema.model_fields]
    content = {key: value for key, value in document.content.items() if key not in unused}
    note = f"Not used, as only planning needs it: {listing(f'`{key}`' for key in unused)}."
    return replace(document, content=content), [note] if unused else []


def explain_refused_key(schema: type[BaseModel], key: str) -> str | None:
    """The reason why `market` or `pathway` cannot take a key at the top of a study."""
    if schema not in _REASONS or key in schema.model_fields:
        return None
    reason = _REASONS[schema].get(key)
    if not reason and (key in Study.model_fields or key in ModelStudy.model_fields):
        reason = "that is a key of `run` and `replay`"
    command = "pathway" if schema is PathwayStudy else "market"
    return reason and f"`{command}` cannot take `{key}`: {reason}. Remove the key."


def explain_misplaced_key(schema: type[BaseModel], place: KeyPath) -> str | None:
    """Where a key that is unknown at this place belongs, if it is one of a market or a pathway."""
    key, in_system = place[-1], place[0] == "system" and len(place) > 1
    if schema is PathwayStudy and len(place) == 1 and key in Pathway.model_fields:
        return "belongs under `pathway`: indent it there."
    if (
        schema is PathwayStudy
        and place[:2] == ("system", "generators")
        and key in Traits.model_fields
    ):
        return f"belongs under `pathway.generators.{place[2]}`: move it there."
    own = _MARKET_SECTIONS.get(str(place[1]), MarketSystem) if in_system else MarketStudy
    is_a_markets = (in_system or len(place) == 1) and key in own.model_fields and key != "system"
    if is_a_markets and schema in (Study, ModelStudy, PathwayStudy):
        return "is read only by `otoole-intermittency market`. Remove it for this command."
    return None
