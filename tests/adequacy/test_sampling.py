from dataclasses import replace
from itertools import product

import numba
import numpy as np
import pytest
from hypothesis import given, settings

from osemosys_intermittency.adequacy.adequacy import assess
from osemosys_intermittency.adequacy.bus import as_network
from osemosys_intermittency.adequacy.estimates import Distribution, Means
from osemosys_intermittency.adequacy.network import Arc, Network, SampledNode
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.study.outages import Outages
from tests.adequacy.cases import (
    ONE_IN_TEN,
    assert_near,
    histories,
    one_node,
    record_of,
    routed,
    sampled_networks,
    totals,
)
from tests.adequacy.networks import least_shortage, networks
from tests.dispatch.systems import power_systems
from tests.hourly_lp import of_power_system

EUE, LOLE = "eue_mwh_per_year", "lole_hours_per_year"
on_both_paths = pytest.mark.parametrize("path", [lambda network: network, routed])


@on_both_paths
def test_three_units_of_pras(path):
    network = one_node([25, 28, 27, 24], units=30, firm=np.array([5, 6, 7, 8]))
    found = totals(path(network), {"units": ONE_IN_TEN | {"unit_size": 10}}, samples=100_000)
    assert_near(found[LOLE], 0.355)
    assert_near(found[EUE], 1.59)


def test_two_zones_of_pras():
    hour = np.ones(1)
    arcs = [Arc("unit a", None, 0, 15, hour), Arc("unit b", None, 1, 15, hour)]
    arcs += [Arc("line", 0, 1, 8, hour), Arc("line", 1, 0, 8, hour)]
    network = Network(
        (SampledNode("a", 8 * hour), SampledNode("b", 9 * hour)), tuple(arcs), np.array([0])
    )
    found = totals(network, {"*": ONE_IN_TEN}, samples=100_000)
    assert_near(found[LOLE], 0.19)
    assert_near(found[EUE], 0.647)

    settings = Outages(technologies={"*": ONE_IN_TEN}, samples=100_000)
    by_node = assess(network, record_of(1), settings).by_node["unserved_share"]
    # A zone whose unit is out lacks 2 if the other can help, and else all of its load.
    expected = [0.1 * (0.81 * 2 / load + 0.19) for load in (8, 9)]
    assert by_node.tolist() == pytest.approx(expected, rel=0.06)


@on_both_paths
def test_the_empty_store_of_pras(path):
    network = path(one_node([8, 9], store=(10, 10), unit=10))
    found = totals(network, {"*": ONE_IN_TEN}, start=0.0, samples=100_000)
    assert_near(found[LOLE], 0.2)
    assert_near(found[EUE], 1.5542)


@on_both_paths
def test_spells_that_last_agree_with_every_history_counted(path):
    demand, unit, store = [4, 9, 9, 3, 8], (0.3, 4.0), (0.2, 2.5)
    expected = np.zeros(4)
    for (runs, p), (works, q) in product(histories(5, *unit), histories(5, *store)):
        level, short = 6.0, []
        for load, supply, power in zip(demand, 10 * runs, 5 * works, strict=True):
            change = np.clip(supply - load, max(-power, -level), min(power, 12 - level))
            level += change
            short.append(max(load + change - supply, 0))
        lost = np.array(short) > 0
        events = (np.diff(lost, prepend=False) & lost).sum()
        expected += p * q * np.array([sum(short), lost.sum(), events, lost.any()])

    keys = ("rate", "repair_hours")
    failures = {n: dict(zip(keys, f, strict=True)) for n, f in (("unit", unit), ("store", store))}
    found = totals(path(one_node(demand, (5, 12), unit=10)), failures, 0.5, samples=100_000)
    for name, value in zip(
        (EUE, LOLE, "events_per_year", "days_short_per_year"), expected, strict=True
    ):
        assert_near(found[name], value)


@pytest.mark.slow
@given(power_systems())
def test_with_nothing_broken_one_store_is_used_as_the_programme_would(system):
    system = replace(system, stores=system.stores[:1])
    network = as_network(system, record_of(len(system.demand)))
    for start in (None, 0.0):
        least = of_power_system(system.without_costs(), start=start)
        for either in (network, routed(network)):
            assert totals(either, start=start)[EUE][0] == pytest.approx(least, abs=1e-6)


