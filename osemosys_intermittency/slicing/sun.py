"""Sunrise and sunset on each day of a record, from its place or from its solar series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..profiles.record import HOURS_PER_DAY, Record
from .days import DARKNESS_SHARE, DAYTIME_HOURS, find_daybreak, split_days

DEGREES_PER_HOUR = 15
HORIZON = np.radians(-0.833)
"""The height of the sun's centre as its edge appears, with refraction."""
SMOOTHING_DAYS = 15
"""Enough to keep clouds from moving sunrise, and few enough to follow the seasons."""


@dataclass(frozen=True)
class SunTimes:
    """Noon, sunrise and sunset on each date.

    Hours after the midnight that begins each date, which may be below 0 or above 24.

    Sunrise and sunset are NaN in polar day and night.
    """

    dates: pd.DatetimeIndex
    noon: Floats
    sunrise: Floats
    sunset: Floats


def compute_sun_times(
    record: Record, latitude: float, longitude: float, utc_offset: float
) -> SunTimes:
    """Sunrise and sunset at a place, to about a minute, by the Astronomical Almanac's formulas."""
    dates = _list_dates_around(record)
    mean_noon = HOURS_PER_DAY / 2 - longitude / DEGREES_PER_HOUR
    days = (dates - pd.Timestamp("2000-01-01 12:00")) / pd.Timedelta(days=1)
    declination, lead = _locate_sun(days.to_numpy() + mean_noon / HOURS_PER_DAY)
    north = np.radians(latitude)
    height = np.sin(HORIZON) - np.sin(north) * np.sin(declination)
    cosine = height / (np.cos(north) * np.cos(declination))
    half_day = np.degrees(np.arccos(np.where(abs(cosine) < 1, cosine, np.nan))) / DEGREES_PER_HOUR
    noon = mean_noon - lead + utc_offset
    return SunTimes(dates, noon, noon - half_day, noon + half_day)


def infer_sun_times(record: Record, solar: list[str]) -> SunTimes:
    """Sunrise and sunset as the solar series show them.

    The sun is up in the hours that, over the days around, give more than next to nothing.
    """
    midnight = (find_daybreak(record) - DAYTIME_HOURS // 2) % HOURS_PER_DAY
    days = split_days(record, midnight)
    shapes = pd.DataFrame(days.shapes(record.table[solar].sum(axis=1).to_numpy()))
    smooth = shapes.rolling(SMOOTHING_DAYS, center=True, min_periods=1).median().to_numpy()
    lit = smooth > DARKNESS_SHARE * smooth.max(axis=1, keepdims=True)
    rises_and_sets = lit.any(axis=1) & ~lit.all(axis=1)
    first = np.where(rises_and_sets, lit.argmax(axis=1), np.nan)
    after_last = np.where(rises_and_sets, HOURS_PER_DAY - lit[:, ::-1].argmax(axis=1), np.nan)

    dates = _list_dates_around(record)
    nearest = days.dates.get_indexer(dates, method="nearest")
    noon = np.full(len(dates), midnight + HOURS_PER_DAY / 2)
    return SunTimes(dates, noon, midnight + first[nearest], midnight + after_last[nearest])


def _list_dates_around(record: Record) -> pd.DatetimeIndex:
    """The dates of the weather data, and two more on either side.

    On a clock far from the sun's, a date's daylight falls on the dates beside it.
    """
    dates = record.time.normalize().unique()
    around = [dates + pd.Timedelta(days=shift) for shift in range(-2, 3)]
    return around[0].append(around[1:]).unique().sort_values()


def _locate_sun(days_since_2000: Floats) -> tuple[Floats, Floats]:
    """The sun's declination in radians, and the hours by which it is ahead of the mean sun."""
    mean_longitude = 280.460 + 0.9856474 * days_since_2000
    anomaly = np.radians(357.528 + 0.9856003 * days_since_2000)
    longitude = np.radians(mean_longitude + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days_since_2000)
    ascension = np.degrees(np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude)))
    lead = (mean_longitude - ascension + 180) % 360 - 180
    return np.arcsin(np.sin(tilt) * np.sin(longitude)), lead / DEGREES_PER_HOUR
