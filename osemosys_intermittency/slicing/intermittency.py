"""Low, medium and high days of a resource, against its seasonal pattern.

This is section 2.3 of Ferreira-Martinez and Lopez-Aguera (2024).
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from ..arrays import Floats, Ints
from ..profiles.record import Record
from .days import Days

DAYS_PER_DEGREE = 30
"""The days of data that each degree of the seasonal polynomial needs. With fewer, the pattern would
follow the weather and not the seasons."""


@dataclass(frozen=True)
class DayClasses:
    """How good each day is for each resource, against what is usual for its season.

    Three tables with a row for each day and a column for each resource.
    """

    capacity_factor: pd.DataFrame
    pattern: pd.DataFrame
    level: pd.DataFrame
    """0 is the poorest class."""
    levels: int


def classify_days(
    record: Record,
    days: Days,
    season_of_day: Ints,
    resources: list[str],
    quantiles: list[float],
    degree: int,
) -> DayClasses:
    """Sort the days of each season into levels of each resource, divided at the `quantiles`."""
    day_of_year = days.dates.dayofyear.to_numpy()
    factor = {name: days.means(record[name]) for name in resources}
    pattern = {name: fit_seasonal_pattern(day_of_year, factor[name], degree) for name in resources}
    level = {
        name: _assign_levels(
            measure_intermittency_level(factor[name], pattern[name]), season_of_day, quantiles
        )
        for name in resources
    }
    return DayClasses(
        pd.DataFrame(factor, days.dates),
        pd.DataFrame(pattern, days.dates),
        pd.DataFrame(level, days.dates),
        levels=len(quantiles) + 1,
    )


def fit_seasonal_pattern(day_of_year: Ints, daily_factor: Floats, degree: int) -> Floats:
    """The usual capacity factor on each day, from a polynomial through the year."""
    degree = min(degree, len(np.unique(day_of_year)) // DAYS_PER_DEGREE)
    if degree == 0:
        return np.full(len(daily_factor), daily_factor.mean())
    return Polynomial.fit(day_of_year, daily_factor, degree)(day_of_year)


def measure_intermittency_level(daily_factor: Floats, pattern: Floats) -> Floats:
    """Each day's capacity factor as a multiple of the seasonal pattern (their equation 3).

    Where the pattern gives next to nothing, as in polar night, a day counts as normal.
    """
    lit = pattern > 0.01 * pattern.max()
    # Rounding keeps the days of a steady series in one class.
    return np.divide(daily_factor, pattern, out=np.ones_like(pattern), where=lit).round(9)


def _assign_levels(intermittency: Floats, season_of_day: Ints, quantiles: list[float]) -> Ints:
    """The class of each day within its season. A day on a boundary goes towards the middle."""
    level = np.zeros(len(intermittency), dtype=np.int64)
    for season in np.unique(season_of_day):
        own = season_of_day == season
        for quantile in quantiles:
            above = np.greater_equal if quantile < 0.5 else np.greater
            level[own] += above(intermittency[own], np.quantile(intermittency[own], quantile))
    return level
