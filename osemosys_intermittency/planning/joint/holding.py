"""The hourly plan handed back to OSeMOSYS: held on the slices, so that any solver reproduces it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...dataset.dataset import Dataset
from ...dataset.grid import DataGrid
from ...dataset.standard import known_definitions, parameter, with_rows
from ...errors import SolverError
from ...guessing.placeholders import is_round_placeholder
from ...hourly.options import Plan
from ...hourly.translated import look_up
from ...hourly.yearly_lp import Hold, solve_held
from ...hourly.yearly_part import YearlyBuilder
from ...model.network.scope import UNSERVED_PREFIX, HourlyScope
from ...model.reslicing.slice_data import HELD
from ...model.start_costs import add_start_costs
from ...solvers.base import LpSolution, SolverStatus
from ...solvers.problem import Problem, SolverChoice
from .hourly import PlanDispatch
from .optimum import round_down

AS_PLANNED = 4e-5
"""Capacities that are written within this share of the plan's are that plan, to six digits."""
LEEWAY = 2e-3
"""How far the slices may take a costly activity from the hours', before they build more instead."""
UNDERBUILDING_PENALTY = 1e7
"""The price of building less than the plan, in cost scales. Only a constraint can force that."""
COSTLY, FREE = 30.0, 1e-3
"""The price of moving an activity further, in cost scales: one that costs or emits, or another."""
UNDER_A_BUDGET = 4.2e-5
"""The slices take the least activity that the held plan's room allows: 5e-5 less, by HP3 of
held_plan.txt. But their yearly emissions say how a budget over the period is shared out, so those
are raised by nearly all of that room."""
NOT_HELD_WARNING = (
    "Warning: the solver could not hold the replay's activities on the slices. So results/ has the "
    "plan's capacities with the slices' own dispatch, and replay/activity.csv has the true one."
)


def hold_plan(
    free: Problem, plan: Plan, dispatched: PlanDispatch, solver: SolverChoice
) -> tuple[Problem, LpSolution]:
    """The sliced model with the plan and its replayed activity held, and its optimum.

    Slices that are stricter than the hours get the nearest plan that they allow.
    """
    scope, activity = dispatched.formulation.scope, dispatched.activity

    def hold(plan: Plan, activity: Floats) -> Dataset:
        data = add_start_costs(free.dataset, dispatched.start_costs, activity)
        return add_held_plan(data, scope, plan, activity)

    def attempts() -> Iterator[tuple[Dataset, Plan | None]]:
        """Each with the plan beyond which, at first, nothing may be built."""
        yield hold(plan, activity), plan
        fitted = _fit_to_slices(free, scope, plan, activity, dispatched.years)
        yield (data := hold(*fitted)), None
        unheld = data.changed(parameters={HELD[2]: parameter(HELD[2], [])})
        yield replace(unheld, notes=(NOT_HELD_WARNING,)), fitted[0]

    for data, most in attempts():
        problem = solver.translate(data, free.model)
        caps = _cap_building(problem, most, scope) if most else []
        for upper in [*caps, problem.matrix.column_upper]:
            solution = LpSolution(SolverStatus.INFEASIBLE)
            with suppress(SolverError):  # A solver may give up on what is only just infeasible.
                solution = problem.solve_mostly_fixed(upper)
            if solution.status is not SolverStatus.INFEASIBLE:
                return problem, problem.require_optimum(solution)
    return problem, problem.require_optimum(solution)


def _cap_building(problem: Problem, plan: Plan, scope: HourlyScope) -> Iterator[Floats]:
    """Upper bounds that let no more be built than the plan: with leeway for what is free, and then
    for all. Without any, the solver might build a placeholder's worth of what costs nothing."""
    translated, matrix = look_up(problem), problem.matrix
    own = translated.columns("NewCapacity")[:, : plan.built.shape[1]]
    upper, sizes = np.append(matrix.column_upper, 0.0), np.append(matrix.sizes[1], 0.0)
    upper[translated.columns("NewStorageCapacity")] = plan.built_storage * (1 + AS_PLANNED / 2)
    roomy = plan.built * (1 + LEEWAY) + AS_PLANNED * sizes[own]
    for has_leeway in (scope.costless[..., None], True):
        upper[own] = np.where(has_leeway, roomy, plan.built * (1 + AS_PLANNED / 2))
        yield np.minimum(upper[:-1], matrix.column_upper)


