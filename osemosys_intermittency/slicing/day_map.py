"""The day map: which representative day stands for each date. It can be saved and used again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Ints
from ..errors import InputError, listing
from ..files.text import MEGABYTE, read_text
from ..profiles.record import HOURS_PER_DAY, Record
from .days import Days, split_days

FORMAT_VERSION = 1


@dataclass(frozen=True)
class RepresentativeDay:
    """A day that stands for all the dates of one season and day type."""

    season: str
    day_type: str
    brackets: list[int]
    """The length of each of its slices, in hours."""


@dataclass(frozen=True)
class DayMap:
    """Which of the `representatives` stands for each of the `days` of the weather data."""

    days: Days
    representatives: Sequence[RepresentativeDay]
    representative_of_day: Ints

    def to_json(self) -> str:
        dates = self.days.dates.strftime("%Y-%m-%d")
        content = {
            "format_version": FORMAT_VERSION,
            "first_hour": self.days.first_hour,
            "representatives": [vars(day) for day in self.representatives],
            "days": dict(zip(dates, self.representative_of_day.tolist(), strict=True)),
        }
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def read_day_map(path: Path, record: Record) -> DayMap:
    """Read a saved day map, for weather data whose dates it covers."""
    text = read_text(path, 20 * MEGABYTE)
    try:
        saved = json.loads(text)
        if float(saved["format_version"]) > FORMAT_VERSION:
            raise InputError(f"{path}: this day map is from a later release. Upgrade to use it.")
        representatives = [
            RepresentativeDay(str(day["season"]), str(day["day_type"]), list(day["brackets"]))
            for day in saved["representatives"]
        ]
        first_hour, chosen = saved["first_hour"], dict(saved["days"])
        _check_day_map(first_hour, representatives, list(chosen.values()))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        fault = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: not a day map as `run` writes it ({fault}).") from None
    days = split_days(record, first_hour)
    dates = days.dates.strftime("%Y-%m-%d")
    if missing := [date for date in dates if date not in chosen]:
        raise InputError(
            f"{path}: the day map lacks {len(missing)} of the days of the hourly data "
            f"({listing(missing, most=3)}). Set `weather_years` to years that it covers."
        )
    return DayMap(days, representatives, np.array([chosen[date] for date in dates]))


def _check_day_map(
    first_hour: int, representatives: list[RepresentativeDay], chosen: list[int]
) -> None:
    def whole(numbers: list[int], allowed: range) -> bool:
        return all(type(number) is int and number in allowed for number in numbers)

    if not whole([first_hour], range(HOURS_PER_DAY)):
        raise ValueError("first_hour should be from 0 to 23")
    if not whole(chosen, range(len(representatives))):
        raise ValueError(f"each day should have a number from 0 to {len(representatives) - 1}")
    if len({(day.season, day.day_type) for day in representatives}) < len(representatives):
        raise ValueError("two representatives have the same season and day type")
    for day in representatives:
        if not whole(day.brackets, range(1, 25)) or sum(day.brackets) != HOURS_PER_DAY:
            raise ValueError(f"the brackets of '{day.day_type}' should add up to 24 hours")
