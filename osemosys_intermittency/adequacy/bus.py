"""A power system of one bus as a network."""

import numpy as np

from ..dispatch.system import PowerSystem
from ..profiles.record import Record
from .network import Arc, Network, Node

BUS = 0


def as_network(system: PowerSystem, record: Record) -> Network:
    """Make one node for the bus, and one for the reservoir of each store."""
    always = np.ones_like(system.demand)
    nodes = [Node("system", system.demand)]
    arcs = [Arc(g.name, None, BUS, g.capacity, g.availability) for g in system.generators]
    for reservoir, store in enumerate(system.stores, start=1):
        nodes.append(Node(store.name, np.zeros_like(always), store.energy))
        arcs.append(Arc(store.name, BUS, reservoir, store.capacity, always, 1 / store.efficiency))
        arcs.append(Arc(store.name, reservoir, BUS, store.capacity, always))
    return Network(tuple(nodes), tuple(arcs), record.year_starts)
