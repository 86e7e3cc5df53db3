"""A network as rows of hourly supply, from which each sample subtracts what is broken.

A node has one row, its margin: all the generation there, less demand. A link (a line, a pump or a
turbine) has a row of its own, with the most that it can carry.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from .fleet import FleetUnit
from .network import Arc, Network

UNLIMITED_PER_PEAK = 1e3
"""An infinite capacity is taken as this many times peak demand, so that it can be subtracted."""
SHORTAGE_TOLERANCE = 1e-9
"""A shortage below this share of mean demand is rounding: capacity equal to load loses none."""


class FailingUnits(NamedTuple):
    """The units that can fail, as arrays for the compiled kernels.

    There is an entry for each arc of each unit. The arcs of a unit share their key, so that they
    fail together.
    """

    key: NDArray[np.uint64]
    rate: Floats
    repair_hours: Floats
    row: Ints
    size: Floats
    shape: Ints
    """The row of `shapes` by which its size is multiplied in each hour."""
    shapes: Floats
    first_spell: Ints
    """Where its spells of maintenance begin in `spells`. They end where the next entry's begin."""
    spells: Ints


@dataclass(frozen=True)
class SupplyRows:
    """What a network can supply and carry in each hour, and the units that can take from that."""

    values: Floats
    """With all units in service but those in maintenance."""
    failing: FailingUnits
    row_of_arc: Ints

    def margin(self, network: Network) -> Floats:
        """Generation less demand over all buses in each hour, as if lines had no limits."""
        return self.values[
            [n for n, node in enumerate(network.nodes) if node.storage_size is None]
        ].sum(0)


def build_rows(network: Network, fleet: Sequence[FleetUnit]) -> SupplyRows:
    """Lay a network out in rows: first those of the nodes, then those of the links in order."""
    has_own_row = np.array([arc.tail is not None for arc in network.arcs], bool)
    heads = np.array([arc.head for arc in network.arcs], np.int64)
    row_of_arc = np.where(has_own_row, len(network.nodes) + np.cumsum(has_own_row) - 1, heads)
    values = np.zeros((len(network.nodes) + has_own_row.sum(), len(network.nodes[0].demand)))
    for n, node in enumerate(network.nodes):
        values[n] -= node.demand
    unlimited = UNLIMITED_PER_PEAK * -values.sum(axis=0).min()
    sizes = [
        (unlimited if np.isinf(arc.capacity) else arc.capacity)
        * (arc.gives if arc.tail is None else arc.takes)
        for arc in network.arcs
    ]
    return _add_arcs(values, network.arcs, row_of_arc, sizes, fleet)


def sum_demand(network: Network) -> Floats:
    return np.sum([node.demand for node in network.nodes], axis=0)


def _add_arcs(
    values: Floats, arcs: Sequence[Arc], rows: Ints, sizes: list[float], fleet: Sequence[FleetUnit]
) -> SupplyRows:
    """Add each arc to its row of `values`, less maintenance, and list the units that can fail."""
    units_of = defaultdict(list)
    for unit in fleet:
        units_of[unit.technology].append(unit)
    shapes, entries = [np.ones(values.shape[1])], []
    for arc, row, size in zip(arcs, rows, sizes, strict=True):
        values[row] += size * arc.availability
        units = units_of[arc.technology] if size else []
        for unit in units:
            for first, end in unit.maintenance:
                values[row, first:end] -= unit.share * size * arc.availability[first:end]
        if failing := [unit for unit in units if unit.failure.rate]:
            if np.ptp(arc.availability):
                shape, scale = len(shapes), size
                shapes.append(arc.availability)
            else:
                shape, scale = 0, size * arc.availability[0]
            entries += [(unit, row, unit.share * scale, shape) for unit in failing]

    units = [entry[0] for entry in entries]
    failing_entries = FailingUnits(
        key=np.array([unit.key for unit in units], np.uint64),
        rate=np.array([unit.failure.rate for unit in units], float),
        repair_hours=np.array([unit.failure.repair_hours for unit in units], float),
        row=np.array([entry[1] for entry in entries], np.int64),
        size=np.array([entry[2] for entry in entries], float),
        shape=np.array([entry[3] for entry in entries], np.int64),
        shapes=np.array(shapes, float),
        first_spell=np.cumsum([0, *(len(unit.maintenance) for unit in units)], dtype=np.int64),
        spells=np.concatenate([np.zeros((0, 2), np.int64), *(unit.maintenance for unit in units)]),
    )
    return SupplyRows(values, failing_entries, rows)
