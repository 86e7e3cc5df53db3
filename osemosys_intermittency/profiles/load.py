"""From a study's `profiles` to the record of the series that it needs."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import InputError, listing, suggestion
from ..files.tables import read_table
from ..study.sources import Profiles, files_of
from .record import Record


def load_record(
    profiles: Profiles,
    weather_years: Sequence[int] | None,
    demands: Mapping[str, str],
    factors: Mapping[str, str],
) -> Record:
    """The needed series. `demands` and `factors` map each to the study key that asks for it."""
    tables = [read_table(path, expect=["time"]) for path in files_of(profiles)]
    problems, series = [], {}
    for name, key in {**demands, **factors}.items():
        table = next((table for table in tables if table.find(name)), None)
        if table is None:
            hint = suggestion(name, [column for table in tables for column in table.columns])
            problems.append(f"{key}: there is no series '{name}' in the profiles. {hint}")
            continue
        time = pd.to_datetime(table.cells[table.column("time")].to_numpy(), format="ISO8601")
        values = series[name] = pd.Series(table.numbers(table.column(name)), time.rename("time"))
        if values.min() < 0 or (name in factors and values.max() > 1):
            problems.append(f"{table.where()}: {name} runs from {values.min()} to {values.max()}.")
    if problems:
        raise InputError(*problems)
    record = Record(pd.concat(series, axis=1, join="inner"))
    if weather_years is None:
        return record
    if absent := sorted(set(weather_years) - set(record.weather_year)):
        raise InputError(f"weather_years: the profiles have no {listing(absent)}.")
    return Record(record.table[pd.Index(record.weather_year).isin(weather_years)])
