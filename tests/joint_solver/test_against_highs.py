"""The joint solver and its cuts against HiGHS, on random problems with every hour written out."""

from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from osemosys_intermittency.joint_solver.block_cut import derive_cut
from osemosys_intermittency.joint_solver.solve import solve_jointly
from tests.joint_solver.programmes import (
    HOURS_PER_YEAR,
    Kind,
    draw_problem,
    extend,
    least_cost,
    write_out,
)

GAP, SLACK = 1e-6, 1e-5
AMPLE = 1e3
"""More than any plan here builds of anything."""
KINDS = {
    "no store": Kind(),
    "one node": Kind(nodes=1, stores=1),
    "several stores": Kind(nodes=3, stores=4),
    "varying sizes": Kind(stores=2, varying_sizes=True),
    "all fixed": Kind(stores=2, free=0),
    "all free": Kind(stores=2, free=1),
    "several blocks": Kind(stores=2, blocks=3),
    "chained blocks": Kind(stores=2, blocks=3, chained=True),
    "one full chunk": Kind(hours=256, stores=1),
    "an hour past a chunk": Kind(hours=257, stores=2, varying_sizes=True),
    "three chunks": Kind(hours=600, stores=3),
    "two chunks, no store": Kind(hours=300),
    "two chunks, two blocks": Kind(hours=300, stores=2, blocks=2, chained=True),
    "starts": Kind(starts=True),
    "ramps": Kind(stores=1, ramps=True),
    "a reserve": Kind(stores=2, reserve=True, varying_sizes=True),
    "every kind of row": Kind(260, 2, 2, 2, chained=True, starts=True, ramps=True, reserve=True),
    "every kind, all fixed": Kind(stores=2, free=0, starts=True, ramps=True, reserve=True),
}
pytestmark = [pytest.mark.parametrize("seed", range(3)), pytest.mark.parametrize("kind", KINDS)]


@cache
def solved(seed, kind):
    problem = draw_problem(seed, KINDS[kind])
    return problem, solve_jointly(problem, GAP), least_cost(write_out(problem))


def hourly(series, values):
    return sum(t.shape * t.scale * (1 if t.column is None else values[t.column]) for t in series)


def bound(problem, yearly, blocks):
    """The optimum of the master problem: the yearly part, and a cut for each block."""
    master = extend(replace(yearly, upper=yearly.upper.clip(max=AMPLE)))
    for cut in map(derive_cut, problem.blocks, blocks):
        master.row(cut.weights, lower=cut.right)
    return least_cost(master.finish(yearly.constant))


@pytest.mark.slow
def test_the_cost_is_the_least(seed, kind):
    problem, solution, optimum = solved(seed, kind)
    found = problem.yearly.cost @ solution.values + problem.yearly.constant
    assert found == pytest.approx(optimum, rel=10 * GAP)


def test_the_solution_keeps_every_row(seed, kind):
    problem, solution, _ = solved(seed, kind)
    yearly, values = problem.yearly, solution.values
    assert (values - yearly.lower).min() > -SLACK and (values - yearly.upper).max() < SLACK
    assert (yearly.matrix @ values - yearly.row_upper).max() < SLACK
    for block, found in zip(problem.blocks, solution.blocks, strict=True):
        given = np.zeros((len(block.loads) + len(block.reservoirs), block.hours))
        means = defaultdict(float)
        for plant in block.plants:
            flows = [found.flows[flow] for flow in plant.flows]
            assert np.min(flows) >= 0
            if plant.capacity is not None:
                assert (sum(flows) - hourly(plant.capacity, values)).max() < SLACK
            for flow, x in zip(plant.flows, flows, strict=True):
                given[list(flow.gives)] += np.outer(list(flow.gives.values()), x)
                given[list(flow.later)] += np.outer(list(flow.later.values()), np.roll(x, 1))
                if flow.linked:
                    means[flow.activity] += flow.weight * x.mean()
        for activity, mean in means.items():
            assert mean == pytest.approx(values[list(activity)].sum(), abs=SLACK)
        for store, level in zip(block.reservoirs, found.levels, strict=True):
            if store.backs is not None:
                given[store.backs] += level * HOURS_PER_YEAR
        for lag in block.lags:
            assert not lag.is_equation or given[lag.node].max() < SLACK
        for load, supply in zip(block.loads, given, strict=False):
            assert (supply - hourly(load, values)).min() > -SLACK
        gains, levels = given[len(block.loads) :], found.levels * HOURS_PER_YEAR
        for store, gain, level in zip(block.reservoirs, gains, levels, strict=True):
            first, last = values[[store.first, store.last]] * HOURS_PER_YEAR
            assert np.diff(level, prepend=first) == pytest.approx(gain, abs=SLACK)
            assert level[-1] == pytest.approx(last, abs=SLACK)
            assert level.min() >= 0 and (level - hourly((store.size,), values)).max() < SLACK


def test_the_cuts_give_a_true_bound_that_is_close(seed, kind):
    problem, solution, optimum = solved(seed, kind)
    found = bound(problem, solution.yearly, solution.blocks)
    # Both figures come from HiGHS, which keeps its rows to 1e-7.
    assert optimum * (1 - 1e-4) <= found <= optimum * (1 + 1e-7)


def test_the_bound_stays_true_at_wrong_prices(seed, kind):
    problem, solution, optimum = solved(seed, kind)
    random = np.random.default_rng(seed)
    for noise in (1e-3, 0.3):
        blocks = [
            replace(one, prices=one.prices * random.normal(1, noise, one.prices.shape))
            for one in solution.blocks
        ]
        assert bound(problem, solution.yearly, blocks) <= optimum * (1 + 1e-8)
