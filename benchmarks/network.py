"""The network replay and its cuts, beside the same linear programme on every hour.

Run: python benchmarks/network.py
"""

import time

import numpy as np
from scipy.signal import lfilter

from osemosys_intermittency.dispatch.allowance import allowance_of
from osemosys_intermittency.dispatch.network.cuts import network_cut
from osemosys_intermittency.dispatch.network.dispatch import dispatch_network
from osemosys_intermittency.dispatch.network.graph import Arc, Network, Node
from osemosys_intermittency.dispatch.network.grid import grid_of
from osemosys_intermittency.dispatch.network.programme import Aim, solve_steps

MOST_ROWS = 300_000


def weather(years, seed):
    """Demand with a mean of 1, wind and sun."""
    hour, rng = np.arange(8760 * years), np.random.default_rng(seed)
    day, season = np.sin(2 * np.pi * hour / 24), np.sin(2 * np.pi * hour / 8760)
    heat, gusts = lfilter([0.2], [1, -0.98], rng.normal(size=(2, len(hour))))
    demand = 1 + 0.15 * np.roll(day, 4) + 0.15 * season + 0.06 * heat
    return demand, np.clip(0.35 + 0.25 * gusts, 0, 1), np.maximum(day, 0)


def national(gas, years=5):
    """Three electric nodes in a row, and a dam."""
    demand, wind, sun = weather(years, 0)
    steady = np.ones(len(demand))
    nodes = [Node(f"grid {n}", share * demand) for n, share in enumerate((0, 0.2, 0.8))]
    plant = {"gas": (gas, 50), "coal": (0.5, 20), "oil": (0, 90), "biomass": (0.05, 30)}
    arcs = [
        *(Arc(name, None, 0, size, steady, cost=cost) for name, (size, cost) in plant.items()),
        Arc("wind", None, 0, 1.0, wind, variable=True),
        Arc("solar", None, 0, 0.3, sun, variable=True),
        Arc("rooftop", None, 2, 0.2, sun, variable=True),
        Arc("nuclear", None, 0, 0.1, steady, must_run=True),
        Arc("transmission", 0, 1, 3.0, steady, takes=1.05),
        Arc("distribution", 1, 2, 3.0, steady, takes=1.1),
        Arc("river", None, 3, 0.1, steady),
        Arc("turbine", 3, 0, 0.4, steady),
    ]
    return Network((*nodes, Node("dam", 0 * steady, 300.0)), tuple(arcs), 8760 * np.arange(years))


def regional(gas, years=30):
    """A ring of ten zones, with five batteries and five energy-limited hydro plants."""
    steady, nodes, arcs = np.ones(8760 * years), [], []
    for z in range(10):
        demand, wind, sun = weather(years, z)
        nodes.append(Node(f"zone {z}", demand))
        arcs += [
            Arc("wind", None, z, 0.8, wind, variable=True),
            Arc("solar", None, z, 1.0, sun, variable=True),
            Arc("coal", None, z, 0.4, steady, cost=20 + z),
            Arc("gas", None, z, gas, steady, cost=50 + z),
            Arc("line", z, (z + 1) % 10, 0.3, steady, takes=1.03),
            Arc("line", (z + 1) % 10, z, 0.3, steady, takes=1.03),
        ]
    for n in range(5):
        nodes.append(Node(f"battery {n}", 0 * steady, 1.2))
        arcs += [
            Arc("battery", 2 * n, 10 + n, 0.3, steady, takes=1.15),
            Arc("battery", 10 + n, 2 * n, 0.3, steady),
            Arc("hydro", None, 2 * n + 1, 0.5, steady, yearly_energy=1750.0),
            Arc("line", n, n + 5, 0.2, steady, takes=1.03),
        ]
    return Network(tuple(nodes), tuple(arcs), 8760 * np.arange(years))


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main():
    dispatch_network(national(0.2, years=1))  # Compiles, or loads what was compiled.
    print("network    gas  unserved  cut, s  dispatch, s  every hour / cut")
    for build, sizes in ((national, (0.6, 0.4, 0.25)), (regional, (0.45, 0.33))):
        for gas in sizes:
            network = build(gas)
            grid = grid_of(network)
            demand = grid.demand.sum(axis=0)
            _, cut = timed(network_cut, network, allowance_of(0.0, demand))
            replay, dispatch = timed(dispatch_network, network)
            ratio = "too large"
            if grid.demand.size < MOST_ROWS:
                ratio = f"{timed(solve_steps, grid, np.arange(len(demand)), Aim())[1] / cut:.0f}"
            share = replay.unserved.sum() / demand.sum()
            print(f"{build.__name__} {gas:5} {share:9.1e} {cut:7.3f} {dispatch:12.2f} {ratio:>17}")


if __name__ == "__main__":
    main()
