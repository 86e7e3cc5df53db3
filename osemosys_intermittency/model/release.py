"""The kernel that runs a reservoir. It stands apart, so that only a study with rivers loads it."""

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import compiled


@compiled
def release_water(
    arrived: Floats, turbines: float, size: float, hours: Ints, counts: Ints
) -> Floats:
    """The most output in each group of `hours`, from a reservoir that ends as it began.

    `arrived` is the inflow before each hour. Releasing all that the turbines take spills the least.
    One pass finds the level that repeats, from full if the turbines cannot take all, else empty.
    """
    totals, start = np.zeros(len(counts)), 0
    for group, count in enumerate(counts):
        level = size if arrived[-1] >= turbines * count else 0.0
        for _ in range(2):
            totals[group], counted = 0.0, 0
            for hour in hours[start : start + count]:
                level = min(level + (arrived[hour] - arrived[counted]), size)
                level += arrived[hour + 1] - arrived[hour]
                output = min(level, turbines)
                totals[group] += output
                level, counted = min(level - output, size), hour + 1
            level = min(level + (arrived[-1] - arrived[counted]), size)
        start += count
    return totals
