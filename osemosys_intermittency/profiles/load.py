"""From a study's `profiles` to one table of the hourly series that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError, collect_problems, listing, suggestion
from ..files.cells import name_key
from ..study.sources import FileSource, Generated, Profiles, WeatherGenerator
from .combine import combine, mark_weather_years
from .finding import Files, read_series
from .opening import as_series
from .reader import HourlyFile
from .record import Record
from .series import Series
from .values import Kind
from .weather import fit_weather, generate_weather
from .weather_file import read_parameters


def load_record(
    profiles: Profiles,
    weather_years: Sequence[int] | None,
    demands: Mapping[str, str],
    factors: Mapping[str, str],
) -> Record:
    """Read or generate the series that a study needs, and check them.

    `demands` and `factors` map the name of each series to the study key that asks for it.
    """
    if isinstance(profiles, Generated):
        record = _generate_record(profiles.generated, demands, factors)
        return replace(record, table=record.table[mark_weather_years(record.time, weather_years)])
    needed = {**demands, **factors}
    if not needed:
        raise InputError(
            "profiles: the study uses none of the series. Name one as the profile of a demand or "
            "of a plant."
        )
    files, found, problems = Files(), [], list[str]()
    for name, key in needed.items():
        kind: Kind = "factor" if name in factors else "demand"
        with collect_problems(problems):
            if isinstance(profiles, dict):
                found.append(files.read_assigned(profiles, name, key, kind))
            else:
                given = profiles if isinstance(profiles, list) else [profiles]
                found.append(files.search(given, name, key, kind))
    series = [one for one in found if isinstance(one, Series)]
    with collect_problems(problems):
        series = series if problems else files.build(found)
    problems += [problem for one in series for problem in one.problems]
    with collect_problems(problems):
        if series:
            record = combine(series, demands, weather_years)
    if problems:
        raise InputError(*problems)
    if made_up := [one.name for one in series if one.source.stand_in]:
        note = (
            f"Warning: the hours of {listing(made_up)} are a stand-in, and not this place's. They "
            "can show that a plan is fragile, but not that it holds."
        )
        return replace(record, notes=(note, *record.notes), generated=True, stand_in=True)
    return record


def split_test_years(record: Record, years: Sequence[int] | None) -> tuple[Record, Record | None]:
    """The weather to plan on, and that which is kept to test the plan."""
    if not years:
        return record, None
    found = sorted(set(record.weather_year.tolist()))
    if not set(years) < set(found):
        raise InputError(
            f"test_years is [{listing(years)}], and should be some, but not all, of the "
            f"years of the hourly data: {listing(found)}."
        )
    held_out = np.isin(record.weather_year, years)
    planned, tested = record.table[~held_out], record.table[held_out]
    return replace(record, table=planned), replace(record, table=tested)


def load_inflow(source: Path | FileSource, name: str) -> Record:
    """One series of any years, by the hour, day or month. Each hour holds its step's value."""
    source = as_series(source)
    series = read_series(HourlyFile(source, monthly=True), source, name, "inflow")
    if series.problems:
        raise InputError(*series.problems)
    return combine([series], demands=())


def _generate_record(
    settings: WeatherGenerator, demands: Mapping[str, str], factors: Mapping[str, str]
) -> Record:
    notes: tuple[str, ...] = ()
    clock, built = None, tuple[str, ...]()
    if settings.fit_to:
        original = load_record(settings.fit_to, None, demands, factors)
        model, notes = fit_weather(original, settings.fit_to.name), original.notes
        clock, built = original.clock, original.built
    else:
        model = read_parameters(settings.parameters)
    record = generate_weather(model, settings.years, settings.seed)
    known = {name_key(name): name for name in record.table}
    needed = {**demands, **factors}
    problems = []
    for name, key in needed.items():
        if name_key(name) not in known:
            hint = suggestion(name, known.values())
            problems.append(f"{key}: the generated weather has no series '{name}'. {hint}")
            continue
        values = record[known[name_key(name)]]
        if values.min() < 0 or (name in factors and values.max() > 1):
            problems.append(
                f"{key}: the generated '{name}' runs from {values.min():g} to {values.max():g}, so "
                f"it is not a {'capacity factor' if name in factors else 'demand'}. Name another."
            )
    if problems:
        raise InputError(*problems)
    table = record.table[[known[name_key(name)] for name in needed]]
    table = table.set_axis(list(needed), axis=1)
    return Record(table, (*notes, *record.notes), generated=True, clock=clock, built=built)
