"""Runs of hours: shortages, and the critical periods behind them."""

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..profiles.record import HOURS_PER_DAY

NEGLIGIBLE = 1e-6
"""A shortage below this share of mean demand is rounding, and not an hour short."""


def mark_short_hours(unserved: Floats, demand: Floats) -> Bools:
    return unserved > NEGLIGIBLE * demand.mean()


def find_runs(marked: Bools, bridge: int = 0) -> Ints:
    """A row for each run: its first hour and the hour after its last.

    Runs that are no more than `bridge` hours apart count as one.
    """
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    starts, ends = edges[::2], edges[1::2]
    apart = starts[1:] - ends[:-1] > bridge
    return np.column_stack(
        [np.append(starts[:1], starts[1:][apart]), np.append(ends[:-1][apart], ends[-1:])]
    )


def describe_runs(runs: Ints, unserved: Floats, time: pd.DatetimeIndex) -> pd.DataFrame:
    spans = [unserved[start:end] for start, end in runs]
    return pd.DataFrame(
        {
            "first_hour": time[runs[:, 0]],
            "last_hour": time[runs[:, 1] - 1],
            "hours": runs[:, 1] - runs[:, 0],
            "unserved_gwh": np.array([span.sum() for span in spans], dtype=float),
            "deepest_gw": np.array([span.max() for span in spans], dtype=float),
        }
    )


def merge_periods(runs: list[Ints], unserved: Floats, time: pd.DatetimeIndex) -> pd.DataFrame:
    """Overlapping runs, and those within a day of each other, as one; the worst first."""
    marked = np.zeros(len(time), dtype=bool)
    for start, end in np.concatenate([np.zeros((0, 2), int), *runs]):
        marked[start:end] = True
    table = describe_runs(find_runs(marked, bridge=HOURS_PER_DAY), unserved, time)
    return table.sort_values("unserved_gwh", ascending=False, kind="stable", ignore_index=True)


def format_dates(first: pd.Timestamp, last: pd.Timestamp) -> str:
    start, end = (f"{day.day} {day.month_name()} {day.year}" for day in (first, last))
    return start if start == end else f"{start} to {end}"
