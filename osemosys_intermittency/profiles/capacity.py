"""Installed capacity by year, month or day, which turns production into capacity factors."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, suggestion
from ..files.cells import is_value, name_key
from ..files.tables import Table, read_table
from ..study.sources import DatedCapacity
from .messages import format_time
from .stamps import read_stamps, to_times
from .units import split_header

_DATE_NAMES = ("date", "time", "year", "month", "period")


def read_capacity_at(source: DatedCapacity, time: pd.DatetimeIndex, series: str) -> Floats:
    """MW at each time of a series. A value holds from its date until the next one."""
    table, column = _find_capacity_column(read_table(source.file, _DATE_NAMES), source.column)
    unit = split_header(column)[1]
    megawatts = table.numbers(column) * (unit.scale if unit else 1)
    sizes = pd.Series(megawatts, _read_dates(table)).sort_index()
    if sizes.index.has_duplicates:
        raise InputError(
            f"{table.where()}: {format_time(sizes.index[sizes.index.duplicated()][0])} has several "
            "capacities. Keep one row for each date, or name the technology as its 'column'."
        )
    if time[0] < sizes.index[0] - pd.Timedelta(days=1):
        raise InputError(
            f"{table.where()}: capacity starts at {format_time(sizes.index[0])}, and '{series}' at "
            f"{format_time(time[0])}. Add a row for the earlier date."
        )
    return sizes.to_numpy()[(sizes.index.searchsorted(time, side="right") - 1).clip(0)]


def _find_capacity_column(table: Table, wanted: str | None) -> tuple[Table, str]:
    """The column to use and, where each technology has its own rows, only those of `wanted`."""
    others = [c for c in table.columns if name_key(c) not in _DATE_NAMES]
    if not len(table) or len(others) in (0, len(table.columns)):
        raise InputError(
            f"{table.where()}: rows with a column date, month or year and a column of capacity "
            f"are needed. Its columns are: {listing(table.columns) or 'none'}."
        )
    numeric = [c for c in others if any(map(is_value, table.cells[c]))]
    choices = list(numeric)
    for column in numeric:
        if wanted and name_key(wanted) in (name_key(column), name_key(split_header(column)[0])):
            return table, column
    if len(numeric) == 1:
        if wanted is None:
            return table, numeric[0]
        for label in (column for column in others if column not in numeric):
            rows = table.cells[label].map(name_key) == name_key(wanted)
            if rows.any():
                return replace(table, cells=table.cells[rows]), numeric[0]
            choices += list(table.cells[label].unique())
    problem = f"there is no capacity '{wanted}'" if wanted else "name the capacity as 'column'"
    raise InputError(f"{table.where()}: {problem}. {suggestion(wanted or '', choices)}")


def _drop_decimals(texts: pd.Series) -> pd.Series:
    """Years and months that a program wrote as 2019.0 and 3.0."""
    return texts.str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)


def _read_dates(table: Table) -> pd.DatetimeIndex:
    """Whole dates, or the first day of 2019, of 2019-03, or of a year and a month column."""
    column = table.find(*_DATE_NAMES) or ""
    texts = _drop_decimals(table.cells[column])
    if column == table.find("year") and (month := table.find("month")):
        texts = texts + "-" + _drop_decimals(table.cells[month])
    texts = texts.map(lambda text: re.sub(r"^(\d{4})$", r"\1-01", text))
    texts = texts.map(lambda text: re.sub(r"^(\d{4})[-/.](\d\d?)$", r"\1-\2-01", text))
    dated = replace(table, cells=texts.astype(object).to_frame(column))
    readings = []
    for order in ("day-first", "month-first"):
        with suppress(InputError):
            readings.append(to_times(read_stamps(dated, column, order).day))
    # 01/02/2019 and 01/03/2019 are firsts of months here, not neighbouring days.
    firsts = [dates for dates in readings if np.all(dates.day == 1)]
    return firsts[0] if firsts else to_times(read_stamps(dated, column, None).day)
