"""What the sectors outside the hours need, found on the slices with any amount of electricity."""

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..solvers.base import SolverStatus
from .formulation import Basis, Formulation
from .options import FormulationOptions, Plan
from .yearly_lp import solve_yearly

ROOM = 1e-6
"""What is found here is a vertex. The hours' solver needs this share more, to have an interior."""


def find_reference(basis: Basis, options: FormulationOptions) -> Floats | None:
    """What other sectors do when electricity is not what the model lacks.

    Their backstops may do that much: any more would stand in for electricity, and hide its
    shortage. And only that much of their use of electricity earns a share of it unserved. None if
    there is nothing of either kind, or if the model cannot be solved even so.
    """
    scope = basis.end_uses.scope
    if not (scope.other_backstops or scope.followers or scope.consumers):
        return None
    formulation = Formulation(
        basis, replace(options, years=(), relaxes_limits=False, plentiful=True)
    )
    cost = formulation.remove_revenue(formulation.problem.yearly.cost.copy())
    dearest = 10 * max(cost.max(), formulation.shed_price)
    for column, (*_, year) in formulation.shortages.items():
        cost[column] += scope.cost_scale * scope.discounts[year]
    cost[formulation.other_shortages] = dearest
    found = solve_yearly(replace(formulation.problem.yearly, cost=cost))
    if found.status is not SolverStatus.OPTIMAL:
        return None
    return basis.translated.read_activity(found.values) * (1 + ROOM)


def find_lacking_capacity(basis: Basis, options: FormulationOptions) -> Plan | None:
    """The plan with the least more outside the hours at which the model can be met, if any."""
    scope, translated, plan = basis.end_uses.scope, basis.translated, options.plan
    assert plan is not None, "only a plan can lack anything"
    others = {mode.key[:2] for mode in scope.modes} - scope.plants.keys()
    yearly = Formulation(basis, replace(options, years=(), extendable=others)).problem.yearly
    columns, cost = translated.columns("NewCapacity"), np.zeros(len(yearly.cost) + 1)
    cost[columns] = 1 / np.append(translated.matrix.sizes[1], 1.0)[columns]
    # What the plan has none of is the last thing to add.
    cost[columns[:, : plan.built.shape[1]][~plan.built.any(axis=2)]] *= 100
    found = solve_yearly(replace(yearly, cost=cost[:-1]))
    if found.status is not SolverStatus.OPTIMAL:
        return None
    built = translated.read("NewCapacity", found.values)[:, : plan.built.shape[1]]
    return replace(plan, built=np.where(built > plan.built, built * (1 + ROOM), plan.built))
