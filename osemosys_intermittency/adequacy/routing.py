"""One hour on a network with losses: the most that its sources can bring to where it is wanted.

Energy goes along the path that loses least, and a path may undo earlier flows. This is Onaga's
method for flows with gains, and it is exact as long as no loop of links gives more than it takes.

The best paths depend only on which links are open or in use, and on which nodes want more. Few such
states occur in a year, so the paths of each are kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiling import compiled

MIN_IMPROVEMENT = 1 + 1e-12
"""A path must beat another by more than rounding, or a loop without losses would be taken."""
PATH_END = -1
"""Stands in `path` for the next node, where there is none."""
SLOTS = 1024

without_allocation = compiled(error_model="numpy", _nrt=False)
"""For code that makes no array. Counting references to those it is passed would double its time."""


class PathCache(NamedTuple):
    """A hash table of `SLOTS` states, with what `_find_paths` gave for each."""

    marks: NDArray[np.uint64]
    """Random numbers. A state's key is the sum of those whose condition holds (Zobrist hashing)."""
    keys: NDArray[np.uint64]
    reach: Floats
    path: Ints


def make_path_cache(nodes: int, links: int) -> PathCache:
    marks = np.random.default_rng(0).integers(2**64, size=2 * links + nodes, dtype=np.uint64)
    empty = np.zeros(SLOTS, np.uint64), np.empty((SLOTS, nodes))
    return PathCache(marks, *empty, np.empty((SLOTS, nodes, 2), np.int64))


@without_allocation
def route(
    tail: Ints,
    head: Ints,
    gain: Floats,
    limit: Floats,
    flow: Floats,
    source: Ints,
    rank: Ints,
    offer: Floats,
    used: Floats,
    wanted: Floats,
    tolerance: float,
    cache: PathCache,
) -> None:
    """Serve as much as can be of what is wanted at the nodes, from the sources.

    It raises `flow` and `used`, and lowers `wanted`, in place. Link k takes `flow[k]`, at most
    `limit[k]`, from node `tail[k]`, and gives `gain[k]` times that to `head[k]`. Source s gives
    `used[s]`, at most `offer[s]`, to node `source[s]`. Sources come sorted by `rank`, and are drawn
    on in that order, the nearest of a rank first. A store that gives is a source at its own node.
    Amounts up to `tolerance`, some 1e-13 of demand, count as nothing.

    Start each hour with `flow` and `used` at zero. A further call with other sources, or with more
    `wanted`, such as the room in stores, keeps all that earlier calls served.
    """
    if not _any_above(wanted, tolerance):
        return
    reach, path = _look_up(tail, head, gain, limit, flow, wanted, tolerance, cache)
    first = 0
    while first < len(source):
        end = first
        while end < len(source) and rank[end] == rank[first]:
            node = source[end]
            if path[node, 0] == PATH_END and wanted[node] > tolerance:
                amount = max(min(offer[end] - used[end], wanted[node]), 0.0)
                used[end] += amount
                wanted[node] -= amount
            end += 1
        while True:
            if not _any_above(wanted, tolerance):
                return
            best, best_reach = -1, 0.0
            for s in range(first, end):
                if reach[source[s]] > best_reach and offer[s] - used[s] > tolerance:
                    best, best_reach = s, reach[source[s]]
            if best < 0:
                break
            # Paths only ever get worse, so one that is still open is still the best.
            left = offer[best] - used[best]
            sent = _send(source[best], left, gain, limit, flow, wanted, tolerance, path)
            used[best] += sent
            if sent == 0.0:
                reach, path = _look_up(tail, head, gain, limit, flow, wanted, tolerance, cache)
        first = end


@compiled(inline="always")
def _look_up(
    tail: Ints,
    head: Ints,
    gain: Floats,
    limit: Floats,
    flow: Floats,
    wanted: Floats,
    tolerance: float,
    cache: PathCache,
) -> tuple[Floats, Ints]:
    """`reach` and `path` for the present state."""
    key, links, marks = np.uint64(0), len(tail), cache.marks
    for k in range(links):
        key += marks[k] * np.uint64(limit[k] - flow[k] > tolerance)
        key += marks[links + k] * np.uint64(flow[k] > tolerance)
    for n in range(len(wanted)):
        key += marks[2 * links + n] * np.uint64(wanted[n] > tolerance)
    slot = key % np.uint64(SLOTS)
    reach, path = cache.reach[slot], cache.path[slot]
    if cache.keys[slot] != key:
        cache.keys[slot] = key
        _find_paths(tail, head, gain, limit, flow, wanted, tolerance, reach, path)
    return reach, path


@without_allocation
def _find_paths(
    tail: Ints,
    head: Ints,
    gain: Floats,
    limit: Floats,
    flow: Floats,
    wanted: Floats,
    tolerance: float,
    reach: Floats,
    path: Ints,
) -> None:
    """Set `reach` to how much of a unit at each node can arrive where it is wanted.

    A node's row of `path` has the next node, and the move to it: 2k along link k, 2k + 1 against.
    """
    for node in range(len(wanted)):
        reach[node] = 1.0 if wanted[node] > tolerance else 0.0
        path[node, 0] = PATH_END
    for _ in range(len(wanted)):
        settled = True
        for k in range(len(tail)):
            start, end = tail[k], head[k]
            along = gain[k] * reach[end]
            if along > MIN_IMPROVEMENT * reach[start]:
                if limit[k] - flow[k] > tolerance:
                    reach[start], path[start, 0], path[start, 1] = along, end, 2 * k
                    settled = False
            elif flow[k] > tolerance:
                if reach[start] > MIN_IMPROVEMENT * along:
                    reach[end] = reach[start] / gain[k]
                    path[end, 0], path[end, 1] = start, 2 * k + 1
                    settled = False
                elif path[end, 0] == start:
                    path[end, 1] = 2 * k + 1  # Undo a flow before sending one the other way.
        if settled:
            return


@compiled(inline="always")
def _send(
    start: int,
    most: float,
    gain: Floats,
    limit: Floats,
    flow: Floats,
    wanted: Floats,
    tolerance: float,
    path: Ints,
) -> float:
    """Send what the path from `start` can carry, and return that: 0 if it has closed."""
    node, share = start, 1.0
    for _ in range(len(wanted)):
        if path[node, 0] == PATH_END:
            break
        k, against = path[node, 1] >> 1, path[node, 1] & 1
        room = flow[k] if against else limit[k] - flow[k]
        if room <= tolerance:
            return 0.0
        if against:
            share /= gain[k]
        most = min(most, room / share)
        if not against:
            share *= gain[k]
        node = path[node, 0]
    else:
        raise ValueError("A loop of links gives more energy than it takes.")
    if wanted[node] <= tolerance:
        return 0.0
    most = min(most, wanted[node] / share)
    node, carried = start, most
    while path[node, 0] != PATH_END:
        k = path[node, 1] >> 1
        if path[node, 1] & 1:
            carried /= gain[k]
            flow[k] = max(flow[k] - carried, 0.0)
        else:
            flow[k] = min(flow[k] + carried, limit[k])
            carried *= gain[k]
        node = path[node, 0]
    wanted[node] = max(wanted[node] - carried, 0.0)
    return most


@compiled(inline="always")
def _any_above(amounts: Floats, tolerance: float) -> bool:
    most = 0.0
    for n in range(len(amounts)):
        most = max(most, amounts[n])
    return most > tolerance
