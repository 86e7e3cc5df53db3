"""Tables without dates, whose rows are laid out from 1 January if no column says otherwise."""

import re
from calendar import isleap
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, listing
from ..files.numbers import parse_number
from ..files.tables import Table
from .messages import format_count, name_setting
from .record import HOURS_PER_DAY
from .stamps import (
    MINUTES_PER_DAY,
    MINUTES_PER_HOUR,
    Stamps,
    add_century,
    count_days_since_1970,
    parse_clock,
    parse_month_number,
    to_times,
)
from .yearless import COMMON_YEAR, LEAP_YEAR

_DATE_NAME = re.compile(r"^(date|datum|fecha|datetime|timestamp)(\b|_)", re.IGNORECASE)
_WHOLE_YEARS = (365 * HOURS_PER_DAY, 366 * HOURS_PER_DAY)
_STEPS_AN_HOUR = (1, 2, 4, 6, 12)


def stamp_undated_rows(
    table: Table, parts: Mapping[str, str], clocks: Collection[str], year: int | None
) -> Stamps:
    """Times for rows that have none. `parts` and `clocks` are the columns that are known to count
    hours, days, months or years."""
    clock = next(iter(clocks), parts.get("hour"))
    each_hour = _count_steps_an_hour(table, clock) if clock else 1
    hours = len(table) / each_hour
    if "year" in parts:
        years = add_century(table.numbers(parts["year"]).astype(np.int64)).clip(1800, 2200)
        years += year - years[0] if year else 0
    else:
        years = np.full(len(table), year or (LEAP_YEAR if hours == 8784 else COMMON_YEAR))
    stamps = Stamps.at(_lay_out(table, years, each_hour))
    for column in table.columns:
        is_part = column in (*clocks, *parts.values()) or bool(_DATE_NAME.search(column))
        if column not in (parts.get("year"), parts.get("minute")):
            _refuse_unread_dates(table, column, stamps, is_part)
    if year is None and "year" not in parts and hours not in _WHOLE_YEARS:
        raise InputError(
            f"{table.where()}: no column holds dates (there are {listing(table.columns)}), and its "
            f"{format_count(len(table), 'row')} are not the 8,760 or 8,784 hours of a year. Add a "
            f"column 'time', or set {name_setting('year')} if the rows are hours from 1 January on."
        )
    span = f"{years[0]}" if years[0] == years[-1] else f"{years[0]} to {years[-1]}"
    return replace(stamps, notes=(f"no dates, so the rows are taken as the hours of {span}",))


def _count_steps_an_hour(table: Table, column: str) -> int:
    """More than 1 if a column of times comes round again after 48 rows, or 96 and so on."""
    texts = table.cells[column].to_numpy()
    distinct = len(pd.unique(texts))
    is_cycle = distinct < len(texts) and texts[distinct] == texts[0]
    steps, rest = divmod(distinct, HOURS_PER_DAY)
    return steps if is_cycle and not rest and steps in _STEPS_AN_HOUR else 1


def _lay_out(table: Table, years: Ints, each_hour: int) -> Ints:
    """The rows of each year from its 1 January on. 365 days of a leap year skip 29 February."""
    runs = np.split(years, np.flatnonzero(np.diff(years)) + 1)
    minutes: list[Ints] = []
    for run in runs:
        year, hours = int(run[0]), len(run) / each_hour
        is_whole = hours in _WHOLE_YEARS[: 1 + isleap(year)]
        if not is_whole and run is not runs[-1]:
            raise InputError(
                f"{table.where()}: it has {format_count(len(run), 'row')} for {year}, which are "
                "not the hours of that year, and no column holds their dates. Add a column 'time'."
            )
        since = np.arange(len(run)) * MINUTES_PER_HOUR // each_hour
        if isleap(year) and hours == _WHOLE_YEARS[0]:
            since[since >= 59 * MINUTES_PER_DAY] += MINUTES_PER_DAY
        minutes.append(int(count_days_since_1970(year, 1, 1)) * MINUTES_PER_DAY + since)
    return np.concatenate(minutes)


