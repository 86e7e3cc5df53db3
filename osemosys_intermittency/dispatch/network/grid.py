"""A network as plain arrays, with only what bears on shortage."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...profiles.record import HOURS_PER_YEAR
from .graph import Arc, Network

TINY = 1e-13
"""The share of mean demand that routing takes for nothing."""


class Grid(NamedTuple):
    """Generators without an energy limit are pooled at their node. Series have a row for each.

    A stock is energy that one hour leaves to the next: first what each energy-limited plant has
    left for the year, then what each reservoir holds.
    """

    demand: Floats
    supply: Floats
    tail: Ints
    head: Ints
    gain: Floats
    limit: Floats
    """The most that each link can take from its tail."""
    plant: Ints
    """The node of each energy-limited plant."""
    power: Floats
    budget: Floats
    """What each of them can give in each year."""
    reservoir: Ints
    holds: Floats
    year_starts: Ints
    unit: float
    """Mean demand, the scale of all tolerances."""
    worst_gain: float
    """No path delivers less than this share."""


def grid_of(network: Network) -> Grid:
    demand = np.array([node.demand for node in network.nodes], dtype=float)
    hours, supply = demand.shape[1], np.zeros_like(demand)
    links = [arc for arc in network.arcs if arc.tail is not None]
    limited = [arc for arc in network.arcs if is_limited(arc)]
    for arc in network.arcs:
        if arc.tail is None and not is_limited(arc):
            supply[arc.head] += most_flow(arc, arc.gives)

    tail = np.array([arc.tail for arc in links], dtype=np.int64)
    gain = np.array([arc.gives / arc.takes for arc in links], dtype=float)
    worst_way_out = np.ones(len(demand))
    np.minimum.at(worst_way_out, tail, gain)
    total, worst_gain = float(demand.sum()) or 1.0, float(worst_way_out.prod())
    holds = {n: node.holds for n, node in enumerate(network.nodes) if node.holds}
    return Grid(
        demand=demand,
        supply=supply,
        tail=tail,
        head=np.array([arc.head for arc in links], dtype=np.int64),
        gain=gain,
        limit=rows([most_flow(arc, arc.takes) for arc in links], hours),
        plant=np.array([arc.head for arc in limited], dtype=np.int64),
        power=rows([most_flow(arc, arc.gives) for arc in limited], hours),
        budget=np.outer(
            [arc.gives * (arc.yearly_energy or 0.0) for arc in limited], year_shares(network)
        ),
        reservoir=np.array(list(holds), dtype=np.int64),
        # Room for more than all demand is of no use, and would only cost precision.
        holds=np.minimum(list(holds.values()), 2 * total / worst_gain),
        year_starts=np.array(network.year_starts, dtype=np.int64),
        unit=total / hours,
        worst_gain=worst_gain,
    )


def is_limited(arc: Arc) -> bool:
    return arc.tail is None and arc.yearly_energy is not None and arc.yearly_energy < np.inf


def most_flow(arc: Arc, times: float = 1.0) -> Floats:
    if arc.capacity == np.inf:
        return np.where(arc.availability > 0, np.inf, 0.0)
    return arc.capacity * times * arc.availability


def year_shares(network: Network) -> Floats:
    return np.diff(network.year_starts, append=len(network.nodes[0].demand)) / HOURS_PER_YEAR


def span_of(starts: Ints, hours: Ints) -> Ints:
    """The span in which each of `hours` lies."""
    return np.searchsorted(starts, hours, side="right") - 1


def rows(series: Sequence[Floats], hours: int) -> Floats:
    return np.array(series, dtype=float).reshape(len(series), hours)
