"""From the times on a file's clock to UTC, over the hours that summer time skips and repeats."""

from collections.abc import Iterator
from datetime import timezone, tzinfo

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..files.numbers import parse_number
from ..files.tables import Table
from .messages import format_time, name_setting
from .stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, Stamps, to_minutes, to_times
from .values import BLANK


def find_starts_in_utc(
    table: Table, rows: Ints, stamps: Stamps, clock: Ints, back: int, step: int, zone: tzinfo
) -> tuple[Floats, Ints]:
    """The start of each row in UTC, and which rows only fill an hour that summer time skips.

    Those start at NaN, as does an empty row for a time that never was, or that another row has.
    `back` is the minutes from a row's start to its stamp.
    """
    stated = stamps.day + clock - back - stamps.offset
    blank = np.zeros(len(rows), bool)
    if not isinstance(zone, timezone):
        blank = table.cells.isin(BLANK).all(axis=1).to_numpy()[rows]
    misfits = []
    for reading in _list_readings(stamps.day, clock, back, step, zone):
        start = np.where(np.isnan(stated), reading, stated)
        if blank.any():
            start[blank & pd.Index(start).duplicated(keep=False)] = np.nan
        faulty = (np.isnan(start) | pd.Index(start).duplicated()) & ~blank
        if not faulty.any():
            return start, np.flatnonzero(faulty)
        misfits.append((start, faulty))
    for start, _ in misfits:
        # The 24th hour of a day of 23 falls on the first of the next.
        is_last = clock - back >= MINUTES_PER_DAY - MINUTES_PER_HOUR
        overrun = is_last & pd.Index(start).duplicated(keep="last")
        skipped = (np.isnan(start) | (overrun & (not isinstance(zone, timezone)))) & ~blank
        start = np.where(skipped, np.nan, start)
        fillers = np.flatnonzero(skipped)
        fits = not pd.Index(start[~np.isnan(start)]).has_duplicates
        if fits and all(_is_filler(table, rows, stamps, row) for row in fillers.tolist()):
            return start, fillers
    raise _explain_misplaced_row(table, rows, stamps.minutes, *misfits[0], zone)


def _is_filler(table: Table, rows: Ints, stamps: Stamps, row: int) -> bool:
    """Whether each value of a row is empty, zero, or a copy from up to an hour away."""
    near = np.abs(stamps.minutes - stamps.minutes[row]) <= MINUTES_PER_HOUR
    near[row] = False
    own, others = table.cells.iloc[rows[row]], table.cells.iloc[rows[near]]
    return all(
        text in BLANK or parse_number(text) == 0 or text in others[column].to_numpy()
        for column, text in own.items()
    )


def _list_readings(day: Ints, clock: Ints, back: int, step: int, zone: tzinfo) -> Iterator[Floats]:
    """Each way to take the stamps as UTC. They differ around a clock change only."""
    local = day + clock
    if isinstance(zone, timezone):
        yield local - back - zone.utcoffset(None).total_seconds() / 60
    elif step == MINUTES_PER_DAY:
        yield _localize(local - back, zone, once=True)
    else:
        yield _localize(local, zone) - back  # the time on the wall
        yield _localize(local - back, zone)  # an hour's end, counted on from its start
        yield _localize(day, zone, once=True) + clock - back  # hours 1 to 23 or 25


def _localize(local: Ints, zone: tzinfo, once: bool = False) -> Floats:
    """UTC, or NaN for a skipped time. Of a repeated time, the first is summer time."""
    summer = np.ones(len(local), bool) if once else ~pd.Index(local).duplicated()
    skipped = "shift_forward" if once else "NaT"
    times = to_times(local).tz_localize(zone, ambiguous=summer, nonexistent=skipped)
    return np.where(times.isna(), np.nan, to_minutes(times.tz_convert(None)))


def _explain_misplaced_row(
    table: Table, rows: Ints, local: Ints, start: Floats, faulty: Bools, zone: tzinfo
) -> InputError:
    """The error for the first row whose time does not exist, or is also another row's."""
    first = faulty.argmax()
    lines = table.cells.index[rows]
    opening = f"{table.where(lines[first])}: {format_time(to_times(local)[first])}"
    if np.isnan(start[first]):
        return InputError(
            f"{opening} does not exist in {zone}, where clocks go forward then. If the file keeps "
            f"one time all year, set {name_setting('zone')} to its offset from UTC, such as UTC+1."
        )
    return InputError(
        f"{opening} is the same time as line {lines[np.argmax(start == start[first])]} "
        f"({faulty.sum():,} repeated in all). If clocks went back then, set {name_setting('zone')} "
        "to the file's zone, such as Europe/Madrid. Otherwise keep one row for each time."
    )
