"""Years of hours that keep their typical days, energy and peaks, and vary from day to day.

    load(h) = typical(h) x (1 + spread x anomaly(h))

The anomaly has a mean of zero over the hours that share a typical value, so the spread changes
neither the typical days nor the energy. It is set so that the highest hour is the stated peak.
"""

from calendar import isleap
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import ceil
from statistics import NormalDist
from typing import Self

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...conversions import MONTHS_PER_YEAR
from ..clock import Clock
from ..record import HOURS_PER_DAY

USUAL_SPREAD = 0.05
"""The standard deviation of a day's demand about its typical day, where no peak sets it."""
PERSISTENCE = 0.8
"""The correlation of a day's variation with the next day's, as in France and the United States."""
COMFORT = 18.0
"""The usual base of degree days, in °C. Demand rises as a day's mean moves away from it."""
WEATHER_SHARE = 0.7
"""The share of the variance that is left which follows temperature."""
WEEK = np.array([0, 0, 0, 0, 0, -2, -3])
"""How demand falls on Saturday and Sunday, where the typical days do not say."""
WEEK_SHARE = 0.4
"""The share of the variance between days that this then has: 0.5 in France, 0.3 in the US."""
RANDOM_SEED = 1
"""It is fixed, so that the same files give the same hours."""


@dataclass(frozen=True)
class YearCalendar:
    """Whole years of hours: their `time` in UTC, their `local` time, and the number of their year.

    They may begin at any hour. What a year's first month then lacks is made up by its last hours.
    """

    time: pd.DatetimeIndex
    local: pd.DatetimeIndex
    year: Ints

    @classmethod
    def covering(cls, hours: pd.DatetimeIndex | None, year: int, clock: Clock) -> Self:
        """The years that cover these hours, with no leap day that they skip, or else `year`."""
        if hours is None:
            start = pd.Timestamp(year, 1, 1, tzinfo=clock.zone).tz_convert(None).ceil("h")
            time = pd.date_range(start, periods=(365 + isleap(year)) * HOURS_PER_DAY, freq="h")
            return cls(time.rename("time"), clock.to_local(time), np.zeros(len(time), np.int64))
        years = max(1, ceil(((hours[-1] - hours[0]).days - 2) / 365.25))
        ends = pd.DatetimeIndex([hours[0] + pd.DateOffset(years=n + 1) for n in range(years)])
        time = pd.date_range(hours[0], ends[-1], freq="h", inclusive="left", unit=hours.unit)
        near_leap_day = time.is_leap_year & np.isin(time.dayofyear, (59, 60, 61))
        time = time[~near_leap_day | (time > hours[-1])].union(hours).rename("time")
        return cls(time, clock.to_local(time), ends[:-1].searchsorted(time, "right"))

    @cached_property
    def month(self) -> Ints:
        return self.local.month.to_numpy(np.int64) - 1

    def group(self, of_month: Ints) -> Ints:
        """A number for each hour, which the months of one year share if they do in `of_month`."""
        return self.year * MONTHS_PER_YEAR + of_month[self.month]

    def spread_out(self, figures: Floats) -> tuple[Floats, Ints]:
        """For each hour, its month's or year's figure, and the group of hours that it is for."""
        of_month = np.arange(MONTHS_PER_YEAR) % len(figures)
        return figures[of_month][self.month], self.group(of_month)


