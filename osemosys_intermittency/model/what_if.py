"""The study as each of its what-ifs has it, for a plan whose capacities stay as they are built."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..dataset.dataset import Dataset
from ..dataset.grid import DataGrid
from ..dataset.standard import NO_LIMIT, OUR_BLOCKS, with_rows
from ..errors import InputError, collect_problems, listing
from ..study.changes import YIELDS, Change
from .changes import change_data, change_hours, leave_out_yields, mark, number_changes, select
from .inputs import Inputs
from .mapped import DEMANDS_IN_A_LIMIT
from .network.scope import HourlyScope, RegionMember
from .reslicing.slice_data import TIME_DATA

_FOR_PLANNING = {
    "TotalAnnualMaxCapacity",
    "TotalAnnualMaxCapacityInvestment",
    "TotalAnnualMinCapacity",
    "TotalAnnualMinCapacityInvestment",
    "CapacityOfOneTechnologyUnit",
    "ReserveMargin",
    "ReserveMarginTagFuel",
    "ReserveMarginTagTechnology",
    "StorageLevelStart",
    *TIME_DATA,
    *OUR_BLOCKS,
}
"""They decide what is built, or how the slices run. A replay reads neither."""
_OF_CAPACITY = {*YIELDS, "ResidualCapacity", "CapacityToActivityUnit", "OperationalLife"}


def check_what_ifs(inputs: Inputs) -> None:
    """Raise the faults of all the what-ifs, before any time is spent on a plan."""
    problems: list[str] = []
    for name in inputs.study.what_if:
        with collect_problems(problems):
            suppose(inputs, name)
    if problems:
        raise InputError(*problems)


def suppose(inputs: Inputs, name: str) -> Inputs:
    """The inputs under one what-if. What was guessed of the model stays as it was."""
    changes = number_changes(f"what_if.{name}", inputs.study.what_if[name])
    for key, change in changes.items():
        if change.parameter in _FOR_PLANNING:
            raise InputError(
                f"{key}: a what-if replays the plan as it is built, on which {change.parameter} "
                "has no effect. To plan anew, put the change under `model.changes`. To take plant "
                "away, use `unavailable` or ResidualCapacity."
            )
    mapped, equations, before = inputs.mapped, inputs.equations, inputs.scope
    grid = DataGrid(change_data(mapped.dataset, leave_out_yields(changes), equations))
    sized = frozenset((r, t) for r, t in np.argwhere(~before.is_free).tolist())
    mapped = change_hours(replace(mapped, grid=grid, sized=sized), changes, equations)
    unlimited = [place for place in mapped.closed - before.generators if before.costless[place]]
    if unlimited:
        mapped = replace(mapped, grid=DataGrid(_make_ample(mapped.grid, unlimited)))
    study = inputs.study.model_copy(update={"what_if": {}})
    changed = replace(inputs, study=study, mapped=mapped, test_record=None, is_what_if=True)
    if problems := [
        f"{key}: {fault}" for key, one in changes.items() for fault in _find_faults(changed, one)
    ]:
        raise InputError(*problems)
    return changed


def spare_other_sectors(changed: Inputs, before: Inputs) -> Inputs | None:
    """A what-if less its changes to demands that are not for electricity, if it has any."""
    sets, rows = before.mapped.dataset.sets, {}
    for name in ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand"):
        old = before.mapped.dense(name)
        rows[name] = [
            (sets["REGION"][r], sets["FUEL"][f], sets["YEAR"][y], old[r, f, y])
            for r, f, y in np.argwhere(old != changed.mapped.dense(name))
            if f not in before.scope.electricity
        ]
    if not any(rows.values()):
        return None
    grid = DataGrid(with_rows(changed.mapped.dataset, rows))
    return replace(changed, mapped=replace(changed.mapped, grid=grid))


def check_closures(inputs: Inputs) -> None:
    """Refuse an `unavailable` of `model.changes` that no hour would feel."""
    changes = number_changes("model.changes", inputs.mapped.model.changes).items()
    if problems := [
        f"{key}: {fault}"
        for key, change in changes
        if change.unavailable
        for fault in _find_faults(inputs, change)
    ]:
        raise InputError(*problems)


def list_places(inputs: Inputs, change: Change) -> list[RegionMember]:
    """The regions and technologies that a change is for. A change to no technology has none."""
    chosen = select(inputs.mapped.dataset, "", change)
    if not {"REGION", "TECHNOLOGY"} <= chosen.keys():
        return []
    return [(r, t) for r, t in np.argwhere(mark(chosen, ("REGION", "TECHNOLOGY"))).tolist()]


def _make_ample(grid: DataGrid, places: list[RegionMember]) -> Dataset:
    """What is free and unlimited stays so on the days on which it is available."""
    sets, units = grid.dataset.sets, grid.dense("CapacityToActivityUnit")
    demands = grid.dense("SpecifiedAnnualDemand") + grid.dense("AccumulatedAnnualDemand")
    ample = DEMANDS_IN_A_LIMIT * demands.sum(axis=(0, 1)).max()
    keys = [
        ((sets["REGION"][r], sets["TECHNOLOGY"][t], year), ample / units[r, t])
        for r, t in places
        for year in sets["YEAR"]
    ]
    rows = {
        "ResidualCapacity": [(*key, size) for key, size in keys],
        "TotalAnnualMaxCapacity": [(*key, NO_LIMIT) for key, _ in keys],
        "FixedCost": [(*key, 0.0) for key, _ in keys],
    }
    return with_rows(grid.dataset, rows)


def _find_faults(inputs: Inputs, change: Change) -> Iterator[str]:
    """Why the hours cannot feel a change, if so."""
    years = select(inputs.mapped.dataset, "", change).get("YEAR")
    if years is not None and not years[inputs.hourly_years].any():
        replayed = listing(inputs.years[place] for place in inputs.hourly_years)
        yield f"it is for no year that is replayed. Name any of {replayed}."
    reasons = {p: _explain_deafness(inputs.scope, p, change) for p in list_places(inputs, change)}
    if reasons and all(reasons.values()):
        place, reason = next(iter(reasons.items()))
        yield f"it can have no effect, as {inputs.scope.name('TECHNOLOGY', place)} {reason}."


def _explain_deafness(scope: HourlyScope, place: RegionMember, change: Change) -> str:
    name, treatment = change.parameter or "", scope.treatment(place[1])
    if place in scope.switched_off:
        return "is a backstop or is ignored, and does not run in a replay. Remove the change"
    if treatment == "dispatchable" and (name.endswith("Limit") or name == "AvailabilityFactor"):
        return "is freed of its limits by `model.treat_as`. Remove that key"
    if change.unavailable and place not in scope.plants and treatment != "must-run":
        return (
            "is not dispatched hour by hour. Change its AvailabilityFactor or its limit on "
            "activity instead"
        )
    if name in _OF_CAPACITY and scope.costless[place] and place not in scope.generators:
        return (
            "has capacity with no cost and no limit, which is always as large as its use. Use "
            "`unavailable`, or give it a TotalTechnologyAnnualActivityUpperLimit"
        )
    return ""
