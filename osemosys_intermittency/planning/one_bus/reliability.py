"""Repairing one bus: cuts are gathered on the smallest master problem, and then carried over."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from ...conversions import HOURS_PER_YEAR
from ...dispatch.budget import UnservedBudget
from ...dispatch.bus import build_bus_system, find_budget
from ...dispatch.bus_cuts import find_feasibility_cut
from ...dispatch.dispatch import Dispatch, dispatch
from ...dispatch.events import merge_droughts
from ...errors import InfeasibleError, SolverError
from ...joint_solver.cut import Cut
from ...model.inputs import Inputs
from ...solvers.base import Solution, Status
from ...stopwatch import Stopwatch
from ...study.schema import Reliability
from ..loop import GAP, Ended, Rounds, run_rounds
from ..outcome import OWN_SLICES_ARE_STRICTER, Repair, tabulate_targets
from ..pace import Ending, Pace
from .benders import FINE, ROUGH, Benders, Precision
from .master import Master, MasterPlan
from .outages import plan_outages

if TYPE_CHECKING:
    from .joint_start import JointPlan, JointStart

BINDING = 1e-3
"""A cut binds if the plan is within this share of the budget, or 1 ppm of demand, of it."""
JOINT_HOURS = 2 * HOURS_PER_YEAR
"""From this many hours on, several stores are planned in one joint solve."""
JOINT_GAP = 0.02
"""The joint solve goes on to this share of the error in cost that the loop would accept."""


class BusRepair:
    """The repair of one bus. `master` has the study's own slices, and `relaxed` the fewest."""

    def __init__(
        self,
        inputs: Inputs,
        goal: Reliability,
        master: Master,
        relaxed: Master,
        watch: Stopwatch,
        pace: Pace,
    ) -> None:
        self.inputs, self.goal, self.master, self.relaxed = inputs, goal, master, relaxed
        self.watch, self.pace = watch, pace
        self.power = build_bus_system(inputs, inputs.record)
        self.target = find_budget(goal, self.power, inputs.record)
        self.outages = plan_outages(inputs, self.power)
        self.benders = Benders(
            self.power, pace, watch.progress, self.outages.find_cut if self.outages else None
        )
        self._last: tuple[dict[str, float], Dispatch] | None = None

    def run(self) -> tuple[MasterPlan, Dispatch, Repair]:
        """The plan, its hours, and what the loop did. Fresh samples of outages may yet fail it."""
        master, relaxed, target, goal = self.master, self.relaxed, self.target, self.goal
        before = master.plan(master.problem.require_optimum(master.solve(target)))
        rounds, precision = 0, FINE if goal.gap is None else Precision.for_gap(goal.gap)
        with self.pace.catching_ctrl_c():
            joint, bound = self._start_jointly(precision)
            if self.outages:
                rough = self._loop(self.benders.solve_rounds(relaxed, target, ROUGH))
                rounds = rough.rounds
                precision = self.outages.choose_precision(rough.found.capacities, target)
            if relaxed is not master:
                rounds += self._loop(self.benders.solve_rounds(relaxed, target, precision)).rounds
                master.cuts += relaxed.cuts
            ended = self._loop(self.benders.solve_rounds(master, target, precision, self._holds))
        plan, final = ended.found, self._dispatch(ended.found)
        # Without the margin, the relaxed model allows every plan that the hours allow.
        bound = bound or relaxed.solve(target)
        plans = {} if ended.stopped else self._price_targets(plan, joint)
        binding = [cut.droughts for cut in plan.cuts if _binds(cut, plan, target)]
        repair = Repair(
            ended.stopped or Ending.MET,
            iterations=rounds + ended.rounds,
            cuts=len(plan.cuts),
            objective_before=before.cost,
            droughts=merge_droughts(binding, final.unserved, self.inputs.record.time),
            targets=tabulate_targets(plans, plan.capacities),
            lower_bound=bound.objective if bound.status is Status.OPTIMAL else 0.0,
            gap_asked=inf if relaxed is master or self.outages else max(goal.gap or 0, GAP),
            why_wider=OWN_SLICES_ARE_STRICTER,
            capacity_before=before.capacities,
            unserved_share_before=self._measure_unserved(before),
        )
        return plan, final, repair

    def _loop(self, rounds: Rounds[MasterPlan]) -> Ended[MasterPlan]:
        return run_rounds(rounds, self.goal.max_iterations, self.pace)

    def _start_jointly(self, precision: Precision) -> tuple[JointStart | None, Solution | None]:
        """Hand a joint plan to the loop where that is quicker. Gives its planner and the bound.

        One cut proves the bound but leaves the capacities open, so they are held.
        """
        master, target = self.master, self.target
        is_large = len(self.power.stores) > 1 and len(self.inputs.record) >= JOINT_HOURS
        is_plain = self.relaxed is master and not self.outages
        if not (is_large and is_plain and self.goal.max_iterations > 1):
            return None, None
        from .joint_start import JointStart

        self.watch.progress("Planning on every hour")
        joint = JointStart(self.inputs, self.power, self.pace)
        aim = replace(target, share=max(target.share - precision.find_margin(target), 0.0))
        if (found := joint.plan(aim, JOINT_GAP * precision.cost)) is None:
            return None, None
        master.cuts += [found.cut, find_feasibility_cut(self.power.sized(found.capacities), target)]
        bound = master.solve(target)
        master.hold(found.capacities)
        return joint, bound

    def _dispatch(self, plan: MasterPlan) -> Dispatch:
        """Dispatch a plan. The last result is kept, since the plan that holds is asked twice."""
        if self._last is None or self._last[0] != plan.capacities:
            with self.watch.stage("replay", f"Replaying {len(self.inputs.record):,} hours"):
                found = dispatch(self.power.sized(plan.capacities), budget=self.target)
            self._last = plan.capacities, found
        return self._last[1]

    def _holds(self, plan: MasterPlan) -> bool:
        return self.target.is_met(self._dispatch(plan).unserved)

    def _measure_unserved(self, plan: MasterPlan) -> float:
        if self.outages:
            return self.outages.assess(plan.capacities).unserved_share.value
        return float(self._dispatch(plan).unserved.sum() / self.power.demand.sum())

    def _price_targets(
        self, own: MasterPlan, joint: JointStart | None
    ) -> dict[float, tuple[float, dict[str, float]] | None]:
        """The cost and capacities at each of `compare_targets`, starting from the cuts so far."""
        plans: dict[float, MasterPlan | JointPlan | None] = {self.target.share: own}
        quiet = replace(self.benders, progress=lambda _: None)
        with self.watch.stage("other targets", "Pricing other targets"):
            for share in sorted(set(self.goal.compare_targets) - plans.keys()):
                plans[share], target = None, replace(self.target, share=share)
                with suppress(InfeasibleError, SolverError):
                    if joint:
                        plans[share] = joint.plan(target, ROUGH.cost)
                    else:
                        ended = self._loop(quiet.solve_rounds(self.relaxed, target, ROUGH))
                        plans[share] = None if ended.stopped else ended.found
        return {share: (one.cost, one.capacities) if one else None for share, one in plans.items()}


def _binds(cut: Cut[str], plan: MasterPlan, target: UnservedBudget) -> bool:
    slack = -cut.violation(plan.capacities, target.energy)
    near = max(BINDING * target.share, 1e-6) * target.demand.sum() * cut.shed_prices.max()
    return not cut.is_optimality and bool(slack <= near)
