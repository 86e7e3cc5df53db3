"""A power system of one bus as a network."""

import numpy as np

from ..arrays import Floats
from ..dispatch.system import PowerSystem
from ..profiles.record import Record
from .network import Arc, Network, SampledNode

BUS = 0


def as_network(system: PowerSystem, record: Record, flows: Floats | None = None) -> Network:
    """Make one node for the bus, and one for the reservoir of each store.

    `flows` has what each store gives in a replay.
    """
    always = np.ones_like(system.demand)
    nodes = [SampledNode("system", system.demand)]
    arcs = [
        Arc(g.name, None, BUS, g.capacity, g.availability, series=g.series)
        for g in system.generators
    ]
    for reservoir, store in enumerate(system.stores, start=1):
        nodes.append(SampledNode(store.name, np.zeros_like(always), store.energy))
        gained = given = None
        if flows is not None:
            given = flows[reservoir - 1].clip(min=0)
            gained = (given - flows[reservoir - 1]) * store.efficiency
        size, takes = store.capacity, 1 / store.efficiency
        arcs.append(Arc(store.name, BUS, reservoir, size, always, takes, replayed=gained))
        arcs.append(Arc(store.name, reservoir, BUS, size, always, replayed=given))
    return Network(tuple(nodes), tuple(arcs), record.year_starts)
