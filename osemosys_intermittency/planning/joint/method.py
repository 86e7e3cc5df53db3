"""Planning and replaying a model of any shape, by the joint solve of all its hours."""

from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...errors import InfeasibleError, InputError, SolverError
from ...hourly.formulation import Plan, Question
from ...model.earlier_plan import drop_unserved
from ...model.inputs import Inputs
from ...model.reslicing.slices import Sliced
from ...model.results.power_capacities import sum_power_capacities
from ...model.results.sizes import Sizes
from ...solvers.base import Solution
from ...solvers.problem import Problem, SolverChoice
from ...stopwatch import Stopwatch
from ...study.patterns import find_unmatched
from ...study.schema import Reliability
from ..assess import cost_replay
from ..loop import Ended, run_rounds
from ..outcome import OWN_SLICES_ARE_STRICTER, AssessedPlan, Outcome, Repair, tabulate_targets
from ..pace import Ending, Pace
from ..years_replay import YearsReplay
from .holding import describe_additions
from .hourly import Dispatched, HourlyModel
from .levels import tabulate_levels
from .obstacles import find_obstacles
from .optimum import solve_optimum
from .prices import find_droughts, sum_up_prices
from .repair import MARGIN, Repaired, find_missed_years, solve_rounds
from .slices import MERGED_NOTE, hand_back, solve_unrepaired
from .tables import assess_dispatch


