"""The day map: which representative day stands for each date. It can be saved and used again."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError, listing
from ..files.text import MEGABYTE, read_text
from ..profiles.record import HOURS_PER_DAY, Record
from .days import Days, bracket_names, split_days
from .structure import Link, TimeStructure, categories, check_size, group_means

FORMAT_VERSION = 1
DAYS_PER_WEEK = 7


@dataclass(frozen=True)
class RepresentativeDay:
    season: str
    day_type: str
    brackets: list[int]
    """The length of each of its slices, in hours."""


@dataclass(frozen=True)
class DayMap:
    days: Days
    representatives: Sequence[RepresentativeDay]
    representative_of_day: Ints

    def structure(
        self, record: Record, method: str, link: Link, apart: Ints | None = None
    ) -> TimeStructure:
        """Each slice holds the mean of its hours, so every series keeps its energy exactly.

        No slice mixes hours that have different labels in `apart`.
        """
        if apart is None:
            return self._structure(record, method, link, self.days.day_of_hour)
        labels = self.days.labels(apart)
        split = self._split(labels)
        return split._structure(record, method, link, split._host_days(labels, apart))

    def _split(self, labels: Ints) -> "DayMap":
        """A representative for each label that its days have.

        Labels that last for weeks divide seasons, in the order of time. Others divide day types.
        """
        old, of_day = self.representatives, self.representative_of_day
        season = pd.factorize(pd.Series([day.season for day in old]))[0][of_day]
        days = pd.DataFrame({"season": season, "kind": of_day, "label": labels})
        if (days.groupby("kind")["label"].nunique() == 1).all():
            return self
        start = np.argmax((season == season.min()) & (np.roll(season, 1) != season.min()))
        in_order = days.iloc[np.roll(days.index, -start)].groupby("season")["label"]
        days["part"] = in_order.transform(lambda own: pd.factorize(own)[0] + 1)
        is_seasonal = np.count_nonzero(np.diff(labels)) * DAYS_PER_WEEK <= len(labels)
        keys = ["season", "part", "kind"] if is_seasonal else ["season", "kind", "part"]
        groups, parts = days.groupby(keys), days.groupby("season")["part"].max()
        new = []
        for row in groups.size().reset_index().itertuples():
            day, mark = old[row.kind], f" ({row.part})" if parts[row.season] > 1 else ""
            new.append(
                replace(day, season=day.season + mark)
                if is_seasonal
                else replace(day, day_type=day.day_type + mark)
            )
        return DayMap(self.days, new, groups.ngroup().to_numpy())

    def _host_days(self, labels: Ints, apart: Ints) -> Ints:
        """The day with which each hour is counted.

        Days begin at daybreak and seasons at midnight, so a few hours have another label than
        their day. They go to the nearest day that has theirs, sparing extreme days if they can.
        """
        host, of_day = self.days.day_of_hour.copy(), self.representative_of_day
        is_stray = labels[host] != apart
        is_alone = np.bincount(of_day)[of_day] == 1
        for day, label in set(zip(host[is_stray], apart[is_stray], strict=True)):
            if len(like := np.flatnonzero(labels == label)):
                distance = np.abs(like - day) + len(labels) * is_alone[like]
                host[(self.days.day_of_hour == day) & (apart == label)] = like[distance.argmin()]
        return host

    def _structure(self, record: Record, method: str, link: Link, host: Ints) -> TimeStructure:
        slices = lay_out(self.representatives)
        first_slice = np.searchsorted(slices["period_type"], range(len(self.representatives)))
        bracket_at = np.array(
            [np.repeat(range(len(day.brackets)), day.brackets) for day in self.representatives]
        )
        kind = self.representative_of_day[host]
        used, slice_of_hour = np.unique(
            first_slice[kind] + bracket_at[kind, self.days.hour_in_day], return_inverse=True
        )
        slices = slices.iloc[used].copy()
        kinds, calendar = np.unique(self.representative_of_day, return_inverse=True)
        slices["period_type"] = np.searchsorted(kinds, slices["period_type"])
        hours = np.bincount(slice_of_hour)
        slices["hours"] = hours / np.bincount(calendar)[slices["period_type"]]
        slices["year_split"] = hours / len(record)
        for label in ("season", "day_type", "bracket"):
            slices[label] = slices[label].cat.remove_unused_categories()
        means = {name: group_means(record[name], slice_of_hour, len(used)) for name in record.table}
        values = pd.DataFrame(means, index=slices.index)
        return TimeStructure(
            method, slices, values, link, slice_of_hour=slice_of_hour, calendar=calendar,
            day_map=self,
        )  # fmt: skip

    def to_json(self) -> str:
        dates = self.days.dates.strftime("%Y-%m-%d")
        content = {
            "format_version": FORMAT_VERSION,
            "first_hour": self.days.first_hour,
            "representatives": [vars(day) for day in self.representatives],
            "days": dict(zip(dates, self.representative_of_day.tolist(), strict=True)),
        }
        return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def lay_out(representatives: Sequence[RepresentativeDay]) -> pd.DataFrame:
    """The slices of these days, named by season, day type and bracket: S1D4H2."""
    check_size(sum(len(day.brackets) for day in representatives), "Use fewer days or brackets.")
    rows = [
        (day.season, day.day_type, bracket, number, float(hours))
        for number, day in enumerate(representatives)
        for bracket, hours in enumerate(day.brackets)
    ]
    slices = pd.DataFrame(rows, columns=["season", "day_type", "bracket", "period_type", "hours"])
    shapes = {tuple(day.brackets) for day in representatives}
    longest = max(shapes, key=len)
    names = bracket_names(list(longest) if len(shapes) == 1 else [0] * len(longest))
    slices["bracket"] = categories(slices["bracket"].to_numpy(), names)
    for label in ("season", "day_type"):
        codes, found = pd.factorize(slices[label])
        slices[label] = categories(codes, list(found))
    numbers = (slices[label].cat.codes + 1 for label in ("season", "day_type", "bracket"))
    slices.index = pd.Index([f"S{s}D{d}H{h}" for s, d, h in zip(*numbers, strict=True)])
    return slices


def read_day_map(path: Path, record: Record) -> DayMap:
    """A saved day map, applied to a record whose dates it covers."""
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
        _check(first_hour, representatives, list(chosen.values()))
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        fault = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: not a day map as `run` writes it ({fault}).") from None
    days = split_days(record, first_hour)
    dates = days.dates.strftime("%Y-%m-%d")
    if missing := [date for date in dates if date not in chosen]:
        raise InputError(
            f"{path}: the day map lacks {len(missing)} of the record's days "
            f"({listing(missing, most=3)}). Set `weather_years` to years that it covers."
        )
    return DayMap(days, representatives, np.array([chosen[date] for date in dates]))


def _check(first_hour: int, representatives: list[RepresentativeDay], chosen: list[int]) -> None:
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
