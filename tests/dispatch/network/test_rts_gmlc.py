"""RTS-GMLC's three areas over 2020, with demand raised until there is shortage."""

import numpy as np
import pandas as pd
import pytest

from osemosys_intermittency.dispatch.allowance import allowance_of
from osemosys_intermittency.dispatch.network.cuts import network_cut
from osemosys_intermittency.dispatch.network.dispatch import dispatch_network
from osemosys_intermittency.dispatch.network.graph import Arc, Network, Node
from tests.dispatch.network.networks import assert_feasible, least_shortage, total_demand

LINES = {(0, 1): 1175.0, (0, 2): 600.0, (1, 2): 500.0}


def three_areas(shared, growth):
    """The data give no line losses, hydro inflow or battery hours: those here are assumed."""
    series = pd.read_csv(shared / "data/hourly/rts_gmlc_2020_areas.csv")
    units = pd.read_csv(shared / "data/hourly/rts_gmlc_units.csv")
    steady, nodes, arcs = np.ones(len(series)), [], []
    for n, (area, own) in enumerate(units.groupby("area")):
        mw = own.groupby("type").capacity_mw.sum()
        nodes.append(Node(f"area {area}", growth * series[f"demand_{area}"].to_numpy()))
        for kind, profile in (("WIND", "wind"), ("PV", "solar")):
            weather = series[f"{profile}_{area}"].to_numpy()
            arcs.append(Arc(kind, None, n, mw.get(kind, 0.0), weather, variable=True))
        thermal = mw.reindex(["CC", "CT", "NUCLEAR", "STEAM"]).sum()
        arcs.append(Arc("thermal", None, n, thermal, steady, cost=30.0))
        arcs.append(Arc("hydro", None, n, mw.HYDRO, steady, yearly_energy=500 * mw.HYDRO))
    for ends, rating in LINES.items():
        arcs += [Arc("line", *way, rating, steady, gives=0.98) for way in (ends, ends[::-1])]
    power = units.capacity_mw[units.type == "STORAGE"].sum()
    nodes.append(Node("battery", 0 * steady, 3 * power))
    arcs += [Arc("battery", 2, 3, power, steady, 1 / 0.85), Arc("battery", 3, 2, power, steady)]
    return Network(tuple(nodes), tuple(arcs), np.array([0]))


def test_as_published_it_is_adequate(shared):
    network = three_areas(shared, 1.0)
    assert network_cut(network, allowance_of(0.0, total_demand(network))) is None
    assert not dispatch_network(network).unserved.any()


def test_with_more_demand_its_shortage_is_that_of_the_independent_programme(shared):
    network = three_areas(shared, 1.5)
    replay, least = dispatch_network(network), least_shortage(network)
    assert_feasible(network, replay, tolerance=1e-4)
    assert least > 1000
    assert replay.unserved.sum() == pytest.approx(least, rel=1e-6)
    cut = network_cut(network, allowance_of(0.0, total_demand(network)))
    assert cut.terms(network).left_by(network) == pytest.approx(least, rel=1e-5)
