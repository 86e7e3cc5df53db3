"""Samples on a single node: all plant runs, a surplus charges the stores and a deficit draws them.

With one store no dispatch leaves less unserved. Of several, the one that could run the longest
gives first and is charged last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiling import compiled
from .draws import draw
from .network import Network
from .rows import Failing, Rows
from .stores import LEVEL, MOST_LAPS, RING, another_lap, first_lap, longest_first, set_level
from .tally import UNSERVED, Calendar, Tally, count

IDLE, SETS_PRICE, AT_POWER, AT_LEVEL = range(4)
"""What stops a store in an hour: nothing to do, the margin itself, its power, or its level."""


class Bus(NamedTuple):
    """Stored energy is counted as it would reach the bus."""

    row: int
    holds: Floats
    efficiency: Floats
    power: Floats
    pump: Ints
    """Each store's row of what it can take from the bus."""
    turbine: Ints
    gain: Floats
    """What reaches the bus for each unit of that row."""


def bus_of(network: Network, rows: Rows) -> Bus | None:
    """None unless there is one node, with plain generators and plain stores."""
    buses = [n for n, node in enumerate(network.nodes) if node.holds is None]
    arcs, stores = network.arcs, [n for n in range(len(network.nodes)) if n not in buses]
    if len(buses) != 1 or any(arc.yearly_energy is not None for arc in arcs):
        return None
    bus = buses[0]
    links = {(a.tail, a.head): k for k, a in enumerate(arcs) if (a.tail, a.head) != (None, bus)}
    wanted = [(bus, s) for s in stores] + [(s, bus) for s in stores]
    if set(links) != set(wanted) or len(rows.values) != len(network.nodes) + len(wanted):
        return None
    pumps, turbines = (
        [links[pair] for pair in wanted[n:][: len(stores)]] for n in (0, len(stores))
    )
    into, out = (
        np.array([arcs[k].gives / arcs[k].takes for k in ks], float) for ks in (pumps, turbines)
    )
    holds = np.array([network.nodes[s].holds for s in stores], float) * out
    power = np.array([arcs[k].capacity * arcs[k].gives for k in turbines], float)
    return Bus(
        bus, holds, into * out, power, rows.row_of_arc[pumps], rows.row_of_arc[turbines], out
    )


@compiled(nogil=True)
def sample_bus(
    whole: Floats,
    failing: Failing,
    bus: Bus,
    start: float,
    tiny: float,
    seed: int,
    first: int,
    calendar: Calendar,
    tally: Tally,
) -> None:
    rows, left = whole.copy(), np.empty(whole.shape[1])
    stops = np.empty((len(left), len(bus.holds)), np.int8)
    for place in range(len(tally.totals)):
        draw(whole, failing, seed, first + place, rows)
        if len(bus.holds):
            _run_stores(rows, bus, start, left, stops)
        count(left if len(bus.holds) else rows[bus.row], tiny, calendar, tally, place)
        tally.by_node[bus.row] += tally.totals[place, UNSERVED]


@compiled(nogil=True)
def price_bus(
    whole: Floats,
    failing: Failing,
    bus: Bus,
    tiny: float,
    seed: int,
    first: int,
    samples: int,
    weight: Floats,
) -> tuple[Floats, Floats]:
    """How the weighted sum of unserved energy falls with more of each thing, summed over samples.

    Returns the price of each hour, and two rows with the worth of each store's power and energy.
    """
    hours, stores = whole.shape[1], len(bus.holds)
    rows, left, stops = whole.copy(), np.empty(hours), np.empty((hours, stores), np.int8)
    prices, worth = np.zeros(hours), np.zeros((2, stores))
    for sample in range(first, first + samples):
        draw(whole, failing, seed, sample, rows)
        _run_stores(rows, bus, RING, left, stops)
        value = np.zeros(stores)
        for counts in (0.0, 1.0):  # The first lap only finds the values at the ring's end.
            for t in range(hours - 1, -1, -1):
                charging = rows[bus.row, t] > 0
                price = weight[t] if left[t] < -tiny else 0.0
                for s in range(stores):
                    if stops[t, s] == SETS_PRICE:
                        price = value[s] * (bus.efficiency[s] if charging else 1.0)
                prices[t] += counts * price
                for s in range(stores):
                    cost = price / bus.efficiency[s] if charging else price
                    if stops[t, s] == AT_POWER:
                        worth[0, s] += counts * (value[s] - cost if charging else cost - value[s])
                    elif stops[t, s] == AT_LEVEL:
                        worth[1, s] += counts * charging * (value[s] - cost)
                        value[s] = cost
    return prices, worth


@compiled(nogil=True)
def _run_stores(
    rows: Floats, bus: Bus, start: float, left: Floats, stops: NDArray[np.int8]
) -> None:
    """Set `left` to the margin that the stores leave, and `stops` to what held each back."""
    margins, holds, efficiency, stores = rows[bus.row], bus.holds, bus.efficiency, len(bus.holds)
    charge, order = first_lap(holds, start), np.arange(stores)
    levels, power, pump, turbine, gain = charge[LEVEL], bus.power, bus.pump, bus.turbine, bus.gain
    for _ in range(MOST_LAPS):
        for t in range(len(margins)):
            margin = margins[t]
            charging = margin > 0
            longest_first(order, levels, power)
            for place in range(stores):
                s = order[stores - 1 - place if charging else place]
                if charging:
                    limit, room = rows[pump[s], t], (holds[s] - levels[s]) / efficiency[s]
                else:
                    limit, room = rows[turbine[s], t] * gain[s], levels[s]
                moved, stop = abs(margin), SETS_PRICE if margin else IDLE
                if min(limit, room) < moved:
                    moved, stop = (max(limit, 0.0), AT_POWER) if limit < room else (room, AT_LEVEL)
                level = levels[s] + (moved * efficiency[s] if charging else -moved)
                set_level(charge, s, holds[s] * charging if stop == AT_LEVEL else level)
                margin += -moved if charging else moved
                stops[t, s] = stop
            left[t] = margin
        if start != RING or not another_lap(charge, holds):
            break
