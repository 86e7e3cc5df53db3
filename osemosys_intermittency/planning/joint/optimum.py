"""One joint solve of all model years: the plan that it gives, and a proven bound on any plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...errors import InfeasibleError, SolverError
from ...hourly.formulation import Formulation
from ...hourly.options import Plan
from ...hourly.padding import Padding, pad_demand
from ...hourly.year_hours import NEVER_BINDING
from ...hourly.year_solution import YearSolution, YearSolutions
from ...hourly.yearly_lp import Hold, append_cuts, solve_held, solve_yearly
from ...joint_solver.block import BlockSolution
from ...joint_solver.block_cut import derive_cut
from ...joint_solver.cut import Cut
from ...joint_solver.problem import MOST_SIZE, Block, sum_series
from ...joint_solver.solve import Solution, Watcher, solve_jointly
from ...joint_solver.steps import solve_in_steps
from ...joint_solver.warm_start import WarmStart
from ...model.network.scope import HourlyScope
from ...solvers.base import SolverStatus
from .hourly import HourlyModel, PlanDispatch, hold_activities

SOLVER_SHARE = 0.8
"""The part of the gap that the solver may use. Rounding the plan and the margin take some too."""
SETTLING = 2e-5
"""How near the yearly activities are held to the solver's, as a share, and so how near its cost."""
UNUSED = 5e-7
"""An activity below this share of demand is the solver's distance from zero."""
PADDING = 1e-5
"""The plan is made for this share more demand, so that it still holds when it is rounded down."""
ROOM_FOR_PEAKS = 0.25
"""Steps hide some peaks, so a plan that is made on them has this share more of what is free."""
SHORT_ROOMS = (0.0, 1e-4, 1e-3, 3e-3, 1e-2, 1e-1)
"""A replay may be less short than any plan can be, by its tolerances. Its rivals may then be
shorter by the first of these shares that leaves any as cheap, which only lowers the bound."""
DIGITS = 6
"""otoole writes a datafile with so many. A plan that is rounded down to them exceeds no cap."""
LEAST_ASKED = (
    "TotalAnnualMinCapacity",
    "TotalAnnualMinCapacityInvestment",
    "TotalTechnologyAnnualActivityLowerLimit",
)

Solved = Sequence[tuple[Block, BlockSolution]]
"""The blocks of one model year."""


@dataclass(frozen=True, eq=False)
class Optimum:
    plan: Plan
    """With all the negligible capacity that an interior point builds."""
    cost: float
    formulation: Formulation
    solution: Solution
    years: YearSolutions
    """As the solver left them. Their prices are those of the long run."""
    values: Floats
    """Of the yearly columns, as the model's own equations accept them."""
    padding: Padding

    @cached_property
    def activity(self) -> Floats:
        return self.formulation.translated.read_activity(self.values)


def solve_optimum(
    model: HourlyModel,
    formulation: Formulation,
    gap: float,
    watcher: Watcher,
    padding: Padding,
    guide: Sequence[BlockSolution] | None = None,
    warm: WarmStart | None = None,
) -> Optimum:
    """A long problem is solved on about as many steps as one weather year has hours."""
    problem, padded = formulation.problem, pad_demand(formulation, padding, PADDING)
    if problem.is_long:
        share = max(1 / problem.weather_years, MOST_SIZE / problem.size)
        solution = solve_in_steps(
            padded, share, SOLVER_SHARE * gap, watcher, guide=guide, warm=warm
        )
    else:
        solution = solve_jointly(padded, SOLVER_SHARE * gap, watcher, warm=warm)
    years = YearSolutions(formulation, solution)
    if solution.misses and solution.gap <= gap:
        raise InfeasibleError(model.explain_misses(years, solution))
    holds = [hold for year in years.values() for hold in _hold_year(year)]
    yearly, translated = formulation.problem.yearly, formulation.translated
    settled = solve_held(formulation.price_shortages(), holds, translated.matrix.integer)
    if (
        settled.status is SolverStatus.INFEASIBLE
    ):  # The holds can give way, so they are not the cause.
        raise InfeasibleError(model.explain_conflict(yearly))
    if settled.status is not SolverStatus.OPTIMAL:
        raise SolverError("The hourly solve gave no plan that the model's own equations accept.")
    built = translated.read("NewCapacity", settled.values)[:, : model.scope.costless.shape[1]]
    plan = Plan(
        built.clip(min=0), translated.read("NewStorageCapacity", settled.values).clip(min=0)
    )
    return Optimum(
        cover_peaks(plan, model.scope, years, ROOM_FOR_PEAKS * problem.is_long),
        float(yearly.cost @ settled.values + yearly.constant),
        formulation,
        solution,
        years,
        settled.values,
        padding,
    )


