"""The sliced model around a repair: solved before it, and given the hourly plan after it."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...dataset.dataset import Dataset
from ...dataset.grid import DataGrid
from ...errors import InfeasibleError, SolverError
from ...hourly.formulation import REPLAY_PENALTY, Plan
from ...hourly.translated import Translated
from ...hourly.unserved import add_unserved
from ...solvers.base import Solution
from ...solvers.problem import Problem, SolverChoice
from ..outcome import Repair
from .holding import hold_plan
from .hourly import Dispatched, HourlyModel
from .optimum import cover_peaks

OWN_SLICES_GAP_SHARE = 0.2
"""The share of the gap that keeping the model's own slices may add to the cost."""
MERGED_NOTE = (
    "The plan is written on fewer slices than the model's own. Those would balance every fuel in "
    "each slice, where the plan stores some that have no profile, such as a crop, over the year."
)


def solve_unrepaired(
    model: HourlyModel, dataset: Dataset, solver: SolverChoice
) -> tuple[Problem, Solution]:
    """The plan of the slices alone. Unserved energy is in it, at a price above any plant's."""
    data = add_unserved(dataset, model.scope, model.inputs.equations).with_fuel_set(
        dataset.fuel_set
    )
    problem = solver.translate(data, model.inputs.equations)
    translated = Translated(problem.matrix, problem.model, DataGrid(problem.effective))
    rates = translated.columns("RateOfActivity")[:, :, model.scope.costless.shape[1] :]
    weights = translated.grid.dense("YearSplit")[:, None, None] * model.scope.discounts
    price = REPLAY_PENALTY * 10 * model.scope.dearest_price
    extra = np.zeros(len(problem.matrix.cost) + 1)
    extra[rates] = price * weights * (-1 if problem.matrix.maximise else 1)
    found = problem.require_optimum(problem.solve_at(problem.matrix.cost + extra[:-1]))
    return problem, replace(found, objective=problem.matrix.objective(found.values))


def hand_back(
    model: HourlyModel,
    plan: Plan,
    dispatched: Dispatched,
    repair: Repair,
    free: Problem,
    solver: SolverChoice,
) -> tuple[Problem, Solution, bool]:
    """The sliced model that holds the plan, its optimum, and whether it is on the fewest slices.

    The hours balance a fuel with no profile, such as a crop, over the year. The model's own slices
    balance it in each. Where that would make the plan dearer, the fewest slices are taken instead,
    unless the study names its own.
    """
    count = len(free.dataset.sets["TIMESLICE"])
    given = cover_peaks(plan, model.scope, dispatched.years), dispatched, solver
    if model.inputs.study.time or len(model.slices) >= count:
        return *hold_plan(free, *given), False
    with suppress(InfeasibleError, SolverError):
        problem, solution = hold_plan(free, *given)
        allowed = repair.gap_asked * abs(dispatched.cost)
        left = (repair.lower_bound or 0.0) + allowed - dispatched.cost
        if solution.objective - dispatched.cost <= np.clip(
            left, 0.01 * allowed, OWN_SLICES_GAP_SHARE * allowed
        ):
            return problem, solution, False
    return *hold_plan(model.problem, *given), True
