"""Repairing one bus: cuts are gathered on the smallest master problem, and then carried over."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from ...conversions import HOURS_PER_YEAR
from ...dispatch.budget import UnservedBudget
from ...dispatch.bus import build_bus_system, find_budget
from ...dispatch.bus_cuts import find_feasibility_cut
from ...dispatch.dispatch import BusDispatch, dispatch
from ...dispatch.events import merge_periods
from ...errors import InfeasibleError, SolverError
from ...joint_solver.cut import Cut
from ...solvers.base import LpSolution, SolverStatus
from ...stopwatch import Stopwatch
from ...study.schema import Reliability
from ..exposure import Hazards
from ..loop import GAP, Ended, Rounds, run_rounds
from ..monitor import Ending, Monitor
from ..outcome import OWN_SLICES_ARE_STRICTER, Repair, tabulate_targets
from ..steps import Against, Step, list_steps
from .benders import FAIR, FINE, ROUGH, Benders, Precision
from .hazards import HazardPlanning
from .master import Master, MasterPlan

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
        hazards: Hazards,
        goal: Reliability,
        master: Master,
        relaxed: Master,
        watch: Stopwatch,
        monitor: Monitor,
    ) -> None:
        inputs = hazards.inputs
        self.inputs, self.goal, self.master, self.relaxed = inputs, goal, master, relaxed
        self.watch, self.monitor = watch, monitor
        self.power = build_bus_system(inputs, inputs.record)
        self.target = find_budget(goal, self.power, inputs.record)
        self.benders = Benders(self.power, monitor, watch.progress)
        self.hazards = {
            against: HazardPlanning(
                self.power,
                inputs.record,
                hazards.unseen if against is Against.UNSEEN else hazards.outages,
            )
            for against in list_steps(inputs.study)[1:]
            if against is Against.OUTAGES or hazards.unseen.weather
        }
        self._against, self._rounds = Against.HOURS, 0
        self._last: tuple[dict[str, float], BusDispatch] | None = None

    def run(self) -> tuple[MasterPlan, BusDispatch, Repair]:
        """The plan, its hours, and what the loop did. Fresh samples of outages may yet fail it."""
        master, relaxed, target, goal = self.master, self.relaxed, self.target, self.goal
        before = master.plan(master.problem.require_optimum(master.solve(target)))
        try:
            with self.monitor.catching_ctrl_c():
                ended, steps, joint, bound = self._take_steps(before)
        except InfeasibleError:
            if hazard := self.hazards.get(self._against):
                raise InfeasibleError(hazard.explain_failure(master.system, target)) from None
            raise
        plan, final = ended.found, self._dispatch(ended.found)
        # Without the margin, the relaxed model allows every plan that the hours allow.
        bound = bound or relaxed.solve(target)
        plans = {} if ended.stopped else self._price_targets(plan, joint)
        binding = [cut.droughts for cut in plan.cuts if _binds(cut, plan, target)]
        repair = Repair(
            ended.stopped or Ending.MET,
            iterations=self._rounds,
            cuts=len(plan.cuts),
            objective_before=before.cost,
            critical_periods=merge_periods(binding, final.unserved, self.inputs.record.time),
            targets=tabulate_targets(plans, plan.capacities),
            lower_bound=bound.objective if bound.status is SolverStatus.OPTIMAL else 0.0,
            steps=steps,
            gap_asked=inf if relaxed is master or self.hazards else max(goal.gap or 0, GAP),
            why_wider=OWN_SLICES_ARE_STRICTER,
            capacity_before=before.capacities,
            unserved_share_before=self._measure_unserved(before, Against.OUTAGES),
        )
        return plan, final, repair

    def _take_steps(
        self, plan: MasterPlan
    ) -> tuple[Ended[MasterPlan], list[Step], JointStart | None, LpSolution | None]:
        """Plan against one more thing at a time. The cuts of each step hold in the next."""
        master, relaxed, target, goal = self.master, self.relaxed, self.target, self.goal
        precision = FINE if goal.gap is None else Precision.for_gap(goal.gap)
        joint, bound = self._start_jointly(precision)
        steps, every = list[Step](), list_steps(self.inputs.study)

        def solve(
            own: Master, precision: Precision, **confirm: Callable[[MasterPlan], bool]
        ) -> Ended[MasterPlan]:
            ended = self._loop(self.benders.solve_rounds(own, target, precision, **confirm))
            self._rounds += ended.rounds
            return ended

        for self._against in every:
            before = self._measure_unserved(plan, self._against)
            if hazard := self.hazards.get(self._against):
                self.benders = replace(
                    self.benders, hazard_cuts=(*self.benders.hazard_cuts, hazard.find_cut)
                )
            if hazard and len(self.power.stores) > 1:  # Cuts from the stores' rule prove nothing.
                bound = bound or relaxed.solve(target)
            if hazard and self._against is Against.OUTAGES:
                precision = hazard.choose_precision(solve(relaxed, ROUGH).found.capacities, target)
            if self._against is not every[-1]:
                ended = solve(relaxed, precision if hazard else FAIR)
            else:
                if relaxed is not master:
                    solve(relaxed, precision)
                    master.cuts += relaxed.cuts
                ended = solve(master, precision, confirm=self._holds)
            plan = ended.found
            steps.append(
                Step(self._against, plan.cost, self._measure_unserved(plan, self._against), before)
            )
        return ended, steps, joint, bound

    def _loop(self, rounds: Rounds[MasterPlan]) -> Ended[MasterPlan]:
        return run_rounds(rounds, self.goal.max_iterations, self.monitor)

    def _start_jointly(self, precision: Precision) -> tuple[JointStart | None, LpSolution | None]:
        """Hand a joint plan to the loop where that is quicker. Gives its planner and the bound.

        One cut proves the bound but leaves the capacities open, so a cut on each holds it.
        """
        master, target = self.master, self.target
        is_large = len(self.power.stores) > 1 and len(self.inputs.record) >= JOINT_HOURS
        is_plain = self.relaxed is master and len(list_steps(self.inputs.study)) == 1
        if not (is_large and is_plain and self.goal.max_iterations > 1):
            return None, None
        from .joint_start import JointStart

        self.watch.progress("Planning on every hour")
        joint = JointStart(self.inputs, self.power, self.monitor)
        aim = replace(target, share=max(target.share - precision.find_margin(target), 0.0))
        if (found := joint.plan(aim, JOINT_GAP * precision.cost)) is None:
            return None, None
        master.cuts += [found.cut, find_feasibility_cut(self.power.sized(found.capacities), target)]
        bound = master.solve(target)
        for name, gw in found.capacities.items():
            weights = dict.fromkeys(found.capacities, 0.0) | {name: 1.0}
            master.cuts.append(Cut(gw, weights, 0 * target.energy))
        return joint, bound

    def _dispatch(self, plan: MasterPlan) -> BusDispatch:
        """Dispatch a plan. The last result is kept, since the plan that holds is asked twice."""
        if self._last is None or self._last[0] != plan.capacities:
            with self.watch.stage("replay", f"Replaying {len(self.inputs.record):,} hours"):
                found = dispatch(self.power.sized(plan.capacities), budget=self.target)
            self._last = plan.capacities, found
        return self._last[1]

    def _holds(self, plan: MasterPlan) -> bool:
        return self.target.is_met(self._dispatch(plan).unserved)

    def _measure_unserved(self, plan: MasterPlan, against: Against) -> float:
        if against is not Against.HOURS and (
            hazard := self.hazards.get(against, self.hazards.get(Against.OUTAGES))
        ):
            return hazard.measure(plan.capacities)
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
