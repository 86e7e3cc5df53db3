"""The stages of a market study in order: calibrate, validate, run the scenarios, draw."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from ...errors import listing
from ...stopwatch import Stopwatch
from .calibration import Fit, calibrate
from .history import build_historical_market
from .inputs import MarketInputs
from .least_cost import Comparison, compare
from .saved import average_fits
from .scenarios import Scenarios, Trajectory, apply_latest_fleet, run_scenarios
from .sensitivity import Draws, run_draws
from .validation import FITTED, Validation, validate

ACCEPTABLE_ERROR = 0.05
"""A fit that misses a technology's yearly energy by a larger share than this gets a warning."""


@dataclass(frozen=True)
class MarketOutcome:
    """All that a market study found, from which its result and its page are made."""

    inputs: MarketInputs
    fits: Mapping[int, Fit]
    validation: Validation | None
    scenarios: Scenarios
    draws: Draws | None
    comparison: Comparison | None
    """The same fleet dispatched at least cost, if it is that of a model's plan."""

    @property
    def unconverged(self) -> list[int]:
        return [year for year, fit in self.fits.items() if not fit.converged]

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.inputs.notes, *self._warn_of_fit())

    def _warn_of_fit(self) -> Iterator[str]:
        if self.unconverged:
            yield (
                f"Warning: the calibration did not converge for {listing(self.unconverged)}. Raise "
                "history.max_iterations and fit again."
            )
        if self.fits and (new := [y.year for y in self.inputs.years if y.year not in self.fits]):
            yield (
                f"The saved calibration does not cover {listing(new)}, so the mean of the "
                "years that it does cover is used instead."
            )
        if self.validation is None:
            return
        errors = self.validation.errors
        missed = errors[(errors["method"] == FITTED) & (errors["error"].abs() > ACCEPTABLE_ERROR)]
        for name, rows in missed.groupby("technology", sort=False):
            yield (
                f"Warning: the fit misses the energy of {name} by up to "
                f"{rows['error'].abs().max():.0%}, in {listing(rows['year'].unique())}. Check its "
                "capacity, and that measured supply adds up to demand, or try a smaller `width`."
            )


def run_market(inputs: MarketInputs, watch: Stopwatch) -> MarketOutcome:
    """Calibrate on history, if there is any, and then run the scenarios and the random draws."""
    study, market = inputs.study, inputs.market
    fits = inputs.saved or _calibrate_years(inputs, watch)
    mean_fit = average_fits(fits.values())
    years = [
        replace(
            y, values={**y.values, **mean_fit, **(fits[y.year].values if y.year in fits else {})}
        )
        for y in inputs.years
    ]
    validation = draws = comparison = None
    if inputs.plan:
        from .priorities import assign_priorities  # A `system` need not wait for scipy to load.

        with watch.stage("priorities", "Setting the priorities"):
            years = assign_priorities(inputs.plan, market, years)
    if study.system.measured:
        with watch.stage("validation", "Comparing the model with history"):
            validation = validate(inputs, years, fits)
    history = apply_latest_fleet(years)
    trajectories = {
        name: Trajectory(
            years[-1].year if validation else min([study.system.year, *changes]), changes
        )
        for name, changes in inputs.scenarios.items()
    }
    with watch.stage("scenarios", "Running the scenarios"):
        scenarios = run_scenarios(market, history, trajectories)
    if settings := study.sensitivity:
        name = settings.scenario or list(trajectories)[-1]
        with watch.stage("sensitivity", f"Running {settings.draws:,} draws"):
            draws = run_draws(market, history, name, trajectories[name], settings)
    if inputs.plan:
        with watch.stage("replay", f"Replaying {inputs.plan.date} at least cost"):
            comparison = compare(inputs.plan, market, scenarios)
    return MarketOutcome(inputs, fits, validation, scenarios, draws, comparison)


def _calibrate_years(inputs: MarketInputs, watch: Stopwatch) -> dict[int, Fit]:
    market, fits = build_historical_market(inputs.study), {}
    for year in (year for year in inputs.years if year.measured):
        with watch.stage("calibration", f"Calibrating on {year.year}"):
            fits[year.year] = calibrate(market, year, inputs.study.history.max_iterations)
    return fits
