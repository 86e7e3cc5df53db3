"""Planning and replaying a model of any shape, by the joint solve of all its hours."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...conversions import HOURS_PER_YEAR
from ...errors import InfeasibleError, InputError, SolverError, listing
from ...hourly.assumptions import name_enlarged, share_out_use
from ...hourly.certificate.certify import Certificate
from ...hourly.options import FormulationOptions, Plan, Restored
from ...model.earlier_plan import drop_unserved
from ...model.inputs import Inputs
from ...model.reslicing.slices import Sliced
from ...model.results.power_capacities import sum_power_capacities
from ...model.results.sizes import Sizes
from ...solvers.base import LpSolution
from ...solvers.problem import Problem, SolverChoice
from ...stopwatch import Stopwatch
from ...study.patterns import find_unmatched
from ...study.schema import Reliability, Study
from ..assess import show_whole
from ..certifying import sum_up_certificate
from ..exposure import Exposure, Hazards
from ..loop import Ended, run_rounds
from ..monitor import Ending, Monitor
from ..outcome import (
    OWN_SLICES_ARE_STRICTER,
    AssessedPlan,
    Outcome,
    Repair,
    tabulate_targets,
)
from ..years_replay import YearsReplay
from .holding import find_additions, hold_plan, read_built
from .hourly import HourlyModel, PlanDispatch
from .learning import learn_lessons
from .levels import tabulate_levels
from .obstacles import find_obstacles
from .optimum import cover_peaks, solve_optimum
from .prices import find_critical_periods, sum_up_prices
from .repair import MARGIN, Repaired, find_missed_years, solve_rounds
from .restoring import (
    allow_uncounted,
    price_uncounted,
    restore_by_certificate,
    restore_by_forecast,
    restore_by_solution,
)
from .slices import start_unrepaired, translate_sliced
from .strain import expose
from .tables import assess_dispatch

log = logging.getLogger(__name__)

MOST_REVISIONS = 6


class JointMethod:
    def __init__(
        self,
        inputs: Inputs,
        solver: SolverChoice,
        watch: Stopwatch,
        monitor: Monitor,
        planning: bool,
        learns: bool = False,
    ) -> None:
        self._learns = learns
        check_names(inputs)
        self.inputs, self.solver, self.watch, self.monitor = inputs, solver, watch, monitor
        goal, self.is_revised, self.hazards = inputs.study.reliability, False, Hazards(inputs)
        self._repairs = planning and goal is not None and goal.max_iterations > 1
        with watch.stage("translating", "Translating the model"):
            self.model = model = HourlyModel(inputs, solver, self._repairs)
            if self._repairs and (restored := restore_by_forecast(model)) != model.restored:
                self.model = HourlyModel(inputs, solver, True, restored)

    def plan(self, sliced: Sliced) -> Outcome:
        goal, watch = self.inputs.study.reliability, self.watch
        if goal and self._repairs:
            return self._repair(sliced, goal)
        with watch.stage("solving", f"Solving on {len(sliced):,} slices"):
            problem = self.solver.translate(sliced.dataset, self.inputs.equations)
            solution = problem.solve()
        outcome = self._finish(sliced, problem, solution, None)
        none = pd.DataFrame(columns=["first_hour", "last_hour", "hours"])
        repair = Repair(Ending.ITERATION_LIMIT, 1, 0, solution.objective, none) if goal else None
        return replace(outcome, repair=repair)

    def replay(self, sizes: Sizes) -> AssessedPlan:
        dispatched, certificate = self._replay_checked(self._read_plan(sizes), "the plan")
        return self._sum_up_plan(sizes, None, self._assess(dispatched, certificate), certificate)

    def replay_aside(self, sizes: Sizes) -> YearsReplay:
        model, watch = self.model, Stopwatch()
        monitor = Monitor(watch.progress)
        watcher = monitor.replaying("the original plan")
        dispatched = model.replay(model.make_options(self._read_plan(sizes)), watcher, roughly=True)
        exposure = expose(dispatched, self.hazards, watcher)
        return assess_dispatch(model, dispatched, exposure, watch, monitor, in_full=False)

    def replay_test_years(self, sizes: Sizes, aside: bool = False) -> YearsReplay:
        tester = JointMethod(
            self.inputs.on_test_years(), self.solver, self.watch, self.monitor, False
        )
        if aside:
            return tester.replay_aside(sizes)
        return tester.replay_briefly(sizes, "the test years")

    def replay_briefly(self, sizes: Sizes, what: str) -> YearsReplay:
        """With the certificate, but with no further replays to seek a shortage's causes."""
        return self._assess(*self._replay_checked(self._read_plan(sizes), what), in_full=False)

    def _read_plan(self, sizes: Sizes) -> Plan:
        """Results that know nothing of a store of stated hours have it all the same."""
        dense = self.inputs.mapped.dense
        energy = dense("StorageHours") * dense("CapacityToActivityUnit")[:, None] / HOURS_PER_YEAR
        implied = np.einsum("rst,rty->rsy", energy, sizes.built)
        stored = np.where(
            sizes.built_storage.any(axis=2, keepdims=True), sizes.built_storage, implied
        )
        return Plan(sizes.built, stored, sizes.activity)

    def _solve_checked(
        self, solve: Callable[[], tuple[PlanDispatch, Repaired | None]]
    ) -> tuple[PlanDispatch, Certificate]:
        """Solve, check the solution against what was left out, and put back whatever it breaks."""
        for revisions_left in reversed(range(MOST_REVISIONS + 1)):
            model = self.model
            with model.preparing_certificate():
                dispatched, repaired = solve()
            plan, is_last = (
                dispatched.options.plan,
                bool(self.monitor.stopped) or not revisions_left,
            )
            assert plan is not None, "a dispatch is of a plan"
            price = (repaired.optimum if repaired else dispatched).formulation.shed_price
            restored = restore_by_solution(model, dispatched, price, repaired is not None)
            if restored == model.restored or is_last:
                self.monitor.make_room()  # What follows keeps only one core busy.
                with self.watch.stage("certificate", "Checking the plan against the model"):
                    covered = cover_peaks(plan, model.scope, dispatched.years)
                    certificate = model.certify(dispatched, covered)
                counted = plan.built * (repaired is None)
                assert certificate.stated_cost is not None, "a dispatch has a cost"
                more = price_uncounted(model, certificate, plan.built).sum()
                certificate = replace(certificate, stated_cost=certificate.stated_cost + more)
                allowed = allow_uncounted(dispatched, repaired)
                restored = restore_by_certificate(model, dispatched, certificate, counted, allowed)
                if restored == model.restored or is_last:
                    break
            self._put_back(restored)
        return dispatched, certificate

    def _put_back(self, restored: Restored) -> None:
        log.debug("Putting back: %s", restored)
        with self.watch.stage("translating", "Putting back what the solution showed to matter"):
            self.model = HourlyModel(self.inputs, self.solver, self._repairs, restored)
        self.is_revised = True

    def _replay_checked(
        self, plan: Plan, what: str, like: FormulationOptions | None = None
    ) -> tuple[PlanDispatch, Certificate]:
        def replay() -> tuple[PlanDispatch, None]:
            options = self.model.make_options(plan)
            if like:
                options = replace(
                    like, plan=plan, derated=options.derated, operates=options.operates
                )
            return self.model.replay(options, self.monitor.replaying(what)), None

        return self._solve_checked(replay)

    def _repair(self, sliced: Sliced, goal: Reliability) -> Outcome:
        with self.watch.stage("solving", f"Solving on {len(sliced):,} slices"):
            written, free = translate_sliced(self.model, sliced)
            unrepaired = start_unrepaired(self.model, free)
        with unrepaired as wait_for_cost:
            try:
                return self._repair_sliced(sliced, written, free, goal, wait_for_cost)
            except SolverError:
                wait_for_cost()  # If the slices fail too, theirs is the plainer message.
                raise

    def _repair_sliced(
        self,
        sliced: Sliced,
        written: Sliced,
        free: Problem,
        goal: Reliability,
        cost_before: Callable[[], float | None],
    ) -> Outcome:
        watch, monitor, rounds = self.watch, self.monitor, list[Ended[Repaired]]()
        first = self.model

        def plan_on_hours() -> tuple[PlanDispatch, Repaired]:
            with watch.stage("repairing", "Planning on every hour"), monitor.catching_ctrl_c():
                rounds[:] = [
                    run_rounds(
                        solve_rounds(self.model, goal, self.hazards, monitor),
                        goal.max_iterations - 1,
                        monitor,
                    )
                ]
            return rounds[0].found.dispatched, rounds[0].found

        while True:
            dispatched, certificate = self._solve_checked(plan_on_hours)
            with watch.stage("solving", "Handing the plan back to the slices"):
                if self.model is not first:
                    written, free = translate_sliced(self.model, sliced)
                problem, solution = hold_plan(free, certificate.plan, dispatched, self.solver)
            is_merged = len(self.model.slices) < len(self.inputs.mapped.old.names)
            if not is_merged or self.inputs.study.time or monitor.stopped:
                break
            repaired, built = rounds[0].found, read_built(problem, solution)
            gap = (solution.objective - repaired.proven) / dispatched.power_cost
            if gap <= repaired.gap_asked or not find_additions(
                dispatched, certificate.plan, built, solution.objective
            ):
                break
            self._put_back(replace(self.model.restored, own_slices=True))
        lessons = []
        if self._learns:
            with watch.stage("learning", "Teaching the slices what the hours ask"):
                lessons = learn_lessons(rounds[0].found.optimum, problem.dataset, monitor)
        with watch.stage("other targets", "Summing up"):
            repair = self._sum_up(rounds[0], cost_before(), goal)
        exposure = rounds.pop().found.exposure
        outcome = self._finish(written, problem, solution, (dispatched, certificate, exposure))
        return replace(outcome, repair=repair, lessons=lessons)

    def _finish(
        self,
        sliced: Sliced,
        problem: Problem,
        solution: LpSolution,
        planned: tuple[PlanDispatch, Certificate, Exposure] | None,
    ) -> Outcome:
        """The results of a solve, with the replay and the certificate of just what they build."""
        with self.watch.stage("results", "Working out the results"):
            results = drop_unserved(problem.results(solution))
            sizes, notes = Sizes(self.inputs.mapped.grid, results), problem.notes
        plan = self._read_plan(sizes)
        if planned and (
            names := find_additions(planned[0], planned[1].plan, plan, solution.objective)
        ):
            advice = " Leave out `time` for the cheapest plan." * bool(self.inputs.study.time)
            notes += (
                f"The slices ask for more {listing(names, 6)} than the hours do, "
                f"and the plan has it.{advice}",
            )
        with self.watch.stage("replay", "Replaying the plan"):
            exposure = None
            if planned and not names and self._is_final(planned[0].options):
                dispatched, certificate, exposure = (
                    planned[0],
                    planned[1].with_plan(plan),
                    planned[2],
                )
            elif planned:  # A solver may write a hair less than is held, which other sectors feel.
                whole = replace(plan, built=np.maximum(plan.built, planned[1].plan.built))
                dispatched, certificate = self._replay_checked(
                    whole, "the plan", planned[0].options
                )
                lacking = certificate.plan.built - whole.built
                certificate = certificate.with_plan(replace(plan, built=plan.built + lacking))
            else:
                dispatched, certificate = self._replay_checked(plan, "the plan")
            replay = self._assess(dispatched, certificate, plan, exposure=exposure)
        if sliced.structure and sliced.structure.link != "cycle":
            results = results | tabulate_levels(dispatched, sliced.structure)
        dataset = replace(problem.dataset, notes=(*sliced.dataset.notes, *problem.dataset.notes))
        assessed = self._sum_up_plan(sizes, solution.objective, replay, certificate)
        return Outcome(self.inputs, sliced.structure, dataset, results, assessed, notes=notes)

    def _sum_up_plan(
        self, sizes: Sizes, objective: float | None, replay: YearsReplay, certificate: Certificate
    ) -> AssessedPlan:
        """A `system` is shown whole, as it is when the kernel of one bus dispatches it."""
        study = self.inputs.study
        overview = show_whole(study.system, sizes, replay) if isinstance(study, Study) else None
        return AssessedPlan(sizes, objective, replay, certificate.cost, overview)

    def _is_final(self, options: FormulationOptions) -> bool:
        """Whether it has all that the study asks for, which a step on the way has not."""
        whole = self.model.make_options()
        return options.derated is whole.derated and options.operates == whole.operates

    def _assess(
        self,
        dispatched: PlanDispatch,
        certificate: Certificate,
        given: Plan | None = None,
        in_full: bool = True,
        exposure: Exposure | None = None,
    ) -> YearsReplay:
        given = given or dispatched.options.plan
        assert given is not None, "a dispatch is of a plan"
        with self.watch.stage("certificate", "Checking the plan against the model"):
            enlarged = list(name_enlarged(self.model.scope, given.built, certificate.plan.built))
            checked = sum_up_certificate(certificate, share_out_use(dispatched.years), enlarged)
        exposure = exposure or expose(
            dispatched, self.hazards, self.monitor.replaying("under strain")
        )
        replay = assess_dispatch(
            self.model, dispatched, exposure, self.watch, self.monitor, in_full
        )
        return replace(replay, checked=checked)

    def _sum_up(self, ended: Ended[Repaired], before: float | None, goal: Reliability) -> Repair:
        repaired, names = ended.found, self.inputs.years
        planned, dispatched = repaired.optimum.years, repaired.dispatched
        repair = Repair(
            ended.stopped or Ending.MET,
            iterations=1 + ended.rounds,
            cuts=len(dispatched.formulation.problem.blocks),
            objective_before=before,
            critical_periods=find_critical_periods(planned.values(), self.inputs.record.time),
            lower_bound=repaired.lower_bound,
            for_margin=repaired.for_margin,
            steps=repaired.steps,
            power_cost=dispatched.power_cost,
            gap_asked=repaired.gap_asked,
            why_wider=self._explain_gap(dispatched, repaired),
            least_share=repaired.least_share,
        )
        if ended.stopped:
            return repair
        hopeless = repaired.beyond_repair
        obstacles = {names[p]: find_obstacles(self.model, planned[p], dispatched) for p in hopeless}
        targets, prices = self._price_targets(goal, repaired), sum_up_prices(planned.values())
        return replace(repair, beyond_repair=obstacles, targets=targets, prices=prices)

    def _explain_gap(self, dispatched: PlanDispatch, repaired: Repaired) -> str:
        if any(
            own.any()
            for p in repaired.beyond_repair
            for own in dispatched.years[p].missing.values()
        ):
            return "the bound is weak for a plan that cannot hold its reserves and floors"
        if self.inputs.study.outages and not repaired.for_margin:
            return "the bound counts the mean loss from outages, and not their spread"
        if repaired.optimum.formulation.is_relaxed:
            return "the model is so large that the bound counts only a part of the cost of starts"
        if dispatched.formulation.problem.is_long:
            return "the hours of so many weather years were added up to longer steps"
        if self.inputs.mapped.dense("CapacityOfOneTechnologyUnit").any():
            return "the bound allows fractions of a unit"
        if self.inputs.study.time:
            return OWN_SLICES_ARE_STRICTER
        return "the solver could get no nearer with this model's numbers"

    def _price_targets(self, goal: Reliability, repaired: Repaired) -> pd.DataFrame:
        """Only those that the study names, since each takes as long as the plan itself."""
        if "compare_targets" not in goal.model_fields_set or not goal.compare_targets:
            return pd.DataFrame()
        model, monitor, grid = self.model, self.monitor, self.inputs.mapped.grid

        def size(plan: Plan) -> dict[str, float]:
            sizes = Sizes.from_built(grid, plan.built, plan.built_storage)
            return sum_power_capacities(self.inputs, sizes)

        plans: dict[float, tuple[float, dict[str, float]] | None] = {}
        for share in sorted({*goal.compare_targets, goal.max_unserved_share}, reverse=True):
            plans[share], optimum = None, repaired.optimum
            with suppress(InfeasibleError, SolverError):
                if share != goal.max_unserved_share:
                    formulation = model.formulate(
                        replace(
                            model.make_options(),
                            target=share,
                            reference=optimum.formulation.options.reference,
                        )
                    )
                    optimum = solve_optimum(
                        model,
                        formulation,
                        repaired.gap_asked,
                        monitor.planning(f" for a target of {100 * share:g}%"),
                        repaired.optimum.padding,
                    )
                other = goal.model_copy(update={"max_unserved_share": share})
                if not find_missed_years(optimum, other, 1 + MARGIN) and not monitor.stopped:
                    plans[share] = optimum.cost, size(optimum.plan)
        return tabulate_targets(plans, size(repaired.optimum.plan))


def check_names(inputs: Inputs) -> None:
    """Fail before the solve if the power system cannot be derived, or a pattern misses it."""
    study, layout = inputs.study, inputs.layout
    arcs = [role for role in layout.roles if role.head and role.kind != "backstop"]
    names = list(dict.fromkeys(layout.technology_name(role.mode) for role in arcs))
    failing = study.outages.technologies if study.outages else ()
    problems = find_unmatched("capacity_credit", study.capacity_credit, names)
    if problems := problems + find_unmatched("outages.technologies", failing, names):
        raise InputError(*problems)
