"""The weeks of a year's hours that a report shows. The other hours need not be kept."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..dispatch.metrics import Replay
from ..profiles.record import HOURS_PER_DAY

HOURS_PER_WEEK = 7 * HOURS_PER_DAY


@dataclass(frozen=True)
class Weeks:
    """Each is the year's replay, with only that week in `hourly`."""

    hardest: Replay
    """That with the most unserved or, if there is none, with the least to spare."""
    busiest: Replay
    """That of the highest demand, less what is curtailed."""


def find_weeks(replay: Replay) -> Weeks:
    hourly = replay.hourly
    load, strain = hourly["demand"] - hourly["wasted"], hourly["unserved"]
    if replay.events.empty:
        flows = hourly[[f"flow:{name}" for name in replay.storage_cycles_per_year]]
        strain = flows.clip(lower=0).sum(axis=1) + 1e-3 * load
    return Weeks(_cut_week(replay, strain), _cut_week(replay, load))


def _cut_week(replay: Replay, strain: pd.Series) -> Replay:
    """Of equal weeks, the middle one has a short spell at its centre."""
    hours = min(HOURS_PER_WEEK, len(strain))
    totals = np.convolve(strain, np.ones(hours), "valid")
    ties = np.flatnonzero(totals >= totals.max() - 1e-9 * abs(totals.max()))
    ties = ties[ties < ties[0] + hours]
    return replace(replay, hourly=replay.hourly.iloc[ties[len(ties) // 2] :][:hours].copy())