class JointMethod:
    def __init__(
        self, inputs: Inputs, solver: SolverChoice, watch: Stopwatch, pace: Pace, planning: bool
    ) -> None:
        check_names(inputs)
        self.inputs, self.solver, self.watch, self.pace = inputs, solver, watch, pace
        goal = inputs.study.reliability
        self._repairs = planning and goal is not None and goal.max_iterations > 1
        with watch.stage("translating", "Translating the model"):
            self.model = HourlyModel(inputs, solver.time_limit, self._repairs)

    def plan(self, sliced: Sliced) -> Outcome:
        goal, model, watch = self.inputs.study.reliability, self.model, self.watch
        with watch.stage("solving", f"Solving on {len(sliced):,} slices"):
            if self._repairs:
                problem, solution = solve_unrepaired(model, sliced.dataset, self.solver)
            else:
                problem = self.solver.translate(sliced.dataset, self.inputs.equations)
                solution = problem.solve()
        if goal and self._repairs:
            return self._repair(sliced, problem, solution.objective, goal)
        outcome = self._finish(sliced, problem, solution, None)
        none = pd.DataFrame(columns=["first_hour", "last_hour", "hours"])
        repair = Repair(Ending.ITERATION_LIMIT, 1, 0, solution.objective, none) if goal else None
        return replace(outcome, repair=repair)

    def replay(self, sizes: Sizes) -> AssessedPlan:
        dispatched = self._dispatch(sizes, "the plan")
        replay = assess_dispatch(self.model, dispatched, self.watch, self.pace, in_full=True)
        return AssessedPlan(sizes, None, replay, dispatched.cost)

    def replay_aside(self, sizes: Sizes) -> YearsReplay:
        watch = Stopwatch()
        pace = Pace(watch.progress)
        watcher = pace.replaying("the original plan")
        dispatched = self.model.replay(self._ask(sizes), watcher, roughly=True)
        return assess_dispatch(self.model, dispatched, watch, pace, in_full=False)

    def replay_test_years(self, sizes: Sizes) -> YearsReplay:
        tester = JointMethod(self.inputs.on_test_years(), self.solver, self.watch, self.pace, False)
        dispatched = tester._dispatch(sizes, "the test years")
        return assess_dispatch(tester.model, dispatched, self.watch, self.pace, in_full=False)

    def _ask(self, sizes: Sizes) -> Question:
        return self.model.ask(Plan(sizes.built, sizes.built_storage, sizes.activity))

    def _dispatch(self, sizes: Sizes, what: str) -> Dispatched:
        return self.model.replay(self._ask(sizes), self.pace.replaying(what))

    def _repair(self, sliced: Sliced, free: Problem, before: float, goal: Reliability) -> Outcome:
        model = self.model
        plan, dispatched, repair = self._plan_on_hours(before, goal)
        self.pace.make_room()  # What follows keeps only one core busy.
        with self.watch.stage("solving", "Handing the plan back to the slices"):
            problem, solution, is_merged = hand_back(
                model, plan, dispatched, repair, free, self.solver
            )
        if is_merged:
            noted = replace(sliced.dataset, notes=(*sliced.dataset.notes, MERGED_NOTE))
            sliced = Sliced(model.slices, noted)
        outcome = self._finish(sliced, problem, solution, dispatched)
        assert outcome.plan is not None, "a solve gives a plan"
        built, is_named = outcome.plan.sizes.built, bool(self.inputs.study.time)
        notes = describe_additions(model.scope, plan, built, is_named)
        return replace(outcome, repair=repair, notes=(*outcome.notes, *notes))

    def _plan_on_hours(self, before: float, goal: Reliability) -> tuple[Plan, Dispatched, Repair]:
        watch, pace = self.watch, self.pace
        with watch.stage("repairing", "Planning on every hour"), pace.catching_ctrl_c():
            ended = run_rounds(solve_rounds(self.model, goal, pace), goal.max_iterations - 1, pace)
        with watch.stage("other targets", "Summing up"):
            return ended.found.plan, ended.found.dispatched, self._sum_up(ended, before, goal)

    def _finish(
        self, sliced: Sliced, problem: Problem, solution: Solution, dispatched: Dispatched | None
    ) -> Outcome:
        """The results of a solve, with the replay that goes with them."""
        with self.watch.stage("results", "Working out the results"):
            results = drop_unserved(problem.results(solution))
            sizes = Sizes(self.inputs.mapped.grid, results)
        with self.watch.stage("replay", "Replaying the plan"):
            dispatched = dispatched or self._dispatch(sizes, "the plan")
            replay = assess_dispatch(self.model, dispatched, self.watch, self.pace, True)
        if sliced.structure and sliced.structure.link != "cycle":
            results = results | tabulate_levels(dispatched, sliced.structure)
        dataset = replace(problem.dataset, notes=(*sliced.dataset.notes, *problem.dataset.notes))
        plan = cost_replay(sizes, solution.objective, replay)
        return Outcome(self.inputs, sliced.structure, dataset, results, plan, notes=problem.notes)

    def _sum_up(self, ended: Ended[Repaired], before: float, goal: Reliability) -> Repair:
        repaired, names = ended.found, self.inputs.years
        planned, dispatched = repaired.optimum.years, repaired.dispatched
        repair = Repair(
            ended.stopped or Ending.MET,
            iterations=1 + ended.rounds,
            cuts=len(dispatched.formulation.problem.blocks),
            objective_before=before,
            droughts=find_droughts(planned.values(), self.inputs.record.time),
            lower_bound=repaired.lower_bound,
            gap_asked=repaired.gap_asked,
            why_wider=self._explain_gap(),
            least_share=repaired.least_share,
        )
        if ended.stopped:
            return repair
        hopeless = repaired.beyond_repair
        obstacles = {names[p]: find_obstacles(self.model, planned[p], dispatched) for p in hopeless}
        targets, prices = self._price_targets(goal, repaired), sum_up_prices(planned.values())
        return replace(repair, beyond_repair=obstacles, targets=targets, prices=prices)

    def _explain_gap(self) -> str:
        if self.inputs.study.outages:
            return "the bound is for a world in which no unit fails"
        if self.inputs.mapped.dense("CapacityOfOneTechnologyUnit").any():
            return "the bound allows fractions of a unit"
        if self.inputs.study.time:
            return OWN_SLICES_ARE_STRICTER
        return "the solver could get no nearer with this model's numbers"

    def _price_targets(self, goal: Reliability, repaired: Repaired) -> pd.DataFrame:
        """Only those that the study names, since each takes as long as the plan itself."""
        if "compare_targets" not in goal.model_fields_set or not goal.compare_targets:
            return pd.DataFrame()
        model, pace, grid = self.model, self.pace, self.inputs.mapped.grid

        def size(plan: Plan) -> dict[str, float]:
            built = grid.table(plan.built, ("REGION", "TECHNOLOGY", "YEAR"))
            return sum_power_capacities(self.inputs, Sizes(grid, {"NewCapacity": built}))

        plans: dict[float, tuple[float, dict[str, float]] | None] = {}
        for share in sorted({*goal.compare_targets, goal.max_unserved_share}, reverse=True):
            plans[share], optimum = None, repaired.optimum
            with suppress(InfeasibleError, SolverError):
                if share != goal.max_unserved_share:
                    formulation = model.formulate(replace(model.ask(), target=share))
                    optimum = solve_optimum(
                        model, formulation, repaired.gap_asked, pace.planning(1)
                    )
                other = goal.model_copy(update={"max_unserved_share": share})
                if not find_missed_years(optimum, other, 1 + MARGIN) and not pace.stopped:
                    plans[share] = optimum.cost, size(optimum.plan)
        return tabulate_targets(plans, size(repaired.plan))


def check_names(inputs: Inputs) -> None:
    """Fail before the solve if the power system cannot be derived, or a pattern misses it."""
    study, layout = inputs.study, inputs.layout
    arcs = [role for role in layout.roles if role.head and role.kind != "backstop"]
    names = list(dict.fromkeys(layout.technology_name(role.mode) for role in arcs))
    failing = study.outages.technologies if study.outages else ()
    problems = find_unmatched("capacity_credit", study.capacity_credit, names)
    if problems := problems + find_unmatched("outages.technologies", failing, names):
        raise InputError(*problems)
