"""Where every attempt stalls, the best one is the answer."""

import pytest

from osemosys_intermittency.joint_solver.interior_point import Iterate
from osemosys_intermittency.joint_solver.progress import Progress, Status
from osemosys_intermittency.joint_solver.solve import solve_jointly
from tests.joint_solver.programmes import Kind, draw_problem, least_cost, write_out


def test_a_worse_attempt_does_not_replace_a_better_one(monkeypatch):
    judge, attempts = Progress.judge, []

    def stall(self, at, cost):
        """The first attempt gets near the optimum, and the others nowhere."""
        judge(self, at, cost)
        attempts.extend([self] * (self.iterations == 1))
        is_near = self.is_feasible and self.gap < 1e-3
        return Status.STALLED if is_near or len(attempts) > 1 else None

    monkeypatch.setattr(Progress, "judge", stall)
    problem = draw_problem(0, Kind(stores=1))
    solution = solve_jointly(problem, 1e-8)
    assert len(attempts) > 1
    assert (solution.status, solution.is_feasible) == (Status.STALLED, True)
    cost = problem.yearly.cost @ solution.values + problem.yearly.constant
    assert cost == pytest.approx(least_cost(write_out(problem)), rel=2e-3)


@pytest.mark.parametrize(
    ("is_replay", "rounding", "ending"),
    [(True, 3.0, Status.SOLVED), (True, 0.0, Status.STALLED), (False, 3.0, Status.STALLED)],
)
def test_only_a_replay_may_end_with_rows_that_are_off_by_rounding(is_replay, rounding, ending):
    progress = Progress(1e-4, 1.0, is_replay)
    at = Iterate(1.0, 1e-5, 1e-8, 1e-8, valued_error=3.0, rounding=rounding)
    while not (status := progress.judge(at, 1.0)):
        assert progress.gap > 3
    assert status is ending
    assert progress.iterations > 10
