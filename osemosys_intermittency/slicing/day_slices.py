"""From a day map to slices, one for each bracket of each representative day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..conversions import DAYS_PER_WEEK
from ..profiles.record import Record
from .day_map import DayMap, RepresentativeDay
from .days import name_brackets
from .structure import Link, TimeStructure, average_by_slice, check_size, make_categories


def slice_days(
    day_map: DayMap, record: Record, method: str, link: Link, apart: Ints | None = None
) -> TimeStructure:
    """The time structure with a slice for each bracket of each representative day.

    Each slice holds the mean of its hours, so every series keeps its energy exactly. No slice
    mixes hours that have different labels in `apart`.
    """
    if apart is None:
        return _build_structure(day_map, record, method, link, day_map.days.day_of_hour)
    labels = day_map.days.labels(apart)
    split = _split_representatives(day_map, labels)
    return _build_structure(split, record, method, link, _find_host_days(split, labels, apart))


def lay_out_slices(representatives: Sequence[RepresentativeDay]) -> pd.DataFrame:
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
    names = name_brackets(list(longest) if len(shapes) == 1 else [0] * len(longest))
    slices["bracket"] = make_categories(slices["bracket"].to_numpy(), names)
    for label in ("season", "day_type"):
        codes, found = pd.factorize(slices[label])
        slices[label] = make_categories(codes, list(found))
    numbers = (slices[label].cat.codes + 1 for label in ("season", "day_type", "bracket"))
    slices.index = pd.Index([f"S{s}D{d}H{h}" for s, d, h in zip(*numbers, strict=True)])
    return slices


def _split_representatives(day_map: DayMap, labels: Ints) -> DayMap:
    """Split each representative day into one for each label that its days have.

    Labels that last for weeks divide seasons, in the order of time. Others divide day types.
    """
    old, of_day = day_map.representatives, day_map.representative_of_day
    season = pd.factorize(pd.Series([day.season for day in old]))[0][of_day]
    days = pd.DataFrame({"season": season, "kind": of_day, "label": labels})
    if (days.groupby("kind")["label"].nunique() == 1).all():
        return day_map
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
    return DayMap(day_map.days, new, groups.ngroup().to_numpy())


def _find_host_days(day_map: DayMap, labels: Ints, apart: Ints) -> Ints:
    """The day with which each hour is counted.

    Days begin at daybreak and seasons at midnight, so a few hours have another label than
    their day. They go to the nearest day that has theirs, sparing extreme days if they can.
    """
    host, of_day = day_map.days.day_of_hour.copy(), day_map.representative_of_day
    is_stray = labels[host] != apart
    is_alone = np.bincount(of_day)[of_day] == 1
    for day, label in set(zip(host[is_stray], apart[is_stray], strict=True)):
        if len(like := np.flatnonzero(labels == label)):
            distance = np.abs(like - day) + len(labels) * is_alone[like]
            host[(day_map.days.day_of_hour == day) & (apart == label)] = like[distance.argmin()]
    return host


def _build_structure(
    day_map: DayMap, record: Record, method: str, link: Link, host: Ints
) -> TimeStructure:
    slices = lay_out_slices(day_map.representatives)
    first_slice = np.searchsorted(slices["period_type"], range(len(day_map.representatives)))
    bracket_at = np.array(
        [np.repeat(range(len(day.brackets)), day.brackets) for day in day_map.representatives]
    )
    kind = day_map.representative_of_day[host]
    used, slice_of_hour = np.unique(
        first_slice[kind] + bracket_at[kind, day_map.days.hour_in_day], return_inverse=True
    )
    slices = slices.iloc[used].copy()
    kinds, calendar = np.unique(day_map.representative_of_day, return_inverse=True)
    slices["period_type"] = np.searchsorted(kinds, slices["period_type"])
    hours = np.bincount(slice_of_hour)
    slices["hours"] = hours / np.bincount(calendar)[slices["period_type"]]
    slices["year_split"] = hours / len(record)
    for label in ("season", "day_type", "bracket"):
        slices[label] = slices[label].cat.remove_unused_categories()
    values = average_by_slice(record, slice_of_hour, slices.index)
    return TimeStructure(
        method,
        slices,
        values,
        link,
        slice_of_hour=slice_of_hour,
        calendar=calendar,
        day_map=day_map,
    )
