"""Powell's method fits one year's priorities, correction parameters and storage efficiencies."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...arrays import Floats
from ...study.market import DEMAND, Parameter
from .allocation import invert_share
from .model import Conditions, Market, Parameters, find_available, scale_demand, simulate

RANGES = {"priority": (0.0, 10.0), "correction": (0.1, 10.0), "efficiency": (0.1, 1.0)}
"""The values that a fit may reach. They are within those that a saved calibration may hold."""
FIRST_STEPS = {"priority": 0.1, "correction": 0.003, "efficiency": 0.01}
"""The first step of the search in each kind of parameter: small, since the guess is close."""
ERROR_TOLERANCE = 0.003
"""The search ends when the root of the summed squares of the annual errors is below this."""
MIN_IMPROVEMENT = 0.01
"""It also ends when a round lowers that sum by less than this share of it."""
MIN_ENERGY_SHARE = 1e-4
"""An energy below this share of demand has its error measured against that share.

Otherwise a plant that hardly ran would dominate the fit.
"""


@dataclass(frozen=True)
class Fit:
    """The result of calibrating on one year."""

    values: Parameters
    """The fitted parameters alone."""
    converged: bool
    iterations: int


def calibrate(market: Market, year: Conditions, max_iterations: int) -> Fit:
    """Minimise the sum of the squared annual errors (eq. 6) of all that was measured."""
    from scipy.optimize import minimize

    start = _guess_parameters(market, year)
    if not start:
        return Fit({}, True, 0)
    lowest, highest = np.array([RANGES[kind] for kind, _ in start]).T
    measured = np.array([power.sum() for power in year.measured.values()])
    scale = np.maximum(measured, MIN_ENERGY_SHARE * scale_demand(year, year.values).sum())

    def clip_to_ranges(point: Floats) -> dict[Parameter, float]:
        return dict(zip(start, point.clip(lowest, highest).tolist(), strict=True))

    def sum_squared_errors(point: Floats) -> float:
        # scipy's own bounds search each line from end to end, which loses a good start.
        outside = point - point.clip(lowest, highest)
        dispatched = simulate(market, year, {**year.values, **clip_to_ranges(point)})
        errors = (measured - [dispatched.series(*key).sum() for key in year.measured]) / scale
        return float(errors @ errors + outside @ outside)

    def stop_if_close(intermediate_result: Any) -> None:
        if intermediate_result.fun < ERROR_TOLERANCE**2:
            raise StopIteration

    steps = np.diag([FIRST_STEPS[kind] for kind, _ in start])
    found = minimize(
        sum_squared_errors,
        np.clip(list(start.values()), lowest, highest),
        method="Powell",
        callback=stop_if_close,
        options={"maxiter": max_iterations, "ftol": MIN_IMPROVEMENT, "xtol": 1e-3, "direc": steps},
    )
    converged = bool(found.success or found.fun < ERROR_TOLERANCE**2)
    return Fit(clip_to_ranges(found.x), converged, int(found.nit))


def _guess_parameters(market: Market, year: Conditions) -> dict[Parameter, float]:
    """Choose the parameters that the measurements can settle, and guess each from yearly means."""
    values = year.values
    mean = {key: float(power.mean()) for key, power in year.measured.items()}
    running = [name for name in market.technologies if values["capacity", name]]
    guess, shares = {}, {}
    for name in running:
        output, pumping = mean.get(("output", name)), mean.get(("pumping", name))
        if name in market.stores:
            offer = values["capacity", name]
            if output and pumping:
                guess["efficiency", name] = output / pumping
            elif output is None and pumping is not None:
                output = pumping * values["efficiency", name]
        else:
            offer = float(find_available(name, year, values).mean())
        if output is not None and offer and name in market.non_competing:
            guess["correction", name] = output / offer
        elif output is not None and offer:
            shares[name] = output / offer
    guess |= _guess_priorities(market, values, shares)
    if all(("output", name) in mean for name in running if name not in market.stores):
        guess["correction", DEMAND] = 1.0
    return guess


def _guess_priorities(
    market: Market, values: Parameters, shares: dict[str, float]
) -> dict[Parameter, float]:
    """Guess priorities from the share of each supplier's offer that was accepted.

    Only the differences between priorities matter, so they are centred in their range.
    """
    if not shares:
        return {}
    accepted = np.clip(list(shares.values()), 1e-3, 1 - 1e-3)
    above = invert_share(accepted, market.widths(list(shares), values))
    centred = above - (above.min() + above.max()) / 2 + np.mean(RANGES["priority"])
    return {("priority", name): float(p) for name, p in zip(shares, centred, strict=True)}
