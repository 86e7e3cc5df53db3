"""One bus with several stores, planned by the joint solver and then only checked by the loop.

Benders' rounds would dispatch the stores by a linear programme dozens of times. The joint solve
takes about as long as a few of those, and its prices give the one cut that proves the bound.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...conversions import TWH_PER_GW_YEAR
from ...dispatch.budget import UnservedBudget
from ...dispatch.bus_cuts import derive_bus_cut
from ...dispatch.system import PowerSystem
from ...errors import SolverError
from ...hourly.year_solution import YearSolutions
from ...joint_solver.cut import Cut
from ...joint_solver.solve import solve_jointly
from ...model.inputs import Inputs
from ...solvers.problem import SolverChoice
from ..joint.hourly import HourlyModel
from ..monitor import Monitor

PENALTY_FACTOR = 0.01
"""One bus is proven a hundred times nearer its optimum than other shapes, so penalties shrink."""


@dataclass(frozen=True)
class JointPlan:
    capacities: dict[str, float]
    cost: float
    cut: Cut[str]


class JointStart:
    def __init__(self, inputs: Inputs, power: PowerSystem, monitor: Monitor) -> None:
        self._model, self._power, self._pace = HourlyModel(inputs, SolverChoice()), power, monitor

    def plan(self, target: UnservedBudget, gap: float) -> JointPlan | None:
        """None if the solver finds no plan that meets the target. The loop then says why."""
        formulation = self._model.formulate(
            replace(self._model.make_options(), target=target.share, penalty_factor=PENALTY_FACTOR)
        )
        try:
            found = solve_jointly(formulation.problem, gap, lambda _: self._pace.may_go_on())
        except SolverError:
            return None
        (year,) = YearSolutions(formulation, found).values()
        excess = found.values[[one.excess for one in year.blocks.budgets]].sum() / year.hours.scale
        if not found.is_feasible or found.gap > 100 * gap or excess > 1e-3 * gap:
            return None
        capacities = {}
        for number, (name, least) in enumerate(self._power.capacities.items()):
            if term := year.hours.capacity.get((0, number)):
                rate = term.size(found.values)
            else:  # It costs nothing, and so is as large as its peak.
                rate = np.max(
                    year.rates[0, number, 0] / year.hours.scope.mapped.hourly_factor(0, number, 0)
                )
            capacities[name] = max(float(rate) / TWH_PER_GW_YEAR, least)
        price, *values = year.prices.clip(min=0)
        cut = derive_bus_cut(
            self._power, price, np.array(values), target, self._power.has_running_cost
        )
        return JointPlan(
            capacities, float(found.yearly.cost @ found.values + found.yearly.constant), cut
        )
