"""Where a table keeps its times: in one column, in several, across its header, or nowhere."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.cells import is_value
from ..files.numbers import NO_VALUE, parse_number
from ..files.tables import Table
from ..study.sources import FileSource
from .messages import format_count
from .months import read_months, unfold_months
from .numbered import read_date_parts, read_numbered_hours
from .record import HOURS_PER_DAY
from .sequence import doubt_years, follow_row_order
from .spellings import has_hours_for_years, respell_dates
from .stamps import (
    CLOCK,
    STAMP,
    Stamps,
    is_compact_date,
    put_on_days,
    read_clocks,
    read_stamps,
)
from .undated import stamp_undated_rows
from .units import make_series_name
from .wide import HOUR_COLUMN, unfold_hours
from .yearless import label_year, move_into_one_year
from .zones import find_zone_in, names_a_zone, parse_fixed_offset

PARTS = {
    "year": ("year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"),
    "month": ("month", "mo", "mm", "monat", "mois", "mes", "mês", "mese"),
    "day": ("day", "dy", "dd", "tag", "jour", "día", "dia", "giorno"),
    "day of year": ("doy", "day of year", "julian day", "jday", "yday"),
    "hour": (
        *("hour", "hr", "hh", "h", "he", "hour ending", "hour beginning", "hour number"),
        *("hour of day", "period", "settlement period", "stunde", "heure", "hora", "ora", "time"),
        *("hr_end", "hour end", "delivery hour", "trading period"),
    ),
    "minute": ("minute", "min", "minuto"),
}
_STAMP_NAMES = (
    *("time", "timestamp", "datetime", "date", "utc_timestamp", "time (utc)", "mtu", "data date"),
    *("datum", "datum von", "start date", "zeit", "fecha", "data"),
)
TIME_NAMES = (*_STAMP_NAMES, *(names[0] for names in PARTS.values()))
"""Names that tell the header of an hourly file from its titles."""

_TIME_WORD = re.compile(r"time|date|datum|zeit|fecha|^data$|^mtu", re.IGNORECASE)
_END_WORD = re.compile(r"(?<![a-z])(end(ing|e)?|bis|fin|he)(?![a-z])|hourend", re.IGNORECASE)
_START_WORD = re.compile(r"start|begin|(?<![a-z])(von|from|hb)(?![a-z])", re.IGNORECASE)
_YEAR_FIRST_DIGITS = re.compile(r"(19|20)\d\d[01]\d[0-3]\d([0-2]\d([0-5]\d){0,2})?")
_IDENTIFIER = re.compile(r"(^|_)(id|code)$|^(lat|lon)(g?itude)?$")


@dataclass(frozen=True)
class StampedRows:
    """The rows of data, with a stamp for each. `units` is the row under the header, if any."""

    table: Table
    stamps: Stamps
    numeric: list[str]
    labels: list[str]
    units: dict[str, str]
    dated: bool


def find_layout(
    table: Table, source: FileSource, missing: Collection[str], monthly: bool
) -> StampedRows:
    """Find a table's rows of data, their times, and its columns of numbers and of labels.

    `missing` are the file's own marks for no value. With `monthly`, rows may be months.
    """
    if not len(table):
        raise InputError(f"{table.where()}: there are no rows of data.")
    parts = {part: found for part, names in PARTS.items() if (found := table.find(*names))}
    dates, yearless = find_date_columns(table), None
    is_read = any(not has_hours_for_years(table.cells[column].to_numpy()) for column in dates)
    if not is_read and not _are_dates_in_parts(table, parts):
        table, yearless = respell_dates(table, _has_hours(table, parts))
        dates = find_date_columns(table)
    dates.sort(key=lambda column: _rank_time_column(table, column))
    parts = {part: column for part, column in parts.items() if column not in dates}
    if not dates and "month" not in parts and _counts_days_of_year(table, parts.get("day")):
        parts["day of year"] = parts.pop("day")
    table, units, notes = _find_data_rows(
        table, dates[:1] or [parts[p] for p in ("year", "day", "day of year") if p in parts]
    )
    clocks = [c for c in table.columns if c not in dates and holds_mostly(table, c, _is_clock)]
    if _rows_are_days(table, dates, clocks, parts) and (unfolded := unfold_hours(table)):
        table, parts["hour"] = unfolded, HOUR_COLUMN
        clocks = [HOUR_COLUMN] if holds_mostly(table, HOUR_COLUMN, _is_clock) else []
        notes.append("a row for each day, with its numbered columns taken as its hours")
    clocks.sort(key=lambda column: _rank_time_column(table, column))

    dated = bool((dates and not yearless) or "year" in parts or source.year)
    if monthly and not clocks and (months := _read_months(table, dates, parts)):
        (table, stamps, dates), dated = months, True
    elif dates or {"month", "day"} <= parts.keys() or "day of year" in parts:
        stamps = _read_dated_stamps(table, dates, clocks, parts, source)
        stamps = follow_row_order(table, stamps)
        if yearless or (not dates and {"month", "day"} <= parts.keys() and "year" not in parts):
            stamps = label_year(table, stamps, parts.get("year"), source.year)
        if typical := move_into_one_year(stamps, source.year, table.where()):
            stamps, dated = typical, bool(source.year)
        else:
            stamps = doubt_years(table, stamps)
    else:
        stamps = stamp_undated_rows(table, parts, clocks, source.year)
    rest = [c for c in table.columns if c not in {*dates, *clocks, *parts.values()}]
    is_number = partial(_is_number, missing=missing)
    numeric = [c for c in rest if holds_mostly(table, c, is_number, if_empty=True)]
    numeric = [c for c in numeric if not _tells_rows_apart(c, stamps)]
    labels = [c for c in rest if c not in numeric]
    numeric = [c for c in numeric if not _numbers_the_rows(table, c)]
    stamps = replace(stamps, notes=(*stamps.notes, *notes))
    return StampedRows(table, stamps, numeric, labels, units, dated)


def _are_dates_in_parts(table: Table, parts: dict[str, str]) -> bool:
    return {"month", "day"} <= parts.keys() and holds_mostly(table, parts["day"], parse_number)


def _has_hours(table: Table, parts: dict[str, str]) -> bool:
    """Whether the rows are finer than months: a year of days, or with columns for their hours."""
    if "hour" in parts or len(table) in (365, 366) or len(table.columns) > HOURS_PER_DAY:
        return True
    return any(holds_mostly(table, column, _is_clock) for column in table.columns)


def _counts_days_of_year(table: Table, column: str | None) -> bool:
    """Whether a column of days goes past the length of a month, and stays within a year."""
    texts = table.cells[column].unique() if column else ()
    return 31 < max((int(text) for text in texts if text.isdecimal()), default=0) <= 366


def _rows_are_days(
    table: Table, dates: list[str], clocks: list[str], parts: dict[str, str]
) -> bool:
    if "hour" in parts:
        return False
    day = dates[0] if dates else parts.get("day") or parts.get("day of year")
    if day is None:
        return len(table) in (365, 366)
    days = table.cells[day].iloc[:200]
    times = {match[2][:5] for match in map(STAMP.match, days) if match}
    return len(times) <= 2 and not (clocks and days.duplicated().any())


def _read_months(
    table: Table, dates: list[str], parts: dict[str, str]
) -> tuple[Table, Stamps, list[str]] | None:
    """The rows of a table by month, their stamps, and the columns that give those."""
    if "day" in parts or "day of year" in parts:
        return None
    if dates:
        columns = dates[:1]
    elif "year" in parts and "month" in parts:
        columns = [parts["year"], parts["month"]]
    elif "year" in parts and (unfolded := unfold_months(table, parts["year"])):
        table, columns = unfolded, unfolded.columns[:2]
    else:
        columns = [parts.get("month") or table.find(*_STAMP_NAMES) or table.columns[0]]
    stamps = read_months(table, columns)
    return (table, stamps, [*dates, *columns]) if stamps else None


def _tells_rows_apart(column: str, stamps: Stamps) -> bool:
    """Whether a column numbers the sites or areas, each of which has a row for every time."""
    if not _IDENTIFIER.search(make_series_name(column)):
        return False
    return bool(pd.Index(stamps.minutes).duplicated().mean() > 0.1)


def holds_mostly(
    table: Table, column: str, test: Callable[[str], object], if_empty: bool = False
) -> bool:
    """Whether at least half of the filled cells in a sample pass a test."""
    texts = table.cells[column].to_numpy()
    sample = [text for text in texts[:: len(texts) // 40 + 1] if text.lower() not in NO_VALUE]
    return 2 * sum(bool(test(text)) for text in sample) >= len(sample) if sample else if_empty


def _is_number(text: str, missing: Collection[str]) -> bool:
    return parse_number(text) is not None or text in missing


def _is_clock(text: str) -> bool:
    return bool(re.match(r"\d\d?([:h]\d\d|\s*[ap]\.?m)", text, re.I) and CLOCK.match(text))


def find_date_columns(table: Table) -> list[str]:
    """Columns of dates. A bare number is a date only under a name such as `time`."""

    def is_date(text: str, named: bool) -> bool:
        number = parse_number(text)
        return bool(STAMP.match(text)) if number is None else named and number > 10_000

    tests = {c: partial(is_date, named=bool(_TIME_WORD.search(c))) for c in table.columns}
    found = [column for column, test in tests.items() if holds_mostly(table, column, test)]
    return found or [column for column in table.columns[:-1] if _runs_like_time(table, column)]


def _runs_like_time(table: Table, column: str) -> bool:
    """Whether numbers under any name are dates: digits run together, or a steady count of time."""
    if holds_mostly(table, column, lambda text: text.isdecimal() and _is_run_together(text)):
        return table.cells[column].nunique() > 1 and _holds_only(table, column, _is_run_together)
    numbers = np.array([parse_number(text) for text in table.cells[column].iloc[:200]], float)
    steps = np.abs(np.diff(numbers))
    if len(steps) < 2 or not (numbers > 10_000).all():
        return False
    if numbers[0] > 1e8:  # seconds or milliseconds since 1970
        return bool(np.ptp(steps) == 0 and steps[0] > 0 and steps[0] % 300 == 0)
    is_by_day = np.isin(steps, (0, 1)).all() and 0 < steps.sum() <= len(steps) / 23 + 1
    is_by_step = any(np.allclose(steps, 1 / n, atol=1e-3) for n in (24, 48, 96))
    return bool(
        numbers[0] < 1e5 and ((is_by_day and steps.sum() >= len(steps) // 96) or is_by_step)
    )


def _is_run_together(text: str) -> bool:
    return bool(_YEAR_FIRST_DIGITS.fullmatch(text)) or is_compact_date(text)


def _holds_only(table: Table, column: str, test: Callable[[str], object]) -> bool:
    """Whether every cell that is a number passes a test."""
    return all(map(test, filter(is_value, table.cells[column].unique())))


def _rank_time_column(table: Table, column: str) -> tuple[bool, ...]:
    """A key that sorts the best column of times first.

    UTC comes before local time, times before dates alone, and starts before ends.
    """
    return (
        find_zone_in(column) != "UTC",
        not holds_mostly(table, column, lambda text: ":" in text),
        "local" in column.lower(),
        bool(_END_WORD.search(column)),
    )


def _find_data_rows(table: Table, keys: list[str]) -> tuple[Table, dict[str, str], list[str]]:
    """The rows of data, the row of units if there is one, and notes.

    A repeated header, and totals or a legend under the data, are left out.
    """
    cells, units, notes = table.cells, {}, []
    if not any(is_value(text) or STAMP.match(text) for text in cells.iloc[0]):
        units, cells = cells.iloc[0].to_dict(), cells.iloc[1:]
    for key in keys:
        texts = cells[key].to_numpy()
        end = len(texts)
        while end and not (texts[end - 1][:1].isdecimal() or STAMP.match(texts[end - 1])):
            end -= 1
        if end < len(texts):
            notes.append(
                f"{format_count(len(texts) - end, 'row')} without a date at the end left out"
            )
        cells = cells.iloc[:end][texts[:end] != key]
    if cells.empty:
        raise InputError(f"{table.where()}: there are no rows of data.")
    return replace(table, cells=cells), units, notes


def _read_dated_stamps(
    table: Table, dates: list[str], clocks: list[str], parts: dict[str, str], source: FileSource
) -> Stamps:
    if dates:
        stamps, header = read_stamps(table, dates[0], source.dates), dates[0]
    else:
        stamps, header = read_date_parts(table, parts, source.year), ""
    hour = next(iter(clocks), parts.get("hour"))
    if hour is not None and not stamps.clock.any():
        if clocks:
            clock = read_clocks(table, hour, table.cells[hour].to_numpy())
        else:
            clock = read_numbered_hours(table, hour, parts.get("minute"))
        stamps, header = put_on_days(clock, stamps), f"{header} {hour}"
    ending = stamps.ending
    if _END_WORD.search(header) or _START_WORD.search(header):
        ending = ending or bool(_END_WORD.search(header))
    return _apply_zone_column(
        table, replace(stamps, zone=stamps.zone or find_zone_in(header), ending=ending)
    )


def _apply_zone_column(table: Table, stamps: Stamps) -> Stamps:
    """The stamps with the time zone that another column gives them.

    A column of zones may name one for all rows, or each row's own, as in EST and EDT.
    """
    column = next(filter(names_a_zone, table.columns), None)
    if column is None or stamps.zone or not np.isnan(stamps.offset).all():
        return stamps
    codes, names = pd.factorize(table.cells[column].to_numpy())
    if len(names) == 1 and (zone := find_zone_in(names[0])):
        return replace(stamps, zone=zone)
    offsets = np.array(
        [parse_fixed_offset(name) if name.isalpha() else None for name in names], float
    )
    return stamps if np.isnan(offsets).any() else replace(stamps, offset=offsets[codes])


def _numbers_the_rows(table: Table, column: str) -> bool:
    """Whether a column only counts 0, 1, 2 or 1, 2, 3, as a saved index does."""
    texts = table.cells[column].to_numpy()
    if texts[0] not in ("0", "1") or (len(texts) < 24 and not column.startswith("column ")):
        return False
    return all(text == str(number) for number, text in enumerate(texts, int(texts[0])))
