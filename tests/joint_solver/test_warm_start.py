"""A warm start saves iterations, and changes no optimum."""

from dataclasses import replace

import pytest

from osemosys_intermittency.joint_solver.solve import solve_jointly
from osemosys_intermittency.joint_solver.warm_start import WarmStart
from tests.joint_solver.programmes import Kind, draw_problem, least_cost, write_out

pytestmark = pytest.mark.slow

GAP = 1e-6
KIND = Kind(60, 2, 2, 2, chained=True, starts=True, ramps=True, reserve=True)


def with_more_load(problem, factor):
    def scale(block):
        loads = (tuple(replace(t, scale=factor * t.scale) for t in own) for own in block.loads)
        return replace(block, loads=tuple(loads))

    return replace(problem, blocks=[scale(block) for block in problem.blocks])


def solve_after(first, problem):
    solve_jointly(first, GAP, warm=(warm := WarmStart()))
    solution = solve_jointly(problem, GAP, warm=warm)
    cost = problem.yearly.cost @ solution.values + problem.yearly.constant
    assert cost == pytest.approx(least_cost(write_out(problem)), rel=10 * GAP)
    return solution


def test_a_little_more_load_takes_fewer_iterations():
    warm = cold = 0
    for first in (draw_problem(seed, KIND) for seed in range(3)):
        warm += solve_after(first, problem := with_more_load(first, 1.03)).iterations
        cold += solve_jointly(problem, GAP).iterations
    assert warm < 0.8 * cold


@pytest.mark.parametrize("other", [KIND, Kind(stores=1)], ids=["other numbers", "another shape"])
def test_an_iterate_of_another_problem_does_no_harm(other):
    solve_after(draw_problem(7, other), draw_problem(0, KIND))
