"""One run of a comparison: the study, changed to a structure and planned."""

from dataclasses import replace
from typing import Any

from ...errors import InputError, SolverError
from ...model.inputs import Inputs
from ...model.results.power_capacities import find_solar_ratio, sum_power_capacities
from ...planning.monitor import Ending, as_a_step
from ...planning.stages import run_study
from ...planning.summary import summarise
from ...slicing.critical_steps import list_notes_on_plan
from ...solvers.problem import SolverChoice
from ...stopwatch import Stopwatch
from ...study.model import OriginalTime
from ...study.schema import Reliability, ReplaySettings
from ...study.time import Time
from .errors import CAPACITY

_FROM_SUMMARY = (
    "slices", "objective", "replayed_cost", "annual_cost", "unserved_share", "wasted_share",
)  # fmt: skip
_PLANNING_STAGES = ("slicing", "planning", "translating", "solving", "repairing")
FIGURES = ("problem", "seconds", *_FROM_SUMMARY, "solar_ratio", "storage_capacity")


def set_structure(inputs: Inputs, time: Time | OriginalTime | None, repair: bool) -> Inputs:
    """The study on these slices, without the work that a comparison has no use for."""
    keys: dict[str, Any] = {"time": time, "capacity_credit": []}
    if not repair:
        keys |= {"reliability": None, "outages": None}
    elif reliability := inputs.study.reliability:
        keys["reliability"] = reliability.model_copy(update={"compare_targets": []})
    return inputs.with_keys(**keys)


def ask_for_optimum(inputs: Inputs, repair: bool) -> Inputs:
    """The study whose plan is the hourly optimum: a repair on the default slices."""
    inputs = set_structure(inputs, None, repair)
    if inputs.study.reliability:
        return inputs
    serve_all = Reliability(max_unserved_share=0, compare_targets=[])
    return inputs.with_keys(reliability=serve_all, replay=ReplaySettings(), outages=None)


def set_weather_year(inputs: Inputs, year: int) -> Inputs:
    record = inputs.record
    if year not in record.weather_year:
        raise InputError(f"{inputs.name} has no weather for {year}.")
    record = replace(record, table=record.table[record.weather_year == year])
    return replace(inputs, mapped=replace(inputs.mapped, record=record))


def plan_case(inputs: Inputs, solver: SolverChoice) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The figures of a run, and the notes on its slices."""
    watch = Stopwatch()
    with as_a_step():
        outcome = run_study(inputs, solver, watch)
    assert outcome.plan is not None, "a run gives a plan"
    summary, ratio = summarise(outcome), find_solar_ratio(inputs, outcome.plan.sizes)
    capacities = sum_power_capacities(inputs, outcome.plan.sizes)
    if summary.get("status", Ending.MET) != Ending.MET:
        raise SolverError(f"The repair found no plan that meets the target ({summary['status']}).")
    figures = {key: summary[key] for key in _FROM_SUMMARY if key in summary} | {
        "seconds": sum(watch.seconds[stage] for stage in _PLANNING_STAGES),
        "solar_ratio": ratio,
        "storage_capacity": float(sum(summary["storage_capacity"].values())),
    }
    if "short_share" in summary:
        figures["unserved_share"] = max(summary["unserved_share"], summary["short_share"])
    figures |= {CAPACITY + name: size for name, size in capacities.items()}
    return figures, list_notes_on_plan(outcome.structure, ratio)
