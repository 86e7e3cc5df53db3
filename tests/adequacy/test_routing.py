import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from osemosys_intermittency.adequacy.routing import make_path_cache, route


def routed(tail, head, gain, limit, source, rank, offer, demand):
    flow, used, wanted = np.zeros(len(tail)), np.zeros(len(source)), np.array(demand, float)
    links = (np.array(tail), np.array(head), np.array(gain, float), np.array(limit, float), flow)
    sources = (np.array(source), np.array(rank), np.array(offer, float), used)
    route(*links, *sources, wanted, 1e-13, make_path_cache(len(demand), len(tail)))
    return flow, used, wanted


def test_a_later_source_frees_an_earlier_one_for_demand_that_only_it_reaches():
    flow, used, wanted = routed(
        [0, 0], [1, 2], [0.9, 0.5], [9, 9], [0, 1], [0, 1], [2, 5], [0, 1.8, 1]
    )
    assert flow == pytest.approx([0, 2])
    assert used == pytest.approx([2, 1.8])
    assert wanted == pytest.approx([0, 0, 0])


@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_routing_serves_as_much_as_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    nodes, links, sources = rng.integers(2, 8), rng.integers(1, 20), rng.integers(1, 8)
    tail = rng.integers(0, nodes, links)
    head = (tail + rng.integers(1, nodes, links)) % nodes
    gain, limit = rng.choice([1, 1, 0.97, 0.9, 0.5], links), rng.choice([0, 0.3, 1, np.inf], links)
    source, rank = rng.integers(0, nodes, sources), np.sort(rng.integers(0, 3, sources))
    offer, demand = rng.uniform(0, 2, sources), rng.uniform(-0.5, 2, nodes).clip(0)
    flow, used, wanted = routed(tail, head, gain, limit, source, rank, offer, demand)

    at = np.eye(nodes)
    balance = np.hstack([at[:, head] * gain - at[:, tail], at[:, source], at])
    bounds = [(0, most) for most in (*limit, *offer, *demand)]
    least = linprog([0] * (links + sources) + [1] * nodes, -balance, -demand, bounds=bounds)
    assert wanted.sum() == pytest.approx(least.fun, abs=1e-9)
    assert balance @ np.concatenate([flow, used, wanted]) == pytest.approx(demand)
    assert np.all(flow <= limit) and np.all(used <= offer + 1e-12)
