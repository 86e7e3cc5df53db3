"""The `hourly` method: every hour is its own slice."""

import numpy as np

from ..profiles.record import Record
from .chronological import slice_in_order
from .structure import TimeStructure


def slice_by_hour(record: Record) -> TimeStructure:
    return slice_in_order(record, "hourly", np.ones(len(record), dtype=bool))
