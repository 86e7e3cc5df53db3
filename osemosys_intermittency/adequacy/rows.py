"""A network as rows of hours, from which a sample takes what is broken.

A node has one row, its margin: all the generation there, less demand. A link, or a generator
with a yearly limit, has a row of its own with the most that it can carry.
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

PLENTY = 1e3
"""An infinite capacity is taken as this many times peak demand, so that it can be subtracted."""
ROUNDING = 1e-9
"""A shortage below this share of mean demand is rounding: capacity equal to load loses none."""


class Failing(NamedTuple):
    """An entry for each arc of each unit that can fail. The arcs of a unit share their key."""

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
class Rows:
    values: Floats
    """With all units in service but those in maintenance."""
    failing: Failing
    row_of_arc: Ints

    def margin(self, network: Network) -> Floats:
        """Over all nodes but the reservoirs, as if lines had no limits."""
        return self.values[[n for n, node in enumerate(network.nodes) if node.holds is None]].sum(0)


def pooled_rows(network: Network, fleet: Sequence[FleetUnit]) -> Rows:
    """The nodes' rows come first, then those of the other arcs in the network's order."""
    own = np.array([a.tail is not None or a.yearly_energy is not None for a in network.arcs], bool)
    heads = np.array([arc.head for arc in network.arcs], np.int64)
    row_of_arc = np.where(own, len(network.nodes) + np.cumsum(own) - 1, heads)
    values = np.zeros((len(network.nodes) + own.sum(), len(network.nodes[0].demand)))
    for place, node in enumerate(network.nodes):
        values[place] -= node.demand
    plenty = PLENTY * -values.sum(axis=0).min()
    sizes = [
        (plenty if np.isinf(arc.capacity) else arc.capacity)
        * (arc.gives if arc.tail is None else arc.takes)
        for arc in network.arcs
    ]
    return _filled(values, network.arcs, row_of_arc, sizes, fleet)


def availability_rows(network: Network, fleet: Sequence[FleetUnit]) -> Rows:
    """A row for each arc, with the share of its capacity that it can use."""
    count = len(network.arcs)
    values = np.zeros((count, len(network.nodes[0].demand)))
    return _filled(values, network.arcs, np.arange(count), [1.0] * count, fleet)


def total_demand(network: Network) -> Floats:
    return np.sum([node.demand for node in network.nodes], axis=0)


def _filled(
    values: Floats, arcs: Sequence[Arc], rows: Ints, sizes: list[float], fleet: Sequence[FleetUnit]
) -> Rows:
    units_of = defaultdict(list)
    for unit in fleet:
        units_of[unit.technology].append(unit)
    shapes, entries = [np.ones(values.shape[1])], []
    for arc, row, size in zip(arcs, rows, sizes, strict=True):
        values[row] += size * arc.availability
        units = units_of[arc.technology] if size else []
        for unit in units:
            for first, end in unit.away:
                values[row, first:end] -= unit.share * size * arc.availability[first:end]
        if failing := [unit for unit in units if unit.failure.rate]:
            if np.ptp(arc.availability):
                shape, scale = len(shapes), size
                shapes.append(arc.availability)
            else:
                shape, scale = 0, size * arc.availability[0]
            entries += [(unit, row, unit.share * scale, shape) for unit in failing]

    units = [entry[0] for entry in entries]
    failing_entries = Failing(
        key=np.array([unit.key for unit in units], np.uint64),
        rate=np.array([unit.failure.rate for unit in units], float),
        repair_hours=np.array([unit.failure.repair_hours for unit in units], float),
        row=np.array([entry[1] for entry in entries], np.int64),
        size=np.array([entry[2] for entry in entries], float),
        shape=np.array([entry[3] for entry in entries], np.int64),
        shapes=np.array(shapes, float),
        first_spell=np.cumsum([0, *(len(unit.away) for unit in units)], dtype=np.int64),
        spells=np.concatenate([np.zeros((0, 2), np.int64), *(unit.away for unit in units)]),
    )
    return Rows(values, failing_entries, rows)
