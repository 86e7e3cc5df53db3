"""A model on its fewest slices, translated once, from which any hourly problem is formulated."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InfeasibleError, InputError, SolverError, listing
from ...hourly.availability import find_mean_availability, raise_to_lower_limits
from ...hourly.certificate.certify import Certificate, certify
from ...hourly.certificate.reading import read_joint_schedule
from ...hourly.formulation import Basis, Formulation
from ...hourly.options import FormulationOptions, Plan, Restored
from ...hourly.other_sectors import find_lacking_capacity, find_reference
from ...hourly.padding import pad_demand
from ...hourly.row_kinds import RowKind
from ...hourly.shortcuts import find_placeholder_rows
from ...hourly.translated import Translated, look_up, translate_groups
from ...hourly.year_solution import YearSolution, YearSolutions
from ...hourly.yearly_lp import Hold, convert_to_matrix, solve_held, solve_yearly
from ...hourly.yearly_slices import choose_yearly_slices, has_reserve_margin
from ...joint_solver.problem import YearlyLp
from ...joint_solver.solve import LEAST_COST, Solution, Watcher, solve_jointly
from ...joint_solver.steps import solve_in_steps
from ...model.inputs import Inputs
from ...model.network.end_uses import EndUses
from ...model.network.operating import read_limits
from ...model.reslicing.own_slices import keep_slices, reduce_slices
from ...model.reslicing.reslice import find_data_by_season
from ...slicing.structure import TimeStructure
from ...solvers.background import in_background
from ...solvers.base import SolverStatus
from ...solvers.conflict import explain, format_bullets
from ...solvers.problem import Problem, SolverChoice

REPLAY_GAP, REPLAY_GAP_IF_SMALL = 2e-5, 1e-6
ROUGH_IF_LARGE = 2e-4
"""For a plan that is only set beside another, whose figures are given to three digits."""
WIDEST_GAP = 1e-2
"""A replay that stalls further from its optimum may show a shortage that is not there."""
SMALL_PROBLEM = 2e5
"""Up to this size of problem, the last digits take no time that anyone would notice."""
AGREEMENT = 1e-6
"""How near the yearly activities are held to the means of the hours, as a share."""
DISAGREEMENT = 1e-4
"""Further apart than this share of demand, the hours have not kept the yearly limits."""
Margins = tuple[tuple[float, float], ...]
CAPACITY_MARGINS = ((1e-9, 1e-9), (1e-9, 2e-5), (1e-5, 2e-5))
"""The shares by which a plan's capacities are taken to be larger, in the power system and outside
it, since result files may have six digits. Each is tried if the last left the model infeasible.
The power system comes last, since even so little more of it matters to a target of 0.002%."""
SPARE = 3e-4
"""Steps ask less than hours do, so what is solved on them is solved for this share more demand."""
FEW_RATES = 300
"""Up to so many plants times slices, merging the slices under a reserve margin is not tried."""


@dataclass(frozen=True, eq=False)
class PlanDispatch:
    """A plan's hours, and the whole model's yearly values that go with them."""

    options: FormulationOptions
    formulation: Formulation
    years: YearSolutions
    values: Floats
    cost: float
    exceeded: Ints
    """The rows on capacities alone that the plan does not keep."""

    @property
    def is_enlarged(self) -> bool:
        """Whether other sectors could be met only with more capacity than the plan has."""
        given, taken = self.options.plan, self.formulation.options.plan
        assert given and taken, "a dispatch is of a plan"
        return bool((taken.built > given.built * (1 + 2 * CAPACITY_MARGINS[-1][1])).any())

    @property
    def reference_cost(self) -> float:
        """What the demand would cost at the cost scale."""
        usual = sum(one.hours.scale * one.hours.scope.discounts[y] for y, one in self.years.items())
        return float(usual * self.formulation.scope.cost_scale)

    @property
    def power_cost(self) -> float:
        """What the gap is a share of: the cost of what is in the hours, or the whole if less."""
        least = LEAST_COST * self.reference_cost
        return float(
            min(max(self.formulation.sum_power_cost(self.values), least), abs(self.cost) or least)
        )

    @cached_property
    def activity(self) -> Floats:
        """By region, technology, mode and year. Unserved energy is among the technologies."""
        return self.formulation.translated.read_activity(self.values)

    @cached_property
    def start_costs(self) -> Floats:
        """By region, technology and year, as spent."""
        scope = self.formulation.scope
        costs = np.zeros((*scope.costless.shape, len(scope.discounts)))
        for year, solved in self.years.items() if self.options.operates else ():
            for place, cost in solved.start_costs.items():
                costs[*place, year] = cost
        return costs


class HourlyModel:
    def __init__(
        self,
        inputs: Inputs,
        solver: SolverChoice,
        planning: bool = False,
        restored: Restored | None = None,
    ) -> None:
        """In `planning`, years that get no hours have only their slices to size their plant."""
        self.inputs, self.solver, self.restored = inputs, solver, restored or Restored()
        sized, mapped = self.restored.technologies, inputs.mapped
        is_small = len(inputs.scope.plants) * len(mapped.old.names) <= FEW_RATES
        if planning and is_small and has_reserve_margin(inputs.scope):
            self.restored = replace(self.restored, own_slices=True)
        self.scope = replace(inputs.scope, sized=sized) if sized else inputs.scope
        self.availability = find_mean_availability(self.scope, inputs.study.outages)
        self._translations: dict[bytes, tuple[Problem, Translated]] = {}
        is_tied = inputs.equations.path and len(self.translate(keep_slices(mapped))[1].own_rows)
        if self.restored.own_slices or is_tied or find_data_by_season(mapped.dataset):
            self.slices = keep_slices(mapped)
        elif planning and len(inputs.hourly_years) < len(inputs.years):
            self.slices = reduce_slices(mapped)
        else:
            self.slices = choose_yearly_slices(self.scope)
        self.problem, self.translated = self.translate(self.slices)
        assert self.slices.own_groups is not None, "these slices are the model's own"
        placeholders = find_placeholder_rows(self.translated, self.restored)
        self.basis = Basis(
            EndUses(self.scope),
            self.translated,
            self.slices.own_groups,
            self.restored,
            placeholders,
            read_limits(self.scope),
        )

    def translate(self, slices: TimeStructure) -> tuple[Problem, Translated]:
        """The model on groups of its own slices. Each grouping is translated once."""
        assert slices.own_groups is not None, "these slices are the model's own"
        if (key := slices.own_groups.tobytes()) not in self._translations:
            problem = translate_groups(self.inputs, self.scope, slices, self.solver)
            self._translations[key] = problem, look_up(problem)
        return self._translations[key]

    @contextmanager
    def preparing_certificate(self) -> Iterator[None]:
        """Meanwhile, translate the model on its own slices, which takes a large one a minute."""
        with in_background(partial(self.translate, keep_slices(self.inputs.mapped))) as wait:
            yield
            wait()

    def certify(self, dispatched: PlanDispatch, plan: Plan) -> Certificate:
        limits = self.basis.limits if dispatched.options.operates else None
        years, derated = dispatched.years, dispatched.options.derated
        schedule = read_joint_schedule(self.scope, years, dispatched.activity, limits, derated)
        _, own = self.translate(keep_slices(self.inputs.mapped))
        return certify(self.basis.end_uses, own, schedule, plan, dispatched.cost)

    def make_options(self, plan: Plan | None = None) -> FormulationOptions:
        """The study's own options: which years, and to what target."""
        goal = self.inputs.study.reliability
        target, each_year = (goal.max_unserved_share, goal.each_year) if goal else (None, False)
        keeps_reserve = plan is None and self.restored.own_slices
        return FormulationOptions(
            self.inputs.hourly_years,
            plan,
            target,
            each_year,
            keeps_reserve=keeps_reserve,
            operates=self.basis.limits is not None,
            derated=self.availability,
        )

    def formulate(self, options: FormulationOptions) -> Formulation:
        formulation = Formulation(self.basis, options)
        if not formulation.years:
            raise InputError(
                "model: no electricity fuel has any demand. Check `model.electricity`."
            )
        return formulation

    def replay(
        self,
        options: FormulationOptions,
        watcher: Watcher,
        gap: float | None = None,
        others: Floats | None = None,
        roughly: bool = False,
        margins: Margins = CAPACITY_MARGINS,
    ) -> PlanDispatch:
        """Dispatch `options.plan` for the least unserved energy, and then for the least cost.

        `others` has the activities to assume in the years that the options give no hours.
        """
        formulation, exceeded = self._make_feasible(options, margins)
        if_large = ROUGH_IF_LARGE if roughly else REPLAY_GAP
        gap = gap or (if_large if formulation.problem.size > SMALL_PROBLEM else REPLAY_GAP_IF_SMALL)

        def guess() -> Floats:
            padded = pad_demand(formulation, dict.fromkeys(formulation.years, SPARE))
            return solve_in_steps(padded, 0.0, ROUGH_IF_LARGE, watcher, split=True).values

        solution = solve_jointly(formulation.problem, gap, watcher, True, guess)
        years = YearSolutions(formulation, solution)
        if solution.misses:
            raise InfeasibleError(self.explain_misses(years, solution))
        holds = [hold for year in years.values() for hold in hold_activities(year, AGREEMENT)]
        assumed = [] if others is None else self._hold_other_years(formulation, others)
        found = solve_held(formulation.price_shortages(), holds + assumed)
        if (
            found.status is SolverStatus.INFEASIBLE and margins[1:]
        ):  # It was feasible only by rounding.
            return self.replay(options, watcher, gap, others, roughly, margins[1:])
        noise = DISAGREEMENT * max(year.hours.scale for year in years.values())
        is_solved = solution.is_feasible and solution.gap <= WIDEST_GAP
        if not (is_solved and found.status is SolverStatus.OPTIMAL) or not all(
            hold.low - noise <= found.values[hold.column] <= hold.high + noise for hold in holds
        ):
            raise SolverError(
                "The hours could not be dispatched precisely enough to judge the plan. Very large "
                "and very small numbers in one model are the usual cause: use -1 for 'no limit', "
                "and 0 for a cost that is only a placeholder."
            )
        yearly = formulation.problem.yearly
        cost = float(yearly.cost @ found.values + yearly.constant)
        options = replace(options, reference=formulation.options.reference)
        return PlanDispatch(options, formulation, years, found.values, cost, exceeded)

    def explain_misses(self, years: Mapping[int, YearSolution], solution: Solution) -> str:
        """Which yearly activities the model insists on and the hours cannot give."""
        sets, short = self.translated.grid.dataset.sets, dict[str, list[object]]()
        is_limit = np.isin(self.translated.kinds, (RowKind.LIMIT, RowKind.LEAST_ACTIVITY))
        for place, year in years.items():
            for pool, flows in year.blocks.flows.items():
                is_shed = pool in year.hours.shedding.values()
                if pool.modes and not is_shed and any(flow in solution.misses for flow in flows):
                    rows = self.translated.rows_with(np.array(pool.columns)[:1]) & is_limit
                    limits = sorted(self.translated.parameters_in(np.flatnonzero(rows)))
                    name = str(sets["TECHNOLOGY"][pool.modes[0][1]])
                    asker = listing(limits) or "the yearly demands and limits"
                    short.setdefault(f"{name}, by {asker}", []).append(sets["YEAR"][place])
        return format_bullets(
            "No dispatch keeps the model's limits, even with all demand shed. The hours cannot "
            "give the yearly activity that is asked of:",
            [f"{name}, in {listing(dict.fromkeys(when), 8)}" for name, when in short.items()],
        )

    def _make_feasible(
        self, options: FormulationOptions, margins: Margins
    ) -> tuple[Formulation, Ints]:
        plan, exceeded = options.plan, None
        assert plan is not None, "a replay is of a plan"
        if options.derated is not None:
            shares = raise_to_lower_limits(self.scope, options.derated, plan.built)
            options = replace(options, derated=shares)
        is_hourly = np.zeros(plan.built.shape, bool)
        for place in self.scope.plants:
            is_hourly[place] = True
        for inside, outside in margins:
            built = plan.built * (1 + np.where(is_hourly, inside, outside))
            larger = replace(plan, built=built, built_storage=plan.built_storage * (1 + inside))
            formulation, is_feasible = self._try_plan(replace(options, plan=larger))
            exceeded = formulation.exceeded if exceeded is None else exceeded
            if is_feasible:
                return formulation, exceeded
        yearly = formulation.problem.yearly
        # The hours can still be replayed. The certificate will name what the plan lacks.
        if whole := find_lacking_capacity(self.basis, formulation.options):
            formulation, is_feasible = self._try_plan(replace(options, plan=whole))
            if is_feasible and exceeded is not None:
                return formulation, exceeded
        conflict = self.explain_conflict(yearly)
        raise InfeasibleError(
            "No dispatch of this plan keeps the model's limits, even with all demand shed. "
            + conflict.removeprefix("The model is infeasible. ").replace("No plan", "None", 1)
        )

    def explain_conflict(self, yearly: YearlyLp) -> str:
        """Why a yearly part is infeasible."""
        matrix = convert_to_matrix(yearly, names=self.translated.matrix.row_names)
        conflict = explain(matrix, self.problem.model, self.problem.effective, None, cuts=False)
        names = listing(self.scope.name("TECHNOLOGY", place) for place in self.scope.must_run)
        duty = f"\nPlant that the study treats as must-run gives all that it can: {names}."
        return conflict + duty * bool(self.scope.must_run)

    def _try_plan(self, options: FormulationOptions) -> tuple[Formulation, bool]:
        """The problem of a plan, and whether its yearly part can be met with all demand shed."""
        if options.reference is None:
            options = replace(options, reference=find_reference(self.basis, options))
        yearly = (formulation := self.formulate(options)).problem.yearly
        return formulation, solve_yearly(
            replace(yearly, cost=0 * yearly.cost)
        ).status is SolverStatus.OPTIMAL

    def _hold_other_years(self, formulation: Formulation, activity: Floats) -> list[Hold]:
        holds = []
        for year in set(range(activity.shape[-1])) - formulation.years.keys():
            for mode in (mode for modes in self.scope.plants.values() for mode in modes):
                if (column := formulation.part.activity(mode.key, year)) is not None:
                    value = float(activity[*mode.key, year])
                    holds.append(Hold(column, 0.999 * value, 1.001 * value, self.scope.cost_scale))
        return holds


def hold_activities(year: YearSolution, share: float) -> list[Hold]:
    """Each yearly activity and meter that has hours, to within this share of their mean.

    So are the slices in which electric end uses ran, since their rivals must make up the rest.
    """
    formulation, hours, holds = year.formulation, year.hours, []
    means = [(formulation.part.activity(key, hours.year), mean) for key, mean in year.activities()]
    for meter, (key, is_open) in hours.meters.items():
        means.append((meter, float(np.mean(is_open * year.rates.get(key, 0.0)))))
    sliced = (t.column for own in hours.by_slice.values() for t in own if t.column is not None)
    means += [(column, float(year.solution.values[column])) for column in sliced]
    for column, mean in means:
        assert column is not None, "whatever has hours has a column"
        room = share * (mean + 0.01 * year.hours.scale)
        holds.append(Hold(column, mean - room, mean + room, formulation.shed_price))
    for region, column in hours.operation.start_costs.items() if hours.operation else ():
        cost = sum(own for place, own in year.start_costs.items() if place[0] == region)
        holds.append(Hold(column, cost, cost, formulation.shed_price))
    return holds
