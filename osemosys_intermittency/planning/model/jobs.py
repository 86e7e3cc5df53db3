"""`slice`, `run` and `replay` for an existing model."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from ...arrays import Ints
from ...dataset.cut_data import CutRow, with_cuts
from ...dataset.dataset import Dataset
from ...dataset.grid import Grid
from ...dataset.results import read_results
from ...dispatch.model.description import left_out
from ...errors import InputError, IntermittencyError, listing
from ...model.new_slices import slice_model_record
from ...model.reslice import on_own_slices, reslice
from ...model.sizes import Sizes
from ...model.time_data import without_calendar
from ...slicing.critical_steps import notes_on_plan
from ...slicing.structure import TimeStructure
from ...study.model import OriginalTime
from ...study.time import ClusteredDaysTime
from ..loop import Ending
from ..outages.risk import WITHIN_CHANCE
from ..solving.problem import Problem
from ..stopwatch import Stopwatch
from .cut_finder import CutFinder
from .inputs import ModelInputs
from .loop import YearsLoop
from .outcome import ModelOutcome, ModelPlan, ModelRepair, YearsReplay
from .replaying import check_names, replay_years
from .slices import solar_ratio, solved_shares

DEFAULT_TIME = ClusteredDaysTime(method="clustered-days", days=8, brackets=4)
_MEMBERS = ("REGION", "TECHNOLOGY", "STORAGE", "YEAR", "TIMESLICE")
_READ = ("NewCapacity", "TotalCapacityAnnual", "NewStorageCapacity", "RateOfActivity")


def slice_model(inputs: ModelInputs, watch: Stopwatch) -> ModelOutcome:
    time, mapped = inputs.study.time or DEFAULT_TIME, inputs.mapped
    with watch.stage("slicing", "Making the time slices"):
        if isinstance(time, OriginalTime):
            structure, dataset = None, on_own_slices(mapped)
        else:
            structure = slice_model_record(mapped, time, partial(solved_shares, inputs))
            dataset = reslice(mapped, structure)
    dataset = dataset.with_fuel_set(inputs.original.fuel_set)
    notes = (*inputs.equations.notes, *notes_on_plan(structure))
    return ModelOutcome(inputs, structure, dataset, notes=notes)


def run_model(
    inputs: ModelInputs, solver: str, time_limit: float | None, watch: Stopwatch
) -> ModelOutcome:
    check_names(inputs)
    outcome, reliability = slice_model(inputs, watch), inputs.study.reliability
    dataset, slice_of_hour = outcome.dataset, _slice_of_hour(outcome.structure)
    assert dataset is not None, "slicing gives data"
    with watch.stage("translating", "Translating the model"):
        problem = Problem(dataset, inputs.equations, solver, time_limit)
    rows: list[CutRow] = []
    repair = None
    with watch.stage("solving", f"Solving on {len(dataset.sets['TIMESLICE']):,} slices"):
        if reliability is None:
            solution = problem.require_optimum(problem.solver.solve())
        else:
            loop = YearsLoop(CutFinder(inputs, slice_of_hour), reliability, watch.progress)
            if dataset.sets.get("PERIOD"):
                # The calendar is most of the model, and cuts can be gathered without it.
                loop.repair(
                    Problem(without_calendar(dataset), inputs.equations, solver, time_limit)
                )
            solution, repair = loop.repair(problem)
            rows = [cut.row for cut in loop.cuts]
    with watch.stage("results", "Working out the results"):
        results = problem.results(solution)
    sizes = Sizes(Grid(problem.effective), results)
    with watch.stage("replay", "Replaying the plan"):
        replay = replay_years(inputs, sizes, slice_of_hour, watch.progress)
    original, notes = _original(inputs, solver, time_limit, watch)
    return replace(
        outcome,
        dataset=with_cuts(dataset, rows) if rows else dataset,
        results=results,
        plan=ModelPlan(sizes, solution.objective, replay),
        original=original,
        repair=repair and _checked(repair, replay, inputs),
        left_out=tuple(left_out(inputs.networks)),
        notes=(
            *problem.notes,
            *notes_on_plan(outcome.structure, solar_ratio(inputs, sizes)),
            *notes,
        ),
    )


def replay_model(inputs: ModelInputs, folder: Path | None, watch: Stopwatch) -> ModelOutcome:
    """The results may be on the model's own slices, or on those that this study makes."""
    if folder is None:
        raise InputError(
            f"{inputs.name}: name the folder of the model's result files with --results, or use "
            "`run` to solve it first."
        )
    check_names(inputs)
    folder = folder / "results" if (folder / "results").is_dir() else folder
    tables = {name: t for name, t in read_results(folder).items() if name in _READ}
    if "NewCapacity" not in tables and "TotalCapacityAnnual" not in tables:
        raise InputError(f"{folder}: there is no NewCapacity.csv among these results.")
    structure, dataset = None, inputs.mapped.dataset
    is_ours = (folder.parent / "slices.csv").is_file()
    if is_ours or _strangers(tables, dataset).keys() == {"TIMESLICE"}:
        sliced = slice_model(inputs, watch)
        if sliced.dataset and not (
            is_ours and _strangers(tables, sliced.dataset) and not _strangers(tables, dataset)
        ):
            structure, dataset = sliced.structure, sliced.dataset
    if strangers := _strangers(tables, dataset):
        raise InputError(
            *(
                f"{folder}: these results have the {name} {listing(found, 6)}, and the study's "
                f"model has {listing(dataset.sets.get(name, ())) or 'none'}. Are they from "
                "another model?"
                for name, found in strangers.items()
            )
        )
    sizes, notes = Sizes(Grid(dataset), tables), []
    if "RateOfActivity" not in tables:
        notes.append(
            "The results have no RateOfActivity.csv, so the replay has no demand of other "
            "sectors and no inflow to stores, and the plan counts as burning no fuel."
        )
    with watch.stage("replay", "Replaying the plan"):
        replay = replay_years(inputs, sizes, _slice_of_hour(structure), watch.progress)
    plan, omitted = ModelPlan(sizes, replay=replay), tuple(left_out(inputs.networks))
    return ModelOutcome(inputs, structure, plan=plan, left_out=omitted, notes=tuple(notes))