def add_held_plan(dataset: Dataset, scope: HourlyScope, plan: Plan, activity: Floats) -> Dataset:
    """The data of model_files/held_plan.txt. Unserved energy is limited to the replay's too."""
    grid, sets = DataGrid(dataset), dataset.sets
    is_held = activity.sum(axis=3) > 0
    for mode in scope.all_modes:
        is_held[mode.key] = True
    budgets, raised = scope.dense("ModelPeriodEmissionLimit"), activity.copy()
    for mode in scope.modes:
        if any(
            budgets[mode.region, e] >= 0 and not is_round_placeholder(budgets)[mode.region, e]
            for e in mode.emissions
        ):
            raised[mode.key] *= 1 + UNDER_A_BUDGET
    arrays = round_down(plan.built), round_down(plan.built_storage), 1.0 * is_held, raised
    held = {
        name: parameter(name, grid.table(values, known_definitions()[name].indices))
        for name, values in zip(HELD, arrays, strict=True)
    }
    limits = [
        (region, name, year, 1.0001 * activity[r, t, :, y].sum())
        for t, name in enumerate(sets["TECHNOLOGY"])
        if str(name).startswith(UNSERVED_PREFIX)
        for r, region in enumerate(sets["REGION"])
        for y, year in enumerate(sets["YEAR"])
    ]
    data = dataset.changed(parameters=held)
    return with_rows(data, {"TotalTechnologyAnnualActivityUpperLimit": limits})


def read_built(problem: Problem, solution: LpSolution) -> Plan:
    """What a solution builds, of the model's own technologies."""
    translated = look_up(problem)
    names = problem.dataset.sets["TECHNOLOGY"]
    is_own = [not str(name).startswith(UNSERVED_PREFIX) for name in names]
    built = translated.read("NewCapacity", solution.values)[:, is_own]
    return Plan(built, translated.read("NewStorageCapacity", solution.values))


def find_additions(
    dispatched: PlanDispatch, plan: Plan, written: Plan, objective: float
) -> list[str]:
    """What the slices build beyond the plan, other than for free.

    What has no hours cannot change the replay, and counts only if it shows in the `objective`.
    """
    scope = dispatched.formulation.scope
    counts = np.full(
        scope.costless.shape, objective - dispatched.cost > AS_PLANNED * dispatched.power_cost
    )
    for place in scope.plants:
        counts[place] = True
    names, pairs = [], ((plan.built, written.built), (plan.built_storage, written.built_storage))
    for of, (planned, built) in zip(("TECHNOLOGY", "STORAGE"), pairs, strict=True):
        is_more = (built - planned).sum(axis=2) > AS_PLANNED * planned.sum(axis=2)
        is_more &= counts & ~scope.costless if of == "TECHNOLOGY" else True
        names += [
            scope.name(of, (region, member)) for region, member in np.argwhere(is_more).tolist()
        ]
    return names


def _fit_to_slices(
    free: Problem, scope: HourlyScope, plan: Plan, activity: Floats, hourly: Collection[int]
) -> tuple[Plan, Floats]:
    """The nearest plan and activities that the slices allow. Years not `hourly` may run anyhow."""
    translated = look_up(free)
    part, holds = YearlyBuilder(translated), []
    for variable, built in (
        ("NewCapacity", plan.built),
        ("NewStorageCapacity", plan.built_storage),
    ):
        columns = translated.columns(variable)[:, : built.shape[1]]
        for column, least in zip(columns.ravel(), round_down(built).ravel(), strict=True):
            if column >= 0 and least:
                holds.append(
                    Hold(int(column), least, np.inf, UNDERBUILDING_PENALTY * scope.cost_scale)
                )
    is_free = {
        m.key
        for m in scope.modes
        if not (m.emissions or scope.costs[m.key].max() > FREE * scope.cost_scale)
    }
    keys = {mode.key for mode in scope.all_modes} | set(
        map(tuple, np.argwhere(activity.any(axis=3)))
    )
    keys |= {
        (r, t, 0)
        for r in range(len(activity))
        for t in range(plan.built.shape[1], activity.shape[1])
    }
    for key in sorted(keys):
        is_shed = key[1] >= plan.built.shape[1] or key[:2] in scope.switched_off
        price = (COSTLY**3 if is_shed else FREE if key in is_free else COSTLY) * scope.cost_scale
        for year, value in enumerate(activity[key].tolist()):
            if (is_shed or year in hourly) and (total := part.activity(key, year)) is not None:
                room = LEEWAY * value * (not is_shed)
                holds.append(Hold(total, value - room, value + room, price * scope.discounts[year]))
    found = solve_held(part.finish(), holds, free.matrix.integer, trades=True)
    return read_built(free, free.require_optimum(found)), translated.read_activity(found.values)
