"""The `hourly` method: every hour is its own slice."""

import numpy as np

from ..profiles.record import Record
from .chronological import in_order
from .structure import TimeStructure


def hourly(record: Record) -> TimeStructure:
    return in_order(record, "hourly", np.ones(len(record), dtype=bool))
