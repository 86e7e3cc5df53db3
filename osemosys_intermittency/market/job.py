"""The stages of a market study in order: calibrate, validate, run the scenarios, draw."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ..errors import listing
from ..planning.one_year import Commands
from ..planning.stopwatch import Stopwatch
from .calibration import Fit, calibrate
from .history import market_of_history
from .inputs import MarketInputs
from .least_cost import Comparison, compare
from .priorities import with_priorities
from .saved import mean_values
from .scenarios import Pathway, Scenarios, run_scenarios, with_latest_fleet
from .sensitivity import Draws, draw
from .validation import FITTED, Validation, validate

ACCEPTABLE_ERROR = 0.05


@dataclass(frozen=True)
class MarketOutcome:
    inputs: MarketInputs
    fits: Mapping[int, Fit]
    validation: Validation | None
    scenarios: Scenarios
    draws: Draws | None
    comparison: Comparison | None
    """For a model."""

    @property
    def unconverged(self) -> list[int]:
        return [year for year, fit in self.fits.items() if not fit.converged]

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.inputs.notes, *self._doubts())

    def _doubts(self) -> Iterator[str]:
        if self.unconverged:
            yield (
                f"Warning: the calibration did not converge for {listing(self.unconverged)}. Raise "
                "history.max_iterations and fit again."
            )
        if self.fits and (new := [y.year for y in self.inputs.years if y.year not in self.fits]):
            yield f"The saved calibration has no {listing(new)}, so the mean of its years is used."
        if self.validation is None:
            return
        errors = self.validation.errors
        missed = errors[(errors["method"] == FITTED) & (errors["error"].abs() > ACCEPTABLE_ERROR)]
        for name, rows in missed.groupby("technology", sort=False):
            yield (
                f"Warning: the fit misses the energy of {name} by up to "
                f"{rows['error'].abs().max():.0%}, in {listing(rows['year'].unique())}. Check its "
                "capacity and the record's balance, or try a smaller `width`."
            )


def run_market(inputs: MarketInputs, commands: Commands, watch: Stopwatch) -> MarketOutcome:
    study, market = inputs.study, inputs.market
    fits = inputs.saved or _calibrated(inputs, watch)
    usual = mean_values(fits.values())
    years = [
        replace(y, values={**y.values, **usual, **(fits[y.year].values if y.year in fits else {})})
        for y in inputs.years
    ]
    validation = draws = comparison = None
    if inputs.plan:
        with watch.stage("priorities", "Setting the priorities"):
            years = with_priorities(inputs.plan, market, years)
    if study.system.measured:
        with watch.stage("validation", "Comparing the model with history"):
            validation = validate(inputs, years, fits)
    history = with_latest_fleet(years)
    pathways = {
        name: Pathway(years[-1].year if validation else min([study.system.year, *changes]), changes)
        for name, changes in inputs.scenarios.items()
    }
    with watch.stage("scenarios", "Running the scenarios"):
        scenarios = run_scenarios(market, history, pathways)
    if settings := study.sensitivity:
        name = settings.scenario or list(pathways)[-1]
        with watch.stage("sensitivity", f"Running {settings.draws:,} draws"):
            draws = draw(market, history, name, pathways[name], settings)
    if inputs.plan:
        with watch.stage("replay", f"Replaying {inputs.plan.date} at least cost"):
            comparison = compare(inputs.plan, market, scenarios, commands)
    return MarketOutcome(inputs, fits, validation, scenarios, draws, comparison)


def _calibrated(inputs: MarketInputs, watch: Stopwatch) -> dict[int, Fit]:
    market, fits = market_of_history(inputs.study), {}
    for year in (year for year in inputs.years if year.measured):
        with watch.stage("calibration", f"Calibrating on {year.year}"):
            fits[year.year] = calibrate(market, year, inputs.study.history.max_iterations)
    return fits
