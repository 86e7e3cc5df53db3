"""The sliced model that a repair starts from, and that its plan is written into."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace

import numpy as np

from ...hourly.formulation import REPLAY_PENALTY
from ...hourly.translated import look_up, prepare_data
from ...hourly.yearly_lp import solve_yearly
from ...model.reslicing.slices import Sliced
from ...solvers.background import in_background
from ...solvers.base import LpSolution, SolverStatus
from ...solvers.highs import INTERIOR_POINT_ROWS
from ...solvers.problem import Problem
from .hourly import HourlyModel


def start_unrepaired(
    model: HourlyModel, problem: Problem
) -> AbstractContextManager[Callable[[], float | None]]:
    """What gives the cost of the slices' own plan, which only the report needs.

    So a large model that is feasible is solved meanwhile, or not at all if the original plan is
    being solved on much the same slices. Any other is solved first, and its faults are named.
    """

    def solve() -> float:
        return _solve_unrepaired(model, problem).objective

    inputs, is_large = model.inputs, len(problem.matrix.row_lower) >= INTERIOR_POINT_ROWS
    if is_large and not inputs.study.time:
        yearly = model.formulate(model.make_options()).problem.yearly
        if solve_yearly(replace(yearly, cost=0 * yearly.cost)).status is SolverStatus.OPTIMAL:
            if inputs.mapped.model.compare_original:
                return nullcontext(lambda: None)
            if model.solver.name == "highs":
                return in_background(solve)
    objective = solve()
    return nullcontext(lambda: objective)


def _solve_unrepaired(model: HourlyModel, problem: Problem) -> LpSolution:
    """The plan of the slices alone. Unserved energy is in it, at a price above any plant's."""
    translated = look_up(problem)
    rates = translated.columns("RateOfActivity")[:, :, model.scope.costless.shape[1] :]
    weights = translated.grid.dense("YearSplit")[:, None, None] * model.scope.discounts
    price = REPLAY_PENALTY * 10 * model.scope.prices.dearest
    extra = np.zeros(len(problem.matrix.cost) + 1)
    extra[rates] = price * weights * (-1 if problem.matrix.maximise else 1)
    found = problem.require_optimum(problem.solve_at(problem.matrix.cost + extra[:-1]))
    return replace(found, objective=problem.matrix.objective(found.values))


def translate_sliced(model: HourlyModel, sliced: Sliced) -> tuple[Sliced, Problem]:
    """The model that the plan is to be written into: the study's slices, with unserved energy.

    If those are groups of the model's own, they are no fewer than the plan was made on.
    """
    inputs, structure = model.inputs, sliced.structure
    if structure is None or structure.own_groups is None:
        data = prepare_data(inputs, model.scope, sliced.dataset)
        return sliced, model.solver.translate(data, inputs.equations)
    structure = max(model.slices, structure, key=len)
    return replace(sliced, structure=structure), model.translate(structure)[0]
