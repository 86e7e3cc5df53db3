"""What is counted in each sample: unserved energy, and the hours, days and events of shortage."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import inner

UNSERVED, HOURS, DAYS, PEAKS, EVENTS = range(5)
"""The columns of `Tally.totals`."""


class Calendar(NamedTuple):
    """Where each hour lies in time, as arrays for the compiled kernels."""

    day: Ints
    is_peak: Bools
    """The hour of each day with the least to spare when nothing is broken."""
    year: Ints
    """The hours split into spans of equal length, each as near to a year as can be."""
    weather_year: Ints
    """Counted from 0."""


class Tally(NamedTuple):
    """The counts of a batch of samples."""

    totals: Floats
    """A row for each sample."""
    by_year: Floats
    """What is unserved in each sample and year."""
    by_weather_year: Floats
    by_hour: Floats
    """Two rows, summed over the samples: whether the hour is short, and what is unserved."""
    by_node: Floats


def make_tally(samples: int, calendar: Calendar, nodes: int) -> Tally:
    return Tally(
        np.zeros((samples, EVENTS + 1)),
        np.zeros((samples, calendar.year[-1] + 1)),
        np.zeros((samples, calendar.weather_year[-1] + 1)),
        np.zeros((2, len(calendar.day))),
        np.zeros(nodes),
    )


@inner()
def count_shortages(
    margin: Floats, tolerance: float, calendar: Calendar, tally: Tally, sample: int
) -> None:
    """Add one sample to the tally. An hour is short if its final `margin` is below -`tolerance`."""
    totals, last_short = tally.totals[sample], -1
    for t in range(len(margin)):
        if margin[t] < -tolerance:
            totals[UNSERVED] -= margin[t]
            totals[HOURS] += 1
            totals[DAYS] += last_short < 0 or calendar.day[last_short] != calendar.day[t]
            totals[PEAKS] += calendar.is_peak[t]
            totals[EVENTS] += last_short < 0 or last_short != t - 1
            tally.by_year[sample, calendar.year[t]] -= margin[t]
            tally.by_weather_year[sample, calendar.weather_year[t]] -= margin[t]
            tally.by_hour[0, t] += 1
            tally.by_hour[1, t] -= margin[t]
            last_short = t
