"""Times that are given as numbers: year, month, day and hour."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..files.tables import Table
from .stamps import (
    MINUTES_PER_DAY,
    MINUTES_PER_HOUR,
    Stamps,
    add_century,
    count_days_since_1970,
    drop_repeat_mark,
    parse_month_number,
    refuse_cells,
)
from .yearless import COMMON_YEAR, LEAP_YEAR

_PERIODS_A_DAY = (24, 48, 96, 144, 288)


def read_date_parts(table: Table, parts: dict[str, str], year: int | None) -> Stamps:
    """The dates in columns of year, month and day, or of year and day of the year.

    Without a column of years, a day and a month are put in a leap year.
    """
    years = add_century(table.numbers(parts["year"]).astype(np.int64)) if "year" in parts else None
    if "day" not in parts or "month" not in parts:
        return _read_day_of_year(table, parts["day of year"], years, year)
    months = table.cells[parts["month"]].map(parse_month_number).to_numpy()
    days = table.numbers(parts["day"])
    years = np.full(len(table), LEAP_YEAR) if years is None else years
    codes, distinct = pd.MultiIndex.from_arrays([years, months, days]).factorize()
    numbers = np.array([count_days_since_1970(*map(int, parts)) for parts in distinct])[codes]
    refuse_cells(table, parts["day"], np.isnan(numbers))
    return Stamps.at(numbers.astype(np.int64) * MINUTES_PER_DAY)


def _read_day_of_year(table: Table, column: str, years: Ints | None, year: int | None) -> Stamps:
    days, notes = table.numbers(column), tuple[str, ...]()
    if years is None:
        year = year or (LEAP_YEAR if days.max() == 366 else COMMON_YEAR)
        years, notes = np.full(len(table), year), (f"no year given, labelled {year}",)
        years += (days < days[0]) & (np.diff(days) <= -364).any()  # past New Year
    codes, distinct = pd.factorize(years)
    first = np.array([count_days_since_1970(int(year), 1, 1) for year in distinct])[codes]
    last = np.array([count_days_since_1970(int(year), 12, 31) for year in distinct])[codes]
    numbers = first + days - 1
    refuse_cells(table, column, ~((first <= numbers) & (numbers <= last)))
    return replace(Stamps.at(numbers.astype(np.int64) * MINUTES_PER_DAY), notes=notes)


def read_numbered_hours(table: Table, column: str, minutes: str | None) -> Stamps:
    """Hours 0 to 23 or 1 to 24, periods such as 1 to 48, 0000 to 2300, or shares of a day."""
    codes, distinct = pd.factorize(table.cells[column].to_numpy())
    unmarked = np.array([drop_repeat_mark(t).removesuffix("h") for t in distinct], object)[codes]
    numbers = replace(table, cells=table.cells.assign(**{column: unmarked})).numbers(column)
    usual = np.quantile(numbers, 0.99, method="higher")
    if usual >= 1000:
        clock = numbers // 100 * MINUTES_PER_HOUR + numbers % 100
    elif 0.9 < usual <= 1 and len(distinct) > 2:  # as a spreadsheet keeps times
        clock = np.rint(numbers * MINUTES_PER_DAY)
    else:
        periods = min(_PERIODS_A_DAY, key=lambda periods: abs(periods - usual))
        clock = numbers * (MINUTES_PER_DAY // periods) + (table.numbers(minutes) if minutes else 0)
    refuse_cells(table, column, (clock < 0) | (clock > MINUTES_PER_DAY + MINUTES_PER_HOUR))
    ending = bool(numbers.min() == 1 or (clock.min() > 0 and clock.max() >= MINUTES_PER_DAY))
    stamps = Stamps.at(np.zeros(len(clock), np.int64))
    return replace(stamps, clock=np.rint(clock).astype(np.int64), ending=ending or None)
