"""A market study with its history: everything that is read before any work starts."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError, collect_problems, listing, suggestion
from ...model.results.given_plan import read_capacities
from ...profiles.load import load_record
from ...profiles.record import Record
from ...study.document import Document, KeyPath
from ...study.load import load_study
from ...study.market import Changes, MarketStudy, Milestone, Parameter
from ...study.misplaced import drop_planning_keys
from ...study.sources import Generated, list_profile_files
from .calibration import Fit
from .history import MIDDLE_PRIORITY, build_conditions, build_market, collect_given_values
from .model import Conditions, Market, Parameters
from .plan_year import PlanYear
from .saved import read_fits

DEFAULT_SCENARIO = "as it stands"
"""The one scenario of a study that names none."""


@dataclass(frozen=True)
class MarketInputs:
    """A market study, checked and ready to run."""

    study: MarketStudy
    name: str
    files: tuple[Path, ...]
    record: Record
    market: Market
    years: tuple[Conditions, ...]
    saved: Mapping[int, Fit]
    scenarios: Mapping[str, Mapping[int, Parameters]]
    """What has changed by each year."""
    notes: tuple[str, ...]
    plan: PlanYear | None = None
    """The year of a model's plan that the fleet comes from, if it does."""

    @property
    def generated(self) -> bool:
        return self.record.generated

    @property
    def changes_prices(self) -> bool:
        changed = [values for scenario in self.scenarios.values() for values in scenario.values()]
        changed += [self.study.sensitivity.low.values] if self.study.sensitivity else []
        return any(kind in ("variable_cost", "carbon_price") for one in changed for kind, _ in one)


def read_market(document: Document) -> MarketInputs:
    """Read a market study and its files, and report the faults of both together."""
    document, unused = drop_planning_keys(document, MarketStudy)
    study = load_study(document, MarketStudy, _load_series)
    history, problems = study.history, list(_find_contradictions(study, document))
    saved, scenarios = dict[int, Fit](), dict[str, dict[int, Parameters]]()
    with collect_problems(problems):
        record = _load_series(study)
        years, notes = build_conditions(study, record)
        problems += _find_changes_in_history(study, years[-1].year, document)
    with collect_problems(problems):
        if history.calibration:
            saved = read_fits(history.calibration, study.width)
            fitted = dict.fromkeys(key for fit in saved.values() for key in fit.values)
            problems += _find_unknown_names(study, fitted, Document({}, history.calibration), ())
    for name, milestones in study.scenarios.items():
        with collect_problems(problems):
            scenarios[name] = {
                y: _read_changes(study, y, milestones[y]) for y in sorted(milestones)
            }
    if problems:
        raise InputError(*problems)
    plans = [one.results for scenario in study.scenarios.values() for one in scenario.values()]
    files = [document.path, history.capacities, history.calibration, *plans]
    return MarketInputs(
        study,
        document.path.stem if document.path else "study",
        (*filter(None, files), *list_profile_files(study.profiles)),
        record,
        build_market(study),
        tuple(years),
        saved,
        scenarios or {DEFAULT_SCENARIO: {}},
        (*record.notes, *notes, *_note_assumptions(study, saved), *unused),
    )


def _load_series(study: MarketStudy) -> Record:
    system = study.system
    named = [(system.demand.profile, "demand.profile")]
    named += [(system.imports or "", "imports"), (system.exports or "", "exports")]
    if not isinstance(study.profiles, Generated):
        for (kind, name), series in system.measured.items():
            group = "storage" if name in system.storage else "generators"
            named.append((series, f"{group}.{name}.{kind}"))
    outputs, factors = {series for series, _ in named}, {}
    for name, generator in system.generators.items():
        named.append((generator.producible or "", f"generators.{name}.producible"))
        is_its_output = generator.profile == generator.output and generator.output in outputs
        if generator.profile and not is_its_output:
            factors[generator.profile] = f"system.generators.{name}.profile"
    megawatts = {series: f"system.{key}" for series, key in named if series}
    return load_record(study.profiles, study.weather_years, megawatts, factors)


def _read_changes(study: MarketStudy, year: int, milestone: Milestone) -> Parameters:
    if milestone.results is None:
        return milestone.values
    plan = read_capacities(study.system.model_copy(update={"year": year}), milestone.results)
    return {("capacity", name): gw for name, gw in plan.items()} | milestone.values