def build_years(
    calendar: YearCalendar,
    curves: Floats,
    chosen: Ints,
    energy: Floats,
    peaks: Floats,
    temperature: Floats | None,
    is_shape: bool,
) -> tuple[Floats, Floats]:
    """The demand in each hour, and the typical demand that it varies about.

    `chosen` has the row of `curves` for each month and weekday. `energy` and `peaks` have 12
    figures, one or none. The curves of a shape are not in MW.
    """
    local = calendar.local
    day = chosen[calendar.month, local.dayofweek]
    hour, late = local.hour.to_numpy(), local.minute.to_numpy() / 60
    typical = (1 - late) * curves[day, hour] + late * curves[day, (hour + 1) % HOURS_PER_DAY]
    season = calendar.group(np.unique(chosen, axis=0, return_inverse=True)[1].ravel())
    if len(peaks) == MONTHS_PER_YEAR:  # Months that share a typical day differ as their peaks do.
        levelled = _scale(typical, *calendar.spread_out(peaks), "max")
        own = _total(typical, season, "sum")
        typical = levelled if is_shape else _scale(levelled, own, season, "sum")
    if len(energy):
        typical = _scale(typical, *calendar.spread_out(energy), "sum")
    if MONTHS_PER_YEAR in (len(energy), len(peaks)):
        season = calendar.group(np.arange(MONTHS_PER_YEAR))

    anomaly = _draw_anomaly(local, season, temperature)
    week = WEEK[local.dayofweek] / WEEK.std() * (chosen == chosen[:, :1]).all()
    anomaly = np.sqrt(WEEK_SHARE) * week + np.sqrt(1 - WEEK_SHARE) * anomaly
    anomaly -= _total(anomaly, (season * len(curves) + day) * HOURS_PER_DAY + hour, "mean")
    load = typical * (1 + USUAL_SPREAD * anomaly)
    if not len(peaks):
        return load, typical
    peak, group = calendar.spread_out(peaks)
    if is_shape and not len(energy):
        factor = peak / _total(load, group, "max")
        return load * factor, typical * factor
    return _reach_peaks(typical, anomaly, peak, group, season), typical


def _draw_anomaly(local: pd.DatetimeIndex, season: Ints, temperature: Floats | None) -> Floats:
    """A smooth curve through a standard normal score for each day.

    Chance and temperature decide only the order of a season's days, so that each has all scores.
    """
    dates, first, day = np.unique(local.normalize(), return_index=True, return_inverse=True)
    shocks = np.random.default_rng(RANDOM_SEED).standard_normal(len(dates))
    fresh = np.sqrt(1 - PERSISTENCE**2)
    score = np.fromiter(accumulate(shocks, lambda old, new: PERSISTENCE * old + fresh * new), float)
    if temperature is not None:
        stress = (pd.Series(temperature).groupby(day).mean() - COMFORT).abs().to_numpy()
        stress = stress - _total(stress, season[first], "mean")
        stress = np.nan_to_num(stress / _total(stress, season[first], "std").clip(min=1e-9))
        score = np.sqrt(WEATHER_SHARE) * stress + np.sqrt(1 - WEATHER_SHARE) * score
    days = pd.Series(score).groupby(season[first])
    scores = ((days.rank() - 0.5) / days.transform("size")).map(NormalDist().inv_cdf)
    return np.interp(day + (local.hour + 0.5) / HOURS_PER_DAY, np.arange(len(dates)) + 0.5, scores)


def _reach_peaks(
    typical: Floats, anomaly: Floats, peak: Floats, group: Ints, season: Ints
) -> Floats:
    """The widest spread at which no hour exceeds its peak.

    Typical days that exceed it by themselves get none, and are drawn in towards their mean.
    """
    rise = typical * anomaly
    room = np.divide(peak - typical, rise, out=np.full(len(rise), np.inf), where=rise > 0)
    mean, highest = _total(typical, season, "mean"), _total(typical, season, "max")
    is_over = highest > peak
    spread = _total(np.where(is_over, np.inf, room), group, "min")
    spread = np.where(_total(is_over, group, "max"), np.minimum(spread, USUAL_SPREAD), spread)
    flattened = mean + (typical - mean) * (peak - mean) / (highest - mean).clip(min=1e-12)
    return np.where(is_over, flattened, typical + spread * rise)


def _total(values: np.ndarray, group: Ints, how: str) -> np.ndarray:
    """For each value, the sum, mean or the like of its group."""
    return pd.Series(values).groupby(group).transform(how).to_numpy()


def _scale(values: Floats, target: Floats, group: Ints, how: str) -> Floats:
    return values * target / _total(values, group, how)
