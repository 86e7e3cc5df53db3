"""One run of a comparison: a `system` or a `model`, changed to a structure and planned."""

from dataclasses import replace
from typing import Any

from ...errors import InputError, SolverError
from ...slicing.critical_steps import notes_on_plan
from ...slicing.structure import TimeStructure
from ...study.load import Source, is_model_study
from ...study.model import OriginalTime
from ...study.schema import Reliability, ReplaySettings
from ...study.time import Time
from ..inputs import Inputs, read_inputs
from ..loop import Ending
from ..main_job import run_study, solar_ratio
from ..model import slices as model_slices
from ..model.folder import summarise_model
from ..model.inputs import ModelInputs, read_model_inputs
from ..model.jobs import run_model
from ..stopwatch import Stopwatch
from ..summary import summarise
from .errors import CAPACITY

AnyInputs = Inputs | ModelInputs

_FROM_SUMMARY = (
    "slices", "objective", "replayed_cost", "annual_cost", "unserved_share", "wasted_share",
)  # fmt: skip
_PLANNING_STAGES = ("slicing", "planning", "translating", "solving", "repairing")
FIGURES = ("problem", "seconds", *_FROM_SUMMARY, "solar_ratio", "storage_capacity")


def read_any(study: Source) -> AnyInputs:
    return read_model_inputs(study) if is_model_study(study) else read_inputs(study)


def on_structure(inputs: AnyInputs, time: Time | OriginalTime | None, repair: bool) -> AnyInputs:
    """The study on these slices, without the work that a comparison has no use for."""
    keys: dict[str, Any] = {"time": time, "capacity_credit": []}
    if not repair:
        keys |= {"reliability": None, "outages": None}
    elif reliability := inputs.study.reliability:
        keys["reliability"] = reliability.model_copy(update={"compare_targets": []})
    has_table = getattr(time, "table", None) is not None
    if isinstance(inputs, ModelInputs):
        if has_table:
            raise InputError("A `table` is for a `system`, and this study has a `model`.")
        keys["model"] = inputs.study.model.model_copy(update={"compare_original": False})
        return replace(inputs, study=inputs.study.model_copy(update=keys), test_record=None)
    if isinstance(time, OriginalTime):
        raise InputError("Only a `model` has original slices, and this study has a `system`.")
    if inputs.record is None and not has_table:
        raise InputError("This needs `profiles`: the file of hourly demand, wind and solar.")
    return replace(inputs, study=inputs.study.model_copy(update=keys), test_record=None)


def for_optimum(inputs: AnyInputs, repair: bool) -> AnyInputs:
    """On a `system`'s default slices, the loop ends at the hourly optimum."""
    inputs = on_structure(inputs, None, repair)
    assert isinstance(inputs, Inputs), "a model's settings may not ask for the loop"
    if inputs.study.reliability:
        return inputs
    serve_all = Reliability(max_unserved_share=0, compare_targets=[])
    keys = {"reliability": serve_all, "replay": ReplaySettings(), "outages": None}
    return replace(inputs, study=inputs.study.model_copy(update=keys))


def on_weather_year(inputs: AnyInputs, year: int) -> AnyInputs:
    record = inputs.record
    if record is None or year not in record.weather_year:
        raise InputError(f"{inputs.name} has no weather for {year}.")
    record = replace(record, table=record.table[record.weather_year == year])
    if isinstance(inputs, Inputs):
        return replace(inputs, record=record)
    return replace(inputs, mapped=replace(inputs.mapped, record=record))


def planned(
    inputs: AnyInputs, solver: str, time_limit: float | None
) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The figures of a run, and the notes on its slices."""
    watch = Stopwatch()
    if isinstance(inputs, Inputs):
        outcome = run_study(inputs, solver, time_limit, watch)
        summary = summarise(outcome)
        structure: TimeStructure | None = outcome.structure
        capacities, ratio = summary["capacity"], solar_ratio(outcome)
    else:
        found = run_model(inputs, solver, time_limit, watch)
        assert found.plan is not None, "a run gives a plan"
        structure, summary = found.structure, summarise_model(found)
        capacities = model_slices.power_capacities(inputs, found.plan.sizes)
        ratio = model_slices.solar_ratio(inputs, found.plan.sizes)
    if summary.get("status", Ending.MET) != Ending.MET:
        raise SolverError(f"The repair ended without a plan that holds ({summary['status']}).")
    figures = {key: summary[key] for key in _FROM_SUMMARY if key in summary} | {
        "seconds": sum(watch.seconds[stage] for stage in _PLANNING_STAGES),
        "solar_ratio": ratio,
        "storage_capacity": float(sum(summary["storage_capacity"].values())),
    }
    figures |= {CAPACITY + name: size for name, size in capacities.items()}
    return figures, notes_on_plan(structure, ratio)
