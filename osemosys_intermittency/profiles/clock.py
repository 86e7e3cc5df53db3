"""The clock of a user's file, which turns hours in UTC back into local time."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Self

import numpy as np
import pandas as pd

from ..arrays import Ints
from .stamps import to_minutes, to_times
from .zones import name_offset


@dataclass(frozen=True)
class Clock:
    """A time zone or, for stamps that state their own offsets, the offsets and when they begin.

    `offsets` pairs minutes since 1970 in UTC with the minutes by which the clock is then ahead.
    """

    name: str
    zone: tzinfo = UTC
    offsets: tuple[tuple[int, int], ...] = ()

    @classmethod
    def from_offsets(cls, start: Ints, ahead: Ints) -> Self:
        changes = np.flatnonzero(np.diff(ahead, prepend=ahead[0] - 1))
        name = "/".join(map(name_offset, np.unique(ahead).tolist()))
        return cls(name, offsets=tuple((int(start[row]), int(ahead[row])) for row in changes))

    @property
    def is_utc(self) -> bool:
        return self.zone.utcoffset(None) == UTC.utcoffset(None) and not any(
            ahead for _, ahead in self.offsets
        )

    def to_local(self, utc: pd.DatetimeIndex) -> pd.DatetimeIndex:
        if not self.offsets:
            return utc.tz_localize(UTC).tz_convert(self.zone).tz_localize(None)
        since, ahead = np.array(self.offsets).T
        minutes = to_minutes(utc)
        return to_times(minutes + ahead[(np.searchsorted(since, minutes, "right") - 1).clip(0)])
