"""The hours in turn, in merit order, as far as the reserves that reliability needs allow."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from .graph import Arc, Network
from .grid import TINY, Grid, is_limited, most_flow, rows
from .reliable import Hour, begin_hour, close_ring, first_hour
from .routing import route, without_allocation

MUST_RUN, VARIABLE, FREE, STORES, FUEL, LAST_RESORT = range(6)


class Operation(NamedTuple):
    output: Floats
    """What each generator gives to its node, in the network's order."""
    flow: Floats
    """What each link takes from its tail."""
    level: Floats
    """Of each stock."""
    unserved: Floats


class _Merit(NamedTuple):
    """Sources in merit order. An energy-limited plant is two: its quota, and a last resort."""

    source: Ints
    rank: Ints
    free: int
    """How many of the first may fill reservoirs beyond their reserves."""
    generator_place: Ints
    stock_place: Ints
    available: Floats
    limited: Ints
    """The generators that are energy-limited."""
    pace: Floats
    """Each hour's share of the load that is still to come in its year, net of free supply."""
    later: Floats
    """The most that each energy-limited plant could give in the rest of the year."""


def run_economically(network: Network, grid: Grid, reserve: Floats) -> Operation:
    merit = _merit(network, grid)
    operation = Operation(
        np.empty_like(merit.available),
        np.empty_like(grid.limit),
        np.full_like(reserve, np.nan),
        np.empty_like(grid.demand),
    )

    def lap(start: Floats) -> None:
        _lap(grid, merit, reserve, first_hour(grid, merit.source, merit.rank, start), operation)

    close_ring(grid, lap, reserve, operation.level)
    return operation


def _merit(network: Network, grid: Grid) -> _Merit:
    generators = [arc for arc in network.arcs if arc.tail is None]
    available = rows([most_flow(arc, arc.gives) for arc in generators], grid.demand.shape[1])
    keys = [_merit_key(arc, network) for arc in generators]
    load = grid.demand.sum(axis=0)
    for (tier, _), series in zip(keys, available, strict=True):
        if tier <= VARIABLE:
            load = np.maximum(load - series, 0)
    keys += [(LAST_RESORT, 0.0)] * len(grid.plant) + [(STORES, 0.0)] * len(grid.holds)
    ranks = sorted(set(keys))
    rank = np.array([ranks.index(key) for key in keys], dtype=np.int64)
    order = np.argsort(rank, kind="stable")
    heads = np.array([arc.head for arc in generators], dtype=np.int64)
    to_come = load + _rest_of_year(load, grid.year_starts)
    return _Merit(
        source=np.concatenate([heads, grid.plant, grid.reservoir])[order],
        rank=rank[order],
        free=sum(tier <= FREE for tier, _ in keys),
        generator_place=np.argsort(order)[: len(generators)],
        stock_place=np.argsort(order)[len(generators) :],
        available=available,
        limited=np.flatnonzero([is_limited(arc) for arc in generators]),
        pace=np.divide(load, to_come, out=np.zeros_like(load), where=to_come > 0),
        later=_rest_of_year(grid.power, grid.year_starts),
    )


def _merit_key(arc: Arc, network: Network) -> tuple[int, float]:
    if arc.must_run or arc.variable:
        return (MUST_RUN if arc.must_run else VARIABLE), 0.0
    is_river = network.nodes[arc.head].holds is not None
    if is_river or (arc.cost <= 0 and not is_limited(arc)):
        return FREE, 0.0
    return FUEL, arc.cost / arc.gives


def _rest_of_year(series: Floats, year_starts: Ints) -> Floats:
    """The sum over the later hours of the same year."""
    rest = np.zeros_like(series)
    for start, end in zip(year_starts, [*year_starts[1:], series.shape[-1]], strict=True):
        backwards = series[..., start + 1 : end][..., ::-1]
        rest[..., start : end - 1] = backwards.cumsum(axis=-1)[..., ::-1]
    return rest


@without_allocation
def _lap(grid: Grid, merit: _Merit, reserve: Floats, hour: Hour, operation: Operation) -> None:
    """Stops where it meets the levels of the lap before, since the rest would be the same."""
    demand, _, tail, head, gain, limits, _, power, budget, reservoir, holds = grid[:11]
    free, generator_place, stock_place, available, limited, pace, later = merit[2:]
    output, flows, level, unserved = operation
    nodes, plants, stores, tiny = len(demand), len(limited), len(holds), TINY * grid.unit
    source, rank, offer, used, limit, flow, wanted, reach, path, now = hour[:10]

    def send(sources: Ints) -> bool:
        return route(
            tail, head, gain, limit, flow, sources, rank, offer, used, wanted, tiny, reach, path
        )

    def charge(sources: Ints, up_to: Floats) -> None:
        wanted[:] = 0.0
        for r in range(stores):
            wanted[reservoir[r]] = max(up_to[r] - now[plants + r], 0.0)
            now[plants + r] = max(now[plants + r], up_to[r])
        send(sources)
        for r in range(stores):
            now[plants + r] -= wanted[reservoir[r]]

    year = 0
    for t in range(demand.shape[1]):
        year = begin_hour(t, year, grid.year_starts, budget, limits, now, limit, flow)
        used[:] = 0.0
        for g in range(len(available)):
            offer[generator_place[g]] = available[g, t]
        for s in range(plants + stores):
            offer[stock_place[s]] = spare = max(now[s] - reserve[s, t], 0.0)
            if s < plants:
                quota = min(max(pace[t] * spare, spare - later[s, t]), power[s, t])
                offer[generator_place[limited[s]]] = quota
                offer[stock_place[s]] = min(spare, power[s, t]) - quota
        charge(source, reserve[plants:, t])

        for n in range(nodes):
            wanted[n] = demand[n, t]
        send(source)
        for n in range(nodes):
            unserved[n, t] = wanted[n]
        for r in range(plants, plants + stores):
            now[r] = max(now[r] - used[stock_place[r]], 0.0)
        charge(source[:free], holds)

        for k in range(len(tail)):
            flows[k, t] = flow[k]
        for g in range(len(available)):
            output[g, t] = used[generator_place[g]]
        for p in range(plants):
            output[limited[p], t] += used[stock_place[p]]
            now[p] -= output[limited[p], t]
        as_before = True
        for s in range(plants + stores):
            as_before &= now[s] == level[s, t]
            level[s, t] = now[s]
        if as_before and len(now):
            return
