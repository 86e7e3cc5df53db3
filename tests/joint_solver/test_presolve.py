"""Presolve keeps the optimum, and finds the flows that can never run."""

from dataclasses import replace

import numpy as np
import pytest

from osemosys_intermittency.joint_solver.presolve import presolve
from osemosys_intermittency.joint_solver.problem import (
    Block,
    Flow,
    HourlyProblem,
    Plant,
    Reservoir,
    Term,
)
from tests.joint_solver.programmes import (
    Kind,
    Programme,
    draw_problem,
    extend,
    least_cost,
    write_out,
)

FLAT = np.ones(4)
ONE = (Term(FLAT),)


def with_other_sectors(problem, seed):
    """More yearly rows and columns, of the kinds that presolve removes, around a feasible point."""
    random, yearly = np.random.default_rng(seed), extend(problem.yearly)
    gas = problem.blocks[0].plants[0].flows[0].activity[1]
    at = {}
    for _ in range(25):
        value = random.uniform(0, 2) * (random.random() < 0.7)
        upper = random.choice([value, value + 1, np.inf])
        least = -1 if np.isfinite(upper) else 0
        at[yearly.column(random.uniform(least, 1) * (random.random() < 0.7), 0, upper)] = value
    for _ in range(18):
        columns = random.choice(list(at), random.integers(1, 4), replace=False)
        weights = {j: random.choice([-1, 1]) * random.uniform(0.5, 2) for j in columns}
        level = sum(weight * at[j] for j, weight in weights.items())
        below, above = random.choice([0, 0, 1, np.inf], 2)
        yearly.row(weights, level - below, level + above)
    yearly.row({yearly.column(cost=2): 1, gas: -1.5}, 0.1, 0.1)
    return replace(problem, yearly=yearly.finish(problem.yearly.constant))


@pytest.mark.parametrize("seed", range(25))
def test_the_smaller_problem_has_the_same_optimum(seed):
    problem = with_other_sectors(draw_problem(seed, Kind(hours=6, stores=1)), seed)
    yearly, _ = presolve(problem)
    assert yearly.matrix.shape[0] < problem.yearly.matrix.shape[0]
    smaller = replace(problem, yearly=yearly)
    assert least_cost(write_out(smaller)) == pytest.approx(least_cost(write_out(problem)), rel=1e-7)


def test_a_row_with_one_column_becomes_its_bound():
    yearly = Programme()
    size = yearly.column(cost=1)
    yearly.row({size: -2}, -6, -1)
    wind = Plant((Flow({0: 1.0}, (), linked=False),), (Term(FLAT, column=size),))
    block = Block(4, (ONE,), (), (wind,), 1.0)
    found, _ = presolve(HourlyProblem(yearly.finish(), (block,), 1.0))
    assert (found.matrix.shape[0], found.lower[size], found.upper[size]) == (0, 0.5, 3)


def test_only_the_flows_that_can_run_are_kept():
    grid, fuel, missing, store, dead_end = range(5)
    yearly, flows, plants = Programme(), {}, []

    def add(name, gives, capacity=ONE):
        flows[name] = Flow(gives, (yearly.column(cost=1),))
        plants.append(Plant((flows[name],), capacity))

    add("well", {fuel: 1.0}, None)
    add("turbine", {fuel: -2.0, grid: 1.0})
    add("charge", {grid: -1.0, store: 1.0})
    add("discharge", {store: -1.0, grid: 1.0})
    can_run = set(flows)
    add("not to be built", {missing: 1.0}, (Term(FLAT, column=(size := yearly.column(cost=1))),))
    add("without fuel", {missing: -1.0, grid: 1.0})
    add("in a calm", {grid: 1.0}, (Term(0 * FLAT),))
    add("banned", {grid: 1.0})
    add("into a store with no way out", {grid: -1.0, dead_end: 1.0})
    yearly.row({size: 1, flows["banned"].activity[0]: 3}, upper=0)
    stores = tuple(Reservoir(Term(FLAT), *[yearly.column()] * 2) for _ in range(2))
    block = Block(4, (ONE, (), ()), stores, tuple(plants), 1.0)

    found, (running,) = presolve(HourlyProblem(yearly.finish(), (block,), 1.0))
    assert {name for name, flow in flows.items() if flow in running} == can_run
    assert {name for name, flow in flows.items() if found.upper[flow.activity[0]] > 0} == can_run
