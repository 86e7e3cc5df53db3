"""Months and hours for slices that the data does not place, in proportion to their shares."""

import re
from itertools import groupby

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..conversions import MONTHS_PER_YEAR
from ..errors import InputError
from ..profiles.record import HOURS_PER_DAY
from ..study.model import SliceHours

NIGHT_SHARE = 0.1
"""A slice is night if solar plant gives less than this share of its best. Slices last for hours, so
they take in some dusk."""
_PART_OF_DAY = r"(?i)day|night|peak|base|shoulder|morning|evening|noon|hour|^h\d|d[ií]a|noche"
_MIDDLE_MONTH = {"win": 1, "spr": 4, "sum": 7, "aut": 10, "fal": 10}
"""The middle month of a season in the north."""


def share_out(
    slices: list[str], shares: Floats, sun: Floats | None, noon: int
) -> dict[str, SliceHours]:
    """Give each slice months and hours, in proportion to its share of the year.

    Seasons follow one another, and so do the parts of each season's day.

    `sun` is solar plant's capacity factor by slice, if it is dark at night. Each season's sunniest
    slice is then centred on `noon`.
    """
    seasons = _find_seasons(
        slices, None if sun is None else count_sunrises(sun < NIGHT_SHARE * sun.max())
    )
    months = _apportion(np.array([shares[own].sum() for own in seasons]), MONTHS_PER_YEAR)
    middle = _MIDDLE_MONTH.get(slices[seasons[0][0]][:3].lower())
    first = 0 if middle is None else middle - 1 - months[0] // 2
    stated = {}
    for own, start, length in zip(seasons, first + months.cumsum() - months, months, strict=True):
        hours = _apportion(shares[own], HOURS_PER_DAY)
        begins = hours.cumsum() - hours
        brightness = [bool(re.search(r"(?i)day|d[ií]a|noon", slices[n])) for n in own]
        if np.any(light := np.array(brightness) if sun is None else sun[own]):
            begins += noon - begins[light.argmax()] - hours[light.argmax()] // 2
        else:
            begins += noon - HOURS_PER_DAY // 2
        for number, begin, count in zip(own, begins.tolist(), hours.tolist(), strict=True):
            span = [begin % HOURS_PER_DAY, (begin + count - 1) % HOURS_PER_DAY + 1]
            stated[slices[number]] = SliceHours(
                months=[(month % MONTHS_PER_YEAR) + 1 for month in range(start, start + length)],
                hours=span if len(own) > 1 else [0, HOURS_PER_DAY],
            )
    return {name: stated[name] for name in slices}


def count_sunrises(dark: Bools) -> int:
    """How often the sun rises, going once round the slices in their order."""
    return int((np.roll(dark, 1) & ~dark).sum())


def _find_seasons(slices: list[str], days: int | None) -> list[list[int]]:
    """The slices of each season: by the first or last word of their names, or else in order.

    `days` is how often the sun rises over all the slices, if that is known.
    """
    numbers = range(len(slices))
    words = [re.findall(r"[A-Z]?[a-z]+|[A-Z]+\d*(?![a-z])|\d+", name) or [name] for name in slices]
    for end in (0, -1):
        labels = [own[end] for own in words]
        groups = [[n for n in numbers if labels[n] == label] for label in dict.fromkeys(labels)]
        is_season = not any(re.search(_PART_OF_DAY, label) for label in labels)
        if (
            is_season
            and 1 < len(groups) <= MONTHS_PER_YEAR
            and 1 < max(map(len, groups)) <= HOURS_PER_DAY
        ):
            return groups
    if days or any(re.search(_PART_OF_DAY, name) for name in slices):
        counts = [min(days or 1, MONTHS_PER_YEAR), *range(1, MONTHS_PER_YEAR + 1)]
    else:
        counts = list(range(min(len(slices), MONTHS_PER_YEAR), 0, -1))
    for count in counts:
        if len(slices) % count == 0 and (size := len(slices) // count) <= HOURS_PER_DAY:
            return [list(own) for _, own in groupby(numbers, lambda n: n // size)]
    raise InputError(
        f"The model's {len(slices):,} slices cannot be laid out as up to 12 seasons of up to 24 "
        "parts of the day. Give their seasons and brackets in Conversionls and Conversionlh."
    )


def _apportion(shares: Floats, total: int) -> Ints:
    """Whole numbers of at least 1 that add up to `total`, as near to these shares as can be."""
    wanted, parts = total * shares / (shares.sum() or 1.0), np.ones(len(shares), np.int64)
    while parts.sum() < total:
        parts[(wanted - parts).argmax()] += 1
    return parts
