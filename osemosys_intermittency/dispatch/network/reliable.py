"""The hours in turn, reliability first: stocks are drawn on last, and refilled at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...compiling import compiled
from .grid import TINY, Grid
from .routing import find_paths, route, without_allocation, workspace

MOST_LAPS = 5
CLOSED = 1e-11
"""A ring is closed if its ends differ by no more than this share of mean demand."""


class Run(NamedTuple):
    level: Floats
    """Of each stock, at the end of each hour."""
    change: Floats
    """What each stock gained in each hour, or could have gained if it had had room."""
    unserved: Floats
    ample: Bools
    """The hours that need no stock, and in which more energy at the loads would be of no use."""


class Hour(NamedTuple):
    """The arrays in which a lap works on one hour after another. See `route`."""

    source: Ints
    rank: Ints
    offer: Floats
    used: Floats
    limit: Floats
    flow: Floats
    wanted: Floats
    reach: Floats
    path: Ints
    now: Floats
    """The level of each stock."""
    gained: Floats
    room: Floats


def first_hour(grid: Grid, source: Ints, rank: Ints, start: Floats) -> Hour:
    offer, used = np.empty((2, len(source)))
    limit, flow = np.empty((2, len(grid.tail)))
    gained, room = np.empty((2, len(start)))
    wanted, now = np.empty(len(grid.demand)), np.append(np.zeros(len(grid.plant)), start)
    reach, path = workspace(len(wanted))
    return Hour(source, rank, offer, used, limit, flow, wanted, reach, path, now, gained, room)


def run_reliably(grid: Grid, reserve: Floats | None = None) -> Run:
    """Each stock keeps its `reserve` for the end of each hour, at the cost of demand if need be."""
    plants, hours = grid.power.shape
    shape = (plants + len(grid.holds), hours)
    reserve = np.zeros(shape) if reserve is None else reserve
    run = Run(np.full(shape, np.nan), np.empty(shape), np.empty(hours), np.empty(hours, bool))
    source = np.concatenate([np.arange(len(grid.demand)), grid.plant, grid.reservoir])
    rank = np.repeat(np.arange(3), [len(grid.demand), plants, len(grid.holds)])

    def lap(start: Floats) -> None:
        _lap(grid, reserve, first_hour(grid, source, rank, start), run)

    close_ring(grid, lap, reserve, run.level)
    return run


def close_ring(grid: Grid, lap: Callable[[Floats], None], reserve: Floats, level: Floats) -> None:
    """Repeat a `lap`, which fills `level`, until each reservoir ends as it starts.

    One that keeps falling starts from its reserve, and one that keeps rising spills at the end.
    """
    plants = len(grid.plant)
    start, least, end = grid.holds, reserve[plants:, -1].copy(), level[plants:, -1]
    for laps in range(1, MOST_LAPS + 1):
        lap(start)
        falling = end < start - CLOSED * grid.unit
        if not falling.any() and (laps == MOST_LAPS or np.all(end <= start + CLOSED * grid.unit)):
            break
        start = np.where(falling & (laps > 1), least, end)
    else:
        lap(start := least)
    np.minimum(end, start, out=end)


@compiled
def least_reserves(change: Floats, holds: Floats, year_starts: Ints) -> Floats:
    """What each stock must have after each step, to make all later changes: greedy, backwards."""
    reserve, plants = np.empty(change.shape), len(change) - len(holds)
    renewed = np.zeros(change.shape[1], np.bool_)
    renewed[year_starts] = True
    for s in range(len(change)):
        need = 0.0
        for _lap in range(2):
            for t in range(change.shape[1] - 1, -1, -1):
                reserve[s, t] = need
                need = max(need - change[s, t], 0.0)
                if s >= plants:
                    need = min(need, holds[s - plants])
                elif renewed[t]:
                    need = 0.0
    return reserve


@compiled(inline="always")
def begin_hour(
    t: int,
    year: int,
    year_starts: Ints,
    budget: Floats,
    limits: Floats,
    now: Floats,
    limit: Floats,
    flow: Floats,
) -> int:
    """Clear the links, and renew the budgets if `year` begins. Returns the next year to begin."""
    for k in range(len(flow)):
        limit[k], flow[k] = limits[k, t], 0.0
    if year < len(year_starts) and t == year_starts[year]:
        for p in range(len(budget)):
            now[p] = budget[p, year]
        year += 1
    return year


@without_allocation
def _lap(grid: Grid, reserve: Floats, hour: Hour, run: Run) -> None:
    """Stops where it meets the levels of the lap before, since the rest would be the same."""
    demand, supply, tail, head, gain, limits, plant, power, budget, reservoir, holds = grid[:11]
    level, change, unserved, ample = run
    nodes, plants, stores, tiny = len(demand), len(plant), len(holds), TINY * grid.unit
    source, rank, offer, used, limit, flow, wanted, reach, path, now, gained, room = hour
    pools, generators = source[:nodes], source[: nodes + plants]

    def send(sources: Ints) -> bool:
        return route(
            tail, head, gain, limit, flow, sources, rank, offer, used, wanted, tiny, reach, path
        )

    def charge(sources: Ints, up_to: Floats) -> None:
        """Bring what each reservoir has gained in this hour `up_to` that much."""
        most = 0.0
        for n in range(nodes):
            wanted[n] = 0.0
        for r in range(stores):
            wanted[reservoir[r]] = max(up_to[r] - gained[r], 0.0)
            gained[r] += wanted[reservoir[r]]
            most = max(most, wanted[reservoir[r]])
        if most > tiny:
            send(sources)
        for r in range(stores):
            gained[r] -= wanted[reservoir[r]]

    year = 0
    for t in range(demand.shape[1]):
        year = begin_hour(t, year, grid.year_starts, budget, limits, now, limit, flow)
        for n in range(nodes):
            offer[n], used[n] = supply[n, t], 0.0
        for s in range(plants + stores):
            spare = max(now[s] - reserve[s, t], 0.0)
            offer[nodes + s] = min(spare, power[s, t]) if s < plants else spare
            used[nodes + s] = 0.0
        for r in range(stores):
            gained[r], room[r] = 0.0, reserve[plants + r, t] - now[plants + r]
        charge(source, room)

        for n in range(nodes):
            wanted[n] = demand[n, t]
        served = send(source)
        unserved[t] = 0.0 if served else wanted.sum()
        for s in range(nodes, len(source)):
            served &= used[s] == 0.0

        for r in range(stores):
            room[r] = holds[r] - now[plants + r] + used[nodes + plants + r]
        charge(pools, room)
        charge(pools, holds)
        if served and stores:
            find_paths(tail, head, gain, limit, flow, wanted, tiny, reach, path)
            for n in range(nodes):
                served &= reach[n] == 0.0 or demand[n, t] == 0.0
        ample[t] = served
        if plants:
            charge(generators, room)

        as_before = True
        for s in range(plants + stores):
            change[s, t] = (0.0 if s < plants else gained[s - plants]) - used[nodes + s]
            now[s] = max(now[s] + change[s, t], 0.0)
            if s >= plants:
                now[s] = min(now[s], holds[s - plants])
            as_before &= now[s] == level[s, t]
            level[s, t] = now[s]
        if as_before and len(now):
            return
