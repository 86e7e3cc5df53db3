"""Forced outages drawn at random, one spell of service or repair at a time.

Each unit is a Markov chain of two states in steps of an hour, and starts from its long-run state.
Its random numbers depend only on the seed, the sample and the unit. So neither threads nor other
units change them, and two plans that share a unit see it fail in the same hours (common random
numbers).
"""

import numpy as np

from ..arrays import Floats
from ..compiling import compiled
from .rows import FailingUnits

SPLITMIX_STEP = np.uint64(0x9E3779B97F4A7C15)
"""The increment of the generator SplitMix64: 2^64 over the golden ratio."""


@compiled(nogil=True)
def draw_outages(
    all_in_service: Floats, failing: FailingUnits, seed: int, sample: int, rows: Floats
) -> None:
    """Set `rows` to what is in service in one sample.

    `rows` must have begun as a copy of `all_in_service`: only rows with failing units are reset.
    """
    hours, restored = all_in_service.shape[1], np.zeros(len(all_in_service), np.bool_)
    stream = _mix(_mix(np.uint64(seed) + SPLITMIX_STEP) + np.uint64(sample) * SPLITMIX_STEP)
    for n in range(len(failing.key)):
        row, rate = rows[failing.row[n]], failing.rate[n]
        if not restored[failing.row[n]]:
            restored[failing.row[n]] = True
            for t in range(hours):
                row[t] = all_in_service[failing.row[n], t]
        repair = 1 / failing.repair_hours[n]
        stays_down = _log_chance_to_stay(repair)
        stays_up = _log_chance_to_stay(repair * rate / (1 - rate))
        shape, size = failing.shapes[failing.shape[n]], failing.size[n]
        spell, spells_end = failing.first_spell[n], failing.first_spell[n + 1]

        state = _mix(stream ^ failing.key[n])
        t, broken = 0, _draw_uniform(state) <= rate
        while t < hours:
            state += SPLITMIX_STEP
            length = np.log(_draw_uniform(state)) / (stays_down if broken else stays_up)
            end = min(t + 1 + int(min(length, hours)), hours)
            # A unit in maintenance is out already.
            while broken and spell < spells_end and failing.spells[spell, 0] < end:
                _subtract_outage(row, shape, size, t, failing.spells[spell, 0])
                t = max(t, failing.spells[spell, 1])
                if t > end:
                    break
                spell += 1
            if broken:
                _subtract_outage(row, shape, size, t, end)
            t, broken = end, not broken


@compiled(inline="always")
def _subtract_outage(row: Floats, shape: Floats, size: float, first: int, end: int) -> None:
    for t in range(np.uint64(first), np.uint64(end)):  # Unsigned, the loop is vectorised.
        row[t] -= size * shape[t]


@compiled(inline="always")
def _log_chance_to_stay(chance_to_leave: float) -> float:
    """The logarithm of the chance that a state lasts another hour. Never 0, since it divides."""
    return min(np.log1p(-chance_to_leave), -1e-300) if chance_to_leave < 1 else -np.inf


@compiled(inline="always")
def _draw_uniform(state: np.uint64) -> float:
    """A random number above 0, and up to 1."""
    return (float(_mix(state) >> np.uint64(11)) + 1.0) * 2.0**-53


@compiled(inline="always")
def _mix(z: np.uint64) -> np.uint64:
    """The output function of SplitMix64. Starting one of numpy's generators costs far more."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))
