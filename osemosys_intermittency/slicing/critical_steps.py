"""The `critical-steps` method: a step for each day and for each night.

The steps begin an hour after sunrise and an hour before sunset, when stores turn from discharging
to charging and back. After ZareAfifi, Mahmud and Kurtz (2023), doi:10.1016/j.energy.2023.128206.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..profiles.record import HOURS_PER_DAY, Record
from ..study.time import CriticalStepsTime
from .chronological import find_changes, find_first_hours, number_runs, slice_in_order
from .days import DAYTIME_HOURS, find_daybreak, find_solar_series, sum_demands
from .structure import TimeStructure, make_categories
from .sun import SunTimes, compute_sun_times, infer_sun_times

LEAST_SOLAR_RATIO = 0.35
"""Solar's share of all capacity, below which ZareAfifi et al. (2023) find that errors grow."""
MOST_HOURS_APART = 2
"""How far noon in the solar series may be from noon at the place before it is remarked on."""


def slice_by_critical_steps(
    record: Record, time: CriticalStepsTime, resources: list[str], apart: Ints | None = None
) -> TimeStructure:
    """Slice into days and nights, with any further steps that `time` asks for."""
    solar = [name for name in find_solar_series(record) if name in resources]
    sun = _find_sun_times(record, time, solar)
    morning, evening = np.round(sun.sunrise) + 1, np.round(sun.sunset) - 1
    polar = ~(morning < evening)
    morning[polar] = np.round(sun.noon[polar] - DAYTIME_HOURS / 2)
    evening[polar] = morning[polar] + DAYTIME_HOURS

    is_day = _mark_daytime(record, sun.dates, morning, evening)
    begins = is_day != np.roll(is_day, 1)
    if time.evening_peak:
        peak = _find_highest_in_runs(sum_demands(record, resources), begins) & ~is_day
        begins |= peak | np.roll(peak, 1)
    begins |= record.time.hour.isin(time.extra_hours) | find_changes(apart)

    structure = slice_in_order(record, time.method, begins)
    night = (~is_day[find_first_hours(begins)]).astype(np.int64)
    slices = structure.slices.assign(bracket=make_categories(night, ["day", "night"]))
    return replace(
        structure, slices=slices, notes=tuple(_list_notes(record, time, sun, polar, solar))
    )


def list_notes_on_plan(
    structure: TimeStructure | None, solar_ratio: float = np.nan
) -> tuple[str, ...]:
    """A structure's notes and, after critical steps, whether the plan is one that they suit."""
    if structure is None or structure.method != "critical-steps" or np.isnan(solar_ratio):
        return structure.notes if structure else ()
    note = f"The solar ratio, solar's share of all capacity, is {solar_ratio:.0%}."
    if solar_ratio < LEAST_SOLAR_RATIO:
        note = (
            f"Warning: {note} Below {LEAST_SOLAR_RATIO:.0%}, stores may not switch between "
            "charging and discharging at sunrise and sunset, so critical steps can give a very "
            "wrong plan. Check them with `compare`."
        )
    return (*structure.notes, note)


def _find_sun_times(record: Record, time: CriticalStepsTime, solar: list[str]) -> SunTimes:
    if time.latitude is not None and time.longitude is not None:
        return compute_sun_times(record, time.latitude, time.longitude, time.utc_offset)
    if not solar:
        raise InputError(
            "time: critical-steps needs sunrise and sunset, and no generator's profile is dark at "
            "night. Give `latitude` and `longitude`, or use fixed-steps."
        )
    return infer_sun_times(record, solar)


def _mark_daytime(
    record: Record, dates: pd.DatetimeIndex, morning: Floats, evening: Floats
) -> Bools:
    """Whether each hour lies between the morning and the evening of one of these dates."""

    def count_past(hours: Floats) -> Floats:
        moments = dates + pd.to_timedelta(hours, unit="h")
        return np.searchsorted(moments.to_numpy(), record.time.floor("h").to_numpy(), "right")

    return count_past(morning) > count_past(evening)


def _find_highest_in_runs(series: Floats, begins: Bools) -> Bools:
    return np.isin(np.arange(len(series)), pd.Series(series).groupby(number_runs(begins)).idxmax())


def _list_notes(
    record: Record, time: CriticalStepsTime, sun: SunTimes, polar: Bools, solar: list[str]
) -> Iterator[str]:
    if time.latitude is None:
        yield f"Sunrise and sunset were read from the series {', '.join(solar)}."
    elif solar:
        late = find_daybreak(record) + DAYTIME_HOURS / 2 - sun.noon.mean()
        late = (late + HOURS_PER_DAY / 2) % HOURS_PER_DAY - HOURS_PER_DAY / 2
        if abs(late) > MOST_HOURS_APART:
            yield (
                f"Warning: the solar series peaks {abs(late):.0f} hours "
                f"{'after' if late > 0 else 'before'} noon at this place, so the steps miss the "
                "sun. Check time.longitude (west is negative) and time.utc_offset."
            )
    if days := int((polar & sun.dates.isin(record.time.normalize())).sum()):
        yield (
            f"On {days:,} of the days the sun does not set, or is up for too short a time. "
            "Their day step is the twelve hours around noon."
        )
