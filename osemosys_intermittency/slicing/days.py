"""The weather data cut into days that begin at daybreak, whatever the clock of the file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, suggestion
from ..profiles.record import HOURS_PER_DAY, Record
from .grouping import average_by_group

DAYTIME_HOURS = 12
"""The length of "day" as against "night", in every season and at every latitude."""
DAYBREAK_WITHOUT_SOLAR = 6
DARKNESS_SHARE = 0.02
"""A series is solar if, at some hour of the clock, its mean is below this share of its peak."""


@dataclass(frozen=True)
class Days:
    """Which day each hour is in. The hours before the first daybreak end the last day."""

    first_hour: int
    day_of_hour: Ints
    hour_in_day: Ints
    dates: pd.DatetimeIndex
    """The date on which each day begins."""

    def __len__(self) -> int:
        return len(self.dates)

    def means(self, series: Floats) -> Floats:
        return average_by_group(series, self.day_of_hour, len(self))

    def labels(self, of_hour: Ints) -> Ints:
        """Give each day the label that most of its hours have.

        So that no label is lost, one that wins no day takes the day on which it has most hours.
        """
        hours = np.zeros((len(self), of_hour.max() + 1))
        np.add.at(hours, (self.day_of_hour, of_hour), 1)
        labels = hours.argmax(axis=1)
        for label in np.setdiff1d(of_hour, labels):
            labels[hours[:, label].argmax()] = label
        return labels

    def shapes(self, series: Floats) -> Floats:
        """A series as a row of 24 hours for each day. A missing hour takes the series' mean."""
        cells = self.day_of_hour * HOURS_PER_DAY + self.hour_in_day
        means = average_by_group(series, cells, len(self) * HOURS_PER_DAY)
        return np.nan_to_num(means, nan=float(series.mean())).reshape(-1, HOURS_PER_DAY)


def split_days(record: Record, first_hour: int | None = None) -> Days:
    """Cut the hours into days that begin at `first_hour` of the clock, by default at daybreak."""
    first_hour = find_daybreak(record) if first_hour is None else first_hour
    hour_in_day = (record.time.hour.to_numpy(dtype=np.int64) - first_hour) % HOURS_PER_DAY
    begins = hour_in_day == 0
    if not begins.any():
        begins[0] = True
    day_of_hour = (np.cumsum(begins) - 1) % begins.sum()
    return Days(first_hour, day_of_hour, hour_in_day, record.time[begins].normalize())


def find_daybreak(record: Record) -> int:
    """The hour of the clock that begins the sunniest twelve hours."""
    shapes = [record.average_day[name] for name in find_solar_series(record)]
    if not shapes:
        return DAYBREAK_WITHOUT_SOLAR
    sun = np.sum(shapes, axis=0)
    noon = np.angle(sun @ np.exp(2j * np.pi * (np.arange(HOURS_PER_DAY) + 0.5) / HOURS_PER_DAY))
    return round(noon / (2 * np.pi) * HOURS_PER_DAY - DAYTIME_HOURS / 2) % HOURS_PER_DAY


def find_solar_series(record: Record) -> list[str]:
    """The names of the series that are dark at some hour of every day."""
    shapes = record.average_day
    return [name for name, day in shapes.items() if day.min() < DARKNESS_SHARE * day.max()]


def sum_demands(record: Record, resources: list[str]) -> Floats:
    """The sum of all series but the `resources`, or a flat demand if there are no others."""
    demands = record.table.drop(columns=resources)
    return np.ones(len(record)) if demands.empty else demands.sum(axis=1).to_numpy(dtype=np.float64)


def check_resources(key: str, named: Iterable[str], resources: list[str]) -> None:
    """Refuse each name under a study key that is not a series of capacity factors."""
    problems = [
        f"{key} names '{name}', which is no generator's profile. {suggestion(name, resources)}"
        for name in named
        if name not in resources
    ]
    if problems:
        raise InputError(*problems)


def list_bracket_lengths(brackets: int | list[int]) -> list[int]:
    """The hours in each bracket; a count is split as evenly as whole hours allow."""
    if isinstance(brackets, list):
        return brackets
    return np.diff(np.arange(brackets + 1) * HOURS_PER_DAY // brackets).tolist()


def name_brackets(lengths: list[int]) -> list[str]:
    if lengths == [DAYTIME_HOURS, HOURS_PER_DAY - DAYTIME_HOURS]:
        return ["day", "night"]
    return [str(number) for number in range(1, len(lengths) + 1)]


def average_by_half_day(record: Record) -> Record:
    """The weather data with every series at its mean over each day and each night."""
    days = split_days(record)
    half = 2 * days.day_of_hour + days.hour_in_day // DAYTIME_HOURS
    return replace(record, table=record.table.groupby(half).transform("mean"))
