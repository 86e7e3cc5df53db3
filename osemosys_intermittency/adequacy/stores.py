"""The levels of stores in a sample, on one node or many. Stores cannot foresee a failure.

Cyclic stores run through the hours in laps, within the limits of `dispatch/cyclic.py`.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import compiled, inner
from ..dispatch.cyclic import CYCLE_TOLERANCE

CYCLIC = -1.0
"""Stands for cyclic storage where a kernel takes the share of each store that is full at first."""
RUN_UP = 240
LEVEL, FIRST, LOWEST, HIGHEST = range(4)
"""The rows of `charge`: each store's level now, and its first, least and most in this lap."""


@inner()
def start_first_lap(storage_size: Floats, start: float) -> Floats:
    """Make the array `charge`. A cyclic store starts full, and comes down in later laps."""
    charge = np.empty((HIGHEST + 1, len(storage_size)))
    for s in range(len(storage_size)):
        _reset(charge, s, storage_size[s] * (1.0 if start == CYCLIC else start))
    return charge


@inner()
def find_first_hour(lap: int, hours: int, start: float) -> int:
    """Cyclic stores first run through the last days alone. That mostly shows where they end, and
    so spares a lap."""
    return max(hours - RUN_UP, 0) if lap == 0 and start == CYCLIC else 0


@inner()
def start_next_lap(charge: Floats, storage_size: Floats, was_whole: bool) -> bool:
    """Set the levels for another lap, and say whether one is needed: a store ended below its start.

    A store that never filled would lose as much in every lap until it ran empty, so it is lowered
    that far at once.
    """
    ended_lower = not was_whole
    for s in range(len(storage_size)):
        level = charge[LEVEL, s]
        if was_whole and level < charge[FIRST, s] - CYCLE_TOLERANCE * storage_size[s]:
            ended_lower = True
            if charge[HIGHEST, s] < storage_size[s]:
                level -= charge[LOWEST, s]
        _reset(charge, s, level)
    return ended_lower


@compiled(inline="always")
def set_level(charge: Floats, s: int, level: float) -> None:
    charge[LEVEL, s] = level
    charge[LOWEST, s] = min(charge[LOWEST, s], level)
    charge[HIGHEST, s] = max(charge[HIGHEST, s], level)


@compiled(inline="always")
def sort_by_duration(order: Ints, energy: Floats, power: Floats) -> None:
    """Sort `order` in place so that the store that could run the longest comes first.

    This is an insertion sort, which is quick because the order seldom changes.
    """
    for place in range(1, len(order)):
        while place:
            a, b = order[place - 1], order[place]
            if energy[a] * power[b] >= energy[b] * power[a]:
                break
            order[place - 1], order[place] = b, a
            place -= 1


@compiled(inline="always")
def _reset(charge: Floats, s: int, level: float) -> None:
    charge[LEVEL, s] = charge[FIRST, s] = level
    charge[LOWEST, s], charge[HIGHEST, s] = np.inf, 0.0
