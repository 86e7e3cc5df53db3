"""Samples on a network: each hour in turn is routed so that it leaves the least unserved.

Plant runs first, then plant with a yearly limit on its energy, then the stores. Within each of
the last two, what could run the longest goes first. Plant that is left over charges the stores.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import compiled
from ..profiles.record import HOURS_PER_YEAR
from .draws import draw
from .network import Network
from .routing import route, workspace
from .rows import Failing, Rows
from .stores import LEVEL, MOST_LAPS, RING, another_lap, first_lap, longest_first, set_level
from .tally import Calendar, Tally, count


class Grid(NamedTuple):
    nodes: int
    tail: Ints
    head: Ints
    gain: Floats
    link_row: Ints
    store_node: Ints
    holds: Floats
    store_power: Floats
    limited_node: Ints
    """Where each generator with a yearly limit gives its energy."""
    limited_row: Ints
    limited_power: Floats
    budget: Floats
    """What each of them may give in an hour, on average over a year."""
    year_edges: Ints


def grid_of(network: Network, rows: Rows) -> Grid:
    arcs, nodes = network.arcs, network.nodes
    links = [k for k, arc in enumerate(arcs) if arc.tail is not None]
    limited = [k for k, a in enumerate(arcs) if a.tail is None and a.yearly_energy is not None]
    stores = [n for n, node in enumerate(nodes) if node.holds is not None]
    most = rows.values.max(axis=1)[rows.row_of_arc]
    budgets = [(arcs[k].yearly_energy or 0.0) * arcs[k].gives / HOURS_PER_YEAR for k in limited]
    return Grid(
        nodes=len(nodes),
        tail=np.array([arcs[k].tail for k in links], np.int64),
        head=np.array([arcs[k].head for k in links], np.int64),
        gain=np.array([arcs[k].gives / arcs[k].takes for k in links], float),
        link_row=rows.row_of_arc[links],
        store_node=np.array(stores, np.int64),
        holds=np.array([nodes[n].holds for n in stores], float),
        store_power=np.array([most[[k for k in links if arcs[k].tail == n]].sum() for n in stores]),
        limited_node=np.array([arcs[k].head for k in limited], np.int64),
        limited_row=rows.row_of_arc[limited],
        limited_power=most[limited],
        budget=np.array(budgets, float),
        year_edges=np.append(network.year_starts, rows.values.shape[1]).astype(np.int64),
    )


@compiled(nogil=True)
def sample_grid(
    whole: Floats,
    failing: Failing,
    grid: Grid,
    start: float,
    tiny: float,
    seed: int,
    first: int,
    calendar: Calendar,
    tally: Tally,
) -> None:
    rows, left, by_node = whole.copy(), np.empty(whole.shape[1]), np.empty(grid.nodes)
    for place in range(len(tally.totals)):
        draw(whole, failing, seed, first + place, rows)
        charge = first_lap(grid.holds, start)
        for _ in range(MOST_LAPS):
            _lap(rows, grid, charge, tiny * 1e-4, left, by_node)
            if start != RING or not another_lap(charge, grid.holds):
                break
        count(left, tiny, calendar, tally, place)
        for node in range(grid.nodes):
            tally.by_node[node] += by_node[node]


@compiled(nogil=True)
def _lap(rows: Floats, g: Grid, charge: Floats, tiny: float, left: Floats, by_node: Floats) -> None:
    """Sources are each node's surplus, then the limited generators, then the stores."""
    nodes, stores, plant = g.nodes, len(g.holds), g.nodes + len(g.budget)
    source = np.arange(plant + stores)
    rank = np.maximum(source - nodes + 1, 0)
    offer, used, wanted = np.zeros(len(source)), np.zeros(len(source)), np.zeros(nodes)
    limit, flow = np.zeros(len(g.tail)), np.zeros(len(g.tail))
    by_store, by_limited, levels = np.arange(stores), np.arange(len(g.budget)), charge[LEVEL]
    tail, head, gain, store_node, holds = g.tail, g.head, g.gain, g.store_node, g.holds
    chargers = source[:plant], rank[:plant], offer[:plant], used[:plant]
    reach, path = workspace(nodes)
    by_node[:] = 0.0
    for year in range(len(g.year_edges) - 1):
        energy = g.budget * (g.year_edges[year + 1] - g.year_edges[year])
        for t in range(g.year_edges[year], g.year_edges[year + 1]):
            left[t] = 0.0
            if not _open_hour(rows[:, t], store_node, holds, levels, offer, wanted, tiny):
                for s in range(stores):
                    set_level(charge, s, holds[s])
                continue

            longest_first(by_limited, energy, g.limited_power)
            longest_first(by_store, levels, g.store_power)
            for place in range(len(energy)):
                k = by_limited[place]
                source[nodes + place] = g.limited_node[k]
                offer[nodes + place] = max(min(rows[g.limited_row[k], t], energy[k]), 0.0)
            for place in range(stores):
                s = by_store[place]
                source[plant + place], offer[plant + place] = store_node[s], levels[s]
            for k in range(len(limit)):
                limit[k], flow[k] = max(rows[g.link_row[k], t], 0.0), 0.0
            used[:] = 0.0
            route(
                tail, head, gain, limit, flow, source, rank, offer, used, wanted, tiny, reach, path
            )
            for n in range(nodes):
                left[t] -= wanted[n]
                by_node[n] += wanted[n]
                wanted[n] = 0.0

            for place in range(stores - 1, -1, -1):
                s = by_store[place]
                wanted[store_node[s]] = holds[s] - levels[s] + used[plant + place]
                route(tail, head, gain, limit, flow, *chargers, wanted, tiny, reach, path)
                set_level(charge, s, max(holds[s] - wanted[store_node[s]], 0.0))
                wanted[store_node[s]] = 0.0
            for place in range(len(energy)):
                energy[by_limited[place]] -= used[nodes + place]


@compiled(inline="always")
def _open_hour(
    margins: Floats,
    at: Ints,
    holds: Floats,
    levels: Floats,
    offer: Floats,
    wanted: Floats,
    tiny: float,
) -> bool:
    """Split margins into offers and wants, and keep inflows. False if there is nothing to route."""
    busy = False
    for n in range(len(wanted)):
        offer[n], wanted[n] = max(margins[n], 0.0), max(-margins[n], 0.0)
        busy |= wanted[n] > tiny
    for s in range(len(holds)):
        kept = min(offer[at[s]], holds[s] - levels[s])
        offer[at[s]] -= kept
        levels[s] += kept
        busy |= levels[s] < holds[s] - tiny
    return busy
