"""Seasons as sets of months, and the shift of a resource against them.

The shift is that of Ferreira-Martinez and Lopez-Aguera (2024).
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError, suggestion
from ..profiles.record import HOURS_PER_DAY, Record

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
DAYS_PER_MONTH = 365.25 / 12


def list_months_by_season(seasons: int | Mapping[str, list[int]]) -> dict[str, list[int]]:
    """The months of each season, by its name.

    Equal seasons begin with the one centred on January, and are named by their months.
    """
    if not isinstance(seasons, int):
        return dict(seasons)
    if seasons == 1:
        return {"year": list(range(1, 13))}
    length = 12 // seasons
    runs = (np.arange(12) - length // 2).reshape(seasons, length) % 12
    return {name_months(run[0], run[-1]): (run + 1).tolist() for run in runs}


def name_months(first: int, last: int) -> str:
    """Such as Dec-Feb, from months that count from 0."""
    return "-".join(dict.fromkeys([MONTH_NAMES[first][:3], MONTH_NAMES[last][:3]]))


def number_seasons(dates: pd.DatetimeIndex, seasons: Mapping[str, list[int]]) -> Ints:
    of_month = np.zeros(13, dtype=np.int64)
    for number, months in enumerate(seasons.values()):
        of_month[months] = number
    return of_month[dates.month]


def shift_series(record: Record, months: Mapping[str, float]) -> Record:
    """The record with some series moved earlier by whole days. Their start wraps to the end."""
    table = record.table.copy()
    for name, shift in months.items():
        if name not in table:
            raise InputError(
                f"time.shift_months names '{name}', which the study does not use. "
                + suggestion(name, table)
            )
        table[name] = np.roll(record[name], -round(shift * DAYS_PER_MONTH) * HOURS_PER_DAY)
    return replace(record, table=table)