def prove_bound(optimum: Optimum, dispatched: PlanDispatch | Optimum) -> float:
    """No plan that meets the target costs less: the Benders master problem, with cuts by block.

    Where the `dispatched` plan falls short, its rivals may fall as short. Capacity that costs
    nothing is taken to be no more than `NEVER_BINDING` times demand, or ten times the solver's.
    Given the optimum itself, the bound is on plans that have its margin too.
    """
    formulation, solution = optimum.formulation, optimum.solution
    blocks, yearly, values = formulation.problem.blocks, solution.yearly, solution.values
    if dispatched is optimum:
        blocks = pad_demand(formulation, optimum.padding).blocks
    upper, as_short = yearly.upper.copy(), list[Cut[int]]()
    for column, key in formulation.shortages.items():
        upper[column] = dispatched.activity[key]
    for place, year in formulation.years.items():
        replayed = dispatched.years[place]
        for budget in year.budgets:
            unserved, use = (
                sum(float(own[at][budget.span].mean()) for at in budget.places)
                for own in (replayed.unserved, replayed.use)
            )
            missing = sum(float(own[budget.span].mean()) for own in replayed.missing.values())
            short, allowed = unserved + missing * bool(budget.missing), budget.share * use
            upper[budget.excess] = allowed - budget.allow(values)
            if short > allowed:
                upper[budget.excess] = np.inf
                as_short.append(Cut(-max(unserved, allowed), dict.fromkeys(budget.shed, -1.0)))
            if short > allowed and budget.missing:
                as_short.append(Cut(-short, dict.fromkeys(budget.shed + budget.missing, -1.0)))
        for term in (*year.hours.capacity.values(), *year.hours.sizes):
            if term.column is not None and term.scale:
                ample = max(NEVER_BINDING * year.hours.scale / term.scale, 10 * values[term.column])
                upper[term.column] = min(upper[term.column], ample)
    relaxed = replace(yearly, upper=upper.clip(min=yearly.lower))
    cuts = [*map(derive_cut, blocks, solution.blocks), *map(derive_cut, blocks, solution.priced)]
    roomy = ([replace(c, right=c.right * (1 + room)) for c in as_short] for room in SHORT_ROOMS)
    tries = [*roomy, []] if as_short else [[]]
    dearest = dispatched.cost + SETTLING * abs(dispatched.cost)
    for more in (*tries, None):
        try:
            found = solve_yearly(yearly if more is None else append_cuts(relaxed, cuts + more))
        except SolverError:
            continue
        if found.status is SolverStatus.OPTIMAL and not (more and found.objective > dearest):
            return found.objective
    return -np.inf


def round_plan(plan: Plan, scope: HourlyScope, scales: Floats, negligible: float) -> Plan:
    """The power system's capacities to six digits, and without the smallest.

    Those that go add up to at most the share `negligible` of demand, whose mean is in `scales`.
    Plant that the model insists on stays, however small it is.
    """
    is_rounded = np.zeros(plan.built.shape, bool)
    for place in scope.plants:
        is_rounded[place] = True
    rates = plan.built * scope.dense("CapacityToActivityUnit")[..., None]
    rates = np.where(is_rounded & ~scope.costless[..., None], rates, np.inf)
    for least_asked in LEAST_ASKED:
        rates[scope.dense(least_asked).any(axis=2)] = np.inf
    demand = np.where(scales > 0, scales, 1e-30)
    shares = rates / demand, plan.built_storage * HOURS_PER_YEAR / demand
    rising = np.sort(np.concatenate([own.ravel() for own in shares]))
    least = rising[rising.cumsum() > negligible].min(initial=np.inf)
    built = np.where(is_rounded, round_down(plan.built), plan.built) * (shares[0] >= least)
    return Plan(built, round_down(plan.built_storage) * (shares[1] >= least))


