"""The `clustered-days` method: like days grouped, with extreme days on their own."""

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError
from ..profiles.record import HOURS_PER_DAY, Record
from ..study.time import ClusteredDaysTime
from .day_map import DayMap, RepresentativeDay, read_day_map
from .day_slices import slice_days
from .days import split_days
from .grouping import group_rows
from .structure import Link, TimeStructure

MOST_DAYS = 20_000
"""Clustering holds the distance between every two days: some 3 GB for so many."""


def slice_by_clustered_days(
    record: Record, time: ClusteredDaysTime, resources: list[str], apart: Ints | None = None
) -> TimeStructure:
    """Slice by representative days, which are found by clustering or read from a day map."""
    day_map = (
        read_day_map(time.day_map, record)
        if time.day_map
        else _cluster(record, time, resources, apart)
    )
    link: Link = "year" if time.order == "none" else "calendar"
    return slice_days(day_map, record, time.method, link, apart)


def _cluster(
    record: Record, time: ClusteredDaysTime, resources: list[str], apart: Ints | None
) -> DayMap:
    days = split_days(record)
    if len(days) > MOST_DAYS:
        raise InputError(
            f"time: {len(days):,} days are past the limit of {MOST_DAYS:,} for clustered-days. "
            "Choose fewer `weather_years`, or `time: {method: typical-days}`."
        )
    shapes = {name: days.shapes(_scale_to_unit_range(record[name])) for name in record.table}
    count = min(time.days, len(days))
    extremes = _find_extreme_days(shapes, resources)[: count // 3] if time.extremes else []
    ordinary = np.setdiff1d(np.arange(len(days)), extremes)

    stacked = np.stack(list(shapes.values()), axis=-1)
    cluster = np.empty(len(days), dtype=np.int64)
    labels = None if apart is None else days.labels(apart)[ordinary]
    rows = np.hstack([_scale_to_unit_range(shape[ordinary]) for shape in shapes.values()])
    cluster[ordinary] = group_rows(rows, count - len(extremes), labels)
    cluster[extremes] = -1 - np.arange(len(extremes))
    cluster = pd.factorize(cluster)[0]  # Numbered by first occurrence.

    means = np.stack([stacked[cluster == n].mean(axis=0) for n in range(cluster.max() + 1)])
    representatives = [
        RepresentativeDay("year", f"day {number}", brackets)
        for number, brackets in enumerate(_find_segments(means, time.brackets), start=1)
    ]
    return DayMap(days, representatives, cluster)


def _scale_to_unit_range(series: Floats) -> Floats:
    return (series - series.min()) / (np.ptp(series) or 1.0)


def _find_extreme_days(shapes: dict[str, Floats], resources: list[str]) -> list[int]:
    """The days that size a system, the most telling first.

    They are the poorest day of all resources together, the day of peak demand, and then the poorest
    day of each resource.
    """
    demands = [shape for name, shape in shapes.items() if name not in resources]
    supply = [shapes[name] for name in resources]
    found = [np.sum(demands, axis=0).max(axis=1).argmax()] if demands else []
    found += [shape.mean(axis=1).argmin() for shape in supply]
    if supply:
        relative = sum(shape.mean(axis=1) / (shape.mean() or 1.0) for shape in supply)
        found.insert(0, np.argmin(relative))
    return list(dict.fromkeys(map(int, found)))


def _find_segments(days: Floats, count: int) -> list[list[int]]:
    """For each day, the lengths of `count` runs of hours that are most alike."""
    if count in (1, HOURS_PER_DAY):
        return [[HOURS_PER_DAY // count] * count] * len(days)
    import tsam

    clustering = tsam.aggregate(
        _tabulate_hours(days),
        len(days),
        cluster=tsam.ClusterConfig(method="averaging"),
        segments=tsam.SegmentConfig(n_segments=count),
        preserve_column_means=False,
    ).clustering
    return [list(map(int, clustering.segment_durations[n])) for n in clustering.cluster_assignments]


def _tabulate_hours(days: Floats) -> pd.DataFrame:
    hours = days.reshape(-1, days.shape[-1])
    index = pd.date_range("2001-01-01", periods=len(hours), freq="h")
    return pd.DataFrame(hours, index=index).add_prefix("series ")
