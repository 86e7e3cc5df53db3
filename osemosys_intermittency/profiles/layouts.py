"""Where a table keeps its times: in one column, in several, across its header, or nowhere."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.cells import is_value
from ..files.numbers import NO_VALUE, parse_number
from ..files.tables import Table
from ..study.sources import FileSource
from .messages import count
from .numbered import counted_rows, from_parts, numbered_hours
from .record import HOURS_PER_DAY
from .stamps import (
    CLOCK,
    STAMP,
    Stamps,
    read_clocks,
    read_stamps,
)
from .units import series_name
from .zones import zone_in

_PARTS = {
    "year": ("year", "yr", "yyyy", "jahr", "année", "annee", "año", "ano", "anno"),
    "month": ("month", "mo", "mm", "monat", "mois", "mes", "mês", "mese"),
    "day": ("day", "dy", "dd", "tag", "jour", "día", "dia", "giorno"),
    "hour": (
        *("hour", "hr", "hh", "h", "he", "hour ending", "hour beginning", "hour number"),
        *("hour of day", "period", "settlement period", "stunde", "heure", "hora", "ora", "time"),
    ),
    "minute": ("minute", "min", "minuto"),
}
_STAMP_NAMES = (
    *("time", "timestamp", "datetime", "date", "utc_timestamp", "time (utc)", "mtu", "data date"),
    *("datum", "datum von", "start date", "zeit", "fecha", "data"),
)
TIME_NAMES = (*_STAMP_NAMES, *(names[0] for names in _PARTS.values()))
"""Names that tell the header of an hourly file from its titles."""

_TIME_WORD = re.compile(r"time|date|datum|zeit|fecha|^data$|^mtu", re.IGNORECASE)
_END_WORD = re.compile(r"(?<![a-z])(end(ing|e)?|bis|fin|he)(?![a-z])|hourend", re.IGNORECASE)
_HOUR_HEADER = re.compile(r"(?:h|he|hr|hour|hora)?[ _]?(\d\d?(?::\d\d)?)(?::00|h| ?-.*)?", re.I)


@dataclass(frozen=True)
class Layout:
    """The rows of data, with a stamp for each. `units` is the row under the header, if any."""

    table: Table
    stamps: Stamps
    numeric: list[str]
    labels: list[str]
    units: dict[str, str]
    dated: bool


def find_layout(table: Table, source: FileSource) -> Layout:
    if not len(table):
        raise InputError(f"{table.where()}: there are no rows of data.")
    dates = sorted(_date_columns(table), key=lambda column: _preference(table, column))
    parts = {part: found for part, names in _PARTS.items() if (found := table.find(*names))}
    parts = {part: column for part, column in parts.items() if column not in dates}
    table, units, notes = _data_rows(
        table, dates[:1] or [parts[p] for p in ("year", "day") if p in parts]
    )
    if dates or "day" in parts:
        table = _one_hour_a_row(table, parts)
    clocks = [c for c in table.columns if c not in dates and _mostly(table, c, _is_clock)]
    clocks.sort(key=lambda column: _preference(table, column))

    dated = bool(dates or "year" in parts or source.year)
    if dates or {"month", "day"} <= parts.keys():
        stamps = _dated_stamps(table, dates, clocks, parts, source)
    else:
        stamps = counted_rows(table, parts.get("year"), source.year)
    rest = [c for c in table.columns if c not in {*dates, *clocks, *parts.values()}]
    numeric = [c for c in rest if _mostly(table, c, _is_number, if_empty=True)]
    labels = [c for c in rest if c not in numeric]
    numeric = [c for c in numeric if not _numbers_the_rows(table, c)]
    stamps = replace(stamps, notes=(*stamps.notes, *notes))
    return Layout(table, stamps, numeric, labels, units, dated)


def _mostly(
    table: Table, column: str, test: Callable[[str], object], if_empty: bool = False
) -> bool:
    """Whether at least half of the filled cells in a sample pass a test."""
    texts = table.cells[column].to_numpy()
    sample = [text for text in texts[:: len(texts) // 40 + 1] if text.lower() not in NO_VALUE]
    return 2 * sum(bool(test(text)) for text in sample) >= len(sample) if sample else if_empty


def _is_number(text: str) -> bool:
    return parse_number(text) is not None


def _is_clock(text: str) -> bool:
    return bool(re.match(r"\d\d?(:\d\d|\s*[ap]\.?m)", text, re.I) and CLOCK.match(text))


def _date_columns(table: Table) -> list[str]:
    """Columns of dates. A bare number is a date only under a name such as `time`."""

    def is_date(text: str, named: bool) -> bool:
        number = parse_number(text)
        return bool(STAMP.match(text)) if number is None else named and number > 10_000

    tests = {c: partial(is_date, named=bool(_TIME_WORD.search(c))) for c in table.columns}
    return [column for column, test in tests.items() if _mostly(table, column, test)]


def _preference(table: Table, column: str) -> tuple[bool, ...]:
    """Sorts first: UTC before local time, times before dates alone, starts before ends."""
    return (
        zone_in(column) != "UTC",
        not _mostly(table, column, lambda text: ":" in text),
        "local" in column.lower(),
        bool(_END_WORD.search(column)),
    )


def _data_rows(table: Table, keys: list[str]) -> tuple[Table, dict[str, str], list[str]]:
    """Without a row of units, a repeated header, and totals or a legend under the data."""
    cells, units, notes = table.cells, {}, []
    if not any(is_value(text) or STAMP.match(text) for text in cells.iloc[0]):
        units, cells = cells.iloc[0].to_dict(), cells.iloc[1:]
    for key in keys:
        texts = cells[key].to_numpy()
        end = len(texts)
        while end and not (texts[end - 1][:1].isdecimal() or STAMP.match(texts[end - 1])):
            end -= 1
        if end < len(texts):
            notes.append(f"{count(len(texts) - end, 'row')} without a date at the end left out")
        cells = cells.iloc[:end][texts[:end] != key]
    if cells.empty:
        raise InputError(f"{table.where()}: there are no rows of data.")
    return replace(table, cells=cells), units, notes


def _one_hour_a_row(table: Table, parts: dict[str, str]) -> Table:
    """Unfold a row for each day with a column for each hour. The series takes the file's name."""
    hours = {c: hour for c in table.columns if (hour := _hour_in(c))}
    if "hour" in parts or len(hours) < HOURS_PER_DAY:
        return table
    hours = dict(sorted(hours.items(), key=lambda item: int(item[1].replace(":", ""))))
    kept = [c for c in table.columns if c not in hours and not _is_summary(c)]
    name = series_name(table.path.stem)
    name = f"{name}_series" if table.find(name) or name == "hour" else name
    cells = table.cells[kept].take(np.repeat(np.arange(len(table)), len(hours)))
    cells["hour"] = pd.Series(np.tile(list(hours.values()), len(table)), cells.index, object)
    cells[name] = pd.Series(table.cells[list(hours)].to_numpy().ravel(), cells.index, object)
    parts["hour"] = "hour"
    cells = cells[(cells["hour"] != "25") | (cells[name] != "") | (len(hours) > 25)]
    return replace(table, header=tuple(cells.columns), cells=cells)


