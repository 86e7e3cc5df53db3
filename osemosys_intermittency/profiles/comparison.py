"""How generated weather compares with the measured data that it was fitted to."""

import numpy as np
import pandas as pd

from .record import HOURS_PER_DAY, Record
from .series import find_runs

DROUGHT_QUANTILE = 0.2
"""A drought is a run of days among the lowest fifth of those measured; for demand, the highest."""


def compare_weather(record: Record, generated: Record) -> pd.DataFrame:
    """Set the statistics of generated weather beside those of the measured data.

    A row for each series and statistic, with the columns `record` and `generated`.
    """
    measured, columns = _average_by_day(record), {}
    for label, one in (("record", record), ("generated", generated)):
        days = _average_by_day(one)
        columns[label] = {
            (name, statistic): value
            for name in record.table
            for statistic, value in _compute_statistics(one, days, measured[name]).items()
        }
    return pd.DataFrame(columns).rename_axis(["series", "statistic"]).reset_index()


def _average_by_day(record: Record) -> pd.DataFrame:
    by_day = record.table.groupby(record.time.normalize())
    return by_day.mean()[by_day.size() == HOURS_PER_DAY]


def _compute_statistics(
    record: Record, days: pd.DataFrame, observed: pd.Series
) -> dict[str, float]:
    name = str(observed.name)
    daily = days[name]
    if observed.max() > 1:
        hard = daily > observed.quantile(1 - DROUGHT_QUANTILE)
    else:
        hard = daily < observed.quantile(DROUGHT_QUANTILE)
    starts, lengths = find_runs(hard.to_numpy())
    longest = pd.Series(lengths).groupby(days.index.year[starts]).max()
    anomalies = days - days.groupby(days.index.month).transform("mean")
    later = list(days.columns[days.columns.get_loc(name) + 1 :])
    with np.errstate(invalid="ignore", divide="ignore"):  # A constant series has no correlation.
        return {
            "mean": record[name].mean(),
            "spread of hours": record[name].std(),
            "spread of days": daily.std(),
            "spread of months": daily.groupby(days.index.month).mean().std(ddof=0),
            "persistence to the next day": anomalies[name].autocorr(),
            "mean drought, days": lengths.sum() / max(len(lengths), 1),
            "longest drought of a year, days": longest.sum() / days.index.year.nunique(),
        } | {f"correlation with {other}": anomalies[name].corr(anomalies[other]) for other in later}
