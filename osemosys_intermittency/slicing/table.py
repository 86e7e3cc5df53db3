"""Seasons and day types given as a table, in place of hourly data.

The form is that of Table 3 of Ferreira-Martinez and Lopez-Aguera (2024).
"""

from collections.abc import Iterator
from itertools import pairwise
from math import prod

import numpy as np
import pandas as pd

from ..errors import InputError, listing, suggestion
from ..profiles.record import HOURS_PER_DAY
from ..study.time import SeasonsTime, TypicalDaysTime
from .day_map import RepresentativeDay
from .day_slices import lay_out_slices
from .day_types import choose_link, name_levels, order_day_types
from .days import list_bracket_lengths
from .seasons import list_months_by_season
from .structure import TimeStructure

SeasonTable = dict[str, dict[str, list[float] | dict[str, list[float]]]]


def slice_from_table(
    table: SeasonTable, time: SeasonsTime | TypicalDaysTime, demand: str, factors: list[str]
) -> TimeStructure:
    """Make the slices of a study's `time.table`.

    The resources' levels are taken as independent, each with its quantile's share of days.
    """
    quantiles = time.quantiles if isinstance(time, TypicalDaysTime) else []
    levels = name_levels(len(quantiles) + 1)
    brackets = list_bracket_lengths(time.brackets)
    if problems := list(_find_problems(table, time, demand, factors, levels, len(brackets))):
        raise InputError(*problems)

    resources = _find_resources(table, factors)
    day_types = order_day_types(resources, len(levels), time.order)
    level_share = [high - low for low, high in pairwise([0, *quantiles, 1])]
    months = list_table_seasons(table, time)

    def values(season: str, label: str, series: str) -> list[float]:
        given = table[season][series]
        if isinstance(given, list):
            return given
        return given[levels[day_types[label][resources.index(series)]]]

    days = [RepresentativeDay(season, label, brackets) for season in table for label in day_types]
    day_share = [
        len(months[day.season]) / 12 * prod(level_share[n] for n in day_types[day.day_type])
        for day in days
    ]
    slices = lay_out_slices(days)
    slices["year_split"] = np.outer(day_share, brackets).ravel() / HOURS_PER_DAY
    columns = {
        series: np.concatenate([values(day.season, day.day_type, series) for day in days])
        for series in (demand, *factors)
    }
    means = pd.DataFrame(columns, index=slices.index, dtype=float)
    return TimeStructure(time.method, slices, means, choose_link(time), time.cycle_days)


def list_table_seasons(
    table: SeasonTable, time: SeasonsTime | TypicalDaysTime
) -> dict[str, list[int]]:
    """The months of each season of a table. Unless the study gives them, seasons are equal."""
    if isinstance(time.seasons, dict):
        return time.seasons
    return dict(zip(table, list_months_by_season(len(table)).values(), strict=True))


def _find_resources(table: SeasonTable, factors: list[str]) -> list[str]:
    """The series that are given by level. Those that fall to zero, as solar does, come last."""
    lowest: dict[str, float] = {}
    for season in table.values():
        for name in factors:
            if isinstance(by_level := season[name], dict):
                lowest[name] = min(lowest.get(name, 1), *map(min, by_level.values()))
    return sorted(lowest, key=lambda name: lowest[name] == 0)


def _find_problems(
    table: SeasonTable,
    time: SeasonsTime | TypicalDaysTime,
    demand: str,
    factors: list[str],
    levels: list[str],
    brackets: int,
) -> Iterator[str]:
    if time.order == "calendar":
        yield (
            "time.order is calendar, but time.table has no dates for stores to follow. Use "
            "staggered or alternating."
        )
    for key in sorted(time.model_fields_set & {"resources", "shift_months", "pattern_degree"}):
        yield f"time.{key} works on hourly data, and has no meaning beside time.table. Remove it."
    if isinstance(time.seasons, dict):
        if set(time.seasons) != set(table):
            yield f"time.table should have the seasons of time.seasons: {listing(time.seasons)}."
    elif "seasons" in time.model_fields_set and time.seasons != len(table):
        yield f"time.table has {len(table)} seasons, and time.seasons asks for {time.seasons}."
    elif not table or 12 % len(table):
        yield f"time.table has {len(table)} seasons: give each its months in time.seasons."
    for season, given in table.items():
        for name in sorted(given.keys() - {demand, *factors}):
            hint = suggestion(name, [demand, *factors])
            yield f"time.table.{season}.{name} is not a profile that the system uses. {hint}"
        for name in (demand, *factors):
            place, values = f"time.table.{season}.{name}", given.get(name)
            if values is None:
                yield f"{place} is missing: give a value for each of the {brackets} brackets."
                continue
            if isinstance(values, dict) and (name == demand or set(values) != set(levels)):
                by_level = "" if name == demand else f", or one for each of {listing(levels)}"
                yield f"{place} should be one list of values{by_level}."
            for row in values.values() if isinstance(values, dict) else [values]:
                if len(row) != brackets:
                    yield f"{place} has {row}, and needs one value for each of {brackets} brackets."
                elif name != demand and max(row) > 1:
                    yield f"{place} has {max(row):g}, and a capacity factor is from 0 to 1."
