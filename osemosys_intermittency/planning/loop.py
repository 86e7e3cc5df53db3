"""The loop: solve, replay, add the cuts that the plan fails, and solve again until it holds."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from time import monotonic
from typing import Self

from ..dispatch.allowance import Allowance
from ..dispatch.cuts import Cut, adequacy_cut, cost_cut
from ..dispatch.system import PowerSystem
from ..solvers.base import Status
from .master import Master, Plan
from .stopwatch import Progress

LEAST_MARGIN = 1e-9
"""As a share of demand. It is the margin for a target of nothing unserved."""


class Ending(StrEnum):
    MET = "target_met"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    MISSED = "target_missed"
    """No plan can repair some year of a model, or fresh samples of outages find the plan short."""


@dataclass(frozen=True)
class Precision:
    margin: float
    """Cuts approach the target from outside, so they aim this share of the allowance inside it."""
    cost: float
    """How far the slices' running cost may fall short of the hours', as a share of all cost."""

    @classmethod
    def for_gap(cls, gap: float) -> Self:
        return cls(margin=min(gap, ROUGH.margin), cost=gap / 2)

    def margin_of(self, target: Allowance) -> float:
        """As a share of demand."""
        return max(self.margin * target.share, LEAST_MARGIN)


FINE = Precision(margin=1e-4, cost=1e-5)
ROUGH = Precision(margin=0.05, cost=1e-3)


@dataclass(frozen=True)
class Repaired:
    plan: Plan
    ending: Ending
    iterations: int


@dataclass(frozen=True)
class Loop:
    hours: PowerSystem
    max_iterations: int
    deadline: float
    progress: Progress
    outage_cut: Callable[[PowerSystem, Allowance], Cut | None] | None = None
    """Asked only of a plan that holds when nothing fails, which is far quicker to tell."""

    def repair(
        self,
        master: Master,
        target: Allowance,
        precision: Precision = FINE,
        confirm: Callable[[Plan], bool] = lambda plan: True,
    ) -> Repaired:
        """Raises InfeasibleError if no plan meets the target. `confirm` has the last word."""
        margin = precision.margin_of(target)
        last: Plan | None = None
        iteration = 0
        while True:
            iteration += 1
            solution = master.solve(replace(target, share=target.share - margin))
            if solution.status is Status.INFEASIBLE and margin:
                margin = 0.0  # The limits on capacity may allow the target and no more.
                solution = master.solve(target)
            if solution.status is Status.TIME_LIMIT and last:
                return Repaired(last, Ending.TIME_LIMIT, iteration - 1)
            plan = master.plan(master.problem.require_optimum(solution))
            self.progress(f"Repairing the plan: round {iteration}, cost {solution.objective:,.0f}")

            check = replace(target, share=max(target.share - margin / 2, 0))
            cuts = self._failed_cuts(master, plan, check, precision)
            if not cuts and confirm(plan):
                return Repaired(plan, Ending.MET, iteration)
            if iteration >= self.max_iterations:
                return Repaired(plan, Ending.ITERATION_LIMIT, iteration)
            if monotonic() > self.deadline:
                return Repaired(plan, Ending.TIME_LIMIT, iteration)
            if not cuts or (last and last.solution.objective == solution.objective):
                margin *= 2  # What is left is within some solver's tolerance.
            master.cuts += cuts
            last = plan

    def _failed_cuts(
        self, master: Master, plan: Plan, allowance: Allowance, precision: Precision
    ) -> list[Cut]:
        system, cuts = self.hours.sized(plan.capacities), []
        cut = adequacy_cut(system, allowance)
        if cut.shortfall(plan.capacities, allowance.energy) > allowance.rounding.sum():
            cuts.append(cut)
        elif self.outage_cut and (against_outages := self.outage_cut(system, allowance)):
            cuts.append(against_outages)
        if system.has_running_cost:
            tolerance = precision.cost * abs(plan.solution.objective)
            expected = (plan.running_cost + tolerance) / master.musd_a_year(allowance)
            cut = cost_cut(system, allowance, expected)
            if cut.shortfall(plan.capacities, allowance.energy) > expected + cut.need * 1e-12:
                cuts.append(cut)
        return cuts
