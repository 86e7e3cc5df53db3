"""From a file's own clock and steps to whole hours in UTC."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timezone, tzinfo

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..files.tables import Table
from ..study.sources import MAX_YEARS
from .messages import setting, when
from .stamps import DAY, HOUR, Stamps, to_minutes, to_times

_STEADY_RUN = 24
"""This many equal intervals in a row are a new step, and not missing rows."""


@dataclass(frozen=True)
class Steps:
    """Rows in order of time, each with its start in UTC and its length, in minutes.

    `lead` is how far the file's clock is ahead of UTC, on average.
    """

    rows: Ints
    start: Ints
    length: Ints
    lead: float
    notes: tuple[str, ...]

    def hourly(self, values: Floats) -> pd.Series:
        """The mean of the rows in each hour that has rows; NaN where all of them are empty."""
        if (self.length == HOUR).all() and not (self.start % HOUR).any():
            return pd.Series(values, to_times(self.start))
        end = self.start + self.length
        first, last = (np.array([self.start[0], end[-1]]) + HOUR // 2 - 1) // HOUR
        hours = np.arange(first, max(last, first + 1) + 1) * HOUR
        edges = np.unique(np.concatenate([self.start, end, hours]).clip(hours[0], hours[-1]))
        row = np.searchsorted(self.start, edges[:-1], side="right") - 1
        hour = edges[:-1] // HOUR - first
        covered = np.diff(edges) / HOUR * ((row >= 0) & (edges[:-1] < end[row]))
        known = covered * ~np.isnan(values[row])
        total = np.bincount(hour, known * np.nan_to_num(values[row]))
        with np.errstate(invalid="ignore"):
            means = (total / np.bincount(hour, known)).clip(*_range_of(values))
        return pd.Series(means, to_times(hours[:-1]))[np.bincount(hour, covered) > 0]

    def skipped_spring_hour(self) -> pd.Timestamp | None:
        """A single hour without rows, early on a Sunday in either hemisphere's spring."""
        end = (self.start + self.length)[:-1]
        times = to_times(end[self.start[1:] - end == HOUR])
        times = times[(times.weekday == 6) & (times.hour <= 3) & times.month.isin([3, 4, 9, 10])]
        return times[0] if len(times) else None


