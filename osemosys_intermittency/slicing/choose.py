"""From a study's `time` key to the method that it names."""

import numpy as np

from ..arrays import Ints
from ..profiles.record import Record
from ..study.time import Time
from .chronological import slice_in_order
from .clustered_days import slice_by_clustered_days
from .critical_steps import slice_by_critical_steps
from .fixed_steps import slice_by_fixed_steps
from .residual_load import SolveShares, slice_by_residual_load
from .structure import TimeStructure
from .typical_days import slice_by_seasons, slice_by_typical_days


def slice_record(
    record: Record,
    time: Time,
    resources: list[str],
    solve: SolveShares | None = None,
    apart: Ints | None = None,
) -> TimeStructure:
    """Group the hours of the weather data into time slices, by the method that `time` names.

    `resources` are the series of capacity factors; all other series are demands.

    `solve` plans on a given time structure, and returns each resource's share of demand. Only
    `residual-load` uses it: this package never calls a solver itself.

    `apart` has a label for each hour, the same through each date, such as the season of a model's
    own data. No slice mixes hours with different labels.
    """
    match time.method:
        case "seasons":
            return slice_by_seasons(record, time, apart)
        case "typical-days":
            return slice_by_typical_days(record, time, resources, apart)
        case "clustered-days":
            return slice_by_clustered_days(record, time, resources, apart)
        case "critical-steps":
            return slice_by_critical_steps(record, time, resources, apart)
        case "fixed-steps":
            return slice_by_fixed_steps(record, time, apart)
        case "residual-load":
            return slice_by_residual_load(record, time, resources, solve, apart)
        case "hourly":
            return slice_in_order(record, time.method, np.ones(len(record), bool))
