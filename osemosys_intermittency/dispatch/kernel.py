"""The recurrences over the hours that numpy cannot vectorise, compiled once and then cached."""

import numpy as np

from ..arrays import Floats
from ..compiling import compiled


@compiled
def dispatch_greedily(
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
    if need be. With those at empty and full, this is the rule in section 2.3.1 of
    Ferreira-Martínez and López-Agüera (2024).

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
def follow_curves(changes: Floats, curves: Floats, start: float) -> Floats:
    """A store's level at the end of each hour, if it makes each change up to that one's curve."""
    level, now = np.empty(changes.shape[1]), start
    for t in range(changes.shape[1]):
        best = 0.0
        for band in range(len(changes)):
            best = max(best, min(now + changes[band, t], curves[band, t]))
        level[t] = now = best
    return level
