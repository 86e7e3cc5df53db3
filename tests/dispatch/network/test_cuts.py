from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dispatch.allowance import allowance_of
from osemosys_intermittency.dispatch.network.cuts import network_cut
from osemosys_intermittency.dispatch.network.graph import Arc, Network, Node
from tests.dispatch.network.networks import (
    least_shortage,
    networks,
    random_network,
    total_demand,
    yearly_allowance,
)

STEADY = np.ones(3)


def strict_cut(network):
    return network_cut(network, allowance_of(0.0, total_demand(network)))


def another_year(network, rng):
    """Other demand, other sizes, some of them infinite, and a line that is new."""

    def other(size):
        return None if size is None else rng.choice([size, min(size, 1e4) * 1.3 + 0.1, 0.0])

    nodes = [
        replace(n, demand=n.demand * rng.uniform(0.8, 1.5), holds=other(n.holds))
        for n in network.nodes
    ]
    arcs = [
        replace(
            arc,
            capacity=np.inf if rng.random() < 0.05 else other(arc.capacity),
            yearly_energy=other(arc.yearly_energy),
        )
        for arc in network.arcs
    ]
    if len(nodes) > 1:
        arcs.append(Arc("new", 1, 0, np.inf, np.ones(len(nodes[0].demand)), gives=0.9))
    return replace(network, nodes=tuple(nodes), arcs=tuple(arcs))


def test_a_cut_worked_by_hand():
    # The store fills in hour 0 and runs out in hour 2. The line has room, and loses a fifth.
    network = Network(
        (Node("farm", 0 * STEADY), Node("town", np.array([1.0, 3, 3])), Node("s", 0 * STEADY, 4.0)),
        (
            Arc("wind", None, 0, 10.0, np.array([1.0, 0.1, 0.0]), variable=True),
            Arc("trade", 0, 1, np.inf, STEADY, gives=0.8),
            Arc("s", 1, 2, 8.0, STEADY),
            Arc("s", 2, 1, 8.0, STEADY),
            Arc("hydro", None, 1, 5.0, STEADY, yearly_energy=876.0),
        ),
        np.array([0]),
    )
    cut = strict_cut(network)
    terms = cut.terms(network)
    assert cut.demand_prices("town") == pytest.approx([0, 1, 1], abs=1e-6)
    assert cut.prices[0] == pytest.approx([0, 0.8, cut.prices[0, 2]], abs=1e-6)
    assert terms.need == pytest.approx(6)
    assert terms.arc_worth == pytest.approx([0.08, 0, 0, 0, 0], abs=1e-6)
    assert terms.energy_worth == pytest.approx([0, 0, 0, 0, 3 / 8760])
    assert terms.holding_worth == pytest.approx([0, 0, 1], abs=1e-6)
    assert cut.droughts.tolist() == [[1, 3]]


def test_what_is_not_built_is_worth_what_its_first_unit_would_serve():
    steady, sunny = np.ones(48), 1.0 * (np.arange(48) < 24)
    network = Network(
        (Node("town", steady), Node("s", 0 * steady, 0.0), Node("roof", 0 * steady)),
        (
            Arc("solar", None, 0, 2.0, sunny, variable=True),
            Arc("s", 0, 1, 0.0, steady, takes=1.25),
            Arc("s", 1, 0, 0.0, steady),
            Arc("engine", None, 2, 0.0, steady),
            Arc("feed", 2, 0, np.inf, steady, gives=0.5),
        ),
        np.array([0]),
    )
    terms = strict_cut(network).terms(network)
    four_hour_store = terms.arc_worth[1:3].sum() + 4 * terms.holding_worth[1]
    assert four_hour_store == pytest.approx(4, rel=0.01)
    assert terms.arc_worth[3] == pytest.approx(24 * 0.5, rel=0.01)


def test_a_shortage_smaller_than_the_seeds_is_found():
    plant = Arc("gas", None, 0, 1 - 1e-7, STEADY), Arc("oil", None, 0, 0.0, STEADY)
    network = Network((Node("town", STEADY),), plant, np.array([0]))
    assert strict_cut(network).terms(network).left_by(network) == pytest.approx(3e-7, rel=0.05)


@settings(max_examples=70)
@given(networks)
@example(random_network(473))  # Seeds feed a real reservoir: the solver needs its least scale.
def test_a_cut_is_tight_at_its_own_network(network):
    cut, least = strict_cut(network), least_shortage(network)
    found = cut.terms(network).left_by(network) if cut else 0.0
    assert least - 1e-4 * (1 + least) <= found <= least + 1e-8


@settings(max_examples=60)
@given(networks, st.floats(0.8, 2))
def test_a_yearly_cut_gives_what_cannot_be_kept_within_the_allowances(network, slack):
    allowance = yearly_allowance(network, slack * least_shortage(network))
    cut, least = network_cut(network, allowance), least_shortage(network, allowed=allowance.energy)
    found = cut.terms(network).left_by(network) - cut.shed_prices @ allowance.energy if cut else 0
    assert least - 1e-4 * (1 + least) <= found <= least + 1e-8


@settings(max_examples=70)
@given(networks, st.integers(0, 2**32))
def test_a_cut_holds_for_any_network_on_the_same_nodes(network, seed):
    cut = network_cut(network, yearly_allowance(network, 0.5 * least_shortage(network)))
    if cut is None:
        return
    other = another_year(network, np.random.default_rng(seed))
    terms = cut.terms(other)
    assert terms.left_by(other) <= least_shortage(other, weights=cut.shed_prices) + 1e-8
    assert not terms.arc_worth[[arc.capacity == np.inf for arc in other.arcs]].any()
    assert cut.shed_prices.max() <= 1


@given(networks)
def test_nodes_are_matched_by_name(network):
    if cut := strict_cut(network):
        last = len(network.nodes) - 1
        arcs = [
            replace(arc, head=last - arc.head, tail=None if arc.tail is None else last - arc.tail)
            for arc in network.arcs
        ]
        mirrored = replace(network, nodes=network.nodes[::-1], arcs=tuple(arcs))
        terms, same = cut.terms(network), cut.terms(mirrored)
        assert same.need == pytest.approx(terms.need)
        assert same.arc_worth == pytest.approx(terms.arc_worth)
        assert same.holding_worth[::-1] == pytest.approx(terms.holding_worth)
