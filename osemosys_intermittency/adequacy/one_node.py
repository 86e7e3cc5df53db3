"""Samples on a single node: all plant runs, a surplus charges the stores and a deficit draws them.

With one store no dispatch leaves less unserved. Of several, the one that could run the longest
gives first and is charged last. The node may feed all demand through a chain of lines.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..compiling import compiled, inner
from ..dispatch.cyclic import MAX_LAPS
from .draws import draw_outages
from .network import Network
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
from .tally import UNSERVED, Calendar, Tally, count_shortages

IDLE, SETS_PRICE, AT_POWER, AT_LEVEL = range(4)
"""What stops a store in an hour: nothing to do, the margin itself, its power, or its level."""


class BusArrays(NamedTuple):
    """One bus and its stores, as arrays for the compiled kernels.

    Stored energy is counted as it would reach the bus, after the turbine's losses.
    """

    row: int
    storage_size: Floats
    efficiency: Floats
    power: Floats
    pump: Ints
    """Each store's row of what it can take from the bus."""
    turbine: Ints
    gain: Floats
    """What reaches the bus for each unit of that row."""
    fed: Ints
    line: Ints
    line_gain: Floats
    """The nodes of the chain, from its far end, with the row and the gain of the line to each."""


def pack_bus(network: Network, rows: SupplyRows) -> BusArrays | None:
    """Lay out a network for the fast kernel of one bus, or return None if it does not suit.

    It suits if one line after another leads from one bus to the only demand, and every store has
    one pump and one turbine at that bus, and no river.
    """
    nodes, arcs = network.nodes, network.arcs
    links = {(a.tail, a.head): k for k, a in enumerate(arcs) if a.tail is not None}
    buses = [n for n, node in enumerate(nodes) if node.storage_size is None]
    stores = sorted({n for ends in links for n in ends} - {*buses})
    feeders = {head: tail for tail, head in links if tail not in stores and head not in stores}
    chain = [n for n, node in enumerate(nodes) if node.demand.any()] or [0]
    if len(chain) > 1 or len(rows.values) != len(nodes) + len(links):
        return None
    while chain[-1] in feeders and len(chain) <= len(nodes):
        chain.append(feeders[chain[-1]])
    bus, line_ends = chain[-1], list(zip(chain[1:], chain, strict=False))
    pump_ends, turbine_ends = [(bus, s) for s in stores], [(s, bus) for s in stores]
    if (
        len(chain) != len(buses)
        or set(links) != {*pump_ends, *turbine_ends, *line_ends}
        or any(arc.tail is None and arc.head in stores for arc in arcs)
    ):
        return None
    lines = [links[ends] for ends in line_ends]
    pumps = [links[ends] for ends in pump_ends]
    turbines = [links[ends] for ends in turbine_ends]
    into, out, along = (
        np.array([arcs[k].gives / arcs[k].takes for k in ks], float)
        for ks in (pumps, turbines, lines)
    )
    storage_size = np.array([network.nodes[s].storage_size for s in stores], float) * out
    power = np.array([arcs[k].capacity * arcs[k].gives for k in turbines], float)
    of_stores = (
        storage_size,
        into * out,
        power,
        rows.row_of_arc[pumps],
        rows.row_of_arc[turbines],
        out,
    )
    return BusArrays(bus, *of_stores, np.array(chain[:-1], np.int64), rows.row_of_arc[lines], along)


@compiled(nogil=True)
def sample_bus(
    all_in_service: Floats,
    failing: FailingUnits,
    bus: BusArrays,
    start: float,
    tolerance: float,
    seed: int,
    first: int,
    calendar: Calendar,
    tally: Tally,
) -> None:
    """Fill `tally` with a batch of samples, numbered from `first`."""
    rows, final_margin = all_in_service.copy(), np.empty(all_in_service.shape[1])
    stops = np.empty((len(final_margin), len(bus.storage_size)), np.int8)
    margins, blocked = np.empty(len(final_margin)), np.empty(len(final_margin))
    for place in range(len(tally.totals)):
        draw_outages(all_in_service, failing, seed, first + place, rows)
        gain = _gather_chain(rows, bus, margins, blocked)
        if len(bus.storage_size):
            _run_stores(margins, rows, bus, start, final_margin, stops)
        left = final_margin if len(bus.storage_size) else margins
        for t in range(len(left)):
            final_margin[t] = min(left[t], 0.0) * gain - blocked[t]
        count_shortages(final_margin, tolerance, calendar, tally, place)
        tally.by_node[bus.fed[0] if len(bus.fed) else bus.row] += tally.totals[place, UNSERVED]


