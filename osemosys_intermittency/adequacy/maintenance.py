"""Planned outages, placed by levelling the reserve: the largest first, where most is spare."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from ..dispatch.events import find_runs
from ..profiles.record import HOURS_PER_DAY
from .network import Network

DAYS_PER_WEEK = 7
DAYS_PER_YEAR = HOURS_PER_YEAR // HOURS_PER_DAY


class MaintenanceRequest(NamedTuple):
    """A unit that needs maintenance: its share of a technology, and its weeks in each year."""

    technology: str
    share: float
    weeks: float


def schedule_maintenance(
    network: Network, requests: Sequence[MaintenanceRequest]
) -> dict[int, Ints]:
    """Give each request the same run of days in every year.

    Returns the spells of each request, by its index: a row with the first hour and the hour after
    the last. A request for less than half a day gets none.
    """
    lengths = {n: round(r.weeks * DAYS_PER_WEEK) for n, r in enumerate(requests)}
    lengths = {n: days for n, days in lengths.items() if days}
    if not lengths:
        return {}
    day, days = _number_days(network)
    reserve = _find_daily_reserve(network, day, days)
    power = {arc.technology: arc.capacity * arc.availability.mean() for arc in network.arcs}
    peak = sum(node.demand.max() for node in network.nodes)
    sizes = {n: min(requests[n].share * power[requests[n].technology], peak) for n in lengths}

    edges = np.append(np.flatnonzero(np.diff(day, prepend=-1)), len(day))
    spells = {}
    for n in sorted(lengths, key=lambda n: -sizes[n] * lengths[n]):
        windows = sliding_window_view(np.tile(reserve, 2), lengths[n])[:days]
        first = np.lexsort((-windows.sum(axis=1), -windows.min(axis=1)))[0]
        is_out = (np.arange(days) - first) % days < lengths[n]
        reserve[is_out] -= sizes[n]
        spells[n] = edges[find_runs(is_out[day[edges[:-1]]])]
    return spells


def _number_days(network: Network) -> tuple[Ints, int]:
    """Each hour's day of the year, and the number of days in a year.

    If the weather data begin part of the way through a year, their first days are that year's last.
    """
    hours, starts = len(network.nodes[0].demand), network.year_starts
    origins = starts.copy()
    if len(starts) > 1:
        origins[0] = min(starts[1] - HOURS_PER_YEAR, 0)
    into_year = np.arange(hours) - np.repeat(origins, np.diff(starts, append=hours))
    day = np.minimum(into_year // HOURS_PER_DAY, DAYS_PER_YEAR - 1)
    is_52_weeks = hours == 52 * DAYS_PER_WEEK * HOURS_PER_DAY and len(starts) == 1
    return day, DAYS_PER_YEAR - is_52_weeks


def _find_daily_reserve(network: Network, day: Ints, days: int) -> Floats:
    """Generation less demand over all nodes, in each day's worst hour of any year."""
    margin = np.zeros(len(day))
    for node in network.nodes:
        margin -= node.demand
    for arc in network.arcs:
        if arc.tail is None and np.isfinite(arc.capacity):
            margin += arc.capacity * arc.gives * arc.availability
    reserve = np.full(days, margin.max())
    np.minimum.at(reserve, day, margin)
    return reserve
