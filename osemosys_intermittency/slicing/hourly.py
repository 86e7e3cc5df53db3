"""The `hourly` method: every hour is its own slice."""

import numpy as np
import pandas as pd

from ..profiles.record import Record
from .structure import TimeStructure, categories, check_size


def hourly(record: Record) -> TimeStructure:
    check_size(len(record), "Choose fewer `weather_years`, or let `reliability` repair a plan.")
    hour = np.arange(len(record))
    names = pd.Index([f"T{number + 1}" for number in hour])
    same = np.zeros_like(hour)
    columns = {
        "season": categories(same, ["year"]),
        "day_type": categories(same, ["all"]),
        "bracket": categories(same, ["all"]),
        "period_type": hour,
        "hours": 1.0,
        "year_split": 1 / len(record),
    }
    slices, values = pd.DataFrame(columns, index=names), record.table.set_axis(names)
    return TimeStructure("hourly", slices, values, "calendar", slice_of_hour=hour, calendar=hour)
