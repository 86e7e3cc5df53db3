"""The time structure: the slices, what each holds, and which hour belongs to which."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..profiles.record import Record
from .day_map import DayMap
from .grouping import average_by_group
from .intermittency import DayClasses

MAX_SLICES = 100_000
"""A guard against a model too large to translate. It allows eleven years of hourly slices."""

Link = Literal["cycle", "calendar", "year"]
"""How stores pass energy between slices: by OSeMOSYS's repeated cycle of day types, through the
real sequence of days, or only by a balance over the year."""


@dataclass(frozen=True)
class TimeStructure:
    """Slices in order. Every table here has one row for each, under the slice's name.

    `slices` has these columns:

    - `season`, `day_type`, `bracket`: categories, whose order is OSeMOSYS's numbering
    - `year_split`: the slice's share of the year
    - `period_type`: the representative day, step or month that it is part of, counted from 0
    - `hours`: how long it lasts each time that period occurs
    - `begins`: its first hour, where each slice is one run of hours
    """

    method: str
    slices: pd.DataFrame
    values: pd.DataFrame
    """The mean of each series in each slice."""
    link: Link
    cycle_days: float = 7.0
    slice_of_hour: Ints | None = None
    """For each hour of the record, the row of its slice. None without a record."""
    calendar: Ints | None = None
    """The type of each period of the record, in the order of time."""
    day_map: DayMap | None = None
    classes: DayClasses | None = None
    notes: tuple[str, ...] = ()
    """What the method assumed, and what the user should beware of."""
    own_groups: Ints | None = None
    """If these are groups of a model's own slices, the row of each of those."""
    holds_means: bool = True
    """False if `values` are snapshots, or the means of a shifted record."""

    def __len__(self) -> int:
        return len(self.slices)

    @property
    def year_split(self) -> Floats:
        return self.slices["year_split"].to_numpy()


def check_size(slices: int, advice: str) -> None:
    if slices > MAX_SLICES:
        raise InputError(f"time: {slices:,} slices is past the limit of {MAX_SLICES:,}. {advice}")


def make_categories(codes: Ints, names: list[str]) -> pd.Categorical:
    """Labels in the order of `names`, less those that no slice has."""
    return pd.Categorical.from_codes(codes, names, ordered=True).remove_unused_categories()


def average_by_slice(record: Record, slice_of_hour: Ints, names: pd.Index) -> pd.DataFrame:
    """The mean of each series over the hours of each slice, with a row for each of `names`."""
    means = {
        name: average_by_group(record[name], slice_of_hour, len(names)) for name in record.table
    }
    return pd.DataFrame(means, index=names)
