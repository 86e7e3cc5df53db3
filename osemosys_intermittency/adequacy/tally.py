"""What is counted in each sample."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..compiling import compiled

UNSERVED, HOURS, DAYS, PEAKS, EVENTS = range(5)
"""The columns of `Tally.totals`."""


class Calendar(NamedTuple):
    day: Ints
    is_peak: Bools
    """The hour of each day with the least to spare when nothing is broken."""
    year: Ints
    """The record in spans of equal length, each as near to a year as can be."""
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


def new_tally(samples: int, calendar: Calendar, nodes: int) -> Tally:
    return Tally(
        np.zeros((samples, EVENTS + 1)),
        np.zeros((samples, calendar.year[-1] + 1)),
        np.zeros((samples, calendar.weather_year[-1] + 1)),
        np.zeros((2, len(calendar.day))),
        np.zeros(nodes),
    )


@compiled(nogil=True)
def count(margin: Floats, tiny: float, calendar: Calendar, tally: Tally, place: int) -> None:
    """An hour is short if its `margin`, once all has been done, is below -`tiny`."""
    totals, last = tally.totals[place], -1
    for t in range(len(margin)):
        if margin[t] < -tiny:
            totals[UNSERVED] -= margin[t]
            totals[HOURS] += 1
            totals[DAYS] += last < 0 or calendar.day[last] != calendar.day[t]
            totals[PEAKS] += calendar.is_peak[t]
            totals[EVENTS] += last < 0 or last != t - 1
            tally.by_year[place, calendar.year[t]] -= margin[t]
            tally.by_weather_year[place, calendar.weather_year[t]] -= margin[t]
            tally.by_hour[0, t] += 1
            tally.by_hour[1, t] -= margin[t]
            last = t