def _hour_in(header: str) -> str | None:
    """The hour that a header such as 7, H07, 07:00 or 7-8 stands for."""
    number = parse_number(header)
    match = _HOUR_HEADER.fullmatch(header if number is None else f"{number:g}")
    return match[1] if match else None


def _is_summary(column: str) -> bool:
    return bool(re.match(r"total|sum|mean|av|max|min|peak", column, re.IGNORECASE))


def _dated_stamps(
    table: Table, dates: list[str], clocks: list[str], parts: dict[str, str], source: FileSource
) -> Stamps:
    if dates:
        stamps, header = read_stamps(table, dates[0], source.dates), dates[0]
    else:
        stamps, header = from_parts(table, parts, source.year), ""
    hour = next(iter(clocks), parts.get("hour"))
    if hour is not None and not stamps.clock.any():
        if clocks:
            clock = read_clocks(table, hour, table.cells[hour].to_numpy())
        else:
            clock = numbered_hours(table, hour, parts.get("minute"))
        stamps, header = replace(clock, day=stamps.day, notes=stamps.notes), f"{header} {hour}"
    titles = re.search(r"time ?zone.*", "\n".join(table.above), re.IGNORECASE)
    zone = stamps.zone or zone_in(header) or (zone_in(titles[0]) if titles else None)
    return replace(stamps, zone=zone, ending=stamps.ending or bool(_END_WORD.search(header)))


def _numbers_the_rows(table: Table, column: str) -> bool:
    """Whether a column only counts 0, 1, 2 or 1, 2, 3, as a saved index does."""
    texts = table.cells[column].to_numpy()
    if texts[0] not in ("0", "1") or (len(texts) < 24 and not column.startswith("column ")):
        return False
    return all(text == str(number) for number, text in enumerate(texts, int(texts[0])))