def _refuse_unread_dates(table: Table, column: str, stamps: Stamps, is_part: bool) -> None:
    """Refuse a column that seems to date the rows, unless it counts from 1 January as they do."""
    codes, texts = pd.factorize(table.cells[column].to_numpy())
    is_short = len(table) < _WHOLE_YEARS[0]
    if len(table.columns) == 1 or (len(texts) == 1 and not (is_part and is_short)):
        return
    counts = np.array([_read_count(text) for text in texts])[codes]
    if _agrees(counts, stamps):
        return
    words = [text for text in texts[:: len(texts) // 200 + 1] if parse_number(text) is None]
    has_parts = sum(len(re.findall(r"\d+|[^\W\d_]{3,}", t)) > 1 and not t.isalpha() for t in words)
    is_varied = len(texts) >= len(table) / (2 * HOURS_PER_DAY)
    is_like_dates = is_varied and 2 * has_parts > min(len(texts), 200)
    is_calendar = _counts_days(counts) or _begins_within_a_year(counts, codes, stamps)
    if (is_part and not np.isnan(counts).all()) or is_like_dates or is_calendar:
        raise InputError(
            f"{table.where(table.cells.index[0])}: {column} is {texts[0][:60]!r}, and seems to say "
            "when each row is, but no whole date can be read from it. Give a column 'time' with "
            f"stamps such as 2020-01-31 13:00, or delete {column} if the rows are the hours from "
            "1 January on."
        )


def _read_count(text: str) -> float:
    """A number, a month's name, the hour of a clock, or the one number in a label such as H13."""
    if (number := parse_number(text)) is not None:
        return number
    if re.match(r"\d\d?([:h]\d\d|\s*[ap]\.?m|-\d\d?$)", text, re.IGNORECASE):
        return parse_clock(re.split(r"\s*-", text)[0])[0] / MINUTES_PER_HOUR
    if text.rstrip(".").isalpha():
        return parse_month_number(text) or np.nan
    digits = re.findall(r"\d+", text)
    return float(digits[0]) if len(digits) == 1 else np.nan


def _agrees(counts: Floats, stamps: Stamps) -> bool:
    """Whether a column counts the rows, times of day, days or months, from 0 or from 1."""
    times, rows = to_times(stamps.minutes), np.arange(len(counts))
    step = int(np.diff(stamps.minutes[:2], append=stamps.minutes[0] + MINUTES_PER_HOUR)[0])
    row_of_year = rows - np.searchsorted(times.year, times.year)
    ends = to_times(stamps.minutes + step)
    clocks = [one.hour + one.minute / MINUTES_PER_HOUR for one in (times, ends)]
    counters = [rows, row_of_year, row_of_year * step // MINUTES_PER_DAY, stamps.clock // step]
    calendars = [
        count
        for one in (times, ends)
        for count in (one.day, one.month, one.month * 100 + one.day, one.hour * 100 + one.minute)
    ]
    expected = [
        *(counter + first for counter in counters for first in (0, 0.5, 1)),
        *(*clocks, times.hour, clocks[0] + step / MINUTES_PER_HOUR, times.hour * 100 + 100),
        *(*calendars, rows * step, rows * step * 60),
    ]
    return any(np.allclose(counts, one, rtol=0, atol=1e-3) for one in expected)


def _counts_days(counts: Floats) -> bool:
    """Whether whole numbers move on as dates do: by one amount, once a day or once a month."""
    steps = np.diff(counts)
    if not len(steps) or (counts % 1 != 0).any():
        return False
    changes = np.flatnonzero(steps != np.median(steps))  # 70123 to 70200 is a change of day too
    if len(changes) < 2:
        return False
    days = np.diff(changes) / HOURS_PER_DAY
    is_regular = np.mean(np.abs(days - 1) < 0.05) > 0.9 or (np.abs(days - 29.5) < 2).all()
    jumps = steps[changes]
    runs_on = np.median(steps) == 0 or np.median(steps) == np.sign(np.median(jumps))
    return bool(is_regular and runs_on and np.mean(jumps == np.median(jumps)) > 0.8)


def _begins_within_a_year(counts: Floats, codes: Ints, stamps: Stamps) -> bool:
    """Whether a column follows months, weeks or shares of a year, and not from 1 January on."""
    starts = stamps.minutes[np.flatnonzero(np.diff(codes)) + 1]
    days = set((np.diff(starts) / MINUTES_PER_DAY).tolist())
    if {30, 31} < days <= {28, 29, 30, 31}:  # A column in another zone is some hours off.
        return bool((to_times(starts + MINUTES_PER_DAY // 2).day != 1).any())
    steps = np.diff(counts)
    if np.isin(counts, np.arange(54)).all() and (steps == 1).sum() > 40 and 7 in days:
        return 1 < counts[0] < 52 and len(starts) < len(counts) / (6 * HOURS_PER_DAY)
    is_by_hour = len(steps) > 0 and np.allclose(steps, 1 / _WHOLE_YEARS[0], rtol=0.1)
    return bool(is_by_hour and counts[0] > 1800 and counts[0] % 1 > 0.001)
