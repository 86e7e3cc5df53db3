"""The hourly record that slices are made from and plans are replayed on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from .clock import Clock

HOURS_PER_DAY = 24
NEARLY_ALL_DAYS = 345


@dataclass(frozen=True)
class Record:
    """Hourly series over one or many years.

    `table` has a float column for each series and no empty cell. Its index, `time`, is the
    beginning of each hour, rising and without a zone. Whole days may be missing from it; the
    hours on either side of a gap are treated as neighbours. `notes` says what was assumed.

    `time` is in UTC, and `clock` is the clock that the user's files keep. Where they state no
    zone, `clock` is None and `time` is as they give it.
    """

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    generated: bool = False
    clock: Clock | None = None
    stand_in: bool = False
    """Some series is made up and not this place's. Every verdict must say so."""
    built: tuple[str, ...] = ()
    """The demands that were built from typical days, and not measured. Every verdict says so."""
    measured_peaks: Mapping[str, float] = field(default_factory=dict)
    """The highest hour of each measured demand in MW, before any scaling or removal of growth.

    A demand that is built, generated, a stand-in or only a shape has none.
    """

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, series: str) -> Floats:
        return self.table[series].to_numpy(dtype=np.float64)

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.table.index

    @cached_property
    def local_time(self) -> pd.DatetimeIndex:
        """`time` on the files' own clock, which may skip or repeat an hour for summer time."""
        return self.clock.to_local(self.time) if self.clock else self.time

    @property
    def years(self) -> float:
        """The length in years of 8,760 hours, for yearly figures. 52 weeks count as one."""
        return 1.0 if len(self) == 52 * 7 * HOURS_PER_DAY else len(self) / HOURS_PER_YEAR

    @cached_property
    def is_sample(self) -> bool:
        """Whether it has less than nearly all the days of the calendar."""
        return len(np.unique(self.time.dayofyear)) < NEARLY_ALL_DAYS

    @cached_property
    def weather_year(self) -> Ints:
        """The calendar year of each hour. Less than a day at either end joins its neighbour."""
        year = self.time.year.to_numpy(dtype=np.int64)
        if len(self) < 2 * HOURS_PER_DAY:
            return year
        return np.clip(year, year[HOURS_PER_DAY - 1], year[-HOURS_PER_DAY])

    @cached_property
    def year_starts(self) -> Ints:
        """The first hour of each weather year."""
        return np.unique(self.weather_year, return_index=True)[1]

    @cached_property
    def average_day(self) -> dict[str, Floats]:
        """Each series' mean at each hour of the clock. An hour that never occurs has its mean."""
        clock = self.time.hour.to_numpy(dtype=np.int64)
        counts = np.bincount(clock, minlength=HOURS_PER_DAY)
        sums = {name: np.bincount(clock, self[name], HOURS_PER_DAY) for name in self.table}
        return {
            name: np.where(counts, own / counts.clip(min=1), self[name].mean())
            for name, own in sums.items()
        }
