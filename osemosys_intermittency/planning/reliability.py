"""Planning to a reliability target: cuts are gathered on the smallest model, then carried over."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from time import monotonic
from typing import TYPE_CHECKING

import pandas as pd

from ..dispatch.allowance import Allowance, allowance_of
from ..dispatch.cuts import Cut, adequacy_cut
from ..dispatch.dispatch import Dispatch, dispatch
from ..dispatch.events import droughts
from ..dispatch.system import PowerSystem
from ..errors import InfeasibleError, SolverError
from ..profiles.record import HOURS_PER_YEAR, Record
from ..solvers.base import Solution, Status
from ..study.schema import Reliability
from .loop import FINE, ROUGH, Ending, Loop, Precision
from .master import Master, Plan
from .outages.planning import OutagePlanning
from .outcome import Repair
from .stopwatch import Stopwatch

if TYPE_CHECKING:
    from .joint_plan import JointPlan, JointPlanner

BINDING = 1e-3
"""A cut binds if the plan is within this share of the allowance, or 1 ppm of demand, of it."""
JOINT_HOURS = 2 * HOURS_PER_YEAR
"""From a record of this length on, several stores are planned in one joint solve."""
JOINT_GAP = 0.02
"""The joint solve goes on to this share of the error in cost that the loop would accept."""


def target_of(reliability: Reliability | None, hours: PowerSystem, record: Record) -> Allowance:
    if reliability is None:
        return allowance_of(0.0, hours.demand)
    years = record.weather_year if reliability.each_year else None
    return allowance_of(reliability.max_unserved_share, hours.demand, years)


def plan_reliably(
    master: Master,
    relaxed: Master,
    reliability: Reliability,
    hours: PowerSystem,
    record: Record,
    watch: Stopwatch,
    outages: OutagePlanning | None = None,
) -> tuple[Plan, Dispatch, Repair]:
    """`master` has the study's own slices. By default it is `relaxed` itself."""
    target = target_of(reliability, hours, record)
    deadline = monotonic() + (reliability.time_limit or inf)
    loop = Loop(hours, reliability.max_iterations, deadline, watch.progress)
    replay = _remembered_replay(hours, target, watch)

    def holds(plan: Plan) -> bool:
        return target.is_met(replay(plan).unserved)

    before = master.plan(master.problem.require_optimum(master.solve(target)))
    iterations, precision = (
        0,
        FINE if reliability.gap is None else Precision.for_gap(reliability.gap),
    )
    planner, bound = None, None
    is_large = len(hours.stores) > 1 and len(record) >= JOINT_HOURS
    if is_large and relaxed is master and not outages and reliability.max_iterations > 1:
        from .joint_plan import JointPlanner

        planner = JointPlanner(master.system, hours, record, deadline)
        watch.progress("Planning on every hour")
        bound = _hold_joint_plan(planner, master, target, precision)
    if outages:
        loop = replace(loop, outage_cut=outages.cut)
        rough = loop.repair(relaxed, target, ROUGH)
        iterations, precision = rough.iterations, outages.precision(rough.plan.capacities, target)
    if relaxed is not master:
        iterations += loop.repair(relaxed, target, precision).iterations
        master.cuts += relaxed.cuts
    repaired = loop.repair(master, target, precision, holds)
    plan, final = repaired.plan, replay(repaired.plan)

    # Without the margin, the relaxed model allows every plan that the hours allow.
    is_joint, bound = bound is not None, bound or relaxed.solve(target)
    with watch.stage("other targets", "Pricing other targets"):
        others = reliability.compare_targets if repaired.ending is Ending.MET else []
        if planner and is_joint:
            costs = _other_targets_jointly(planner, target, others)
        else:
            costs = _other_targets(replace(loop, progress=lambda _: None), relaxed, target, others)
    if repaired.ending is Ending.MET:
        costs[target.share] = _cost_row(plan)
    binding = [cut.droughts for cut in plan.cuts if _binds(cut, plan, target)]
    if outages:
        unserved_before = outages.adequacy(before.capacities).unserved_share.value
    else:
        unserved_before = float(replay(before).unserved.sum() / hours.demand.sum())
    repair = Repair(
        ending=repaired.ending,
        iterations=iterations + repaired.iterations,
        cuts=len(plan.cuts),
        lower_bound=bound.objective if bound.status is Status.OPTIMAL else 0.0,
        capacities_before=before.capacities,
        objective_before=before.solution.objective,
        unserved_share_before=unserved_before,
        droughts=droughts(binding, final.unserved, record.time),
        targets=_table(costs, plan),
    )
    return plan, final, repair


def _hold_joint_plan(
    planner: JointPlanner, master: Master, target: Allowance, precision: Precision
) -> Solution | None:
    """Hand the joint plan to the loop, which checks it. Gives the lower bound, if there is a plan.

    One cut proves the bound but leaves the capacities open, so they are held.
    """
    aim = replace(target, share=max(target.share - precision.margin_of(target), 0.0))
    if (found := planner.plan(aim, JOINT_GAP * precision.cost)) is None:
        return None
    master.cuts += [found.cut, adequacy_cut(planner.hours.sized(found.capacities), target)]
    bound = master.solve(target)
    master.hold(found.capacities)
    return bound


def _remembered_replay(
    hours: PowerSystem, target: Allowance, watch: Stopwatch
) -> Callable[[Plan], Dispatch]:
    last: dict[tuple[float, ...], Dispatch] = {}

    def replay(plan: Plan) -> Dispatch:
        key = tuple(plan.capacities.values())
        if key not in last:
            last.clear()
            with watch.stage("replay", f"Replaying {len(hours.demand):,} hours"):
                last[key] = dispatch(hours.sized(plan.capacities), allowance=target)
        return last[key]

    return replay


def _other_targets(
    loop: Loop, relaxed: Master, target: Allowance, shares: list[float]
) -> dict[float, dict[str, float]]:
    """Each starts from all the cuts so far, and so needs few of its own."""
    costs: dict[float, dict[str, float]] = {}
    for share in sorted(set(shares) - {target.share}):
        costs[share] = {}
        with suppress(InfeasibleError, SolverError):
            repaired = loop.repair(relaxed, replace(target, share=share), ROUGH)
            if repaired.ending is Ending.MET:
                costs[share] = _cost_row(repaired.plan)
    return costs


def _other_targets_jointly(
    planner: JointPlanner, target: Allowance, shares: list[float]
) -> dict[float, dict[str, float]]:
    others = sorted(set(shares) - {target.share})
    plans = {share: planner.plan(replace(target, share=share), ROUGH.cost) for share in others}
    return {share: _cost_row(plan) if plan else {} for share, plan in plans.items()}


def _cost_row(plan: Plan | JointPlan) -> dict[str, float]:
    capacities = {f"capacity:{name}": gw for name, gw in plan.capacities.items()}
    return {"cost": plan.cost, **capacities}


def _table(costs: dict[float, dict[str, float]], plan: Plan) -> pd.DataFrame:
    shares = pd.Index(sorted(costs, reverse=True), name="max_unserved_share", dtype=float)
    return pd.DataFrame([costs[s] for s in shares], shares, list(_cost_row(plan)), dtype=float)


def _binds(cut: Cut, plan: Plan, target: Allowance) -> bool:
    slack = -cut.shortfall(plan.capacities, target.energy)
    near = max(BINDING * target.share, 1e-6) * target.demand.sum() * cut.shed_prices.max()
    return not cut.on_cost and bool(slack <= near)
