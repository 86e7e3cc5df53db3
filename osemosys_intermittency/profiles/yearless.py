"""The year of dates that have only a day and a month."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools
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