@inner()
def _gather_chain(rows: Floats, bus: BusArrays, margins: Floats, blocked: Floats) -> float:
    """Set the bus's `margins` with what the chain asks of it, and the demand that lines block.

    Returns what reaches the demand of a unit at the bus.
    """
    gain = 1.0
    for t in range(len(margins)):
        margins[t], blocked[t] = 0.0, 0.0
    for k in range(len(bus.fed)):
        own, limits, along = rows[bus.fed[k]], rows[bus.line[k]], bus.line_gain[k]
        gain *= along
        for t in range(len(margins)):
            wanted = max(-margins[t] - own[t], 0.0) / along
            margins[t] = -min(wanted, max(limits[t], 0.0))
            blocked[t] += (wanted + margins[t]) * gain
    own = rows[bus.row]
    for t in range(len(margins)):
        margins[t] += own[t]
    return gain


@compiled(nogil=True)
def price_bus(
    all_in_service: Floats,
    failing: FailingUnits,
    bus: BusArrays,
    tolerance: float,
    seed: int,
    first: int,
    samples: int,
    weight: Floats,
) -> tuple[Floats, Floats]:
    """Find how the weighted sum of unserved energy falls with more of each thing, for a cut.

    Returns the price of each hour, and two rows with the marginal value of each store's power and
    of its energy. All are summed over the samples. The value of stored energy is carried backwards
    through the hours.
    """
    hours, stores = all_in_service.shape[1], len(bus.storage_size)
    rows = all_in_service.copy()
    final_margin = np.empty(hours)
    stops = np.empty((hours, stores), np.int8)
    prices, marginal_values = np.zeros(hours), np.zeros((2, stores))
    for sample in range(first, first + samples):
        draw_outages(all_in_service, failing, seed, sample, rows)
        _run_stores(rows[bus.row], rows, bus, CYCLIC, final_margin, stops)
        value = np.zeros(stores)
        for counted in (0.0, 1.0):  # The first lap only finds the values in the last hour.
            for t in range(hours - 1, -1, -1):
                charging = rows[bus.row, t] > 0
                price = weight[t] if final_margin[t] < -tolerance else 0.0
                for s in range(stores):
                    if stops[t, s] == SETS_PRICE:
                        price = value[s] * (bus.efficiency[s] if charging else 1.0)
                prices[t] += counted * price
                for s in range(stores):
                    cost = price / bus.efficiency[s] if charging else price
                    if stops[t, s] == AT_POWER:
                        marginal_values[0, s] += counted * (
                            value[s] - cost if charging else cost - value[s]
                        )
                    elif stops[t, s] == AT_LEVEL:
                        marginal_values[1, s] += counted * charging * (value[s] - cost)
                        value[s] = cost
    return prices, marginal_values


@inner()
def _run_stores(
    margins: Floats,
    rows: Floats,
    bus: BusArrays,
    start: float,
    final_margin: Floats,
    stops: NDArray[np.int8],
) -> None:
    """Set `final_margin` to what the stores leave, and `stops` to what held each of them back."""
    storage_size = bus.storage_size
    efficiency = bus.efficiency
    stores = len(bus.storage_size)
    charge, order = start_first_lap(storage_size, start), np.arange(stores)
    levels, power, pump, turbine, gain = charge[LEVEL], bus.power, bus.pump, bus.turbine, bus.gain
    for lap in range(MAX_LAPS):
        first = find_first_hour(lap, len(margins), start)
        for t in range(first, len(margins)):
            margin = margins[t]
            charging = margin > 0
            if stores > 1:
                sort_by_duration(order, levels, power)
            for place in range(stores):
                s = order[stores - 1 - place if charging else place]
                if charging:
                    limit, room = rows[pump[s], t], (storage_size[s] - levels[s]) / efficiency[s]
                else:
                    limit, room = rows[turbine[s], t] * gain[s], levels[s]
                moved, stop = abs(margin), SETS_PRICE if margin else IDLE
                if min(limit, room) < moved:
                    moved, stop = (max(limit, 0.0), AT_POWER) if limit < room else (room, AT_LEVEL)
                level = levels[s] + (moved * efficiency[s] if charging else -moved)
                set_level(charge, s, storage_size[s] * charging if stop == AT_LEVEL else level)
                margin += -moved if charging else moved
                stops[t, s] = stop
            final_margin[t] = margin
        if start != CYCLIC or not start_next_lap(charge, storage_size, first == 0):
            break
