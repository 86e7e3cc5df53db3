"""Random small networks, and their linear programme stated in PuLP from the definitions alone."""

import numpy as np
import pulp
from hypothesis import strategies as st

from osemosys_intermittency.adequacy.network import Arc, Network, SampledNode


def random_network(seed):
    """Some have round numbers, which bring the ties that real-valued weather never does."""
    rng = np.random.default_rng(seed)
    hours, digits = rng.choice([1, 2, 9, 30, 60]), rng.choice([1, 9])
    steady, plenty = np.ones(hours), rng.choice([0.5, 1, 2])

    def uniform(low, high, size=None):
        return np.round(rng.uniform(low, high, size), digits)

    def size(most):
        return float(uniform(0, most) * (rng.random() > 0.15))

    def weather():
        spells = np.repeat(rng.uniform(0, 1, hours), rng.choice([1, 6]))[:hours]
        return np.round(spells * rng.uniform(0.5, 1, hours), digits)

    zones = int(rng.integers(1, 5))
    nodes = [
        SampledNode(f"zone {z}", uniform(0.3, 1.5, hours) * (z == 0 or rng.random() > 0.2))
        for z in range(zones)
    ]
    arcs = []
    for z in range(zones):
        arcs.append(Arc("wind", None, z, size(4 * plenty), weather()))
        arcs.append(Arc("gas", None, z, size(plenty), steady, gives=rng.choice([1.0, 0.9])))
        for other in range(z):
            if rng.random() < 0.7:
                capacity = np.inf if rng.random() < 0.3 else size(1)
                takes, gives = rng.choice([1.0, 1.05]), rng.choice([1.0, 1.0, 0.9])
                usable = 1.0 * (rng.random(hours) > rng.choice([0, 0.2]))
                ways = [(z, other), (other, z)][: rng.choice([1, 2, 2])]
                arcs += [Arc("line", *way, capacity, usable, takes, gives) for way in ways]
    for _ in range(rng.integers(0, 4)):
        here, power = len(nodes), size(1.5)
        nodes.append(SampledNode(f"store {here}", 0 * steady, size(rng.choice([1, 4, 40]))))
        zone = int(rng.integers(zones))
        arcs.append(Arc("store", here, zone, power, steady, takes=rng.choice([1.0, 1.1])))
        if rng.random() < 0.7:
            arcs.append(Arc("store", zone, here, power, steady, takes=rng.choice([1, 1.25, 2.5])))
        if rng.random() < 0.4:
            arcs.append(Arc("river", None, here, size(0.8), weather()))
        if here > zones and rng.random() < 0.3:
            arcs.append(Arc("cascade", here - 1, here, size(0.5), steady))
    return Network(tuple(nodes), tuple(arcs), np.arange(0, hours, rng.choice([12, 100])))


networks = st.integers(0, 2**32).map(random_network)


def least_shortage(network):
    """The least energy that any dispatch with cyclic storage leaves unserved."""
    lp, hours = pulp.LpProblem("network"), range(len(network.nodes[0].demand))
    arriving = [[[] for _ in hours] for _ in network.nodes]
    for a, arc in enumerate(network.arcs):
        most = [arc.capacity * share if share else 0.0 for share in arc.availability]
        flow = [
            lp.add_variable(f"flow_{a}_{t}", 0, most[t] if most[t] < np.inf else None)
            for t in hours
        ]
        for t in hours:
            arriving[arc.head][t].append((flow[t], float(arc.gives)))
            if arc.tail is not None:
                arriving[arc.tail][t].append((flow[t], -float(arc.takes)))
    unserved = [[] for _ in hours]
    for n, node in enumerate(network.nodes):
        level = [lp.add_variable(f"level_{n}_{t}", 0, node.storage_size or 0) for t in hours]
        for t in hours:
            unserved[t].append(shed := lp.add_variable(f"shed_{n}_{t}", 0, float(node.demand[t])))
            net = pulp.LpAffineExpression(arriving[n][t])
            lp += net + shed + level[t - 1] - level[t] >= float(node.demand[t])
    lp += pulp.lpSum(shed for t in hours for shed in unserved[t])
    lp.solve(pulp.HiGHS(msg=False))
    assert lp.status == pulp.LpStatusOptimal
    return lp.objective.value() or 0.0