def _find_contradictions(study: MarketStudy, document: Document) -> Iterator[str]:
    """What is wrong between one part of the study and another."""
    system, sensitivity = study.system, study.sensitivity
    milestones = [one for scenario in study.scenarios.values() for one in scenario.values()]
    for name, scenario in study.scenarios.items():
        for year, one in scenario.items():
            yield from _find_unknown_names(
                study, one.values, document, ("scenarios", name, str(year))
            )
    if sensitivity:
        yield from _find_unknown_names(
            study, sensitivity.low.values, document, ("sensitivity", "low")
        )
        if sensitivity.scenario and sensitivity.scenario not in study.scenarios:
            hint = suggestion(sensitivity.scenario, study.scenarios)
            where = document.where(("sensitivity", "scenario"))
            yield f"{where}: there is no scenario '{sensitivity.scenario}'. {hint}"
    yield from _find_prices_without_base(study, document)
    sized = {name for _, name in system.measured} | {n for one in milestones for n in one.capacity}
    unsized = [n for n, t in system.technologies.items() if t.capacity is None and n not in sized]
    if unsized and not any(one.results for one in milestones):
        yield (
            f"{document.where(('system',))}: a market needs the size of {listing(unsized)}. Give "
            "each a `capacity` in GW, or give a scenario the `results` of a run."
        )
    unmeasured = [name for name, g in system.generators.items() if g.least and not g.output]
    if study.history.trade_from_balance and (unmeasured or not system.measured):
        yield (
            f"{document.where(('history', 'trade_from_balance'))}: trade is worked out as demand "
            f"less all generation, so it needs the measured `output` of "
            f"{listing(unmeasured or system.generators)}."
        )


def _find_prices_without_base(study: MarketStudy, document: Document) -> Iterator[str]:
    """Find the changes of price that could have no effect, or have no price to change from."""
    changes: dict[KeyPath, Changes] = {
        ("scenarios", name, str(year)): one
        for name, scenario in study.scenarios.items()
        for year, one in scenario.items()
    }
    if study.sensitivity:
        changes["sensitivity", "low"] = study.sensitivity.low
    plant = {name: g for name, g in study.system.generators.items() if g.competes}
    for place, one in changes.items():
        if one.carbon_price is not None and not any(g.emissions for g in plant.values()):
            yield (
                f"{document.where((*place, 'carbon_price'))}: no competing generator has "
                "`emissions`, so a carbon price would change nothing. Give them in tonnes per MWh."
            )
        for name in one.variable_cost:
            if name in plant and "variable_cost" not in plant[name].model_fields_set:
                yield (
                    f"{document.where((*place, 'variable_cost', name))}: a plant's priority moves "
                    "by how much its cost has changed, so its present cost is needed too. Give "
                    f"system.generators.{name} today's `variable_cost`."
                )


def _find_unknown_names(
    study: MarketStudy, keys: Collection[Parameter], document: Document, place: KeyPath
) -> Iterator[str]:
    known = collect_given_values(study)
    for kind, name in keys:
        if name and (kind, name) not in known:
            hint = suggestion(name, [other for of, other in known if of == kind])
            where = document.where((*place, kind, name))
            yield f"{where}: the system has no '{name}' whose {kind} can be set. {hint}"


def _find_changes_in_history(study: MarketStudy, last: int, document: Document) -> Iterator[str]:
    for name, scenario in study.scenarios.items():
        if study.system.measured and (year := min(scenario)) < last:
            yield (
                f"{document.where(('scenarios', name, str(year)))}: {name} has changes in {year}, "
                f"and history runs to {last}. A scenario starts where history ends, so name "
                f"{last} or a later year."
            )


def _note_assumptions(study: MarketStudy, saved: Mapping[int, Fit]) -> Iterator[str]:
    system = study.system
    settled = {name for _, name in system.measured}
    settled |= {name for fit in saved.values() for kind, name in fit.values if kind == "priority"}
    priorities = {name: g.priority for name, g in system.generators.items() if g.competes}
    priorities |= {name: store.priority for name, store in system.storage.items()}
    if unset := [
        name for name, given in priorities.items() if given is None and name not in settled
    ]:
        yield f"{listing(unset)}: no priority is given or fitted, so it is {MIDDLE_PRIORITY:g}."
    for name, store in system.storage.items():
        if bool(store.output) != bool(store.pumping):
            yield (
                f"{name}: its efficiency stays at {store.efficiency:g}, since it can be fitted "
                "only if both its `output` and its `pumping` are measured."
            )
