"""The recurrences over the hours that numpy cannot vectorise, compiled once and then cached."""

import numpy as np

from ..arrays import Floats
from ..compiling import compiled


@compiled
def sequential(
    net_load: Floats,
    available: Floats,
    power: Floats,
    efficiency: Floats,
    start: Floats,
    reserve: Floats,
    ceiling: Floats,
) -> tuple[Floats, Floats, Floats, Floats]:
    """Serve each hour in turn: surplus charges the stores; a deficit takes stores, then plant.

    A store ends each hour between its `reserve` and its `ceiling`, and is charged from any source
    if need be. With those at empty and full, this is the rule of the paper's section 2.3.1.

    Returns each store's level at the end of each hour and its flow to the grid, each plant's
    output, and the gap that remains: unserved demand if positive, surplus if negative.
    """
    stores, hours = reserve.shape
    level, flow = np.empty((stores, hours)), np.empty((stores, hours))
    output, gap = np.empty(available.shape), np.empty(hours)
    now, gain, give = start.copy(), np.empty(stores), np.empty(stores)
    for t in range(hours):
        need = net_load[t]
        for s in range(stores):
            gain[s] = min(max(reserve[s, t] - now[s], 0.0), power[s])
            give[s] = min(max(now[s] - ceiling[s, t], 0.0), power[s])
            need += gain[s] / efficiency[s] - give[s]
        for s in range(stores):
            if need < 0.0:
                room = min(power[s], ceiling[s, t] - now[s]) - gain[s]
                take = min(-need, max(room, 0.0) / efficiency[s])
                gain[s] += take * efficiency[s]
                need += take
            elif now[s] > reserve[s, t]:
                more = min(need, min(power[s], now[s] - reserve[s, t]) - give[s])
                give[s] += more
                need -= more
            now[s] += gain[s] - give[s]
            level[s, t] = now[s]
            flow[s, t] = give[s] - gain[s] / efficiency[s]
        for g in range(len(available)):
            output[g, t] = min(max(need, 0.0), available[g, t])
            need -= output[g, t]
        gap[t] = need
    return level, flow, output, gap


@compiled
def ring_levels(change: Floats, energy: float) -> Floats:
    """The level at the start of each hour of a store that tries each `change` and ends as it began.

    Whatever its start, a store that gains on balance ends no higher than a full one would, and
    one that loses ends no lower than an empty one would. So one lap finds the start.
    """
    now = energy if change.sum() >= 0.0 else 0.0
    level = np.empty(len(change))
    for _lap in range(2):
        for t in range(len(change)):
            level[t] = now
            now = min(max(now + change[t], 0.0), energy)
    return level


@compiled
def runs_out_first(change: Floats, energy: float) -> Floats:
    """1 in the hours after which that store next runs out, and 0 where it next overflows."""
    wanted = ring_levels(change, energy) + change
    runs_out, later = np.empty(len(change)), 0.0
    for _lap in range(2):
        for t in range(len(change) - 1, -1, -1):
            if wanted[t] < 0.0:
                later = 1.0
            elif wanted[t] > energy:
                later = 0.0
            runs_out[t] = later
    return runs_out


@compiled
def follow_curves(changes: Floats, curves: Floats, start: float) -> Floats:
    """A store's level at the end of each hour, if it makes each change up to that one's curve."""
    level, now = np.empty(changes.shape[1]), start
    for t in range(changes.shape[1]):
        best = 0.0
        for band in range(len(changes)):
            best = max(best, min(now + changes[band, t], curves[band, t]))
        level[t] = now = best
    return level
