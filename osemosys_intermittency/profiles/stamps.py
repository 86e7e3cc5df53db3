"""Dates and times of day, however they are spelled, as minutes."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Literal, Self

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..conversions import MONTHS_PER_YEAR
from ..errors import InputError
from ..files.numbers import parse_number
from ..files.tables import Table
from .messages import name_setting
from .zones import SUMMER_TIME_ZONES, parse_fixed_offset

MINUTES_PER_HOUR = 60
MINUTES_PER_DAY = 24 * MINUTES_PER_HOUR
DateOrder = Literal["day-first", "month-first"]

_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH
# English, German, French, Spanish, Portuguese and Italian, by their first letters.
_MONTHS = (
    "jan|ene|gen|jän", "feb|f[eé]v", "m[aä]r(?!ras)|mrz", "a[pbv]r", "ma[yig]", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[cktu]t", "nov", "d[eé][cz]|dic",
)  # fmt: skip
_WORD = r"[^\W\d_]{3,}\.?"
_OF_A_CLOCK = r"(?:[:h]|\.\d| ?(?i:[ap]\.?m))"
"""What follows digits that are an hour, and so no year."""
STAMP = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d{4}|\d\d(?!\d))"
    r"|(?:19|2\d)\d\d[01]\d[0-3]\d(?![.,]\d)"
    rf"|\d\d?\.?[ /-]?{_WORD}(?! \d\d{_OF_A_CLOCK})[ /-]?(?:\d{{4}}|\d\d(?!\d))"
    rf"|{_WORD} \d\d?,? \d{{4}})[\sT:_,]*(.*)"
)
CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?::?\d\d(?:[.,]\d+)?)?| ?h(?![a-z]))?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*\(?(?P<zone>[a-z/]*(?:[+-][\d:]+)?)\)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"^([0-3]?\d)([0-3]\d)((?:19|20)\d\d)$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_REPEAT_MARK = re.compile(
    r"(?<=\d)[ab](?=:)|(?<=\d)\s*(\*+|\([12]\)|[(\[]?(d?st|dt|std|[abrx]|bis|rep(eat(ed)?)?"
    r"|dup(licated?)?|1st|2nd|first|second|(summer|winter|standard|daylight)( ?time)?"
    r"|(sommer|winter)zeit|extra|again)( hour)?[)\]]?)$",
    re.IGNORECASE,
)
_STATED_ORDER = re.compile(r"(?<![a-z])(?:(mm?\W?dd?)|dd?\W?mm?)\W?yy", re.IGNORECASE)
_STATED_YEAR_FIRST = re.compile(r"(?<![a-z])yy\W?mm\W?dd", re.IGNORECASE)
_RUN_TOGETHER = {"%y%j": 5, "%m%d%y": 6, "%d%m%y": 6, "%y%m%d": 6, "%m%d%H": 6, "%d%m%H": 6}
"""Dates in digits that could pass for a spreadsheet's count of days, and their widths."""
_RANGE = re.compile(r"\s[-\N{EN DASH}]\s")


@dataclass(frozen=True)
class Stamps:
    """A time for each row as the file's clock shows it, in minutes.

    `day` is its midnight, counted from 1970, and `clock` the time since. `offset` is the lead
    on UTC where the stamp states one, else NaN. `zone` and `ending` are what the stamps reveal.
    """

    day: Ints
    clock: Ints
    offset: Floats
    zone: str | None = None
    ending: bool | None = None
    notes: tuple[str, ...] = ()
    has_two_readings: bool = False
    """Whether the order of day and month matters."""
    monthly: bool = False
    warnings: tuple[str, ...] = ()

    @classmethod
    def at(cls, minutes: Ints, zone: str | None = None) -> Self:
        clock = minutes % MINUTES_PER_DAY
        return cls(minutes - clock, clock, np.full(len(minutes), np.nan), zone)

    @property
    def minutes(self) -> Ints:
        return self.day + self.clock

    def take(self, rows: Ints) -> Self:
        return replace(self, day=self.day[rows], clock=self.clock[rows], offset=self.offset[rows])


