"""Hours that are added up into steps ask no more than the hours, and their prices prove as much."""

from dataclasses import replace

import numpy as np
import pytest

from osemosys_intermittency.joint_solver import problem as problems
from osemosys_intermittency.joint_solver import steps
from osemosys_intermittency.joint_solver.problem import Block, Flow, Plant, Term
from osemosys_intermittency.joint_solver.solve import solve_jointly
from tests.joint_solver.programmes import Kind, draw_problem, least_cost, write_out
from tests.joint_solver.test_against_highs import bound

KINDS = {
    "no store": Kind(hours=120, blocks=2),
    "stores": Kind(hours=120, stores=2, blocks=2, chained=True),
    "varying sizes": Kind(hours=120, stores=1, varying_sizes=True),
}


@pytest.fixture(autouse=True)
def few_steps(monkeypatch):
    monkeypatch.setattr(steps, "FEWEST_STEPS", 2)
    monkeypatch.setattr(steps, "FEWEST_IN_ORDER", 2)


def cost_of(problem, solution):
    return problem.yearly.cost @ solution.values + problem.yearly.constant


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_prices_of_steps_prove_their_cost_for_the_true_hours(seed, kind):
    problem = draw_problem(seed, KINDS[kind])
    optimum = least_cost(write_out(problem))
    found = steps.solve_in_steps(problem, 0.4, 1e-6, lambda _: True)
    assert 0.9 * optimum < cost_of(problem, found) < optimum * (1 + 1e-5)
    proven = bound(problem, found.yearly, found.blocks)
    assert proven == pytest.approx(cost_of(problem, found), rel=1e-3)
    for block, own in zip(problem.blocks, found.blocks, strict=True):
        for flow in (flow for flow in own.flows if flow.linked):
            assert len(own.flows[flow]) == block.hours
            assert own.flows[flow].mean() == pytest.approx(
                found.values[list(flow.activity)].sum(), abs=1e-5
            )


def test_hours_that_are_the_same_are_one_step_however_far_apart():
    wind = np.resize([0.0, 0.2, 0.9], 600)
    block = Block(
        600, ((Term(np.ones(600)),),), (), (Plant((Flow({0: 1.0}, ()),), (Term(wind),)),), 1.0
    )
    assert steps.choose_steps(block, 0.1).tolist() == [0, 1, 2] * 200


def test_with_a_battery_steps_are_runs_of_hours():
    chosen = steps.choose_steps(draw_problem(0, KINDS["stores"]).blocks[0], 0.25)
    assert set(np.diff(chosen)) == {0, 1}
    assert chosen[-1] == 29


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_years_that_share_a_limit_are_solved_apart_and_keep_it(seed, monkeypatch):
    problem = draw_problem(seed, Kind(hours=60, stores=1, blocks=4, free=0))
    problem = replace(
        problem, blocks=[replace(b, year=n // 2) for n, b in enumerate(problem.blocks)]
    )
    whole = solve_jointly(problem, 1e-7, split=True)
    monkeypatch.setattr(problems, "MOST_SIZE", 0)
    asked = []
    apart = solve_jointly(problem, 1e-7, split=True, guess=lambda: asked.append(1) or whole.values)
    assert asked
    assert cost_of(problem, apart) == pytest.approx(least_cost(write_out(problem)), rel=1e-4)
    assert (problem.yearly.matrix @ apart.values <= problem.yearly.row_upper + 1e-6).all()
    for block, own in zip(problem.blocks, apart.blocks, strict=True):
        assert own.prices.shape == (len(block.loads) + 1, block.hours + 1)
