"""One hourly series on its way from a file to the weather data, and what is done about its gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..study.sources import MAX_YEARS, FileSource
from .clock import Clock
from .messages import format_count, format_span, format_time, name_setting
from .record import HOURS_PER_DAY

LONGEST_FILLED = 6
"""Gaps of up to this many hours are filled with a straight line."""


@dataclass(frozen=True)
class Series:
    """Values by the beginning of the hour in UTC, NaN where the file has a row and no value.

    `lead` is how many hours the file's clock is ahead of UTC; None if it is known to be UTC.
    `is_spread` is whether each value stands for several hours.
    `is_built` is whether it was built from typical days.
    `problems` names values that it should not have; they wait to be reported with all others.
    """

    name: str
    values: pd.Series
    source: FileSource
    publisher: str
    dated: bool = True
    lead: float | None = None
    clock: Clock | None = None
    is_spread: bool = False
    is_built: bool = False
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    @property
    def time(self) -> pd.DatetimeIndex:
        return self.values.index


def find_runs(flags: Bools) -> tuple[Ints, Ints]:
    """The start and the length of each run of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def join(parts: Sequence[Series]) -> Series | None:
    """One series from files that follow each other, unless their publishers or hours clash."""
    if len(parts) == 1:
        return parts[0]
    by_hour = pd.concat([part.values for part in parts]).groupby(level=0)
    if len({part.publisher for part in parts}) > 1 or (by_hour.max() > by_hour.min()).any():
        return None
    notes = [note for part in parts for note in part.notes]
    return replace(
        parts[0],
        values=by_hour.first(),
        is_built=any(part.is_built for part in parts),
        notes=(*notes, f"{parts[0].name}: joined from {len(parts)} files."),
        problems=tuple(problem for part in parts for problem in part.problems),
    )


def fill_short_gaps(series: Series) -> Series:
    """Fill short gaps and cut off empty ends. Whole days without rows stay out; long gaps stay."""
    time, notes = series.time, []
    length = (time[-1] - time[0]) // pd.Timedelta(hours=1) + 1
    if length == len(time) and not series.values.hasnans:
        return series
    if length > MAX_YEARS * 366 * HOURS_PER_DAY:
        raise InputError(
            f"{series.name}: {format_span(time)} is {time[-1].year - time[0].year + 1:,} years, "
            f"past the limit of {MAX_YEARS} years."
        )
    hours = pd.date_range(time[0], time[-1], freq="h", name="time", unit=time.unit)
    values = series.values.reindex(hours)

    starts, lengths = find_runs(~hours.isin(time))
    whole = lengths % HOURS_PER_DAY == 0
    if whole.any():
        days = format_count(lengths[whole].sum() // HOURS_PER_DAY, "whole day")
        notes.append(
            f"{days} without rows left out, the first from {format_time(hours[starts[whole][0]])}"
        )
        values = values[~_mark_runs(starts[whole], lengths[whole], len(values))]

    starts, lengths = find_runs(values.isna().to_numpy())
    short = lengths <= LONGEST_FILLED
    if short.any():
        filled = format_count(lengths[short].sum(), "missing hour")
        notes.append(f"{filled} filled, the first at {format_time(values.index[starts[short][0]])}")
        line = values.interpolate(limit_direction="both")
        values = values.mask(_mark_runs(starts[short], lengths[short], len(values)), line)

    kept = values.loc[values.first_valid_index() : values.last_valid_index()]
    if len(kept) < len(values):
        notes.append(f"{format_count(len(values) - len(kept), 'empty hour')} at the ends left out")
    return replace(
        series, values=kept, notes=(*series.notes, f"{series.name}: {'; '.join(notes)}.")
    )


def find_days_to_drop(series: Series, time: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """The days on which a series has a long gap among these hours, if they may be left out."""
    if not series.values.hasnans:
        return time[:0]
    empty = series.values.reindex(time).isna().to_numpy()
    if empty.any() and series.source.long_gaps == "refuse":
        starts, lengths = find_runs(empty)
        raise InputError(
            f"{series.source.file}: {series.name} has no values for "
            f"{format_count(lengths.max(), 'hour')} from "
            f"{format_time(time[starts[lengths.argmax()]])} UTC "
            f"({format_count(len(starts), 'long gap')} in all), and at most {LONGEST_FILLED} hours "
            f"are filled. Fill in the values, or set {name_setting('long_gaps')} to drop, which "
            "leaves those days out."
        )
    return time[empty].normalize().unique()


def _mark_runs(starts: Ints, lengths: Ints, size: int) -> Bools:
    change = np.zeros(size + 1, np.int64)
    change[starts], change[starts + lengths] = 1, -1
    return np.cumsum(change[:-1]) > 0


def bridge_gaps(values: Floats) -> Floats:
    """The values with a straight line through each gap, and level ends."""
    return pd.Series(values).interpolate(limit_direction="both").to_numpy()
