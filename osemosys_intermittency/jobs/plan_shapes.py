"""An outcome in the shapes that are released, which differ between a `system` and a `model`."""

import pandas as pd

from ..model.inputs import Inputs
from ..planning.outcome import Outcome
from ..planning.summary import summarise
from ..planning.years_replay import YearsReplay
from ..result import PlanResult
from ..slicing.structure import TimeStructure

_BY_MODE = ("REGION", "TECHNOLOGY", "MODE_OF_OPERATION", "YEAR")
_UNDER_OUTAGES = ("hourly", "by_weather_year", "by_node", "exceedance", "maintenance")


def shape_result(outcome: Outcome, text: str) -> PlanResult:
    """What `run`, `slice` and `replay` give back to a program."""
    replay, repair, structure = outcome.replay, outcome.repair, outcome.structure
    tables = shape_replay(outcome.inputs, replay) if replay else {}
    if repair:
        tables["droughts"] = repair.critical_periods
        tables |= {"targets": repair.targets} if len(repair.targets.columns) else {}
    return PlanResult(
        summary=summarise(outcome),
        plan=shape_plan(outcome),
        slices=tabulate_slices(structure) if structure else outcome.inputs.mapped.old.table(),
        results=outcome.results or {},
        replay=tables,
        notes=outcome.all_notes,
        _text=text,
    )


def shape_plan(outcome: Outcome) -> pd.DataFrame:
    """A row for each technology: its size and cost for a system, and else its capacity by year."""
    if (plan := outcome.plan) is None:
        return pd.DataFrame()
    if outcome.inputs.is_system and plan.overview:
        return plan.overview.costs
    sets = plan.sizes.grid.dataset.sets
    names = pd.Index(list(map(str, sets["TECHNOLOGY"])), name="technology")
    return pd.DataFrame(plan.sizes.capacity.sum(axis=0), names, list(sets["YEAR"]))


def shape_replay(inputs: Inputs, replay: YearsReplay) -> dict[str, pd.DataFrame]:
    """The tables of a replay, by the names of their files. A system has none by model year."""
    tables = {"hourly": replay.worst.hourly, "events": replay.worst.events}
    tables |= {f"by_{name}": table for name, table in replay.worst.by.items()}
    if replay.adequacy:
        found = {f"outages_{name}": getattr(replay.adequacy, name) for name in _UNDER_OUTAGES}
        tables |= {name: table for name, table in found.items() if not table.empty}
    if (credits := replay.credits) is not None:
        tables["capacity_credit"] = credits.droplevel("year") if inputs.is_system else credits
    if operation := replay.operation:
        tables |= {"operation": operation.years, "operation_by_plant": operation.plants}
    if inputs.is_system:
        return tables
    return tables | {
        "by_year": replay.years,
        "by_node": replay.nodes,
        "power_system": replay.system,
        "excesses": replay.causes.excesses,
        "causes": replay.causes.shares,
        "activity": inputs.mapped.grid.table(replay.activity, _BY_MODE),
        "by_year_and_weather_year": replay.weather_years,
    }


def tabulate_slices(structure: TimeStructure) -> pd.DataFrame:
    labels = structure.slices.drop(columns="period_type")
    return labels.join(structure.values.add_prefix("mean:")).rename_axis("slice")
