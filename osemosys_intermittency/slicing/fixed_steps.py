"""The `fixed-steps` method: steps of equal length through all the weather data."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..profiles.record import Record
from ..study.time import FixedStepsTime
from .chronological import find_changes, slice_in_order
from .structure import TimeStructure


def slice_by_fixed_steps(
    record: Record, time: FixedStepsTime, apart: Ints | None = None
) -> TimeStructure:
    """Slice into equal steps from the start hour on.

    Time is cyclic, so the hours before the start come at the end. The last step may be short.
    """
    start = np.argmax(record.time.hour == time.start_hour)
    begins = (np.arange(len(record)) - start) % len(record) % time.hours == 0
    begins |= find_changes(apart)
    structure = slice_in_order(record, time.method, begins)
    if time.values == "averages":
        return structure
    values = record.table[begins].set_axis(structure.slices.index)
    return replace(structure, values=values, holds_means=False)
