"""Cyclic storage: a store must end the hours at the level at which it began them.

That level is not known in advance. It is found by running through the hours more than once, and
each such run is a lap. One store that follows a fixed rule needs exactly two laps. Other rules
repeat their laps until the cycle closes, all within the two limits below.
"""

import numpy as np

from ..arrays import Floats
from ..compiling import compiled
from .kernel import follow_curves

CYCLE_TOLERANCE = 1e-11
"""A cycle is closed when its two ends differ by at most this share of the store's size.

That is just above the rounding error of a level that is summed over many years of hours.
"""
MAX_LAPS = 200
"""Only a guard against an endless loop. Most cycles close in 2 to 4 laps, and bisection in 37."""


@compiled
def find_cyclic_levels(change: Floats, energy: float) -> Floats:
    """The level at the start of each hour of a cyclic store that makes each `change` if it can.

    Whatever its start, a store that gains on balance ends no higher than a full one would, and
    one that loses ends no lower than an empty one would. So the first lap finds the start.
    """
    now = energy if change.sum() >= 0.0 else 0.0
    level = np.empty(len(change))
    for _lap in range(2):
        for t in range(len(change)):
            level[t] = now
            now = min(max(now + change[t], 0.0), energy)
    return level


@compiled
def mark_running_out(change: Floats, energy: float) -> Floats:
    """1 in the hours after which that store next runs out, and 0 where it next overflows."""
    wanted = find_cyclic_levels(change, energy) + change
    runs_out, later = np.empty(len(change)), 0.0
    for _lap in range(2):
        for t in range(len(change) - 1, -1, -1):
            if wanted[t] < 0.0:
                later = 1.0
            elif wanted[t] > energy:
                later = 0.0
            runs_out[t] = later
    return runs_out


def follow_curves_cyclically(changes: Floats, curves: Floats, energy: float) -> Floats:
    """The level at the end of each hour of a cyclic store that follows its rule curves.

    The last level never falls as the first rises, so bisection finds where the two are equal.
    """
    low, high = 0.0, energy
    guess = follow_curves(changes, curves, high)[-1]
    for _ in range(MAX_LAPS):
        levels = follow_curves(changes, curves, guess)
        if abs(levels[-1] - guess) <= CYCLE_TOLERANCE * energy:
            break
        low, high = (levels[-1], high) if levels[-1] > guess else (low, levels[-1])
        guess = (low + high) / 2
    return levels