def _slice_of_hour(structure: TimeStructure | None) -> Ints | None:
    return None if structure is None else structure.slice_of_hour


def _strangers(tables: Mapping[str, pd.DataFrame], dataset: Dataset) -> dict[str, list[str]]:
    """The members of each set that the results have and the data does not."""
    found = {}
    for name in _MEMBERS:
        given = {str(m) for table in tables.values() if name in table for m in table[name].unique()}
        if unknown := sorted(given - set(map(str, dataset.sets.get(name, ())))):
            found[name] = unknown
    return found


def _original(
    inputs: ModelInputs, solver: str, time_limit: float | None, watch: Stopwatch
) -> tuple[ModelPlan | None, list[str]]:
    """The user's model as it came. Its failure costs the comparison and no more."""
    if not inputs.study.model.compare_original:
        return None, []
    with watch.stage("original", "Solving the model on its own slices, to compare"):
        try:
            problem = Problem(inputs.original, inputs.equations, solver, time_limit)
            solution = problem.require_optimum(problem.solver.solve())
            sizes = Sizes(inputs.mapped.grid, problem.results(solution))
            replay = replay_years(inputs, sizes, None, lambda _: None, with_credits=False)
        except IntermittencyError as error:
            return None, [f"The plan is not set beside the original one. {error}"]
    return ModelPlan(sizes, solution.objective, replay), []


def _checked(repair: ModelRepair, replay: YearsReplay, inputs: ModelInputs) -> ModelRepair:
    """The replay has the last word. Under outages it is on fresh samples, and allows for chance."""
    goal, years = inputs.study.reliability, replay.years
    assert goal is not None, "a repair has a target"
    share = years["worst_weather_year_share" if goal.each_year else "unserved_share"]
    chance = WITHIN_CHANCE * years.get("unserved_share_se", 0.0)
    is_missed = (share - chance > goal.max_unserved_share + 1e-12).any()
    return (
        replace(repair, ending=Ending.MISSED)
        if repair.ending is Ending.MET and is_missed
        else repair
    )
