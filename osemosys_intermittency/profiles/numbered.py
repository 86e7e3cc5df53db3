"""Times that are given as numbers: year, month, day and hour, or only the row."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError, listing
from ..files.tables import Table
from .messages import format_count, name_setting
from .stamps import (
    MINUTES_PER_DAY,
    MINUTES_PER_HOUR,
    Stamps,
    count_days_since_1970,
    drop_repeat_mark,
    parse_month_number,
    refuse_cells,
)

_PERIODS_A_DAY = (24, 48, 96, 144, 288)
COMMON_YEAR, LEAP_YEAR = 2001, 2004
"""The years with which data that has no year of its own is labelled."""


def read_date_parts(table: Table, parts: dict[str, str], year: int | None) -> Stamps:
    """The dates in columns of year, month and day, or of year and day of the year."""
    if "day" not in parts or "month" not in parts:
        return _read_day_of_year(table, parts["year"], parts["day of year"])
    months = table.cells[parts["month"]].map(parse_month_number).to_numpy()
    days = table.numbers(parts["day"])
    notes: tuple[str, ...] = ()
    if "year" in parts:
        years = table.numbers(parts["year"])
    else:
        year = year or (LEAP_YEAR if ((months == 2) & (days == 29)).any() else COMMON_YEAR)
        years, notes = np.full(len(table), year), (f"no year given, labelled {year}",)
    codes, distinct = pd.MultiIndex.from_arrays([years, months, days]).factorize()
    numbers = np.array([count_days_since_1970(*map(int, parts)) for parts in distinct])[codes]
    refuse_cells(table, parts["day"], np.isnan(numbers))
    return replace(Stamps.at(numbers.astype(np.int64) * MINUTES_PER_DAY), notes=notes)


def _read_day_of_year(table: Table, year: str, day: str) -> Stamps:
    codes, years = pd.factorize(table.numbers(year))
    first = np.array([count_days_since_1970(int(year), 1, 1) for year in years])[codes]
    last = np.array([count_days_since_1970(int(year), 12, 31) for year in years])[codes]
    numbers = first + table.numbers(day) - 1
    refuse_cells(table, day, ~((first <= numbers) & (numbers <= last)))
    return Stamps.at(numbers.astype(np.int64) * MINUTES_PER_DAY)


def read_numbered_hours(table: Table, column: str, minutes: str | None) -> Stamps:
    """Hours 0 to 23 or 1 to 24, periods such as 1 to 48, or 0000 to 2300."""
    codes, distinct = pd.factorize(table.cells[column].to_numpy())
    unmarked = np.array(list(map(drop_repeat_mark, distinct)), dtype=object)[codes]
    numbers = replace(table, cells=table.cells.assign(**{column: unmarked})).numbers(column)
    usual = np.quantile(numbers, 0.99, method="higher")
    if usual >= 1000:
        clock = numbers // 100 * MINUTES_PER_HOUR + numbers % 100
    else:
        periods = min(_PERIODS_A_DAY, key=lambda periods: abs(periods - usual))
        clock = numbers * (MINUTES_PER_DAY // periods) + (table.numbers(minutes) if minutes else 0)
    refuse_cells(table, column, (clock < 0) | (clock > MINUTES_PER_DAY + MINUTES_PER_HOUR))
    ending = bool(numbers.min() == 1 or (clock.min() > 0 and clock.max() >= MINUTES_PER_DAY))
    stamps = Stamps.at(np.zeros(len(clock), np.int64))
    return replace(stamps, clock=np.rint(clock).astype(np.int64), ending=ending or None)


def stamp_undated_rows(table: Table, year_column: str | None, year: int | None) -> Stamps:
    """Times for a table without dates, whose rows are taken as the hours from 1 January on."""
    rows = len(table)
    if year is None and year_column:
        year = int(np.clip(table.numbers(year_column)[0], 1800, 2200))
    if year is None and rows not in (8760, 8784):
        raise InputError(
            f"{table.where()}: no column holds dates (there are {listing(table.columns)}), and its "
            f"{format_count(rows, 'row')} are not the 8,760 or 8,784 hours of a year. Add a column "
            f"'time', or set {name_setting('year')} if the rows are hours from 1 January on."
        )
    year = year or (LEAP_YEAR if rows == 8784 else COMMON_YEAR)
    hours = np.arange(rows)
    if rows == 8760 and not np.isnan(count_days_since_1970(year, 2, 29)):
        hours[59 * 24 :] += 24
    stamps = Stamps.at(
        int(count_days_since_1970(year, 1, 1)) * MINUTES_PER_DAY + hours * MINUTES_PER_HOUR
    )
    return replace(stamps, notes=(f"no dates, so the rows are taken as the hours of {year}",))
