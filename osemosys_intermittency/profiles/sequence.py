"""Dates that the order of the rows shows to be mislabelled, and that sorting would hide."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..files.tables import Table
from .messages import format_count
from .stamps import MINUTES_PER_DAY, Stamps, count_breaks, to_minutes, to_times

_BUDDHIST_YEARS = range(2484, 2644)
"""1941, since when Thailand's year has begun on 1 January, to 2100."""


def follow_row_order(table: Table, stamps: Stamps) -> Stamps:
    """The stamps, corrected where the rows run through time in order and their labels do not."""
    return _move_past_midnight(table, _unswap_day_and_month(table, stamps))


def doubt_years(table: Table, stamps: Stamps) -> Stamps:
    """The stamps as they are, with a warning if their years may not be the calendar's."""
    warnings = []
    if (year := to_times(stamps.day[:1]).year[0]) in _BUDDHIST_YEARS:
        warnings.append(
            f"is dated {year}. If that is a year of the Buddhist era, subtract 543: until then, "
            "its weekdays and leap days are wrong."
        )
    back = np.flatnonzero(np.diff(stamps.day) < -MINUTES_PER_DAY)
    if len(back) == 1 and stamps.day[-1] < stamps.day[0]:
        last, first = to_times(stamps.day[back[0] : back[0] + 2])
        if last.is_year_end and first.is_year_start and last.year == first.year:
            warnings.append(
                f"goes from 31 December back to 1 January {first.year} on line "
                f"{table.cells.index[back[0] + 1]}, and the rows from there on are put first. If "
                "it is a financial year, give each row its calendar year."
            )
    return replace(stamps, warnings=(*stamps.warnings, *warnings))


def _unswap_day_and_month(table: Table, stamps: Stamps) -> Stamps:
    """A spreadsheet that expects the other order swaps day and month on days 1 to 12 alone."""
    starts = np.flatnonzero(np.diff(stamps.day, prepend=stamps.day[0] - 1))
    days = stamps.day[starts] // MINUTES_PER_DAY
    if not count_breaks(days):
        return stamps
    dates = to_times(days * MINUTES_PER_DAY)
    year, month, day = (part.to_numpy(np.int64) for part in (dates.year, dates.month, dates.day))
    if day.max() <= 12:  # These may as well be the first of each month.
        return stamps
    firsts = to_minutes(((year - 1970) * 12 + day - 1).astype("datetime64[M]")) // MINUTES_PER_DAY
    swapped = np.where(day <= 12, firsts + month - 1, days)
    best = min(swapped, _swap_where_it_follows(days, swapped), key=count_breaks)
    if 2 * count_breaks(best) > count_breaks(days) or len(set(best)) < len(set(days)):
        return stamps
    mended = np.repeat(best, np.diff(starts, append=len(stamps.day))) * MINUTES_PER_DAY
    return _move(table, stamps, mended, "has day and month swapped on days 1 to 12")


def _swap_where_it_follows(days: Ints, swapped: Ints) -> Ints:
    """Swap only the days that then follow their neighbour, starting from one that is certain."""
    chosen, certain = days.copy(), int(np.argmax(days == swapped))
    for step, rows in ((1, range(certain + 1, len(days))), (-1, range(certain - 1, -1, -1))):
        for row in rows:
            if swapped[row] == chosen[row - step] + step:
                chosen[row] = swapped[row]
    return chosen


def _move_past_midnight(table: Table, stamps: Stamps) -> Stamps:
    """Some files list 01:00 to 23:00 and then 00:00, all under one date."""
    backward = np.count_nonzero(np.diff(stamps.minutes) < 0)
    if not backward:
        return stamps
    is_first = np.diff(stamps.day, prepend=stamps.day[0] - 1) != 0
    run = np.cumsum(is_first) - 1
    is_later = stamps.clock < stamps.clock[is_first][run]
    day = stamps.day + is_later * MINUTES_PER_DAY
    is_usual = 2 * len(pd.unique(run[is_later])) > run[-1]
    steps = np.diff(day + stamps.clock)
    runs_on = np.abs(steps[np.diff(is_later.astype(int)) > 0]) <= MINUTES_PER_DAY // 4
    if not (is_usual and runs_on.all()) or 2 * np.count_nonzero(steps < 0) > backward:
        return stamps
    return _move(table, stamps, day, "keeps the date of the day before after midnight")


def _move(table: Table, stamps: Stamps, day: Ints, fault: str) -> Stamps:
    moved = np.flatnonzero(day != stamps.day)
    old, new = (to_times(days[moved[:1]])[0] for days in (stamps.day, day))
    warning = (
        f"{fault}, as the order of its rows shows. That order is kept, so line "
        f"{table.cells.index[moved[0]]} is read as {new.day} {new:%B} and not {old.day} {old:%B} "
        f"({format_count(len(moved), 'row')} in all)."
    )
    return replace(stamps, day=day, warnings=(*stamps.warnings, warning))
