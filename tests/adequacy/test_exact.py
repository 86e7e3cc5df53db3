from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from osemosys_intermittency.adequacy import exact
from osemosys_intermittency.adequacy.adequacy import assess
from osemosys_intermittency.errors import InputError
from osemosys_intermittency.study.outages import Outages
from tests.adequacy.cases import (
    ONE_IN_TEN,
    assert_near,
    one_node,
    record_of,
    routed,
    sampled_networks,
    totals,
)

EUE, LOLE = "eue_mwh_per_year", "lole_hours_per_year"


def every_combination(demand, sizes, rates):
    """`sizes` has a row of hours for each unit."""
    hours = energy = 0.0
    for up in map(np.array, product((0, 1), repeat=len(rates))):
        chance, short = np.where(up, 1 - rates, rates).prod(), demand - up @ sizes
        hours += chance * (short > 1e-9).sum()
        energy += chance * short.clip(min=0).sum()
    return hours, energy


def test_three_units_of_pras():
    network = one_node([25, 28, 27, 24], units=30, firm=np.array([5, 6, 7, 8]))
    found = totals(network, {"units": ONE_IN_TEN | {"unit_size": 10}}, method="exact")
    assert (found[LOLE][0], found[EUE][0]) == pytest.approx((0.355, 1.59), rel=1e-12)


@given(st.integers(0, 2**32), st.sampled_from([1, 9]))
def test_it_counts_every_combination_and_a_tie_loses_no_load(seed, digits):
    rng = np.random.default_rng(seed)
    sizes, rates = rng.uniform(0.1, 0.5, (6, 1)).round(digits) * np.ones(20), rng.uniform(0, 0.4, 6)
    sizes[0] *= rng.choice([0.5, 1], 20)
    demand = rng.uniform(0.5, 2, 20).round(digits)
    network = one_node(demand, **{f"u{n}": size for n, size in enumerate(sizes)})
    found = totals(network, {f"u{n}": {"rate": q} for n, q in enumerate(rates)}, method="exact")
    assert (found[LOLE][0], found[EUE][0]) == pytest.approx(every_combination(demand, sizes, rates))


def test_merging_states_changes_little(monkeypatch):
    monkeypatch.setattr(exact, "MAX_STATES", 1000)
    rng = np.random.default_rng(2)
    sizes, demand = rng.uniform(1, 5, 13), rng.uniform(20, 35, 100)
    network = one_node(demand, **{f"u{n}": size for n, size in enumerate(sizes)})
    found = totals(network, {"*": {"rate": 0.1}}, method="exact")
    expected = every_combination(demand, sizes[:, None] * np.ones(100), np.full(13, 0.1))
    assert (found[LOLE][0], found[EUE][0]) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (one_node([1, 2], (1, 1), unit=2), r"has stores \(store\)"),
        (routed(one_node([1, 2], unit=2)), r"has several nodes \(bus, idle\)"),
        (one_node(np.ones(2000), unit=np.linspace(1, 2, 2000)), "vary from hour to hour"),
    ],
)
def test_what_it_cannot_do_is_refused(network, reason):
    with pytest.raises(InputError, match=f"{reason}.*method: sampled"):
        totals(network, {"unit": {"rate": 0.1}}, method="exact")


def seasonal(slack_day, hours=8760):
    return 8 - 2 * np.cos((np.arange(hours) / 24 - slack_day) / 365 * 2 * np.pi)


@pytest.mark.parametrize("slack_day", [182, 0])
def test_maintenance_goes_in_the_slack_season(slack_day):
    network, record = one_node(seasonal(slack_day), coal=12), record_of(8760)
    settings = Outages(technologies={"coal": {"unit_size": 3, "maintenance_weeks": 2}})
    available = 12 * next(sampled_networks(network, settings, 0, 1)).arcs[0].availability
    assert (12 - available).sum() == pytest.approx(12 * 2 * 168)
    # One fortnight is centred on the slackest day, and the other three are beside it.
    days_off = (np.flatnonzero(available < 12) / 24 - slack_day + 182) % 365 - 182
    assert abs(days_off).max() <= 7 + 2 * 14
    assert assess(network, record, settings).unserved_share.value == 0


def test_samples_agree_with_it_under_maintenance():
    network = one_node(seasonal(0), coal=10, gas=3)
    failures = {"*": {"rate": 0.15, "repair_hours": 300, "unit_size": 2, "maintenance_weeks": 9}}
    expected, found = totals(network, failures, method="exact"), totals(network, failures)
    unmaintained = totals(network, {"*": failures["*"] | {"maintenance_weeks": 0}}, method="exact")
    assert expected[EUE][0] > 1.1 * unmaintained[EUE][0]
    for name in (EUE, LOLE, "lole_days_per_year"):
        assert_near(found[name], expected[name][0])


def test_a_unit_in_maintenance_is_not_out_twice():
    failures = {"coal": {"rate": 0.5, "repair_hours": 500, "maintenance_weeks": 10}}
    network = one_node(seasonal(0), coal=1, firm=100)
    samples = sampled_networks(network, Outages(technologies=failures), 0, 300)
    share = np.mean([sample.arcs[0].availability for sample in samples])
    assert share == pytest.approx(0.5 * (1 - 70 / 365), abs=0.02)
    # Demand is never met, so what is unserved shows any capacity that is taken twice.
    found = totals(one_node(np.full(8760, 2.0), coal=1), failures)
    assert_near(found[EUE], 8760 * (2 - 0.5 * (1 - 70 / 365)))
