import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dispatch.budget import make_budget
from osemosys_intermittency.dispatch.dispatch import dispatch
from osemosys_intermittency.dispatch.system import Generator, PowerSystem, Store
from tests.dispatch.systems import power_systems
from tests.hourly_lp import of_power_system

STARTS = st.sampled_from([None, None, 0.0, 0.5, 1.0])


def system(demand, wind, *stores, gas=0.0):
    generators = (
        Generator("wind", 1.0, np.array(wind, float), variable=True),
        Generator("gas", gas, np.ones(len(wind)), cost=50.0),
    )
    return PowerSystem(np.array(demand, float), generators, stores)


def test_a_store_gains_at_most_its_power_and_loses_on_charging():
    result = dispatch(system([1, 1, 5, 5], [9, 2, 0, 0], Store("s", 4, 10, 0.8)), start=0.0)
    assert result.flow[0] == pytest.approx([-5, -1, 4, 0.8])
    assert result.level[0] == pytest.approx([4, 4.8, 0.8, 0])
    assert result.wasted == pytest.approx([3, 0, 0, 0])
    assert result.unserved == pytest.approx([0, 0, 1, 4.2])


@pytest.mark.parametrize(("start", "unserved"), [(None, 1), (0.0, 3), (1.0, 0), (0.25, 2)])
def test_the_first_hour_has_what_the_start_gives(start, unserved):
    result = dispatch(system([3, 0], [0, 2], Store("s", 4, 1)), start=start)
    assert result.unserved.sum() == pytest.approx(unserved)


def test_the_default_rule_saves_the_store_for_a_peak_that_the_papers_rule_misses():
    plan = system([2, 4], [0, 0], Store("s", 2, 1), gas=2)
    assert dispatch(plan, "paper", start=1.0).unserved == pytest.approx([0, 2])
    assert dispatch(plan, start=1.0).unserved == pytest.approx([0, 0])


def test_plant_charges_a_store_only_as_far_as_a_shortage_needs():
    result = dispatch(system([0, 0, 3], [0, 0, 0], Store("s", 5, 4, 0.5), gas=2), start=0.0)
    assert result.unserved.sum() == 0
    assert result.output[1].sum() == pytest.approx(2 + 1 / 0.5)


def test_a_long_store_refills_a_short_one_before_a_peak():
    plan = system([3, 0, 3], [0, 0, 0], Store("short", 2, 1), Store("long", 1, 100))
    assert dispatch(plan, "paper", start=1.0).unserved.sum() == pytest.approx(2)
    assert dispatch(plan, start=1.0).unserved.sum() == pytest.approx(1)


def test_shortage_is_shared_between_years_when_each_has_its_own_budget():
    plan = system([0, 4, 4, 0], [4, 0, 0, 0], Store("s", 4, 1))
    yearly = make_budget(0.5, plan.demand, np.array([2001, 2001, 2002, 2002]))
    assert dispatch(plan).unserved == pytest.approx([0, 0, 4, 0])
    assert dispatch(plan, budget=yearly).unserved == pytest.approx([0, 2, 2, 0], abs=1e-6)


@settings(max_examples=200)
@given(power_systems(), st.sampled_from(["optimal", "paper"]), STARTS)
def test_energy_balances_and_limits_hold_in_every_hour(plan, rule, start):
    result = dispatch(plan, rule, start)
    supply = result.output.sum(axis=0) + result.flow.sum(axis=0) + result.unserved - result.spilt
    assert supply == pytest.approx(plan.demand, abs=1e-9)
    for generator, output in zip(plan.generators, result.output, strict=True):
        assert np.all((output >= 0) & (output <= generator.available + 1e-12))
    for store, flow, level in zip(plan.stores, result.flow, result.level, strict=True):
        change = np.where(flow > 0, -flow, -flow * store.efficiency)
        first = level[-1] if start is None else start * store.energy
        assert np.diff(level, prepend=first) == pytest.approx(change, abs=1e-7)
        assert np.all(np.abs(change) <= store.capacity + 1e-12)
        assert np.all((level >= -1e-12) & (level <= store.energy))


@pytest.mark.slow
@settings(max_examples=150)
@given(power_systems(), STARTS)
def test_the_optimal_rule_matches_the_independent_programme(plan, start):
    result = dispatch(plan, start=start)
    least = of_power_system(plan, start=start)
    assert result.unserved.sum() == pytest.approx(least, abs=1e-6)
    everywhere = [(range(len(plan.demand)), least + 1e-9)]
    cheapest = of_power_system(plan, start=start, allowances=everywhere)
    assert result.running_cost == pytest.approx(cheapest, rel=1e-5, abs=1e-3)
