from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dispatch.allowance import allowance_of
from osemosys_intermittency.dispatch.network.cuts import network_cut
from osemosys_intermittency.dispatch.network.dispatch import dispatch_network
from osemosys_intermittency.dispatch.network.graph import Arc, Network, Node
from tests.dispatch.network.networks import (
    assert_feasible,
    least_shortage,
    networks,
    total_demand,
    yearly_allowance,
)


def one_year(nodes, arcs):
    return Network(tuple(nodes), tuple(arcs), np.array([0]))


@settings(max_examples=100)
@given(networks)
def test_the_dispatch_is_feasible_and_leaves_the_least_unserved(network):
    replay = dispatch_network(network)
    assert_feasible(network, replay)
    assert replay.unserved.sum() == pytest.approx(least_shortage(network), rel=1e-6, abs=1e-6)


@settings(max_examples=60)
@given(networks, st.floats(0.8, 2))
def test_shortage_moves_between_years_to_keep_within_their_allowances(network, slack):
    allowance = yearly_allowance(network, slack * least_shortage(network))
    replay = dispatch_network(network, allowance)
    assert_feasible(network, replay)
    by_year = np.add.reduceat(replay.unserved.sum(axis=0), allowance.starts)
    least = least_shortage(network, allowed=allowance.energy)
    assert np.maximum(by_year - allowance.energy, 0).sum() == pytest.approx(least, abs=1e-5)


@given(networks, st.sampled_from([1e-4, 1e6]))
def test_the_unit_of_power_makes_no_difference(network, factor):
    nodes = [
        replace(n, demand=n.demand * factor, holds=n.holds and n.holds * factor)
        for n in network.nodes
    ]
    arcs = [replace(a, takes=a.takes * factor, gives=a.gives * factor) for a in network.arcs]
    scaled = dispatch_network(replace(network, nodes=tuple(nodes), arcs=tuple(arcs)))
    assert scaled.unserved.sum() / factor == pytest.approx(least_shortage(network), abs=1e-5)


def test_wind_runs_first_then_the_store_then_plant_by_cost():
    steady = np.ones(3)
    network = one_year(
        [Node("town", np.array([1.0, 2.0, 2.5])), Node("battery", 0 * steady, holds=1.0)],
        [
            Arc("oil", None, 0, 5.0, steady, cost=90.0),
            Arc("gas", None, 0, 2.0, steady, cost=50.0),
            Arc("wind", None, 0, 4.0, np.array([1.0, 0, 0]), cost=60.0, variable=True),
            Arc("battery", 0, 1, 5.0, steady, takes=1.25),
            Arc("battery", 1, 0, 5.0, steady),
        ],
    )
    replay = dispatch_network(network)
    expected = [[0, 0, 0.5], [0, 1, 2], [2.25, 0, 0], [1, 0, 0], [0, 1, 0]]
    assert replay.flow == pytest.approx(np.array(expected))
    assert replay.wasted == pytest.approx([1.75, 0, 0])


def test_a_store_is_kept_and_filled_from_fuel_only_as_far_as_a_peak_needs():
    steady = np.ones(4)
    network = one_year(
        [Node("town", np.array([1.0, 1.0, 2.5, 1.0])), Node("battery", 0 * steady, holds=9.0)],
        [
            Arc("gas", None, 0, 2.0, steady, cost=50.0),
            Arc("battery", 0, 1, 5.0, steady, takes=2.0),
            Arc("battery", 1, 0, 5.0, steady),
        ],
    )
    replay = dispatch_network(network)
    assert not replay.unserved.any()
    assert replay.flow[0] == pytest.approx([1, 2, 2, 1])


def test_limited_hydro_is_spread_over_its_year_and_all_used():
    steady = np.ones(8760)
    network = one_year(
        [Node("town", 2 * steady)],
        [
            Arc("gas", None, 0, 2.0, steady, cost=50.0),
            Arc("hydro", None, 0, 2.0, steady, yearly_energy=4380.0),
        ],
    )
    assert dispatch_network(network).flow[1] == pytest.approx(0.5 * steady)


def test_a_shortage_comes_in_one_piece():
    dark = np.arange(24) >= 4
    network = one_year(
        [Node("town", 1.0 * dark), Node("lake", np.zeros(24), holds=15.0)],
        [Arc("river", None, 1, 99.0, 1.0 * ~dark), Arc("turbine", 1, 0, 1.0, np.ones(24))],
    )
    assert dispatch_network(network).unserved[0] == pytest.approx(
        1.0 * (np.arange(24) >= 19), abs=1e-4
    )


def test_hours_that_seem_alike_are_split_if_their_order_matters():
    # The spring flows only in the third hour. Merged, all three would pass its water on.
    def only(hour):
        return 1.0 * (np.arange(4) == hour)

    steady = np.ones(4)
    network = one_year(
        [Node("town", 3 * only(3)), Node("lake", 0 * steady, 9.0), Node("spring", 0 * steady)],
        [
            Arc("inflow", None, 2, 3.0, only(2)),
            Arc("canal", 2, 1, 1.0, steady),
            Arc("turbine", 1, 0, 9.0, steady),
        ],
    )
    assert dispatch_network(network).unserved.sum() == pytest.approx(2)
    cut = network_cut(network, allowance_of(0.0, total_demand(network)))
    assert cut.terms(network).left_by(network) == pytest.approx(2)


def test_a_zone_serves_itself_before_it_exports():
    steady = np.ones(1)
    network = one_year(
        [Node("dark", steady), Node("lit", steady)],
        [Arc("gas", None, 1, 1.25, steady), Arc("trade", 1, 0, np.inf, steady)],
    )
    replay = dispatch_network(network, allowance_of(0.0, total_demand(network)))
    assert replay.unserved[:, 0] == pytest.approx([0.75, 0])
