"""Years of river inflow, paired with the years of wind, sun and demand.

Rivers are recorded for decades, and hourly profiles for a few years. Whichever has more years names
the weather years. Each takes its own year from the other if that has it, and else one in rotation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, read_each
from ..study.sources import SeriesSource
from .combine import NEARLY_A_YEAR, align_by_date
from .load import load_inflow
from .messages import format_span
from .opening import as_series
from .record import Record


@dataclass(frozen=True, eq=False)
class River:
    """The whole years of an inflow series, by the hour, with a mean of 1."""

    flow: pd.Series
    by_year: Mapping[int, pd.Series]
    notes: tuple[str, ...]
    stand_in: bool


@dataclass(frozen=True, eq=False)
class Pairing:
    """The inflow that goes with each hour of the weather data."""

    rivers: Mapping[str, River]
    """By the study's key. Keys that name the same series share a river."""
    years: pd.DataFrame
    """The `inflow_year` and the `profile_year` of each weather year."""
    hourly: Mapping[River, Floats]
    """In each hour of the record, against the mean of all the river's years."""


def load_rivers(sources: Mapping[str, Path | SeriesSource]) -> dict[str, River]:
    """Read the inflow under each of the study's keys. A series that several name is read once."""
    read = read_each(_load_river, dict.fromkeys(map(as_series, sources.values())))
    return {key: read[as_series(source)] for key, source in sources.items()}


def choose_years(rivers: Mapping[str, River], asked: Sequence[int]) -> list[int]:
    """The years that all the rivers have or, of those, the ones asked for."""
    years = sorted(set.intersection(*(set(river.by_year) for river in rivers.values())))
    if not years:
        spans = "; ".join(
            f"{key}: {format_span(river.flow.index)}" for key, river in rivers.items()
        )
        raise InputError(f"model.hydro: the inflow series should share a whole year. {spans}.")
    if absent := sorted(set(asked) - set(years)):
        raise InputError(
            f"model.inflow_years has {listing(absent)}. The whole years of inflow are "
            f"{listing(years, most=60)}."
        )
    return sorted(set(asked)) or years


def pair_years(
    record: Record, rivers: Mapping[str, River], inflow_years: Sequence[int]
) -> tuple[Record, Pairing]:
    """A record with a weather year for each year of inflow or of profiles, and its inflow."""
    profiles, notes = _split_profile_years(record)
    weather = list(inflow_years if len(inflow_years) >= len(profiles) else profiles)
    years = pd.DataFrame(
        {"inflow_year": _rotate(inflow_years, weather), "profile_year": _rotate(profiles, weather)},
        pd.Index(weather, name="weather_year"),
    )
    tables, flows = [], {river: list[Floats]() for river in rivers.values()}
    for year, inflow_year, profile_year in years.itertuples():
        own = profiles[profile_year]
        time = _list_same_dates(own.index, year)
        tables.append(pd.DataFrame({name: align_by_date(own[name], time) for name in own}, time))
        for river, parts in flows.items():
            parts.append(align_by_date(river.by_year[inflow_year], time))
    stand_in = record.stand_in or any(river.stand_in for river in flows)
    notes = (*record.notes, *(note for river in flows for note in river.notes), *notes)
    paired = replace(record, table=pd.concat(tables), notes=notes, stand_in=stand_in)
    hourly = {river: np.concatenate(parts) for river, parts in flows.items()}
    return paired, Pairing(rivers, years, hourly)


def _load_river(source: SeriesSource) -> River:
    name = source.column or "inflow"
    record = load_inflow(source, name)
    whole, partial = _split_years(record)
    if not whole:
        raise InputError(
            f"{source.file}: {name} covers {format_span(record.time)}, and should have at least "
            "one whole calendar year."
        )
    flow = pd.concat(whole.values())[name]
    if not (mean := flow.mean()):
        raise InputError(f"{source.file}: {name} is zero throughout, so it cannot be scaled.")
    notes = record.notes
    if partial:
        notes += (f"Warning: {name} has only a part of {listing(partial)}, which is left out.",)
    by_year = {year: table[name] / mean for year, table in whole.items()}
    return River(flow / mean, by_year, notes, source.stand_in)


def _split_years(record: Record) -> tuple[dict[int, pd.DataFrame], list[int]]:
    """The whole calendar years with their hours, and the other years."""
    years = dict(iter(record.table.groupby(record.weather_year)))
    whole = {year: table for year, table in years.items() if len(table) >= NEARLY_A_YEAR}
    return whole, sorted(years.keys() - whole.keys())


def _split_profile_years(record: Record) -> tuple[dict[int, pd.DataFrame], tuple[str, ...]]:
    """The hours of each whole year of the profiles, and a note on the years left out.

    Profiles with no whole calendar year, such as July to June, count as one year.
    """
    whole, partial = _split_years(record)
    if not whole:
        return {partial[-1]: record.table}, ()
    note = f"The profiles have only a part of {listing(partial)}, which is not paired with inflow."
    return whole, (note,) if partial else ()


def _rotate(given: Sequence[int] | Mapping[int, object], weather: Sequence[int]) -> list[int]:
    """For each weather year, that same year if it is `given`, and else the given ones in turn."""
    years = list(given)
    return [year if year in years else years[n % len(years)] for n, year in enumerate(weather)]


def _list_same_dates(time: pd.DatetimeIndex, year: int) -> pd.DatetimeIndex:
    """The hours of a year on the dates that `time` has."""
    hours = pd.date_range(str(year), f"{year}-12-31 23:00", freq="h", name="time", unit=time.unit)
    return hours[np.isin(100 * hours.month + hours.day, 100 * time.month + time.day)]
