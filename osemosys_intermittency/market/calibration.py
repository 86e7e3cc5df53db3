"""Powell's method fits one year's priorities, correction parameters and storage efficiencies."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..study.market import DEMAND, Parameter
from .allocation import priority_above_level
from .model import Conditions, Market, Parameters, available, demand_of, simulate

RANGES = {"priority": (0.0, 10.0), "correction": (0.1, 10.0), "efficiency": (0.1, 1.0)}
FIRST_STEPS = {"priority": 0.1, "correction": 0.003, "efficiency": 0.01}
CLOSE_ENOUGH = 0.003
"""The search ends when the root of the summed squares of the annual errors is below this,"""
LEAST_GAIN = 0.01
"""or when a round lowers that sum by less than this share of it."""
SMALLEST_SHARE = 1e-4
"""An energy below this share of demand has its error measured against that share."""


@dataclass(frozen=True)
class Fit:
    values: Parameters
    """The fitted parameters alone."""
    converged: bool
    iterations: int


def calibrate(market: Market, year: Conditions, max_iterations: int) -> Fit:
    """Minimise the sum of the squared annual errors (eq. 6) of all that was measured."""
    from scipy.optimize import minimize

    start = _first_guess(market, year)
    if not start:
        return Fit({}, True, 0)
    lowest, highest = np.array([RANGES[kind] for kind, _ in start]).T
    measured = np.array([power.sum() for power in year.measured.values()])
    scale = np.maximum(measured, SMALLEST_SHARE * demand_of(year, year.values).sum())

    def within_range(point: Floats) -> dict[Parameter, float]:
        return dict(zip(start, point.clip(lowest, highest).tolist(), strict=True))

    def payoff(point: Floats) -> float:
        # scipy's own bounds search each line from end to end, which loses a good start.
        outside = point - point.clip(lowest, highest)
        hours = simulate(market, year, {**year.values, **within_range(point)})
        errors = (measured - [hours.series(*key).sum() for key in year.measured]) / scale
        return float(errors @ errors + outside @ outside)

    def stop_if_close(intermediate_result: Any) -> None:
        if intermediate_result.fun < CLOSE_ENOUGH**2:
            raise StopIteration

    steps = np.diag([FIRST_STEPS[kind] for kind, _ in start])
    found = minimize(
        payoff,
        np.clip(list(start.values()), lowest, highest),
        method="Powell",
        callback=stop_if_close,
        options={"maxiter": max_iterations, "ftol": LEAST_GAIN, "xtol": 1e-3, "direc": steps},
    )
    converged = bool(found.success or found.fun < CLOSE_ENOUGH**2)
    return Fit(within_range(found.x), converged, int(found.nit))


def _first_guess(market: Market, year: Conditions) -> dict[Parameter, float]:
    """The parameters that the measurements can settle, as the yearly means alone suggest them."""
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
            offer = float(available(name, year, values).mean())
        if output is not None and offer and name in market.ahead:
            guess["correction", name] = output / offer
        elif output is not None and offer:
            shares[name] = output / offer
    guess |= _priorities(market, values, shares)
    if all(("output", name) in mean for name in running if name not in market.stores):
        guess["correction", DEMAND] = 1.0
    return guess


def _priorities(
    market: Market, values: Parameters, shares: dict[str, float]
) -> dict[Parameter, float]:
    """Only differences between priorities matter, so they start centred in their range."""
    if not shares:
        return {}
    accepted = np.clip(list(shares.values()), 1e-3, 1 - 1e-3)
    above = priority_above_level(accepted, market.widths(list(shares), values))
    centred = above - (above.min() + above.max()) / 2 + np.mean(RANGES["priority"])
    return {("priority", name): float(p) for name, p in zip(shares, centred, strict=True)}
