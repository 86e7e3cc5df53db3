"""From a study's `time` key to the method that it names."""

from ..profiles.record import Record
from ..study.time import ClusteredDaysTime, HourlyTime, SeasonsTime, Time, TypicalDaysTime
from .clustered_days import clustered_days
from .hourly import hourly
from .structure import TimeStructure
from .typical_days import seasons_only, typical_days


def slice_record(record: Record, time: Time, resources: list[str]) -> TimeStructure:
    """`resources` are the series of capacity factors; the record's other series are demands."""
    match time:
        case SeasonsTime():
            return seasons_only(record, time)
        case TypicalDaysTime():
            return typical_days(record, time, resources)
        case ClusteredDaysTime():
            return clustered_days(record, time, resources)
        case HourlyTime():
            return hourly(record)
