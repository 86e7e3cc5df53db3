"""A residual load duration curve cut into a few steps that keep its peak, curtailment and energy.

After de Boer and van Vuuren (2017), section 2.2.1. They name what is kept, and not how.
"""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints

STEPS_PER_MONTH = 13
FEWEST_STEPS = 3
"""One for the peak, one for the other hours of deficit, and one for the surplus."""


def cut_duration_curve(residual_load: Floats, steps: int = STEPS_PER_MONTH) -> Ints:
    """The step of each hour, from 0 at the highest residual load. Every step has an hour.

    With each step at the mean of its hours, energy is kept. The peak is kept because that hour
    is a step by itself, and curtailment because no step mixes surplus with deficit. The other
    edges go, one at a time, where they take the most squared error out of the curve.
    There are `steps` steps, or one for each hour if there are fewer hours.
    """
    if steps < FEWEST_STEPS:
        raise ValueError(f"a duration curve needs at least {FEWEST_STEPS} steps, not {steps}")
    order = np.argsort(-residual_load, kind="stable")
    edges = _find_edges(residual_load[order], min(steps, len(order)))
    step_of_hour = np.empty(len(order), dtype=np.int64)
    step_of_hour[order] = np.repeat(np.arange(len(edges) - 1), np.diff(edges))
    return step_of_hour


def _find_edges(curve: Floats, steps: int) -> list[int]:
    energy = np.concatenate([[0.0], np.cumsum(curve)])
    edges = {0, min(1, len(curve)), int(np.count_nonzero(curve >= 0)), len(curve)}
    splits = [_find_best_split(energy, start, end) for start, end in pairwise(sorted(edges))]
    while len(edges) <= steps:
        best = max(splits)
        _, start, middle, end = best
        splits.remove(best)
        splits += [_find_best_split(energy, start, middle), _find_best_split(energy, middle, end)]
        edges.add(middle)
    return sorted(edges)


def _find_best_split(energy: Floats, start: int, end: int) -> tuple[float, int, int, int]:
    """The squared error saved by the best new edge in a step; then start, that edge and end."""
    length = end - start
    if length == 1:
        return -1.0, start, start, end
    before = np.arange(1, length)
    mean = (energy[end] - energy[start]) / length
    above_mean = energy[start + 1 : end] - energy[start] - before * mean
    saved = above_mean**2 * length / (before * (length - before))
    best = int(saved.argmax())
    return float(saved[best]), start, start + 1 + best, end
