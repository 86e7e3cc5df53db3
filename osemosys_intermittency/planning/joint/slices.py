"""The sliced model that a repair starts from, and that its plan is written into."""

from dataclasses import replace

import numpy as np

from ...hourly.formulation import REPLAY_PENALTY
from ...hourly.translated import look_up, prepare_data
from ...model.reslicing.slices import Sliced
from ...solvers.base import Solution
from ...solvers.problem import Problem
from .hourly import HourlyModel


def solve_unrepaired(model: HourlyModel, problem: Problem) -> Solution:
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
