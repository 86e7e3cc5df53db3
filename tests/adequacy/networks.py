"""Random small networks, and their linear programme stated in PuLP from the definitions alone."""

import numpy as np
import pulp
from hypothesis import strategies as st

from osemosys_intermittency.adequacy.network import Arc, Network, Node
from osemosys_intermittency.dispatch.allowance import allowance_of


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
        Node(f"zone {z}", uniform(0.3, 1.5, hours) * (z == 0 or rng.random() > 0.2))
        for z in range(zones)
    ]
    arcs = []
    for z in range(zones):
        arcs.append(Arc("wind", None, z, size(4 * plenty), weather(), variable=True))
        cost, gives = rng.choice([0.0, 20.0, 50.0]), rng.choice([1.0, 0.9])
        arcs.append(Arc("gas", None, z, size(plenty), steady, gives=gives, cost=cost))
        if rng.random() < 0.2:
            arcs.append(Arc("atom", None, z, size(1), steady, must_run=True))
        if rng.random() < 0.3:
            power = np.inf if rng.random() < 0.1 else size(1.5)
            arcs.append(Arc("hydro", None, z, power, steady, 1, gives, yearly_energy=size(3000)))
        for other in range(z):
            if rng.random() < 0.7:
                capacity = np.inf if rng.random() < 0.3 else size(1)
                takes, gives = rng.choice([1.0, 1.05]), rng.choice([1.0, 1.0, 0.9])
                usable = 1.0 * (rng.random(hours) > rng.choice([0, 0.2]))
                ways = [(z, other), (other, z)][: rng.choice([1, 2, 2])]
                arcs += [Arc("line", *way, capacity, usable, takes, gives) for way in ways]
    for _ in range(rng.integers(0, 4)):
        here, power = len(nodes), size(1.5)
        nodes.append(Node(f"store {here}", 0 * steady, size(rng.choice([1, 4, 40]))))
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


def total_demand(network):
    return sum(node.demand for node in network.nodes)


def years_of(network):
    ends = [*network.year_starts[1:], len(total_demand(network))]
    return list(map(range, network.year_starts, ends))


def yearly_allowance(network, energy):
    """`energy` in all, which the years share by their demand."""
    demand = total_demand(network)
    year = np.searchsorted(network.year_starts, np.arange(len(demand)), side="right")
    return allowance_of(energy / demand.sum(), demand, year)


def least_shortage(network, weights=None, allowed=None):
    """The least sum over the years of weight x what is unserved beyond the energy `allowed`."""
    lp, years = pulp.LpProblem("network"), years_of(network)
    hours = range(years[-1].stop)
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
        for year in years if arc.yearly_energy is not None else ():
            lp += pulp.lpSum(flow[t] for t in year) <= arc.yearly_energy * len(year) / 8760
    unserved = [[] for _ in hours]
    for n, node in enumerate(network.nodes):
        level = [lp.add_variable(f"level_{n}_{t}", 0, node.holds or 0) for t in hours]
        for t in hours:
            unserved[t].append(shed := lp.add_variable(f"shed_{n}_{t}", 0, float(node.demand[t])))
            net = pulp.LpAffineExpression(arriving[n][t])
            lp += net + shed + level[t - 1] - level[t] >= float(node.demand[t])
    beyond = [lp.add_variable(f"beyond_{y}", 0) for y in range(len(years))]
    for y, year in enumerate(years):
        free = 0.0 if allowed is None else float(allowed[y])
        lp += pulp.lpSum(shed for t in year for shed in unserved[t]) - beyond[y] <= free
    lp += pulp.lpDot(beyond, [1.0] * len(years) if weights is None else list(map(float, weights)))
    lp.solve(pulp.HiGHS(msg=False))
    assert lp.status == pulp.LpStatusOptimal
    return lp.objective.value() or 0.0


def assert_feasible(network, replay, tolerance=1e-7):
    spilt = replay.unserved - (replay.level - np.roll(replay.level, 1, axis=1))
    for arc, flow in zip(network.arcs, replay.flow, strict=True):
        most = np.where(arc.availability > 0, arc.capacity, 0) * arc.availability
        assert np.all(flow >= (most if arc.must_run else 0)) and np.all(flow <= most + tolerance)
        spilt[arc.head] += arc.gives * flow
        if arc.tail is not None:
            spilt[arc.tail] -= arc.takes * flow
        for year in years_of(network) if arc.yearly_energy is not None else ():
            assert flow[year].sum() <= arc.yearly_energy * len(year) / 8760 + tolerance
    for n, node in enumerate(network.nodes):
        assert np.all(spilt[n] >= node.demand - tolerance)
        assert np.all((replay.unserved[n] >= 0) & (replay.unserved[n] <= node.demand))
        assert np.all(replay.level[n] >= -tolerance)
        assert np.all(replay.level[n] <= (node.holds or 0) + tolerance)
