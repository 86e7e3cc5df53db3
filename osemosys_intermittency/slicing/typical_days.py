"""The `typical-days` and `seasons` methods: the mean day of each season and day type."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..profiles.record import Record
from ..study.time import SeasonsTime, TypicalDaysTime
from .day_map import DayMap, RepresentativeDay
from .day_slices import slice_days
from .day_types import choose_link, order_day_types
from .days import check_resources, find_solar_series, list_bracket_lengths, split_days
from .intermittency import classify_days
from .seasons import list_months_by_season, number_seasons, shift_series
from .structure import TimeStructure


def slice_by_typical_days(
    record: Record, time: TypicalDaysTime, resources: list[str], apart: Ints | None = None
) -> TimeStructure:
    """Slice by season and day type, after Ferreira-Martinez and Lopez-Aguera (2024)."""
    record = shift_series(record, time.shift_months)
    solar = find_solar_series(record)
    resources = sorted(resources, key=lambda name: name in solar)
    if time.resources is not None:
        check_resources("time.resources", time.resources, resources)
        resources = list(dict.fromkeys(time.resources))
    seasons = list_months_by_season(time.seasons)
    day_types = order_day_types(resources, len(time.quantiles) + 1, time.order)

    days = split_days(record)
    season = number_seasons(days.dates, seasons)
    classes = classify_days(record, days, season, resources, time.quantiles, time.pattern_degree)
    number = {day_type: n for n, day_type in enumerate(day_types.values())}
    day_type = np.array([number[tuple(levels)] for levels in classes.level.to_numpy().tolist()])

    brackets = list_bracket_lengths(time.brackets)
    representatives = [RepresentativeDay(s, d, brackets) for s in seasons for d in day_types]
    day_map = DayMap(days, representatives, season * len(day_types) + day_type)
    structure = slice_days(day_map, record, time.method, choose_link(time), apart)
    return replace(
        structure,
        cycle_days=time.cycle_days,
        classes=classes if resources else None,
        holds_means=not any(time.shift_months.values()),
    )


def slice_by_seasons(record: Record, time: SeasonsTime, apart: Ints | None = None) -> TimeStructure:
    """Slice by season alone, as typical days that are classed by no resource."""
    settings = TypicalDaysTime.model_construct(**dict(time), resources=[])
    return slice_by_typical_days(record, settings, [], apart)
