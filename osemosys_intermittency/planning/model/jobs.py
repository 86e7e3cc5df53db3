"""`slice`, `run` and `replay` for an existing model."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...dataset.grid import Grid
from ...errors import InputError, IntermittencyError
from ...model.formulation import Plan
from ...model.left_out import describe_simplifications
from ...model.new_slices import slice_model_record
from ...model.own_slices import few_slices
from ...model.reslice import on_own_slices, reslice
from ...model.sizes import Sizes
from ...model.unserved import without_unserved
from ...model.yearly_slices import MOST_SLICES
from ...slicing.critical_steps import notes_on_plan
from ...study.model import OriginalTime
from ...study.time import ClusteredDaysTime
from ..solving.problem import Problem
from ..stopwatch import Stopwatch
from .given_plan import read_sizes
from .holding import describe_additions, price_activity
from .hourly import Dispatched, HourlyModel
from .inputs import ModelInputs
from .levels import tabulate_levels
from .outcome import ModelOutcome, ModelPlan, YearsReplay
from .pace import Pace
from .reliable import hand_back, plan_on_hours, solve_unrepaired, sum_up
from .replaying import assess_replay, check_names
from .slices import solar_ratio, solved_shares

DEFAULT_TIME = ClusteredDaysTime(method="clustered-days", days=8, brackets=4)
MERGED = (
    "The plan is written on fewer slices than the model's own. Those would balance every fuel in "
    "each slice, where the plan stores some that have no profile, such as a crop, over the year."
)


def slice_model(inputs: ModelInputs, watch: Stopwatch, repairing: bool = False) -> ModelOutcome:
    """When `repairing`, the hours carry the detail, so by default the slices are few."""
    time, mapped = inputs.study.time, inputs.mapped
    with watch.stage("slicing", "Making the time slices"):
        if isinstance(time, OriginalTime):
            structure, dataset = None, on_own_slices(mapped)
        else:
            if time is None and repairing:
                structure = few_slices(mapped, MOST_SLICES)
            else:
                shares = partial(solved_shares, inputs)
                structure = slice_model_record(mapped, time or DEFAULT_TIME, shares)
            dataset = reslice(mapped, structure)
    dataset = dataset.with_fuel_set(inputs.original.fuel_set)
    notes = (*inputs.equations.notes, *notes_on_plan(structure))
    return ModelOutcome(inputs, structure, dataset, notes=notes)


def run_model(
    inputs: ModelInputs, solver: str, time_limit: float | None, watch: Stopwatch
) -> ModelOutcome:
    check_names(inputs)
    goal = inputs.study.reliability
    outcome = slice_model(inputs, watch, repairing=goal is not None)
    dataset, structure = outcome.dataset, outcome.structure
    assert dataset is not None, "slicing gives data"
    pace = Pace(watch.progress, goal.time_limit if goal else None)
    planning = goal is not None and goal.max_iterations > 1
    with watch.stage("translating", "Translating the model"):
        model = HourlyModel(inputs, time_limit, planning)
    with watch.stage("solving", f"Solving on {len(dataset.sets['TIMESLICE']):,} slices"):
        if planning:
            problem, solution = solve_unrepaired(model, dataset, solver, time_limit)
        else:
            problem = Problem(dataset, inputs.equations, solver, time_limit)
            solution = problem.require_optimum(problem.solver.solve())
    before, repaired = solution.objective, None
    if planning:
        with watch.stage("repairing", "Planning on every hour"):
            repaired = plan_on_hours(model, pace)
        with watch.stage("solving", "Handing the plan back to the slices"):
            problem, solution, is_merged = hand_back(model, repaired, problem, solver, time_limit)
        if is_merged:
            structure = model.slices
            dataset = replace(reslice(inputs.mapped, structure), notes=(*dataset.notes, MERGED))
    with watch.stage("results", "Working out the results"):
        results = without_unserved(problem.results(solution))
        sizes = Sizes(Grid(dataset), results)
    with watch.stage("replay", "Replaying the plan"):
        dispatched = repaired.dispatched if repaired else _dispatch(model, sizes, pace, "the plan")
        replay = assess_replay(model, dispatched, pace)
        if structure and structure.link != "cycle":
            results |= tabulate_levels(dispatched, structure)
    plan = _costed(model, ModelPlan(sizes, solution.objective, replay), dispatched)
    with watch.stage("other targets", "Summing up"):
        repair = sum_up(model, repaired, replay, before, pace) if goal else None
    tested = _test(inputs, sizes, pace, watch)
    original, notes = _original(model, solver, time_limit, pace, watch)
    if repaired:
        notes += describe_additions(
            model.scope, repaired.plan, sizes.built, bool(inputs.study.time)
        )
    return replace(
        outcome,
        structure=structure,
        dataset=replace(problem.dataset, notes=(*dataset.notes, *problem.dataset.notes)),
        results=results,
        plan=plan,
        original=original,
        repair=repair,
        test_replay=tested,
        left_out=tuple(describe_simplifications(model.scope)),
        notes=(*problem.notes, *notes_on_plan(structure, solar_ratio(inputs, sizes)), *notes),
    )


def replay_model(inputs: ModelInputs, folder: Path | None, watch: Stopwatch) -> ModelOutcome:
    """The results may be on any slices, since only their capacities are replayed."""
    if folder is None:
        raise InputError(
            f"{inputs.name}: name the folder of the model's result files with --results, or use "
            "`run` to solve it first."
        )
    check_names(inputs)
    sizes, pace = read_sizes(folder, inputs.mapped.grid), Pace(watch.progress)
    with watch.stage("translating", "Translating the model"):
        model = HourlyModel(inputs)
    with watch.stage("replay", "Replaying the plan"):
        dispatched = _dispatch(model, sizes, pace, "the plan")
        plan = ModelPlan(sizes, None, assess_replay(model, dispatched, pace), dispatched.cost)
    omitted, tested = describe_simplifications(model.scope), _test(inputs, sizes, pace, watch)
    return ModelOutcome(inputs, plan=plan, test_replay=tested, left_out=tuple(omitted))


def _dispatch(model: HourlyModel, sizes: Sizes, pace: Pace, what: str) -> Dispatched:
    plan = Plan(sizes.built, sizes.array("NewStorageCapacity").clip(min=0), sizes.activity)
    return model.replay(model.ask(plan), pace.replaying(what))


def _costed(model: HourlyModel, plan: ModelPlan, dispatched: Dispatched) -> ModelPlan:
    grid, sliced = model.scope.mapped.grid, plan.sizes.activity
    more = price_activity(grid, dispatched.activity[:, : sliced.shape[1]] - sliced)
    return replace(plan, replayed_cost=(plan.objective or 0.0) + more)


def _test(inputs: ModelInputs, sizes: Sizes, pace: Pace, watch: Stopwatch) -> YearsReplay | None:
    if inputs.test_record is None:
        return None
    with watch.stage("replay", "Replaying the plan on the test years"):
        model = HourlyModel(inputs.on_test_years())
        return assess_replay(model, _dispatch(model, sizes, pace, "the test years"), pace, False)


def _original(
    model: HourlyModel, solver: str, time_limit: float | None, pace: Pace, watch: Stopwatch
) -> tuple[ModelPlan | None, list[str]]:
    """The user's model as it came. Its failure costs the comparison and no more."""
    inputs, missing = model.inputs, "The plan is not set beside the original one."
    if not inputs.study.model.compare_original:
        return None, []
    if pace.stopped:
        return None, [f"{missing} The run was stopped before that."]
    with watch.stage("original", "Solving the model on its own slices, to compare"):
        try:
            problem = Problem(inputs.original, inputs.equations, solver, time_limit)
            solution = problem.require_optimum(problem.solver.solve())
            sizes = Sizes(inputs.mapped.grid, without_unserved(problem.results(solution)))
            dispatched = _dispatch(model, sizes, pace, "the original plan")
            replay = assess_replay(model, dispatched, pace, in_full=False)
        except IntermittencyError as error:
            return None, [f"{missing} {error}"]
    return _costed(model, ModelPlan(sizes, solution.objective, replay), dispatched), []
