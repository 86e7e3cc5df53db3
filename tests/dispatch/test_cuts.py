import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from osemosys_intermittency.dispatch.budget import make_budget
from osemosys_intermittency.dispatch.bus_cuts import find_feasibility_cut, find_optimality_cut
from osemosys_intermittency.dispatch.system import Generator, PowerSystem, Store
from tests.dispatch.systems import power_systems
from tests.hourly_lp import of_power_system


def spans(budget, hours):
    ends = [*budget.starts[1:], hours]
    return list(zip(map(range, budget.starts, ends), budget.energy, strict=True))


def test_a_cut_worked_by_hand():
    # The store fills in hour 0 and runs out in hour 2. Only its energy helps in hours 1 and 2.
    wind = Generator("wind", 10.0, np.array([1.0, 0.1, 0.0]), variable=True)
    plan = PowerSystem(np.array([1.0, 3.0, 3.0]), (wind,), (Store("s", 8.0, 0.5),))
    cut = find_feasibility_cut(plan, make_budget(0.0, plan.demand))
    assert (cut.right, cut.weights) == (6.0, {"wind": 0.1, "s": 0.5})
    assert cut.droughts.tolist() == [[1, 3]]


@pytest.mark.slow
@settings(max_examples=100)
@given(power_systems())
def test_a_cut_is_tight_at_its_own_plan(plan):
    nothing = make_budget(0.0, plan.demand)
    found = find_feasibility_cut(plan, nothing).violation(plan.capacities, nothing.energy)
    least = of_power_system(plan)
    # With several stores, the prices are only refined until the sign of the shortfall is sure.
    assert found <= least + 1e-7
    assert found >= least * (0.85 if len(plan.stores) > 1 else 1) - 1e-4


@pytest.mark.slow
@settings(max_examples=100)
@given(power_systems(), st.booleans(), st.integers(0, 2**32))
def test_no_cut_excludes_an_adequate_plan_or_overstates_its_cost(plan, each_year, seed):
    hours, rng = len(plan.demand), np.random.default_rng(seed)
    other = plan.sized({name: rng.uniform(0, 2) for name in plan.capacities})
    # The tightest share that the other plan can meet, where a wrong cut would show first.
    share = of_power_system(other) / plan.demand.sum() * (2 if each_year else 1) + 1e-9
    budget = make_budget(share, plan.demand, np.arange(hours) // 20 if each_year else None)
    cost = of_power_system(other, allowances=spans(budget, hours))
    if cost is not None:
        assert find_feasibility_cut(plan, budget).violation(other.capacities, budget.energy) <= 1e-6
        least = find_optimality_cut(plan, budget, 0.0).violation(other.capacities, budget.energy)
        assert least <= cost + 1e-4


@given(power_systems(), st.floats(0.5, 3))
def test_a_plan_that_fails_in_some_year_is_cut_off(plan, slack):
    hours = len(plan.demand)
    share = slack * of_power_system(plan) / plan.demand.sum()
    budget = make_budget(share, plan.demand, np.arange(hours) // 10)
    generous = [(span, energy + 1e-4) for span, energy in spans(budget, hours)]
    shortfall = find_feasibility_cut(plan, budget).violation(plan.capacities, budget.energy)
    if of_power_system(plan, allowances=generous) is None:
        assert shortfall > 0
    else:
        assert shortfall == pytest.approx(min(shortfall, 0), abs=1e-3)
