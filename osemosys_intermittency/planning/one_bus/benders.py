"""The rounds of Benders decomposition: solve the master problem, and add the cuts that it fails."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from ...dispatch.budget import UnservedBudget
from ...dispatch.bus_cuts import find_feasibility_cut, find_optimality_cut
from ...dispatch.system import PowerSystem
from ...joint_solver.cut import Cut
from ...solvers.base import SolverStatus
from ...stopwatch import Progress
from ..loop import Rounds
from ..monitor import Ending, Monitor
from .master import Master, MasterPlan

LEAST_MARGIN = 1e-9
"""The margin, as a share of demand, for a target of nothing unserved."""


@dataclass(frozen=True)
class Precision:
    margin: float
    """Cuts approach the target from outside, so they aim this share of the budget inside it."""
    cost: float
    """How far the slices' running cost may fall short of the hours', as a share of all cost."""

    @classmethod
    def for_gap(cls, gap: float) -> Self:
        return cls(margin=min(gap, ROUGH.margin), cost=gap / 2)

    def find_margin(self, target: UnservedBudget) -> float:
        """How far inside the target the cuts aim, as a share of demand."""
        return max(self.margin * target.share, LEAST_MARGIN)


FINE = Precision(margin=1e-4, cost=5e-6)
"""The two errors add up, and are to stay within a gap of 1e-5."""
FAIR = Precision(margin=1e-3, cost=1e-4)
ROUGH = Precision(margin=0.05, cost=1e-3)


@dataclass(frozen=True)
class Benders:
    power: PowerSystem
    monitor: Monitor
    progress: Progress
    hazard_cuts: tuple[Callable[[PowerSystem, UnservedBudget], Cut[str] | None], ...] = ()
    """Each is asked only of a plan that holds against those before it, which are quicker."""

    def solve_rounds(
        self,
        master: Master,
        target: UnservedBudget,
        precision: Precision,
        confirm: Callable[[MasterPlan], bool] = lambda plan: True,
    ) -> Rounds[MasterPlan]:
        """Solve and cut until a plan passes `confirm`. Raises InfeasibleError if none can."""
        margin, last = precision.find_margin(target), None
        for number in itertools.count(1):
            solution = master.solve(replace(target, share=target.share - margin))
            if solution.status is SolverStatus.INFEASIBLE and margin:
                margin = 0.0  # The limits on capacity may allow the target and no more.
                solution = master.solve(target)
            if solution.status is SolverStatus.TIME_LIMIT and last is not None:
                self.monitor.stopped = Ending.TIME_LIMIT
                return
            plan = master.plan(master.problem.require_optimum(solution))
            self.progress(f"Repairing the plan: round {number}, cost {solution.objective:,.0f}")
            check = replace(target, share=max(target.share - margin / 2, 0))
            cuts = self._find_violated_cuts(master, plan, check, precision)
            yield plan, not cuts and confirm(plan)
            if not cuts or last == solution.objective:
                margin *= 2  # What is left is within some solver's tolerance.
            master.cuts += cuts
            last = solution.objective

    def _find_violated_cuts(
        self, master: Master, plan: MasterPlan, budget: UnservedBudget, precision: Precision
    ) -> list[Cut[str]]:
        system, cuts = self.power.sized(plan.capacities), []
        cut = find_feasibility_cut(system, budget)
        if cut.violation(plan.capacities, budget.energy) > budget.rounding.sum():
            cuts.append(cut)
        else:
            cuts += itertools.islice(
                filter(None, (find(system, budget) for find in self.hazard_cuts)), 1
            )
        if system.has_running_cost:
            tolerance = precision.cost * abs(plan.solution.objective)
            expected = (plan.running_cost + tolerance) / master.musd_a_year(budget)
            cut = find_optimality_cut(system, budget, expected)
            if cut.violation(plan.capacities, budget.energy) > expected + cut.right * 1e-12:
                cuts.append(cut)
        return cuts
