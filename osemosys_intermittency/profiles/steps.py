"""From a file's own clock and steps to whole hours in UTC."""

from dataclasses import dataclass
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..files.tables import Table
from ..study.sources import MAX_YEARS
from .messages import format_count, format_time, name_setting
from .stamps import MINUTES_PER_DAY, MINUTES_PER_HOUR, Stamps, to_times
from .utc import find_starts_in_utc

_STEADY_RUN = 24
"""This many equal intervals in a row are a new step, and not missing rows."""


@dataclass(frozen=True)
class Steps:
    """Rows in order of time, each with its start in UTC and its length, in minutes.

    `lead` is how far the file's clock is ahead of UTC, on average. `stamp` is the moment in UTC
    that each row's stamp shows, and `ending` whether that was taken as the end of its step.
    """

    rows: Ints
    start: Ints
    length: Ints
    stamp: Ints
    lead: float
    ending: bool
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    def hourly(self, values: Floats) -> pd.Series:
        """The mean of the rows in each hour that has rows; NaN where all of them are empty."""
        if (self.length == MINUTES_PER_HOUR).all() and not (self.start % MINUTES_PER_HOUR).any():
            return pd.Series(values, to_times(self.start))
        end = self.start + self.length
        first, last = (
            np.array([self.start[0], end[-1]]) + MINUTES_PER_HOUR // 2 - 1
        ) // MINUTES_PER_HOUR
        hours = np.arange(first, max(last, first + 1) + 1) * MINUTES_PER_HOUR
        edges = np.unique(np.concatenate([self.start, end, hours]).clip(hours[0], hours[-1]))
        row = np.searchsorted(self.start, edges[:-1], side="right") - 1
        hour = edges[:-1] // MINUTES_PER_HOUR - first
        covered = np.diff(edges) / MINUTES_PER_HOUR * ((row >= 0) & (edges[:-1] < end[row]))
        known = covered * ~np.isnan(values[row])
        total = np.bincount(hour, known * np.nan_to_num(values[row]))
        with np.errstate(invalid="ignore"):
            means = (total / np.bincount(hour, known)).clip(
                np.fmin.reduce(values), np.fmax.reduce(values)
            )
        return pd.Series(means, to_times(hours[:-1]))[np.bincount(hour, covered) > 0]

    def skipped_spring_hour(self) -> pd.Timestamp | None:
        """A single hour without rows, early on a Sunday in either hemisphere's spring."""
        end = (self.start + self.length)[:-1]
        times = to_times(end[self.start[1:] - end == MINUTES_PER_HOUR])
        times = times[(times.weekday == 6) & (times.hour <= 3) & times.month.isin([3, 4, 9, 10])]
        return times[0] if len(times) else None


