"""What stores do in a sample, on one node or many. They cannot foresee a failure."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import compiled

RING = -1.0
"""In place of the share of each store that is full at first."""
MOST_LAPS = 8
LEVEL, FIRST, LOWEST, HIGHEST = range(4)
"""The rows of `charge`: each store's level now, and its first, least and most in this lap."""


@compiled(nogil=True)
def first_lap(holds: Floats, start: float) -> Floats:
    """A ring starts full, and comes down to the level at which it also ends."""
    charge = np.empty((HIGHEST + 1, len(holds)))
    for s in range(len(holds)):
        _begin(charge, s, holds[s] * (1.0 if start == RING else start))
    return charge


@compiled(nogil=True)
def another_lap(charge: Floats, holds: Floats) -> bool:
    """Whether a store ended below its start. One that never filled would drift on until empty."""
    lower = False
    for s in range(len(holds)):
        level = charge[LEVEL, s]
        if level < charge[FIRST, s] - 1e-11 * holds[s]:
            lower = True
            if charge[HIGHEST, s] < holds[s]:
                level -= charge[LOWEST, s]
        _begin(charge, s, level)
    return lower


@compiled(inline="always")
def set_level(charge: Floats, s: int, level: float) -> None:
    charge[LEVEL, s] = level
    charge[LOWEST, s] = min(charge[LOWEST, s], level)
    charge[HIGHEST, s] = max(charge[HIGHEST, s], level)


@compiled(inline="always")
def longest_first(order: Ints, energy: Floats, power: Floats) -> None:
    """Sort by the hours for which each could run. The order seldom changes, so this is quick."""
    for place in range(1, len(order)):
        while place:
            a, b = order[place - 1], order[place]
            if energy[a] * power[b] >= energy[b] * power[a]:
                break
            order[place - 1], order[place] = b, a
            place -= 1


@compiled(inline="always")
def _begin(charge: Floats, s: int, level: float) -> None:
    charge[LEVEL, s] = charge[FIRST, s] = level
    charge[LOWEST, s], charge[HIGHEST, s] = np.inf, 0.0