def to_minutes(times: pd.DatetimeIndex | np.ndarray) -> Ints:
    return np.asarray(times).astype("datetime64[m]").astype(np.int64)


def to_times(minutes: Ints) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(minutes.astype("datetime64[m]").astype("datetime64[us]"), name="time")


@lru_cache(maxsize=256)
def parse_month_number(text: str) -> int:
    """1 to 12 for a month's name or number, else 0."""
    if (number := parse_number(text)) is not None:
        return int(number) if number in range(1, 13) else 0
    return next((n for n, name in enumerate(_MONTHS, 1) if re.match(name, text.lower())), 0)


def read_stamps(table: Table, column: str, order: DateOrder | None) -> Stamps:
    """A column of dates, with or without times of day. Of a range, its start is taken."""
    texts = table.cells[column].to_numpy()
    if _ISO.fullmatch(texts[0]) and len(set(map(len, texts))) == 1:
        with suppress(ValueError):
            times = pd.to_datetime(texts, format="ISO8601", cache=False)
            if times.tz is None and not times.hasnans:
                return Stamps.at(to_minutes(times))
    if not STAMP.match(texts[len(texts) // 2]) and texts[len(texts) // 2][:1].isdecimal():
        if not is_compact_date(texts[len(texts) // 2]):
            return _read_serial_times(table, column)
        texts = np.array([_COMPACT.sub(r"\1/\2/\3", text) for text in texts], dtype=object)
    dates, clocks = _split_date_and_clock(texts)
    days = _read_days(table, column, dates, order)
    return put_on_days(read_clocks(table, column, clocks), days)


def is_compact_date(text: str) -> bool:
    """Whether digits are a date that ends with its year, as 31012020 is."""
    return _COMPACT.match(text) is not None


def count_breaks(days: np.ndarray) -> int:
    """How often a day is neither the one after nor the one before the day above it."""
    return int(np.count_nonzero(np.abs(np.diff(days)) != 1))


def put_on_days(clocks: Stamps, days: Stamps) -> Stamps:
    """The times of day of one, on the dates of the other."""
    return replace(clocks, day=days.day, notes=days.notes, has_two_readings=days.has_two_readings)


def drop_repeat_mark(text: str) -> str:
    """`02:00` for `02:00 DST`, `2B:00` and their like. The order of the rows tells which it is."""
    return _REPEAT_MARK.sub("", text)


def _split_date_and_clock(texts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The date of each stamp, or "", and what follows it."""
    if (first := STAMP.match(texts[0])) and first.start(2) == (cut := first.end(1) + 1):
        # Where all dates are as wide as the first, each need be matched only once.
        codes, heads = pd.factorize(np.array([text[:cut] for text in texts], dtype=object))
        tails = np.array([text[cut:] for text in texts], dtype=object)
        matches = (STAMP.match(f"{head}00:00") for head in heads)
        if all(match and match.end(1) + 1 == match.start(2) == cut for match in matches) and all(
            tail[:1].isdecimal() for tail in pd.unique(tails)
        ):
            return np.array([head[:-1] for head in heads], dtype=object)[codes], tails
    dates, clocks = [], []
    for match in map(STAMP.match, texts):
        dates.append(match[1] if match else "")
        clocks.append(match[2] if match else "")
    return np.array(dates, dtype=object), np.array(clocks, dtype=object)


def read_clocks(table: Table, column: str, texts: np.ndarray) -> Stamps:
    """Times of day, such as 13:00, 1 p.m. EST or 13:00 - 14:00, all on the first day of 1970."""
    closing = re.search(r"\(([A-Za-z/]+)\)$", texts[0]) if _RANGE.search(texts[0]) else None
    if _RANGE.search(texts[0]):
        texts = np.array([_RANGE.split(text)[0] for text in texts], dtype=object)
    codes, distinct = pd.factorize(texts)
    clocks = [parse_clock(text) for text in distinct]
    refuse_cells(table, column, np.array([clock < 0 for clock, _ in clocks])[codes])
    clock = np.array([clock for clock, _ in clocks], dtype=np.int64)
    labels = [label for _, label in clocks]
    zone = closing[1] if closing else None
    if set(labels) <= set(SUMMER_TIME_ZONES):  # CET all year round stands for CET and CEST.
        zone, labels = labels[0], [""] * len(labels)
    offsets = [parse_fixed_offset(label) if label else np.nan for label in labels]
    refuse_cells(table, column, np.array([offset is None for offset in offsets])[codes])
    offset = np.array(offsets, dtype=np.float64)
    length = (-offset - clock) % MINUTES_PER_DAY
    if ((length > 0) & (length <= MINUTES_PER_HOUR)).all():
        offset[:] = np.nan  # 13:00-14:00 is a range, not an offset.
    ending = clock.max() >= MINUTES_PER_DAY and clock.min() > 0
    return Stamps(
        np.zeros(len(codes), np.int64), clock[codes], offset[codes], zone, bool(ending) or None
    )


def count_days_since_1970(year: int, month: int, day: int) -> float:
    """Days since 1970, or NaN if there is no such date."""
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return np.nan


def refuse_cells(table: Table, column: str, bad: np.ndarray) -> None:
    if bad.any():
        line, text = next(table.cells[column][bad].items())
        more = f" So should {bad.sum() - 1:,} more." if bad.sum() > 1 else ""
        raise InputError(
            f"{table.where(line)}: {column} is {text[:60]!r}, and should belong to a real date "
            f"and time, such as 2020-01-31 13:00.{more}"
        )


def parse_clock(text: str) -> tuple[int, str]:
    """Minutes since midnight, or -1, and the zone written after them."""
    match = CLOCK.fullmatch(drop_repeat_mark(text))
    if match is None:
        return -1, ""
    hour, minute = int(match["hour"] or 0), int(match["minute"] or 0)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].lower() == "p")
    clock = hour * MINUTES_PER_HOUR + minute
    is_real = minute < MINUTES_PER_HOUR and clock <= MINUTES_PER_DAY
    return clock if is_real else -1, match["zone"].upper()


def _read_serial_times(table: Table, column: str) -> Stamps:
    """A spreadsheet's days since 1900, or Unix seconds or milliseconds."""
    counts = table.numbers(column)
    serial = np.median(counts) < 1e6
    if serial:
        minutes = (counts + _SPREADSHEET_EPOCH) * MINUTES_PER_DAY
    else:
        minutes = counts / (60 if np.median(counts) < 1e11 else 60_000)
    earliest = 10_000 if serial else 1e8  # 1927 and 1973. Less is a count of something else.
    too_early = (counts < earliest) & (serial or counts.max() < 1e8)
    refuse_cells(table, column, too_early | (minutes > 300 * 365 * MINUTES_PER_DAY))
    stamps = Stamps.at(np.rint(minutes).astype(np.int64), None if serial else "UTC")
    if not serial or (counts % 1).any():
        return stamps
    refuse_cells(table, column, np.full(len(counts), _are_run_together(np.unique(counts))))
    note = f"{column} read as a spreadsheet's count of days, so {counts[0]:.0f} is "
    return replace(stamps, notes=(f"{note}{to_times(stamps.day[:1])[0]:%Y-%m-%d}",))


def _are_run_together(numbers: Floats) -> bool:
    """Whether sorted numbers such as 70122 follow each other better as dates than as a count."""
    if not (breaks := count_breaks(numbers)):
        return False
    for layout, width in _RUN_TOGETHER.items():
        texts = [f"{number:0{width}.0f}" for number in numbers]
        year = "" if "%y" in layout else "2004 "  # A leap year has every date.
        times = pd.to_datetime(
            [year + text for text in texts], format="%Y " * bool(year) + layout, errors="coerce"
        )
        step = MINUTES_PER_HOUR if "%H" in layout else MINUTES_PER_DAY
        if not times.hasnans and count_breaks(np.sort(to_minutes(times)) // step) < breaks:
            return True
    return False


def _read_days(table: Table, column: str, texts: np.ndarray, order: DateOrder | None) -> Stamps:
    codes, distinct = pd.factorize(texts)
    parts = [_split_date(text) for text in distinct]
    readings: dict[DateOrder, Floats] = {
        "day-first": _count_days([_arrange(one, day_first=True) for one in parts]),
        "month-first": _count_days([_arrange(one, day_first=False) for one in parts]),
    }
    notes: tuple[str, ...] = ()
    if order is None and (year_first := _read_year_first(parts, readings, column)) is not None:
        readings, notes = dict.fromkeys(readings, year_first), ("dates read year-first",)
    differ = not np.array_equal(readings["day-first"], readings["month-first"], equal_nan=True)
    if order is None and differ:
        order = _find_evident_order(readings, dotted="." in distinct[0])
        if order is None and (stated := _STATED_ORDER.search(column)):
            order = "month-first" if stated[1] else "day-first"
        if order is None:
            row = np.argmax((readings["day-first"] != readings["month-first"])[codes])
            raise InputError(
                f"{table.where(table.cells.index[row])}: nothing shows whether '{texts[row]}' has "
                f"the day or the month first. Set {name_setting('dates')} to day-first or "
                "month-first."
            )
        notes = (f"dates read {order}",)
    days = readings[order or "day-first"][codes]
    refuse_cells(table, column, np.isnan(days))
    return replace(
        Stamps.at(days.astype(np.int64) * MINUTES_PER_DAY), notes=notes, has_two_readings=differ
    )


def _find_evident_order(readings: dict[DateOrder, Floats], dotted: bool) -> DateOrder | None:
    """The reading with fewer impossible dates, else the only one whose days follow each other."""
    impossible = {order: np.isnan(days).sum() for order, days in readings.items()}
    if len(set(impossible.values())) > 1:
        return min(impossible, key=lambda order: impossible[order])
    unbroken = [order for order, days in readings.items() if np.ptp(days) < len(days)]
    # Twelve dates with dots may well be the first of each month.
    if len(unbroken) == 1 and not (dotted and len(readings["day-first"]) == MONTHS_PER_YEAR):
        return unbroken[0]
    return "day-first" if dotted else None


def _read_year_first(
    parts: list[list[str]], others: dict[DateOrder, Floats], header: str
) -> Floats | None:
    """The days of dates such as 23-07-01, if they follow each other better with the year first."""
    if not any(one and len(one[0]) == len(one[2]) == 2 and one[0].isdecimal() for one in parts):
        return None
    days = _count_days([one if one and one[0].isdecimal() else [] for one in parts])

    def count_faults(reading: Floats) -> tuple[int, int]:
        return int(np.isnan(reading).sum()), count_breaks(np.sort(reading))

    is_better = all(count_faults(days) < count_faults(other) for other in others.values())
    is_unbroken = 2 * count_breaks(np.sort(days)) < len(days)
    return days if (is_better and is_unbroken) or _STATED_YEAR_FIRST.search(header) else None


def _split_date(text: str) -> list[str]:
    """The three parts of a date, or none."""
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    if len(parts) == 1:
        return [text[:4], text[4:6], text[6:]]
    return parts if len(parts) == 3 else []


def _arrange(parts: list[str], day_first: bool) -> list[str]:
    """The parts of a date as year, month and day."""
    if not parts or (parts[0].isdecimal() and len(parts[0]) == 4):
        return parts
    if parts[1].isalpha() or (day_first and parts[0].isdecimal()):
        return parts[::-1]
    return [parts[2], parts[0], parts[1]]


def _count_days(dates: list[list[str]]) -> Floats:
    """Days since 1970 from year, month and day. NaN where there is no such date."""
    years = add_century(np.array([int(date[0]) if date else -1 for date in dates])).tolist()
    return np.array(
        [
            count_days_since_1970(year, parse_month_number(date[1]), int(date[2]))
            if date
            else np.nan
            for year, date in zip(years, dates, strict=True)
        ]
    )


def add_century(years: Ints) -> Ints:
    """Years of two digits are 1970 to 2069, or earlier if they lead up to 70 without a break."""
    first, given = 70, set(pd.unique(years).tolist())
    while {first, first - 1} <= given:
        first -= 1
    return years + np.where((years >= 0) & (years < 100), np.where(years < first, 2000, 1900), 0)
