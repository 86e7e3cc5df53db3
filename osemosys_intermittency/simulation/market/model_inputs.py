"""A market study of a model: its data, its weather and one year of a plan."""

from pathlib import Path

from ...errors import InputError, listing
from ...model.read import read_inputs
from ...model.results.given_plan import read_sizes
from ...study.document import Document
from ...study.load import load_study
from ...study.market import ModelMarketStudy
from ...study.misplaced import drop_planning_keys
from ..power_sector import PowerSector
from .history import build_market
from .inputs import MarketInputs
from .plan_year import PlanYear

THE_PLAN = "the plan"
"""The name of the one scenario of a study with a model."""


def read_model_market(document: Document, results: Path | None, date: int | None) -> MarketInputs:
    """Read a model and the results of its plan, as the market of one year: by default the last."""
    document, unused = drop_planning_keys(document, ModelMarketStudy)
    study = load_study(document, ModelMarketStudy)
    name = document.path.stem if document.path else "study"
    if results is None:
        raise InputError(
            f"{name}: a market needs a fleet of known capacities, and a model has those only once "
            "it is solved. Name the folder of its result files with --results, or use `run` to "
            "solve it first."
        )
    keys = ("profiles", "weather_years", "model")
    read = read_inputs({key: getattr(study, key) for key in keys})
    power = PowerSector(read)
    year = _find_year_index(date, power.years.tolist())
    plan = PlanYear(study, power, read_sizes(results, read.mapped.grid), year)
    if problems := list(plan.find_faults()):
        raise InputError(*problems)
    market_study = plan.as_study()
    market, (years, notes) = build_market(market_study), plan.build_conditions(market_study)
    renewable = listing(sorted(market.renewable), 20) or "nothing"
    notes.append(f"Counted as renewable: {renewable}. To change that, list them under `renewable`.")
    return MarketInputs(
        market_study,
        name,
        (*filter(None, [document.path]), *read.files, results),
        read.record,
        market,
        tuple(years),
        saved={},
        scenarios={THE_PLAN: {}},
        notes=(*read.notes, *power.notes(), *notes, *unused),
        plan=plan,
    )


def _find_year_index(date: int | None, dates: list[int]) -> int:
    if date is not None and date not in dates:
        raise InputError(
            f"--year is {date}, and should be one of the model's, {min(dates)} to {max(dates)}."
        )
    return dates.index(max(dates) if date is None else date)
