"""The stages of `slice`, `run` and `replay`, in order."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from ..dataset.cut_data import add_cuts
from ..errors import InputError, IntermittencyError, SolverError
from ..mathprog.fitting import note_unused_data
from ..model.bus.build import sum_annual_demand, write_budget_row
from ..model.inputs import Inputs
from ..model.reslicing.slices import choose_slices, slice_replay, slice_study
from ..model.results.given_plan import is_output_of_slicing, read_plan
from ..model.results.power_capacities import find_solar_ratio
from ..model.results.sizes import Sizes
from ..slicing.critical_steps import list_notes_on_plan
from ..solvers.background import in_background, wait_until
from ..solvers.problem import SolverChoice
from ..stopwatch import Stopwatch
from .assess import cost_replay
from .method import Method, choose_method
from .monitor import Ending, Monitor
from .outcome import AssessedPlan, Outcome
from .what_if import replay_what_if

ROUGHLY_COMPARED = (
    "The original plan could be replayed only without some of the model's constraints that this "
    "plan keeps, so it may look better than it is."
)
NOT_COMPARED = "The plan is not set beside the original one."


def slice_only(inputs: Inputs, watch: Stopwatch) -> Outcome:
    """The data that a run starts from. On one bus, it has the budget of unserved energy too."""
    with watch.stage("slicing", "Making the time slices"):
        sliced = slice_study(inputs, SolverChoice())
    dataset = sliced.dataset
    if inputs.bus and (goal := inputs.study.reliability):
        row = write_budget_row(dataset, goal.max_unserved_share)
        dataset = add_cuts(dataset, [row], sum_annual_demand(dataset))
    notes = *inputs.equations.notes, *list_notes_on_plan(sliced.structure)
    return Outcome(inputs, sliced.structure, dataset, notes=notes)


def run_study(
    inputs: Inputs, solver: SolverChoice, watch: Stopwatch, learns: bool = False
) -> Outcome:
    """Slice, plan and replay, set the plan beside the original, and try it on the what-ifs.

    Only data that is to be written `learns` from the hours.
    """
    goal = inputs.study.reliability
    monitor = Monitor(watch.progress, goal.time_limit if goal else None)
    for note in () if inputs.is_system else note_unused_data(inputs.original, inputs.equations):
        watch.progress(note)
    with _compiling_ahead(inputs):
        method = choose_method(inputs, solver, watch, monitor, planning=True, learns=learns)
        outcome = _plan_and_compare(inputs, method, solver, watch, monitor)
    return _add_what_ifs(outcome, solver, watch, monitor)


def _plan_and_compare(
    inputs: Inputs, method: Method, solver: SolverChoice, watch: Stopwatch, monitor: Monitor
) -> Outcome:
    goal = inputs.study.reliability
    with _start_original(inputs, method, solver, monitor) as wait_for_original:
        with watch.stage("slicing", "Making the time slices"):
            sliced = slice_study(inputs, solver, repairing=goal is not None)
        outcome = _add_test_years(_judge_repair(method.plan(sliced)), method, watch)
        assert outcome.plan is not None, "a run gives a plan"
        notes = list_notes_on_plan(outcome.structure, find_solar_ratio(inputs, outcome.plan.sizes))
        outcome = replace(outcome, notes=(*outcome.notes, *notes))
        if not inputs.mapped.model.compare_original:
            return outcome
        if monitor.stopped:
            note = f"{NOT_COMPARED} The run was stopped before that."
            return replace(outcome, notes=(*outcome.notes, note))
        monitor.has_room.set()
        with watch.stage("original", "Solving and replaying the original plan, to compare"):
            try:
                original = wait_for_original()
                if method.is_revised and original.objective is not None:
                    try:
                        replay = method.replay_aside(original.sizes)
                        original = cost_replay(original.sizes, original.objective, replay)
                    except SolverError:
                        outcome = replace(outcome, notes=(*outcome.notes, ROUGHLY_COMPARED))
                if goal and goal.unseen_weather and original.replay and original.replay.holds(goal):
                    # Only then can unseen weather change the verdict on it.
                    original = replace(original, replay=method.replay(original.sizes).replay)
                if (repair := outcome.repair) and repair.objective_before is None:
                    repair = replace(repair, objective_before=original.objective)
                outcome = replace(outcome, original=original, repair=repair)
                if inputs.test_record is None:
                    return outcome
                return replace(
                    outcome,
                    original_test_replay=method.replay_test_years(original.sizes, aside=True),
                )
            except IntermittencyError as error:  # It costs the comparison and no more.
                return replace(outcome, notes=(*outcome.notes, f"{NOT_COMPARED} {error}"))


def replay_study(inputs: Inputs, folder: Path | None, watch: Stopwatch) -> Outcome:
    """Replay the results in `folder` or, without one, the sizes that the study fixes.

    Results may be on any slices, since only their capacities are replayed.
    """
    if not len(inputs.record):
        raise InputError(f"{inputs.name}: a replay needs `profiles`, the file of hourly series.")
    sizes, structure = read_plan(inputs, folder), None
    solver, monitor = SolverChoice(), Monitor(watch.progress)
    with _compiling_ahead(inputs):
        method = choose_method(inputs, solver, watch, monitor)
        with watch.stage("replay", "Replaying the plan"):
            plan = method.replay(sizes)
    if inputs.bus:
        structure = slice_replay(inputs, inputs.bus, None)
    elif folder and is_output_of_slicing(folder):
        structure = choose_slices(inputs, None, repairing=inputs.study.reliability is not None)
    outcome = _add_test_years(Outcome(inputs, structure, plan=plan), method, watch)
    return _add_what_ifs(outcome, solver, watch, monitor)


def _compiling_ahead(inputs: Inputs) -> AbstractContextManager[None]:
    if inputs.bus:
        return nullcontext()
    from .first_run import compiling_ahead

    return compiling_ahead()


def _judge_repair(outcome: Outcome) -> Outcome:
    """The replay has the last word on whether the plan holds, whatever the loop believed."""
    repair, replay, goal = outcome.repair, outcome.replay, outcome.inputs.study.reliability
    if not (repair and replay and goal):
        return outcome
    missed, ending = replay.find_missed_years(goal), repair.ending
    if ending is Ending.MET and missed:
        ending = Ending.MISSED
    elif ending is Ending.MET and replay.checked and not replay.checked.passes:
        ending = Ending.NOT_SHOWN
    hopeless = {year: why for year, why in repair.beyond_repair.items() if year in missed}
    judged = replace(repair, ending=ending, missed=missed, beyond_repair=hopeless)
    return replace(outcome, repair=judged)


def _add_test_years(outcome: Outcome, method: Method, watch: Stopwatch) -> Outcome:
    if outcome.inputs.test_record is None or outcome.plan is None:
        return outcome
    with watch.stage("replay", "Replaying the plan on the test years"):
        return replace(outcome, test_replay=method.replay_test_years(outcome.plan.sizes))


def _add_what_ifs(
    outcome: Outcome, solver: SolverChoice, watch: Stopwatch, monitor: Monitor
) -> Outcome:
    names, found = outcome.inputs.what_ifs, {}
    if names and monitor.stopped:
        note = "The what-ifs were not replayed. The run was stopped before that."
        return replace(outcome, notes=(*outcome.notes, note))
    for name in names:
        with watch.stage("what-ifs", f"Replaying the what-if '{name}'"):
            found[name] = replay_what_if(outcome, name, solver, monitor)
    return replace(outcome, what_ifs=found)


def _start_original(
    inputs: Inputs, method: Method, solver: SolverChoice, monitor: Monitor
) -> AbstractContextManager[Callable[[], AssessedPlan]]:
    """Solve and replay the user's model as it came. With HiGHS, that is done meanwhile."""

    def assess() -> AssessedPlan:
        problem = solver.translate(inputs.original, inputs.equations)
        solution = problem.solve()
        sizes = Sizes(inputs.mapped.grid, problem.results(solution))
        del problem  # A national model's would take a tenth of the memory during the wait.
        wait_until(monitor.has_room)
        return cost_replay(sizes, solution.objective, method.replay_aside(sizes))

    is_wanted = inputs.mapped.model.compare_original and solver.name == "highs"
    return in_background(assess) if is_wanted else nullcontext(assess)