@given(networks)
def test_no_network_is_served_better_than_the_programme_can(network):
    assert totals(network)[EUE][0] >= least_shortage(network) - 1e-6


@settings(max_examples=15)
@given(networks)
def test_each_sample_of_a_network_without_memory_is_served_as_well_as_can_be(network):
    zones = sum(node.storage_size is None for node in network.nodes)
    arcs = [a for a in network.arcs if max(a.head, a.tail or 0) < zones]
    network = replace(network, nodes=network.nodes[:zones], arcs=tuple(arcs))
    failures = {"*": {"rate": 0.3, "repair_hours": 3, "unit_size": 0.4}}
    each = sampled_networks(network, Outages(technologies=failures), seed=7, count=3)
    least = np.mean([least_shortage(sample) for sample in each])
    assert totals(network, failures, samples=3, seed=7)[EUE][0] == pytest.approx(least, abs=1e-6)


@on_both_paths
def test_the_store_that_lasts_longer_gives_first(path):
    network, steady = one_node([2, 3], (1, 1), unit=1), np.ones(2)
    nodes = (*network.nodes, SampledNode("long", 0 * steady, 5))
    arcs = (*network.arcs, Arc("long", 0, 2, 1, steady), Arc("long", 2, 0, 1, steady))
    assert totals(path(Network(nodes, arcs, network.year_starts)), start=1.0)[EUE][0] == 0


def test_results_depend_on_the_seed_and_not_on_the_threads(monkeypatch):
    network = one_node(np.random.default_rng(0).uniform(5, 10, 200), (2, 6), unit=11)
    failures = {"*": {"rate": 0.1, "unit_size": 1}}

    def run(threads, seed, fresh=False):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        settings = Outages(technologies=failures, samples=999, seed=seed)
        found = assess(network, record_of(200), settings, fresh=fresh)
        return found.figures, found.hourly.to_numpy().tobytes()

    assert run(1, 3) == run(2, 3) == run(7, 3)
    assert run(1, 4) != run(1, 3) != run(1, 3, fresh=True)


def test_standard_errors_are_the_spread_between_seeds():
    network = one_node(np.random.default_rng(0).uniform(5, 10, 300), unit=11)
    failures = {"unit": {"rate": 0.1, "unit_size": 2, "repair_hours": 10}}
    runs = [totals(network, failures, samples=400, seed=seed) for seed in range(60)]
    for name in runs[0]:
        values, errors = np.array([run[name] for run in runs]).T
        assert errors.mean() == pytest.approx(values.std(ddof=1), rel=0.3), name


def test_means_and_tails_are_those_of_all_values_kept():
    values = np.random.default_rng(1).exponential(50, 4000) * (np.arange(4000) % 3 > 0)
    means, spread = Means(), Distribution(1e6)
    for part in np.split(values, 8):
        means.add(part[:, None])
        spread.add(part)
    assert means.estimate(0) == pytest.approx((values.mean(), values.std(ddof=1) / 4000**0.5))
    edge, beyond = spread.tail()
    assert edge.value == pytest.approx(np.sort(values)[3799], rel=3e-3)
    assert beyond.value == pytest.approx(np.sort(values)[3800:].mean(), rel=1e-4)


def test_a_unit_fails_in_the_same_hours_whatever_else_is_built():
    settings = Outages(technologies={"*": {"rate": 0.2, "repair_hours": 5, "unit_size": 4}})
    small, large = (
        next(sampled_networks(one_node(np.ones(500), **plant), settings, 1, 1)).arcs[-1]
        for plant in ({"gas": 8}, {"coal": 4, "gas": 9})
    )
    added = 9 * large.availability - 8 * small.availability
    assert set(added.round(9)) == {0, 1}


def test_too_many_units_are_refused():
    with pytest.raises(InputError, match=r"unit_size of 1e-06 cuts the 10 of gas"):
        totals(one_node([1], gas=10), {"gas": {"rate": 0.1, "unit_size": 1e-6}})
