"""Tables with one value a month, as rivers are often recorded."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ..errors import InputError
from ..files.tables import Table
from .stamps import STAMP, Stamps, parse_month_number, read_stamps, refuse_cells, to_minutes
from .units import make_series_name

_YEAR = r"(?P<year>[12]\d{3})(?:\.0)?"
_MONTH = r"(?P<month>\d\d?|[^\W\d_]{3,}\.?)(?:\.0)?"
_SPELLINGS = (re.compile(rf"{_YEAR}[-/. mM]?{_MONTH}"), re.compile(rf"{_MONTH}[-/., ]+{_YEAR}"))


def unfold_months(table: Table, year: str) -> Table | None:
    """A row for each year and a column for each month, as a row for each month."""
    months = [c for c in table.columns if c.rstrip(".").isalpha() and parse_month_number(c)]
    months = months or [c for c in table.columns if parse_month_number(c)]
    if sorted(map(parse_month_number, months)) != list(range(1, 13)):
        return None
    table.refuse_split(months)
    years = table.cells[year].repeat(len(months))
    columns = {
        year: years.to_numpy(),
        "month": np.tile(months, len(table)),
        f"{make_series_name(table.path.stem)}_series": table.cells[months].to_numpy().ravel(),
    }
    cells = pd.DataFrame(columns, years.index, dtype=object)
    return replace(table, header=tuple(columns), cells=cells)


def read_months(table: Table, columns: list[str]) -> Stamps | None:
    """The first of each row's month, from 1976-01, Jan 1976, a year and a month, or one date in
    each month. None if the rows are not months."""
    texts = table.cells[columns].agg(" ".join, axis=1) if columns[1:] else table.cells[columns[0]]
    if _parse_month(texts.iloc[0]) >= 0:
        months = texts.map(_parse_month).to_numpy(np.int64)
        refuse_cells(table, columns[-1], months < 0)
        return _stamp_first_days((months - 1970 * 12).astype("datetime64[M]"))
    if not STAMP.match(texts.iloc[0]):
        return None
    for order in ("day-first", "month-first"):
        with suppress(InputError):
            days = np.asarray(read_stamps(table, columns[0], order).day, "datetime64[m]")
            months = days.astype("datetime64[M]")
            if len(np.unique(months)) == len(np.unique(days)) > 1:
                return _stamp_first_days(months)
    return None


def _parse_month(text: str) -> int:
    """Months since the year 0, or -1."""
    for spelling in _SPELLINGS:
        if (match := spelling.fullmatch(text)) and (month := parse_month_number(match["month"])):
            return int(match["year"]) * 12 + month - 1
    return -1


def _stamp_first_days(months: np.ndarray) -> Stamps:
    return replace(Stamps.at(to_minutes(months)), monthly=True)
