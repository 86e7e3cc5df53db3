"""Warnings about series that can be read, but do not look right."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from ..arrays import Floats
from .messages import format_count, format_time, name_setting
from .record import HOURS_PER_DAY
from .series import Series, find_runs

SPIKE_FACTOR = 3
"""A spike leaves both neighbours by this many times the 99th percentile of hourly change."""
STUCK_HOURS = 12
STUCK_HOURS_AT_LIMIT = 72
"""Nights, calms and full output make long runs near zero or at the highest value ordinary."""
NOON_TOLERANCE_HOURS = 3
"""Hours by which two series may disagree about noon."""
TROUGH_TO_NOON = 8.5
"""Demand is lowest at about half past three in the morning."""

_SOLAR = re.compile(r"solar|photovolta|(?<![a-z])s?pv(?![a-z])", re.IGNORECASE)
_DEMAND = re.compile(r"demand|load", re.IGNORECASE)
_NOT_ITSELF = re.compile(
    r"capacity$|residual|net_|forecast|price|thermal|csp|angle|zenith|azimuth|elevation",
    re.IGNORECASE,
)


def check_plausibility(table: pd.DataFrame, series: Sequence[Series]) -> list[str]:
    """Warnings about spikes, stuck values and clocks that seem wrong.

    `table` has those hours of the `series` that are kept.
    """
    found = [
        text for one in series if not one.is_spread for text in _find_odd_values(table[one.name])
    ]
    if len(table) >= 2 * HOURS_PER_DAY:
        found += _find_odd_clocks(table, {one.name: one.lead for one in series})
    return [f"Warning: {text}" for text in found]


def find_lead_by_sun(demand: Floats, series: Sequence[Series]) -> int:
    """The hours by which the clock of a day's demand is ahead of UTC, if a solar series tells.

    The clock is UTC or else the sun's own: whichever has the demand's low nearer its usual time.
    """
    for one in series:
        if _SOLAR.search(one.name) and not _NOT_ITSELF.search(one.name):
            day = one.values.groupby(one.time.hour).mean().reindex(range(HOURS_PER_DAY))
            noon, own = _find_centre(day.fillna(0).to_numpy()), demand.argmin() + 0.5
            off = {lead: own + TROUGH_TO_NOON - lead for lead in (0, round(12 - noon))}
            return min(off, key=lambda lead: _count_hours_apart(off[lead], noon))
    return 0


def _find_odd_values(series: pd.Series) -> Iterator[str]:
    values, time = series.to_numpy(), series.index
    change = np.diff(values)
    if len(values) < HOURS_PER_DAY or not change.any():
        return
    # In a short series the spike's own two jumps would be the 99th percentile.
    usual = np.quantile(np.abs(change), min(0.99, 1 - 4 / len(change)), method="lower")
    turns = np.sign(change[:-1]) != np.sign(change[1:])
    height = np.minimum(np.abs(change[:-1]), np.abs(change[1:])) * turns
    if usual > 0 and (spikes := int((height > SPIKE_FACTOR * usual).sum())):
        at = height.argmax() + 1
        yield (
            f"{series.name} has {format_count(spikes, 'spike')}, kept as given. The largest is "
            f"{values[at]:g} at {format_time(time[at])}, between {values[at - 1]:g} and "
            f"{values[at + 1]:g}."
        )
    starts, lengths = find_runs(change == 0)
    at_limit = (np.abs(values[starts]) <= 0.02 * values.max()) | (values[starts] == values.max())
    stuck = (lengths + 1) * (lengths + 1 >= np.where(at_limit, STUCK_HOURS_AT_LIMIT, STUCK_HOURS))
    if stuck.any() and "capacity" not in str(series.name):
        at = starts[stuck.argmax()]
        yield (
            f"{series.name} is stuck at {values[at]:g} for {stuck.max():,} hours from "
            f"{format_time(time[at])} ({format_count(int((stuck > 0).sum()), 'such run')}), kept "
            "as given."
        )


def _find_odd_clocks(table: pd.DataFrame, leads: Mapping[str, float | None]) -> Iterator[str]:
    hour = table.index.hour.to_numpy()
    names = [name for name in table if not _NOT_ITSELF.search(name)]
    days = {name: np.bincount(hour, table[name]) / np.bincount(hour) for name in names}
    days = {name: day for name, day in days.items() if np.ptp(day) > 0.1 * day.max() > 0}
    noons = {name: _find_centre(day) for name, day in days.items() if _SOLAR.search(name)}
    advice = f"Check each file's {name_setting('zone')}."
    for name, noon in noons.items():
        lead = leads[name]
        if days[name].min() > 0.1 * days[name].max():
            yield (
                f"the sun shines at midnight in {name}: no hour of its average day is dark. Check "
                "that it is the right column."
            )
        elif lead is not None and _count_hours_apart(noon + lead, 0) < NOON_TOLERANCE_HOURS:
            yield f"the sun shines at midnight in {name}, by its file's own clock. {advice}"
    pairs = [
        (a, b)
        for a, b in combinations(noons, 2)
        if _count_hours_apart(noons[a], noons[b]) > NOON_TOLERANCE_HOURS
    ]
    for one, other in pairs[:1]:
        yield (
            f"{one} peaks at {_format_clock(noons[one])} UTC and {other} at "
            f"{_format_clock(noons[other])}. " + advice
        )
    troughs = {n: day.argmin() + 0.5 for n, day in days.items() if _DEMAND.search(n)}
    for name, noon in noons.items():
        off = {
            n: _count_hours_apart(noon, trough + TROUGH_TO_NOON) for n, trough in troughs.items()
        }
        if off and min(off.values()) > NOON_TOLERANCE_HOURS:
            demand = next(iter(off))
            yield (
                f"{name} peaks at {_format_clock(noon)} UTC, but the night-time low of {demand} "
                f"puts noon near {_format_clock(troughs[demand] + TROUGH_TO_NOON)}. {advice}"
            )


def _find_centre(day: Floats) -> float:
    """The hour that an average day is centred on, taken round the clock."""
    turns = np.exp(2j * np.pi * (np.arange(HOURS_PER_DAY) + 0.5) / HOURS_PER_DAY)
    return float(np.angle(day @ turns) / (2 * np.pi) * HOURS_PER_DAY % HOURS_PER_DAY)


def _count_hours_apart(one: float, other: float) -> float:
    """The hours between two times of day, the shorter way round the clock."""
    return abs((one - other + 12) % HOURS_PER_DAY - 12)


def _format_clock(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60) % (HOURS_PER_DAY * 60), 60))