def find_steps(
    table: Table, rows: Ints, stamps: Stamps, zone: tzinfo, ending: bool | None
) -> Steps:
    """Find when each of these rows begins, and how long it lasts.

    `ending` is whether a stamp marks the end of its step. If it is None, the stamps must tell.
    """
    notes, warnings = list[str](), list[str]()
    if np.median(np.sign(np.diff(stamps.minutes[rows], prepend=stamps.minutes[rows[0]] - 1))) < 0:
        rows = rows[::-1]
    stamps = stamps.take(rows)
    _check_span(table, rows, stamps.minutes)
    _check_days_follow(table, rows, stamps)
    gaps = _measure_gaps(stamps.minutes)
    step = MINUTES_PER_DAY if stamps.monthly else _find_usual_gap(gaps)
    if step > MINUTES_PER_DAY:
        raise InputError(
            f"{table.where()}: its rows are {step / MINUTES_PER_DAY:g} days apart, and steps of at "
            f"most a day are needed. If day and month were mixed up, set {name_setting('dates')}."
        )
    if ending is None and (ending := _only_ending_fits(stamps, step, zone)):
        notes.append(
            f"they run from one step past midnight to midnight (else set {name_setting('stamps')})"
        )
    clock = stamps.clock
    is_hourly = step == MINUTES_PER_HOUR and gaps.min(initial=step) > step - 5
    if is_hourly and (clock % step).any() and not _is_on_whole_utc_hours(stamps, zone, ending):
        clock = (clock - clock[0] % step + step // 2) // step * step
        notes.append("stamps within an hour taken to stand for that hour")
    back = step if ending and (step < MINUTES_PER_DAY or clock.any()) else 0
    start, fillers = find_starts_in_utc(table, rows, stamps, clock, back, step, zone)
    if len(fillers):
        line = table.cells.index[rows[fillers[0]]]
        warnings.append(
            f"has a filler at line {line}: a row for a time that does not exist in {zone}, as "
            f"clocks go forward then. It is left out ({format_count(len(fillers), 'row')} in all). "
            f"If the file keeps one time all year, set {name_setting('zone')} to its offset."
        )
    real = np.flatnonzero(~np.isnan(start))
    order = real[np.argsort(start[real], kind="stable")]
    if (order != real).any():
        notes.append("rows sorted by time")
    begins = start[order].astype(np.int64)
    length = (
        _measure_month_lengths(stamps.day[order], begins)
        if stamps.monthly
        else _measure_lengths(begins, step)
    )
    stamp = begins + back + (stamps.clock - clock)[order]
    lead = float(np.mean((stamps.day + clock)[order] - back - begins))
    notes.insert(0, _describe_steps(length, step, back > 0))
    return Steps(rows[order], begins, length, stamp, lead, back > 0, (*notes,), (*warnings,))


def _find_offset_at_start(stamps: Stamps, zone: tzinfo) -> float:
    if not np.isnan(stamps.offset[0]):
        return stamps.offset[0]
    first = to_times(stamps.minutes[:1])[0].to_pydatetime()
    return (zone.utcoffset(first) or timedelta()) / timedelta(minutes=1)


def _only_ending_fits(stamps: Stamps, step: int, zone: tzinfo) -> bool:
    """Whether the rows make whole days as endings, and not as beginnings, here or in UTC."""
    first, last = stamps.minutes.min() % MINUTES_PER_DAY, stamps.minutes.max() % MINUTES_PER_DAY
    return bool(first == step and last == 0 and _find_offset_at_start(stamps, zone) != step)


def _is_on_whole_utc_hours(stamps: Stamps, zone: tzinfo, ending: bool | None) -> bool:
    """Whether stamps such as 05:30 in India are the edges of hours, and not their middles.

    Middles begin at 00:30.
    """
    is_edge = ending or not np.isnan(stamps.offset[0]) or stamps.clock[0] != MINUTES_PER_HOUR // 2
    return bool(
        is_edge and (stamps.clock[0] - _find_offset_at_start(stamps, zone)) % MINUTES_PER_HOUR == 0
    )


def _measure_gaps(minutes: Ints) -> Ints:
    rising = np.sort(minutes, kind="stable")
    gaps = rising[1:] - rising[:-1]
    return gaps[gaps > 0]


def _find_usual_gap(gaps: Ints) -> int:
    sizes, counts = np.unique(gaps, return_counts=True)
    return int(sizes[counts.argmax()]) if len(gaps) else MINUTES_PER_HOUR


def _check_span(table: Table, rows: Ints, minutes: Ints) -> None:
    if np.ptp(minutes) > MAX_YEARS * 366 * MINUTES_PER_DAY:
        years = np.ptp(minutes) / MINUTES_PER_DAY / 365.25
        farthest = np.abs(minutes - np.median(minutes)).argmax()
        raise InputError(
            f"{table.where(table.cells.index[rows[farthest]])}: with "
            f"{format_time(to_times(minutes)[farthest])} the file spans {years:,.0f} years, "
            f"past the limit of {MAX_YEARS} years. Correct the date, or keep fewer years."
        )


def _check_days_follow(table: Table, rows: Ints, stamps: Stamps) -> None:
    """Refuse hours whose days are mostly years apart: some other number was taken for the year."""
    days = stamps.day[np.flatnonzero(np.diff(stamps.day, prepend=stamps.day[0] - 1))]
    gaps = _measure_gaps(days)
    if len(gaps) > 1 and len(rows) > 2 * len(gaps) and np.median(gaps) > 300 * MINUTES_PER_DAY:
        row = int(np.argmax(stamps.day != stamps.day[0]))
        first, second = to_times(stamps.day[[0, row]])
        raise InputError(
            f"{table.where(table.cells.index[rows[row]])}: as they are read, the dates go from "
            f"{first.date()} to {second.date()}, and most days are a year or more apart. Write "
            "them with the year first and in full, such as 2020-01-31 13:00."
        )


def _measure_lengths(start: Ints, step: int) -> Ints:
    """How long each row lasts. A file may change its step, as from hours to quarters."""
    gaps = np.diff(start, append=start[-1] + step)
    if step == MINUTES_PER_DAY:
        return np.where(gaps <= MINUTES_PER_DAY + MINUTES_PER_HOUR, gaps, MINUTES_PER_DAY)
    if (gaps == step).all():
        return gaps
    run = np.cumsum(np.diff(gaps, prepend=0) != 0)
    steady = (np.bincount(run)[run] >= _STEADY_RUN) & (gaps <= max(step, MINUTES_PER_HOUR))
    steps = pd.Series(gaps).where(steady).ffill().bfill().fillna(step).to_numpy(np.int64)
    return np.append(np.minimum(steps, gaps)[:-1], steps[-1])


def _measure_month_lengths(firsts: Ints, start: Ints) -> Ints:
    """Up to the next row, which a clock change may move by an hour, or to the month's end."""
    whole = to_times(firsts).days_in_month.to_numpy(np.int64) * MINUTES_PER_DAY
    gaps = np.diff(start, append=start[-1] + whole[-1])
    return np.where(gaps <= whole + MINUTES_PER_HOUR, gaps, whole)


def _describe_steps(length: Ints, step: int, ending: bool) -> str:
    stamped = f"stamped at their {'end' if ending else 'beginning'}"
    if step == MINUTES_PER_DAY:
        kind = "monthly" if length[0] > 2 * MINUTES_PER_DAY else "daily"
        return f"{kind} steps, each spread evenly over its hours"
    if (length == MINUTES_PER_HOUR).all():
        return f"hours {stamped}"
    sizes = " and ".join(map(str, np.unique(length)[:3]))
    return f"steps of {sizes} minutes {stamped}, averaged to hours"