def find_steps(
    table: Table, rows: Ints, stamps: Stamps, zone: tzinfo, ending: bool, blank: Bools
) -> Steps:
    """Place these rows of a table in time. A `blank` row may stand for an hour that never was."""
    notes = []
    if np.median(np.sign(np.diff(stamps.minutes[rows], prepend=stamps.minutes[rows[0]] - 1))) < 0:
        rows = rows[::-1]
    stamps, blank = stamps.take(rows), blank[rows]
    _check_span(table, rows, stamps.minutes)
    gaps = _gaps(stamps.minutes)
    step = _usual(gaps)
    if step > DAY:
        raise InputError(
            f"{table.where()}: its rows are {step / DAY:g} days apart, and steps of at most a day "
            f"are needed. If day and month were mixed up, set {setting('dates')}."
        )
    clock = stamps.clock
    if step == HOUR and gaps.min(initial=HOUR) > HOUR - 5 and (clock % HOUR).any():
        clock = (clock - clock[0] % HOUR + HOUR // 2) // HOUR * HOUR
        notes.append("stamps within an hour taken to stand for that hour")
    back = step if ending and (step < DAY or clock.any()) else 0
    start, faulty = _in_utc(stamps, clock, back, zone, blank)
    if faulty.any():
        raise _misplaced(table, rows, stamps.minutes, start, faulty, zone)
    real = np.flatnonzero(~np.isnan(start))
    order = real[np.argsort(start[real], kind="stable")]
    if (order != real).any():
        notes.append("rows sorted by time")
    begins = start[order].astype(np.int64)
    length = _lengths(begins, step)
    lead = float(np.mean(stamps.minutes[order] - back - begins))
    return Steps(rows[order], begins, length, lead, (_step_note(length, step, back > 0), *notes))


def _range_of(values: Floats) -> tuple[float, float]:
    return np.fmin.reduce(values), np.fmax.reduce(values)


def _gaps(minutes: Ints) -> Ints:
    rising = np.sort(minutes, kind="stable")
    gaps = rising[1:] - rising[:-1]
    return gaps[gaps > 0]


def _usual(gaps: Ints) -> int:
    sizes, counts = np.unique(gaps, return_counts=True)
    return int(sizes[counts.argmax()]) if len(gaps) else HOUR


def _check_span(table: Table, rows: Ints, minutes: Ints) -> None:
    if np.ptp(minutes) > MAX_YEARS * 366 * DAY:
        years = np.ptp(minutes) / DAY / 365.25
        farthest = np.abs(minutes - np.median(minutes)).argmax()
        raise InputError(
            f"{table.where(table.cells.index[rows[farthest]])}: with "
            f"{when(to_times(minutes)[farthest])} the file spans {years:,.0f} years, "
            f"past the limit of {MAX_YEARS} years. Correct the date, or keep fewer years."
        )


def _in_utc(
    stamps: Stamps, clock: Ints, back: int, zone: tzinfo, blank: Bools
) -> tuple[Floats, Bools]:
    """The start of each row (NaN to leave it out), and the rows that cannot be placed."""
    stated = stamps.day + clock - back - stamps.offset
    misfits = []
    for reading in _readings(stamps.day, clock, back, zone):
        start = np.where(np.isnan(stated), reading, stated)
        if blank.any():
            start[blank & pd.Index(start).duplicated(keep=False)] = np.nan
        faulty = (np.isnan(start) | pd.Index(start).duplicated()) & ~blank
        if not faulty.any():
            return start, faulty
        misfits.append((start, faulty))
    return misfits[0]


def _readings(day: Ints, clock: Ints, back: int, zone: tzinfo) -> Iterator[Floats]:
    """Each way to take the stamps as UTC. They differ around a clock change only."""
    local = day + clock
    if isinstance(zone, timezone):
        yield local - back - zone.utcoffset(None).total_seconds() / 60
    elif _usual(_gaps(local)) == DAY:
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


def _misplaced(
    table: Table, rows: Ints, local: Ints, start: Floats, faulty: Bools, zone: tzinfo
) -> InputError:
    first = faulty.argmax()
    lines = table.cells.index[rows]
    opening = f"{table.where(lines[first])}: {when(to_times(local)[first])}"
    if np.isnan(start[first]):
        return InputError(
            f"{opening} does not exist in {zone}, where clocks go forward then. If the file keeps "
            f"one time all year, set {setting('zone')} to its offset, such as UTC+1."
        )
    return InputError(
        f"{opening} is the same time as line {lines[np.argmax(start == start[first])]} "
        f"({faulty.sum():,} repeated in all). If clocks went back then, set {setting('zone')} to "
        "the file's zone, such as Europe/Madrid. Otherwise keep one row for each time."
    )


def _lengths(start: Ints, step: int) -> Ints:
    """How long each row lasts. A file may change its step, as from hours to quarters."""
    gaps = np.diff(start, append=start[-1] + step)
    if step == DAY:
        return np.where(gaps <= DAY + HOUR, gaps, DAY)
    if (gaps == step).all():
        return gaps
    run = np.cumsum(np.diff(gaps, prepend=0) != 0)
    steady = (np.bincount(run)[run] >= _STEADY_RUN) & (gaps <= max(step, HOUR))
    steps = pd.Series(gaps).where(steady).ffill().bfill().fillna(step).to_numpy(np.int64)
    return np.append(np.minimum(steps, gaps)[:-1], steps[-1])


def _step_note(length: Ints, step: int, ending: bool) -> str:
    stamped = f"stamped at their {'end' if ending else 'beginning'}"
    if step == DAY:
        return "daily steps, each spread evenly over its hours"
    if (length == HOUR).all():
        return f"hours {stamped}"
    sizes = " and ".join(map(str, np.unique(length)[:3]))
    return f"steps of {sizes} minutes {stamped}, averaged to hours"
