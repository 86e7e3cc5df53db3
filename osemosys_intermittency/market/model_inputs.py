"""A market study of a model: its data, its weather and one year of a plan."""

from pathlib import Path

from ..errors import InputError, listing
from ..model.power_sector import PowerSector
from ..model.roles import layout_of
from ..planning.model.given_plan import read_sizes
from ..planning.model.inputs import read_model_inputs
from ..study.document import Document
from ..study.load import load_study
from ..study.market import ModelMarketStudy
from ..study.misplaced import without_planning
from .history import market_of
from .inputs import MarketInputs
from .plan_year import PlanYear

THE_PLAN = "the plan"


def read_model_market(document: Document, results: Path | None, date: int | None) -> MarketInputs:
    document, unused = without_planning(document, ModelMarketStudy)
    study = load_study(document, ModelMarketStudy)
    name = document.path.stem if document.path else "study"
    if results is None:
        raise InputError(
            f"{name}: a market needs a fleet, and a model leaves that open. Name the folder of its "
            "result files with --results, or use `run` to solve it first."
        )
    keys = ("profiles", "weather_years", "model")
    read = read_model_inputs({key: getattr(study, key) for key in keys})
    power = PowerSector(layout_of(read.mapped))
    year = _place_of(date, power.years.tolist())
    plan = PlanYear(study, power, read_sizes(results, read.mapped.grid), year)
    if problems := list(plan.faults()):
        raise InputError(*problems)
    as_study = plan.as_study()
    market, (years, notes) = market_of(as_study), plan.conditions(as_study)
    renewable = listing(sorted(market.renewable), 20) or "nothing"
    notes.append(f"Counted as renewable: {renewable}; `renewable` overrides.")
    return MarketInputs(
        as_study,
        name,
        (*filter(None, [document.path]), *read.files, results),
        read.record,
        market,
        tuple(years),
        saved={},
        scenarios={THE_PLAN: {}},
        notes=(*read.record.notes, *power.notes(), *notes, *unused),
        plan=plan,
    )


def _place_of(date: int | None, dates: list[int]) -> int:
    if date is not None and date not in dates:
        raise InputError(
            f"--year is {date}, and should be one of the model's, {min(dates)} to {max(dates)}."
        )
    return dates.index(max(dates) if date is None else date)
