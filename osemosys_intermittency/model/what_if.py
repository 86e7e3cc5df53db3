"""The study as each of its what-ifs has it, for a plan whose capacities stay as they are built."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from ..arrays import Floats
from ..dataset.dataset import Dataset
from ..dataset.grid import DataGrid
from ..dataset.standard import NO_LIMIT, OUR_BLOCKS, known_definitions, with_rows
from ..errors import InputError, listing, read_each
from ..study.changes import YIELDS, Change
from .changes import (
    Keyed,
    change_data,
    change_hours,
    leave_out_yields,
    mark,
    number_changes,
    select,
)
from .inputs import Inputs
from .mapped import DEMANDS_IN_A_LIMIT, Mapped
from .network.scope import HourlyScope, RegionMember
from .reslicing.slice_data import TIME_DATA
from .results.sizes import Sizes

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


def read_what_ifs(inputs: Inputs) -> dict[str, Mapped]:
    """The model under each what-if. The faults of all are raised before any plan is made."""
    return read_each(lambda name: _suppose(inputs, name), inputs.study.what_if)


def _suppose(inputs: Inputs, name: str) -> Mapped:
    """What was guessed of the model stays as it was."""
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
    check_effects(inputs.supposing(mapped), changes)
    return replace(mapped)  # Without the arrays that it has cached, which would outlast the plan.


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
    return _with_rows(changed, rows) if any(rows.values()) else None


def excuse_lower_limits(
    changed: Inputs, before: Inputs, sizes: Sizes, activity: Floats
) -> tuple[Inputs, list[str]]:
    """A what-if in which plant owes less activity, in proportion to what it can no longer give.

    Gives the names of that plant too. The plan's `activity` weighs the years of a period's limit.
    """
    scope, sets, dense = before.scope, before.mapped.dataset.sets, changed.mapped.dense
    kept, rows = np.ones(sizes.built.shape), dict[str, list[tuple[object, ...]]]()
    had, has = (_find_most_activity(one, sizes, scope) for one in (before, changed))
    np.divide(has, had, out=kept, where=has < had * (1 - 1e-9))
    yearly = activity.sum(axis=2) + 1e-30
    shares = {
        "TotalTechnologyAnnualActivityLowerLimit": kept,
        "TechnologyActivityByModeLowerLimit": kept[:, :, None],
        "TotalTechnologyModelPeriodActivityLowerLimit": np.average(kept, axis=2, weights=yearly),
    }
    names = []
    for name, share in shares.items():
        least, indices = dense(name), known_definitions()[name].indices
        for at in np.argwhere((least > 0) & (share < 1 - 1e-9)).tolist():
            members = (sets[index][place] for index, place in zip(indices, at, strict=True))
            value = least[*at] * np.broadcast_to(share, least.shape)[*at]
            rows.setdefault(name, []).append((*members, value))
            names.append(scope.name("TECHNOLOGY", (at[0], at[1])))
    return _with_rows(changed, rows), list(dict.fromkeys(names))


def _find_most_activity(inputs: Inputs, sizes: Sizes, scope: HourlyScope) -> Floats:
    """By region, technology and year, for what runs by the hour. A free capacity counts as 1."""
    mapped = inputs.mapped
    capacity = Sizes.from_built(mapped.grid, sizes.built, sizes.built_storage).capacity
    most = np.where(scope.costless[..., None], 1.0, capacity) * mapped.availability
    shares = np.zeros(most.shape)
    for place, year in product((*scope.plants, *scope.must_run), range(len(inputs.years))):
        shares[*place, year] = mapped.hourly_factor(*place, year).mean()
    return most * shares * mapped.dense("CapacityToActivityUnit")[..., None]


def _with_rows(inputs: Inputs, rows: Mapping[str, Sequence[Sequence[object]]]) -> Inputs:
    grid = DataGrid(with_rows(inputs.mapped.dataset, rows))
    return inputs.supposing(replace(inputs.mapped, grid=grid))


def check_effects(inputs: Inputs, changes: Keyed) -> None:
    """Refuse the changes that no hour would feel."""
    if problems := [
        f"{key}: {fault}" for key, one in changes.items() for fault in _find_faults(inputs, one)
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
