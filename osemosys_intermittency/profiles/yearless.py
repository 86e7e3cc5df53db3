"""One year for dates that have none, and for a typical year, whose months are from several."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools
from ..conversions import MONTHS_PER_YEAR
from ..errors import InputError
from ..files.tables import Table
from .messages import name_setting
from .stamps import MINUTES_PER_DAY, Stamps, add_century, to_minutes, to_times

COMMON_YEAR, LEAP_YEAR = 2001, 2004
"""The years with which data that has no year of its own is labelled."""


def label_year(table: Table, stamps: Stamps, year_column: str | None, year: int | None) -> Stamps:
    """Dates that were read as those of `LEAP_YEAR`, in the year that a column or a setting gives.

    Rows that run on from 31 December to 1 January, as a financial year's do, enter the next year.
    """
    dates = to_times(stamps.day)
    is_leap_day = np.asarray((dates.month == 2) & (dates.day == 29))
    notes = stamps.notes
    if year_column:
        years = add_century(table.numbers(year_column).astype(np.int64))
    else:
        is_later = _find_rows_of_next_year(stamps)
        year = year or (LEAP_YEAR - is_later[is_leap_day][0] if is_leap_day.any() else COMMON_YEAR)
        years = year + is_later
        notes += (f"no year given, labelled {year}{f' to {year + 1}' * bool(is_later.any())}",)
    months = ((years - 1970) * 12 + dates.month.to_numpy() - 1).astype("datetime64[M]")
    day = to_minutes(months) + (dates.day.to_numpy(np.int64) - 1) * MINUTES_PER_DAY
    if (lost := is_leap_day & (to_times(day).month != 2)).any():
        raise InputError(
            f"{table.where(table.cells.index[lost.argmax()])}: the date is 29 February, and "
            f"{years[lost.argmax()]} has none. Correct the year, or {name_setting('year')}."
        )
    return replace(stamps, day=day, notes=notes)


def _find_rows_of_next_year(stamps: Stamps) -> Bools:
    minutes, steps = stamps.minutes, np.diff(stamps.minutes)
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    backward = steps[direction * steps < -MINUTES_PER_DAY]
    is_new_year = np.abs(backward) > 360 * MINUTES_PER_DAY
    if not is_new_year.any() or 2 * is_new_year.sum() < len(backward):
        return np.zeros(len(minutes), bool)
    return minutes < minutes[0 if direction > 0 else -1]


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
