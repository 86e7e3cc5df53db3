"""Samples on a network: each hour in turn is routed so that it leaves the least unserved.

Plant runs first, and then the stores, beginning with the one that could run the longest. Plant that
is left over charges the stores.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..compiling import compiled
from ..dispatch.cyclic import MAX_LAPS
from .draws import draw_outages
from .network import Arc, Network
from .routing import PathCache, make_path_cache, route, without_allocation
from .rows import FailingUnits, SupplyRows
from .stores import (
    CYCLIC,
    LEVEL,
    find_first_hour,
    set_level,
    sort_by_duration,
    start_first_lap,
    start_next_lap,
)
from .tally import Calendar, Tally, count_shortages

ROUTING_TOLERANCE = 1e-4
"""A share of the tolerance on shortage, so that what routing ignores never adds up to one."""


class NetworkArrays(NamedTuple):
    """The links and stores of a network, as arrays for the compiled kernels."""

    nodes: int
    tail: Ints
    head: Ints
    gain: Floats
    link_row: Ints
    store_node: Ints
    storage_size: Floats
    store_power: Floats
    tree: Ints
    """The links that lead out from the bus with the most plant, the furthest first."""


class Workspace(NamedTuple):
    """What one thread gives to `route`, hour after hour."""

    source: Ints
    rank: Ints
    order: Ints
    """The stores, in the order in which they give."""
    offer: Floats
    used: Floats
    wanted: Floats
    spare: Floats
    limit: Floats
    flow: Floats
    cache: PathCache


def make_workspace(grid: NetworkArrays) -> Workspace:
    nodes, stores, links = grid.nodes, len(grid.store_node), len(grid.tail)
    source = np.arange(nodes + stores, dtype=np.int64)
    offer, used = np.zeros((2, nodes + stores))
    (wanted, spare), (limit, flow) = np.zeros((2, nodes)), np.zeros((2, links))
    sources = source, np.maximum(source - nodes + 1, 0), np.zeros(stores, np.int64), offer, used
    return Workspace(*sources, wanted, spare, limit, flow, make_path_cache(nodes, links))


def pack_network(network: Network, rows: SupplyRows) -> NetworkArrays:
    arcs, nodes = network.arcs, network.nodes
    links = [k for k, arc in enumerate(arcs) if arc.tail is not None]
    stores = [n for n, node in enumerate(nodes) if node.storage_size is not None]
    most = rows.values.max(axis=1)[rows.row_of_arc]
    return NetworkArrays(
        nodes=len(nodes),
        tail=np.array([arcs[k].tail for k in links], np.int64),
        head=np.array([arcs[k].head for k in links], np.int64),
        gain=np.array([arcs[k].gives / arcs[k].takes for k in links], float),
        link_row=rows.row_of_arc[links],
        store_node=np.array(stores, np.int64),
        storage_size=np.array([nodes[n].storage_size for n in stores], float),
        store_power=np.array([most[[k for k in links if arcs[k].tail == n]].sum() for n in stores]),
        tree=_span_tree([arcs[k] for k in links], stores, rows.values[: len(nodes)].mean(axis=1)),
    )


def _span_tree(links: list[Arc], stores: list[int], margins: Floats) -> Ints:
    reached = [max(set(range(len(margins))) - {*stores}, key=margins.__getitem__, default=0)]
    tree = list[int]()
    for node in reached:
        own = [k for k, a in enumerate(links) if a.tail == node and a.head not in reached + stores]
        tree += own
        reached += dict.fromkeys(links[k].head for k in own)
    return np.array(tree[::-1], np.int64)


@compiled(nogil=True)
def sample_network(
    all_in_service: Floats,
    failing: FailingUnits,
    grid: NetworkArrays,
    work: Workspace,
    start: float,
    tolerance: float,
    seed: int,
    first: int,
    calendar: Calendar,
    tally: Tally,
) -> None:
    """Fill `tally` with a batch of samples, numbered from `first`."""
    rows = all_in_service.copy()
    final_margin = np.empty(all_in_service.shape[1])
    by_node, least = np.empty(grid.nodes), tolerance * ROUTING_TOLERANCE
    for place in range(len(tally.totals)):
        draw_outages(all_in_service, failing, seed, first + place, rows)
        charge = start_first_lap(grid.storage_size, start)
        for lap in range(MAX_LAPS):
            hour = find_first_hour(lap, len(final_margin), start) if len(grid.storage_size) else 0
            _run_lap(rows, grid, work, charge, hour, least, final_margin, by_node)
            if start != CYCLIC or not start_next_lap(charge, grid.storage_size, hour == 0):
                break
        count_shortages(final_margin, tolerance, calendar, tally, place)
        for node in range(grid.nodes):
            tally.by_node[node] += by_node[node]


@without_allocation
def _run_lap(
    rows: Floats,
    grid: NetworkArrays,
    work: Workspace,
    charge: Floats,
    first: int,
    tolerance: float,
    final_margin: Floats,
    by_node: Floats,
) -> None:
    """Run through the hours once, and set what is unserved in each hour and at each node.

    The sources of each hour are every node's surplus, all of one rank, and then the stores in turn.
    """
    nodes, stores = grid.nodes, len(grid.storage_size)
    tail, head, gain = grid.tail, grid.head, grid.gain
    store_node, sizes, levels = grid.store_node, grid.storage_size, charge[LEVEL]
    source, rank, order, offer, used, wanted, spare, limit, flow, cache = work
    chargers = source[:nodes], rank[:nodes], offer[:nodes], used[:nodes]
    for n in range(nodes):
        by_node[n] = 0.0
    for s in range(stores):
        order[s] = s
    for t in range(first, len(final_margin)):
        final_margin[t] = 0.0
        are_full = _start_hour(rows[:, t], store_node, sizes, levels, offer, wanted, tolerance)
        if are_full and _is_served_by_tree(rows[:, t], grid, spare, tolerance):
            for s in range(stores):
                set_level(charge, s, sizes[s])
            continue

        sort_by_duration(order, levels, grid.store_power)
        for place in range(stores):
            s = order[place]
            source[nodes + place], offer[nodes + place] = store_node[s], levels[s]
        for k in range(len(limit)):
            limit[k], flow[k] = max(rows[grid.link_row[k], t], 0.0), 0.0
        for s in range(len(used)):
            used[s] = 0.0
        route(tail, head, gain, limit, flow, source, rank, offer, used, wanted, tolerance, cache)
        has_surplus = False
        for n in range(nodes):
            final_margin[t] -= wanted[n]
            by_node[n] += wanted[n]
            wanted[n] = 0.0
            has_surplus |= offer[n] - used[n] > tolerance

        for place in range(stores - 1, -1, -1):
            s = order[place]
            wanted[store_node[s]] = sizes[s] - levels[s] + used[nodes + place]
            if has_surplus:
                route(tail, head, gain, limit, flow, *chargers, wanted, tolerance, cache)
            set_level(charge, s, max(sizes[s] - wanted[store_node[s]], 0.0))
            wanted[store_node[s]] = 0.0


@compiled(inline="always")
def _start_hour(
    margins: Floats,
    store_node: Ints,
    storage_size: Floats,
    levels: Floats,
    offer: Floats,
    wanted: Floats,
    tolerance: float,
) -> bool:
    """Split each node's margin into what it offers and wants, and put inflows into their stores.

    Returns whether every store is full.
    """
    are_full = True
    for n in range(len(wanted)):
        offer[n], wanted[n] = max(margins[n], 0.0), max(-margins[n], 0.0)
    for s in range(len(storage_size)):
        kept = min(offer[store_node[s]], storage_size[s] - levels[s])
        offer[store_node[s]] -= kept
        levels[s] += kept
        are_full &= levels[s] >= storage_size[s] - tolerance
    return are_full


@compiled(inline="always")
def _is_served_by_tree(hour: Floats, grid: NetworkArrays, spare: Floats, tolerance: float) -> bool:
    """Whether plant serves all demand along the tree. Most hours then need no routing."""
    for n in range(len(spare)):
        spare[n] = hour[n]
    for k in grid.tree:
        sent = max(min(-spare[grid.head[k]] / grid.gain[k], hour[grid.link_row[k]]), 0.0)
        spare[grid.head[k]] += sent * grid.gain[k]
        spare[grid.tail[k]] -= sent
    least = 0.0
    for n in range(len(spare)):
        least = min(least, spare[n])
    return least >= -tolerance
