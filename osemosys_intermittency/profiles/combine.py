"""Series of different spans as one table: their overlap, or one year paired with many."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from ..errors import InputError, listing
from .checks import check_plausibility
from .clock import Clock
from .messages import format_count, format_span, name_setting
from .record import HOURS_PER_DAY, Record
from .series import Series, fill_short_gaps, find_days_to_drop

NEARLY_A_YEAR = 360 * HOURS_PER_DAY
"""The hours that count as a whole year, so that 52 weeks, or a few days left out, still do."""


class LongGapError(InputError):
    """Some series have gaps that are too long to fill. `gaps` has the message for each."""

    def __init__(self, gaps: Mapping[str, str]) -> None:
        super().__init__(*gaps.values())
        self.gaps = gaps


def combine(
    series: Sequence[Series], demands: Collection[str], weather_years: Sequence[int] | None = None
) -> Record:
    """The hours that all series have, in the years asked for, with notes on what was done."""
    series = [fill_short_gaps(one) for one in series]
    notes = [note for one in series for note in one.notes]
    time, repeated = find_shared_hours(series, demands)
    if not repeated and (unpaired := [s for s in series if s.source.repeat]):
        notes.append(
            f"Warning: {unpaired[0].source.file.name} is not a whole year beside other years, so "
            f"{name_setting('repeat')} is ignored."
        )
    if any(len(one.time) > len(time) for one in series if one.name not in repeated):
        notes.append(
            f"The spans differ, so their overlap is used: {format_span(time)}. "
            f"{_describe_spans(series)}."
        )
    time = time[mark_weather_years(time, weather_years)]

    gaps, dropped, placed = dict[str, str](), time[:0], []
    for one in series:
        try:
            if one.name in repeated:
                one = _repeat_last_year(one, time)
                notes.append(one.notes[-1])
            dropped = dropped.union(find_days_to_drop(one, time))
            placed.append(one)
        except InputError as error:
            gaps[one.name] = str(error)
    if gaps:
        raise LongGapError(gaps)
    if len(dropped):
        days = listing(dropped.strftime("%Y-%m-%d"), most=5)
        notes.append(f"{format_count(len(dropped), 'day')} with long gaps left out: {days}.")
        time = time[~time.normalize().isin(dropped)]
    if time.empty:
        raise InputError(
            "Every day has a long gap in some series, so no data is left. "
            f"{_describe_spans(series)}."
        )
    table = pd.DataFrame({one.name: one.values.reindex(time) for one in placed})
    notes += check_plausibility(table, series)
    return Record(
        table,
        _condense_notes(notes),
        clock=_choose_local_clock(series, demands),
        built=tuple(one.name for one in series if one.is_built),
        measured_peaks={
            one.name: float(table[one.name].max())
            for one in series
            if one.name in demands and _is_measured_power(one)
        },
    )


def _is_measured_power(series: Series) -> bool:
    """Whether a demand is measured MW, and not a shape whose peak or mean is 1 or 100."""
    peak, mean = series.values.max(), series.values.mean()
    is_shape = peak <= 1 or peak == 100 or abs(mean - 1) < 0.01
    return not (series.is_built or series.is_spread or series.source.stand_in or is_shape)


def _choose_local_clock(series: Sequence[Series], demands: Collection[str]) -> Clock | None:
    """The clock that stands for local time, if any file states one.

    Of the clocks that the files state, a local one comes before UTC, and a demand's first.
    """
    clocks = [one.clock for one in sorted(series, key=lambda one: one.name not in demands)]
    return min(filter(None, clocks), key=lambda clock: clock.is_utc, default=None)


def mark_weather_years(time: pd.DatetimeIndex, weather_years: Sequence[int] | None) -> np.ndarray:
    """Which of the hours lie in the years asked for."""
    if not weather_years:
        return np.ones(len(time), bool)
    year = Record(pd.DataFrame(index=time)).weather_year
    if absent := sorted(set(weather_years) - set(np.unique(year))):
        raise InputError(
            f"weather_years: the profiles have no {listing(absent)}. "
            f"They cover {listing(np.unique(year), most=50)}."
        )
    return np.isin(year, weather_years)


def find_shared_hours(
    series: Sequence[Series], demands: Collection[str]
) -> tuple[pd.DatetimeIndex, set[str]]:
    """The hours of the record, and the series that are repeated to fill them.

    The longest weather leads. A series joins it hour by hour if they share a year, or half of
    the shorter.
    """

    def is_free(one: Series) -> bool:
        return one.source.repeat or not one.dated

    first, *others = sorted(series, key=lambda s: (is_free(s), s.name in demands, -len(s.time)))
    time, repeated = first.time, set()
    for one in others:
        shared = time.intersection(one.time)
        apart = len(shared) < min(len(time) / 2, len(one.time) / 2, NEARLY_A_YEAR)
        can_pair = one.source.file != first.source.file and len(one.time) >= NEARLY_A_YEAR
        if can_pair and (apart or is_free(one)) and not time.equals(one.time):
            repeated.add(one.name)
            continue
        if shared.empty:
            raise InputError(
                f"{one.source.file}: {one.name} shares no hour with {first.name}, and is less than "
                f"the whole year that could be paired with other years. {_describe_spans(series)}."
            )
        time = shared
    return time, repeated


def _repeat_last_year(series: Series, time: pd.DatetimeIndex) -> Series:
    """The last year of a series, at the same date and hour of every year of `time`."""
    year = series.values[series.time > series.time[-1] - pd.DateOffset(years=1)]
    if len(year) < NEARLY_A_YEAR:
        year = series.values.iloc[-HOURS_PER_YEAR:]
    year = year[~year.index.normalize().isin(find_days_to_drop(series, year.index))]
    note = (
        f"{series.name}: its year {format_span(series.time[-len(year) :])} is paired by date with "
        f"{format_span(time)}, so it does not follow that weather or those weekdays."
    )
    values = pd.Series(align_by_date(year, time), time)
    return replace(series, values=values, notes=(*series.notes, note))


def align_by_date(year: pd.Series, time: pd.DatetimeIndex) -> Floats:
    """A year's values at the same dates and hours. A date that it lacks takes the day before."""
    by_date = np.full(12 * 31 * HOURS_PER_DAY, np.nan)
    by_date[_number_calendar_hours(year.index)] = year.to_numpy()
    days = pd.DataFrame(by_date.reshape(-1, HOURS_PER_DAY)).ffill().bfill().to_numpy()
    return days.ravel()[_number_calendar_hours(time)]


def _number_calendar_hours(time: pd.DatetimeIndex) -> Ints:
    return (((time.month - 1) * 31 + time.day - 1) * HOURS_PER_DAY + time.hour).to_numpy()


def _describe_spans(series: Sequence[Series]) -> str:
    names: dict[str, list[str]] = {}
    for one in series:
        names.setdefault(format_span(one.time), []).append(one.name)
    return "; ".join(f"{listing(alike, most=4)}: {period}" for period, alike in names.items())


def _condense_notes(notes: Sequence[str]) -> tuple[str, ...]:
    """Each remark once, after the names of all the series or files that it is about."""
    subjects: dict[str, dict[str, None]] = {}
    for note in notes:
        subject, colon, remark = note.partition(": ")
        key = remark if colon and subject != "Warning" else note
        subjects.setdefault(key, {}).update({subject: None} if key != note else {})
    return tuple(f"{listing(about)}: {text}" if about else text for text, about in subjects.items())
