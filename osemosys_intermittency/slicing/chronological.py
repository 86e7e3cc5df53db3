"""Slices that are runs of hours in the order of time, with stores chained through them."""

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..profiles.record import Record
from .structure import TimeStructure, average_by_slice, check_size, make_categories


def slice_in_order(record: Record, method: str, begins: Bools) -> TimeStructure:
    """Cut the hours into slices that follow one another in time.

    A slice starts at each hour where `begins` is true, and holds the mean of its hours.
    """
    step_of_hour = number_runs(begins)
    hours = np.bincount(step_of_hour)
    check_size(len(hours), "Choose fewer `weather_years`, or let `reliability` repair a plan.")
    step = np.arange(len(hours))
    names = pd.Index([f"T{number + 1}" for number in step])
    same = np.zeros_like(step)
    columns = {
        "season": make_categories(same, ["year"]),
        "day_type": make_categories(same, ["all"]),
        "bracket": make_categories(same, ["all"]),
        "period_type": step,
        "hours": hours.astype(float),
        "year_split": hours / len(record),
        "begins": record.time[find_first_hours(begins)],
    }
    slices = pd.DataFrame(columns, index=names)
    values = average_by_slice(record, step_of_hour, names)
    return TimeStructure(
        method, slices, values, "calendar", slice_of_hour=step_of_hour, calendar=step
    )


def number_runs(begins: Bools) -> Ints:
    """Number each hour by the run of hours that it is in. A run starts where `begins` is true.

    Time is cyclic, so the hours before the first start belong to the last run.
    """
    return (np.cumsum(begins) - 1) % len(find_first_hours(begins))


def find_changes(labels: Ints | None) -> Bools | bool:
    """The hours whose label, if they have any, differs from that of the hour before."""
    return False if labels is None else labels != np.roll(labels, 1)


def find_first_hours(begins: Bools) -> Ints:
    """The position of the hour that starts each run. With no start, all hours are one run."""
    return np.flatnonzero(begins) if begins.any() else np.zeros(1, dtype=np.int64)
