"""A store on the hours of a residual load: the size that pays, and the load that it leaves."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...arrays import Floats
from ...compiling import compiled
from ...dispatch.cyclic import find_cyclic_levels, follow_curves_cyclically

SIZE_TOLERANCE = 0.002
"""How closely a store is sized, as a share of mean demand. The cost is flat near its least."""


@dataclass(frozen=True)
class StoreTerms:
    """A store, and the peaking plant that it competes with. Costs are in USD/kW a year."""

    hours: float
    efficiency: float
    cost: float
    peak_value: float
    """What is saved if the peak is a kW lower."""
    energy_value: float
    """What is saved by a kW given all year from energy that would have been curtailed."""
    least: float = 0.0
    most: float = np.inf
    """The bounds on its power, with `least`, as shares of mean demand."""


def cost_store(residual: Floats, power: float, store: StoreTerms) -> float:
    """The yearly cost of a store and of the peak that it leaves, less the surplus that it saves."""
    energy = power * store.hours
    peak = find_lowest_peak(residual, power, energy, store.efficiency)
    levels = find_cyclic_levels(_find_level_changes(residual, power, store.efficiency), energy)
    saved = np.abs(np.diff(levels, append=levels[0])).mean() / 2
    return float(power * store.cost + peak * store.peak_value - saved * store.energy_value)


def optimise_store_power(residual: Floats, store: StoreTerms) -> float:
    """The size at which the store, the peak and the energy left cost least together."""
    from scipy.optimize import minimize_scalar

    cost = partial(cost_store, residual, store=store)
    # The cost is convex, so a store that does not pay when small never does.
    if cost(SIZE_TOLERANCE) >= residual.max() * store.peak_value:
        return store.least
    most, last = 0.25, cost(0.125)
    while most < 2 * store.most and (now := cost(most)) < last:
        most, last = 2 * most, now
    found = minimize_scalar(cost, bounds=(0, most), options={"xatol": SIZE_TOLERANCE})
    return float(np.clip(found.x, store.least, store.most))


def apply_store(residual: Floats, power: float, store: StoreTerms | None) -> Floats:
    """The residual load that is left once a cyclic store of this power has run.

    The store keeps in hand what it needs to reach the lowest peak, and gives the rest when it can.
    """
    if store is None or not power:
        return residual
    energy, efficiency = power * store.hours, store.efficiency
    peak = find_lowest_peak(residual, power, energy, efficiency)
    changes = np.array(
        [_find_level_changes(residual - level, power, efficiency) for level in (0.0, peak)]
    )
    reserve = find_cyclic_levels(-changes[1, ::-1], energy)[::-1]
    limits = np.array([np.full(len(residual), energy), reserve])
    levels = follow_curves_cyclically(changes, limits, energy)
    gain = np.diff(levels, prepend=levels[-1])
    return residual + np.maximum(gain, gain / efficiency)


def _find_level_changes(load: Floats, power: float, efficiency: float) -> Floats:
    """How a store's level would change if it took every surplus and covered every deficit."""
    return np.minimum(-load * efficiency, -load).clip(-power, power)


@compiled
def find_lowest_peak(residual: Floats, power: float, energy: float, efficiency: float) -> float:
    """The lowest level, not below 0, to which a cyclic store can hold the load.

    The deepest draw on the store is convex in that level, so Newton's method ends on it.
    """
    level = max(residual.max() - power, 0.0)
    while True:
        drawn = slope = deepest = deepest_slope = 0.0
        first_lap = first_slope = balance = balance_slope = 0.0
        for lap in range(2):
            for load in residual:
                over = load - level
                change = over if over > 0.0 else max(over * efficiency, -power)
                rate = 1.0 if over > 0.0 else efficiency * (change > -power)
                drawn, slope = (drawn + change, slope + rate) if drawn > -change else (0.0, 0.0)
                balance, balance_slope = balance + change, balance_slope + rate
                if drawn > deepest:
                    deepest, deepest_slope = drawn, slope
                if lap == 1 and drawn == 0.0:
                    break
            if lap == 0:
                first_lap, first_slope = balance, balance_slope
        step = (deepest - energy) / max(deepest_slope, 1.0)
        if first_lap > 0.0:
            step = max(step, first_lap / first_slope)
        if step < 1e-12:
            return level
        level += step