def round_down(values: Floats) -> Floats:
    """A solver's 14.9999999999 becomes 15."""
    unit = 10.0 ** (DIGITS - 1 - np.floor(np.log10(np.where(values > 1e-12, values, 1.0))))
    return np.floor(values * unit + 1e-4) / unit


def cover_peaks(
    plan: Plan, scope: HourlyScope, years: Mapping[int, YearSolution], room: float = 0.0
) -> Plan:
    """The plan with enough of each costless technology for the most that it does in any hour."""
    built, when = plan.built.copy(), np.array(scope.mapped.dataset.sets["YEAR"], float)
    for year in sorted(years, key=lambda place: when[place]):
        solved, age = years[year], when[year] - when
        for place in sorted(scope.plants.keys() - solved.hours.capacity.keys()):
            if not scope.costless[place]:
                continue
            rates = sum(solved.rates.get(mode.key, 0 * scope.flat) for mode in scope.plants[place])
            factor = scope.mapped.hourly_factor(*place, year)
            peak = max(
                np.max(rates / factor),
                np.mean(rates / factor) / scope.mapped.availability[*place, year],
            )
            needed = (
                (1 + room + 2 * 10.0 ** (1 - DIGITS))
                * peak
                / scope.dense("CapacityToActivityUnit")[place]
            )
            standing = built[place] @ ((age >= 0) & (age < scope.dense("OperationalLife")[place]))
            lacking = needed - standing - scope.dense("ResidualCapacity")[*place, year]
            built[*place, year] += lacking * (lacking > 0 and peak > UNUSED * solved.hours.scale)
    return replace(plan, built=built)


def _hold_year(year: YearSolution) -> list[Hold]:
    """Its linked activities, and as much capacity as its hours used."""
    values, hours, price = year.solution.values, year.hours, year.formulation.shed_price
    unlinked = {j for pool in year.blocks.flows if not pool.linked for j in pool.columns}
    holds = [
        hold if hold.high > UNUSED * hours.scale else replace(hold, low=0.0, high=0.0)
        for hold in hold_activities(year, SETTLING)
        if hold.column not in unlinked
    ]
    blocks, solved = year.formulation.problem.blocks, year.solution.blocks
    used = measure_utilisation([(blocks[n], solved[n]) for n in year.blocks.blocks], values)
    # A dam's water comes with its capacity, whether or not the turbines ever run at full.
    # So do a plant's reserve and its ramp.
    clusters = hours.operation.clusters.values() if hours.operation else ()
    held = (one for one in clusters if one.limits.reserve_share or one.limits.is_restricted)
    whole = {*hours.dams, *(place for one in held for place in one.places)}
    for place, term in hours.capacity.items():
        if (column := term.column) is not None:
            least = values[column] * (1.0 if place in whole else used[column])
            holds.append(Hold(column, least, np.inf, price * term.scale))
    backed = hours.operation.backed if hours.operation else {}
    for number, (term, level) in enumerate(zip(hours.sizes, year.levels, strict=True)):
        if term.column is not None and term.scale:
            reach = level.max() if number in backed else np.ptp(level)
            most = min(reach * HOURS_PER_YEAR / term.scale, values[term.column])
            holds.append(Hold(term.column, most, np.inf, price * term.scale))
    return holds


def measure_utilisation(solved: Solved, values: Floats) -> dict[int | None, float]:
    """For the column of each capacity, the largest share of it that any hour uses."""
    used = defaultdict[int | None, float](float)
    for block, solution in solved:
        for plant in block.plants:
            most = sum_series(plant.capacity or (), values, block.hours)
            rates = sum((solution.flows[f] for f in plant.flows if f in solution.flows), 0 * most)
            for term in plant.capacity or ():
                is_on = (own := term.at(values)) > 1e-6 * own.max()
                share = min(float((rates[is_on] / most[is_on]).max(initial=0)), 1.0)
                used[term.column] = max(used[term.column], share)
    return used
