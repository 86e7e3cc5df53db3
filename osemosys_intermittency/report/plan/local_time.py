"""The clock on which a page gives its hours, so that the evening peak is in the evening."""

from dataclasses import dataclass

import pandas as pd

from ...profiles.clock import Clock
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.days import DAYBREAK_WITHOUT_SOLAR, find_daybreak

FAR_FROM_THE_SUN = 2
"""A clock by which the sun is highest this many hours from 12:00 is not taken for the local one."""


@dataclass(frozen=True)
class LocalTime:
    note: str
    """Tells the reader which clock it is."""
    clock: Clock | None = None
    hours_ahead: int = 0

    def convert(self, time: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """From the time of the hourly series."""
        if self.clock:
            return self.clock.to_local(time)
        return time + pd.Timedelta(hours=self.hours_ahead)

    def convert_spells(self, spells: pd.DataFrame) -> pd.DataFrame:
        ends = "first_hour", "last_hour"
        return spells.assign(**{end: self.convert(pd.DatetimeIndex(spells[end])) for end in ends})


def find_local_time(record: Record) -> LocalTime:
    """The clock of the user's files or, where they keep none but UTC, the time by the sun."""
    if record.clock and not record.clock.is_utc:
        return LocalTime(f"Hours are in local time, {record.clock.name}.", record.clock)
    half_day = HOURS_PER_DAY // 2
    ahead = half_day - (half_day + find_daybreak(record) - DAYBREAK_WITHOUT_SOLAR) % HOURS_PER_DAY
    if abs(ahead) < FAR_FROM_THE_SUN:
        return LocalTime("Hours are on the clock of the profiles.")
    return LocalTime(
        f"Hours are in local time by the sun, which is {abs(ahead)} hours "
        f"{'ahead of' if ahead > 0 else 'behind'} the profiles and the CSV files.",
        hours_ahead=ahead,
    )
