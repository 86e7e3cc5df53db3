"""Typical years, whose months are taken from different years."""

from dataclasses import replace

import numpy as np

from ..conversions import MONTHS_PER_YEAR
from ..errors import InputError
from .messages import name_setting
from .stamps import MINUTES_PER_DAY, Stamps, to_minutes, to_times
from .yearless import COMMON_YEAR, LEAP_YEAR


def move_into_one_year(stamps: Stamps, year: int | None, where: str) -> Stamps | None:
    """The stamps moved into one calendar year, or None if they are not of a typical year."""
    if np.abs(np.diff(stamps.day)).max(initial=0) < 300 * MINUTES_PER_DAY:
        return None
    # A stamp at midnight may end the month before.
    for minutes in (stamps.day, stamps.minutes - 1):
        month = minutes.astype("datetime64[m]").astype("datetime64[M]")
        if _is_typical(month.astype(np.int64)):
            break
    else:
        return None
    times = to_times(minutes)
    has_leap_day = bool(((times.month == 2) & (times.day == 29)).any())
    year = year or (LEAP_YEAR if has_leap_day else COMMON_YEAR)
    moved = np.datetime64(f"{year}-01") + month.astype(np.int64) % MONTHS_PER_YEAR
    day = stamps.day + to_minutes(moved) - to_minutes(month)
    if has_leap_day and np.datetime64(f"{year}-03-01") - np.datetime64(f"{year}-02-01") == 28:
        raise InputError(
            f"{where}: this typical year has a 29 February, and {year} has none. Set "
            f"{name_setting('year')} to a leap year."
        )
    years = f"{times.year.min()} to {times.year.max()}"
    note = f"a typical year with months from {years}, labelled {year}"
    return replace(stamps, day=day, notes=(*stamps.notes, note))


def _is_typical(months: np.ndarray) -> bool:
    """Whether each calendar month has one year, and those jump about."""
    distinct = np.unique(months)
    if len(np.unique(distinct % MONTHS_PER_YEAR)) < len(distinct):
        return False
    by_calendar = distinct[np.argsort(distinct % MONTHS_PER_YEAR)]
    jumps = np.diff(by_calendar // MONTHS_PER_YEAR)
    in_calendar_order = (np.diff(months % MONTHS_PER_YEAR) >= 0).all()
    if len(distinct) == MONTHS_PER_YEAR and np.count_nonzero(jumps) >= 2:
        return True
    return bool(in_calendar_order and (jumps < 0).any() and np.ptp(distinct) >= MONTHS_PER_YEAR)
