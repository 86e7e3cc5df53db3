"""The common causes of an infeasible or wrong model, looked for before the long wait."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..arrays import Bools, Floats
from ..dataset.costs import in_service
from ..dataset.dataset import VALUE, Dataset
from ..dataset.grid import DataGrid
from ..dataset.index_sets import SOURCES
from ..dataset.standard import NO_LIMIT
from ..errors import InfeasibleError, InputError, listing
from ..mathprog.model import Model
from ..mathprog.muio import is_from_muio
from .conflict import MOST_LINES, format_bullets

# Shares typed to a few digits miss 1 by a little. Beyond ROUNDED it is said, beyond WRONG refused.
ROUNDED, WRONG = 1e-3, 0.05
_TOLERANCE = 1e-6

_NEEDED_SETS = ("REGION", "YEAR", "TIMESLICE", "TECHNOLOGY", "MODE_OF_OPERATION")
_MINIMUM_AND_MAXIMUM = (
    ("TotalAnnualMinCapacity", "TotalAnnualMaxCapacity"),
    ("ResidualCapacity", "TotalAnnualMaxCapacity"),
    ("TotalAnnualMinCapacityInvestment", "TotalAnnualMaxCapacityInvestment"),
    ("TotalTechnologyAnnualActivityLowerLimit", "TotalTechnologyAnnualActivityUpperLimit"),
    (
        "TotalTechnologyModelPeriodActivityLowerLimit",
        "TotalTechnologyModelPeriodActivityUpperLimit",
    ),
)

_NEVER_NEGATIVE_IN_MUIO = ("CapitalCost", "CapitalCostStorage", "FixedCost")
_NEVER_NEGATIVE = (
    *_NEVER_NEGATIVE_IN_MUIO,
    "VariableCost", "EmissionsPenalty", "EmissionActivityRatio", "InputActivityRatio",
    "OutputActivityRatio", "SpecifiedAnnualDemand", "SpecifiedDemandProfile",
)  # fmt: skip


@dataclass(frozen=True)
class DataNotes:
    """What is doubtful in the data.

    `suspects` are the notes that may explain an infeasible model.
    """

    notes: tuple[str, ...]
    suspects: tuple[str, ...]


def check(data: Dataset, model: Model) -> DataNotes:
    """Refuse data that is sure to fail, and note what is doubtful.

    `data` holds only what the model uses. A user's model may supply a fuel in ways of its own, so
    there a demand without supply is only noted.
    """
    if lacking := [name for name in _NEEDED_SETS if name not in model.declared]:
        raise InputError(f"{model.title} is not OSeMOSYS: it has no set {listing(lacking)}.")
    if empty := [name for name in _NEEDED_SETS if not data.sets.get(name)]:
        raise InputError(*(f"The set {name} is empty, and needs a member." for name in empty))
    grid = DataGrid(data)
    wrong, conflicts, unsupplied = (
        [*_check_shares(grid, WRONG)],
        [*_check_limits(grid)],
        [*_check_supply(grid)],
    )
    if model.path is None:
        wrong += _check_time_sets(grid)
        conflicts, unsupplied = conflicts + unsupplied, []
    if wrong:
        raise InputError(*wrong, *conflicts)
    if conflicts:
        raise InfeasibleError(format_bullets("The model is infeasible:", conflicts))
    rounded = islice(_check_shares(grid, ROUNDED), MOST_LINES)
    doubts = [
        *rounded,
        *_check_routes(grid),
        *_check_idle_modes(grid, model),
        *_check_signs(grid, model),
    ]
    return DataNotes((*unsupplied, *doubts), tuple(unsupplied))


def _check_shares(grid: DataGrid, tolerance: float) -> Iterator[str]:
    """YearSplit, and the profile of each demand, where they do not sum to 1."""
    total = grid.dense("YearSplit").sum(axis=0)
    is_off = (np.abs(total - 1) > tolerance) & grid.has("YearSplit")
    for _, years, first in _list_items(grid, is_off, ()):
        yield f"YearSplit sums to {total[first]:.6g} in {years}, and should sum to 1."
    indices = ("REGION", "FUEL")
    total = grid.summed(grid.sparse("SpecifiedDemandProfile"), (*indices, "YEAR"))
    is_off = (np.abs(total - 1) > tolerance) & (grid.dense("SpecifiedAnnualDemand") != 0)
    for fuel, years, first in _list_items(
        grid, is_off & grid.has("SpecifiedDemandProfile"), indices
    ):
        yield (
            f"SpecifiedDemandProfile of {fuel} sums to {total[first]:.6g} in {years}, and should "
            "sum to 1. The demand is SpecifiedAnnualDemand times that sum."
        )


def _check_limits(grid: DataGrid) -> Iterator[str]:
    for least, most in _MINIMUM_AND_MAXIMUM:
        if grid.has(least) and grid.has(most):
            yield from _check_order(grid, least, grid.dense(least), most)
    least, most = "TotalAnnualMinCapacityInvestment", "TotalAnnualMaxCapacity"
    if grid.has(least) and grid.has(most) and grid.dense(least).any():
        forced = in_service(grid, grid.dense(least), grid.dense("OperationalLife"))
        total = np.where(forced > 0, forced + grid.dense("ResidualCapacity"), 0)
        yield from _check_order(grid, f"The capacity forced by the {least}", total, most)


def _check_order(grid: DataGrid, least: str, low: Floats, most: str) -> Iterator[str]:
    high = grid.dense(most)
    is_above = (high != NO_LIMIT) & (low - high > _TOLERANCE * np.maximum(1, np.abs(high)))
    for technology, years, first in _list_items(grid, is_above, ("REGION", "TECHNOLOGY")):
        when = f" in {years}" if years else ""
        amounts = f"{low[first]:g} against {high[first]:g}"
        yield f"{least} of {technology} is above its {most}{when}: {amounts}."


def _check_supply(grid: DataGrid) -> Iterator[str]:
    indices = ("REGION", "FUEL", "YEAR")
    supplied = np.zeros(grid.shape(indices), bool)
    for name in ("OutputActivityRatio", "InputActivityRatio", "TradeRoute"):
        rows = grid.sparse(name)
        rows = rows[rows[VALUE] < 0] if name == "InputActivityRatio" else rows
        supplied |= grid.summed(rows.assign(**{VALUE: 1.0}), indices) > 0
    for demand in ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand"):
        for fuel, years, _ in _list_items(grid, (grid.dense(demand) > 0) & ~supplied, indices[:2]):
            yield (
                f"Nothing can supply {fuel} in {years}: it has a {demand}, but no technology has "
                "an OutputActivityRatio for it and no TradeRoute brings it."
            )


def _check_time_sets(grid: DataGrid) -> Iterator[str]:
    """The sets of time that are not consecutive integers.

    The storage equations count through these sets, and all equations through the years.
    """
    has_stores = bool((grid.dense("CalendarStorage") == 0).any())
    for name in ("YEAR", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET")[: 4 if has_stores else 1]:
        members = grid.dataset.sets.get(name, ())
        numbers = [member for member in members if isinstance(member, int)]
        has_gaps = has_stores and numbers and max(numbers) - min(numbers) >= len(numbers)
        if len(numbers) < len(members) or has_gaps:
            yield f"{name} must be a run of consecutive integers, and is {listing(members)}."


def _check_routes(grid: DataGrid) -> Iterator[str]:
    if len(grid.dataset.sets["REGION"]) == 1:
        return
    routes, regions = grid.dense("TradeRoute") != 0, grid.dataset.sets["REGION"]
    one_way = (routes & ~routes.transpose(1, 0, 2, 3)).any(axis=3)
    for here, there, fuel in np.argwhere(one_way):
        yield (
            f"Warning: TradeRoute for {grid.dataset.sets['FUEL'][fuel]} is given from "
            f"{regions[here]} to {regions[there]} but not back, so OSeMOSYS lets {regions[here]} "
            "import what nobody has made. Give both directions."
        )


def _check_idle_modes(grid: DataGrid, model: Model) -> Iterator[str]:
    """Warn of lower limits that do not bite.

    Where every technology has every mode, a least activity can be met by doing nothing.
    """
    least = grid.dense("TotalTechnologyAnnualActivityLowerLimit").sum(axis=2)
    least += grid.dense("TotalTechnologyModelPeriodActivityLowerLimit")
    if "MODEperTECHNOLOGY" in model.used or not least.any():
        return
    indices = ("REGION", "TECHNOLOGY", "MODE_OF_OPERATION")
    links = SOURCES["MODEperTECHNOLOGY"]
    touched = sum(grid.summed(grid.sparse(name).abs(), indices) for name in links)
    exposed = ((np.asarray(touched) == 0).any(axis=2) & (least > 0)).any(axis=0)
    if names := [grid.dataset.sets["TECHNOLOGY"][place] for place in np.flatnonzero(exposed)]:
        yield (
            f"Warning: the lower limits on the activity of {listing(names)} can be met in a mode "
            f"that makes and uses nothing, as {model.title} gives every technology every mode. "
            "The fast, Cloud and MUIO model files do not."
        )


def _check_signs(grid: DataGrid, model: Model) -> Iterator[str]:
    """Where the bundled model differs from files whose flows and costs cannot be negative."""
    if model.path is not None:
        return
    is_muio = is_from_muio(grid.dataset)
    theirs = "MUIO's model file" if is_muio else "Upstream's long code"
    for name in _NEVER_NEGATIVE_IN_MUIO if is_muio else _NEVER_NEGATIVE:
        given = grid.dataset.parameters.get(name)
        if given is None or (float(given.default or 0) >= 0 and (given.rows[VALUE] >= 0).all()):
            continue
        rows = grid.dataset.every_row(name) if given.default else given.rows
        if members := rows.loc[rows[VALUE] < 0, given.indices[1]].unique().tolist():
            yield (
                f"Warning: {name} is negative for {listing(members, 5)}, and counts as given. "
                f"{theirs} allows no negative value here, so it may leave a technology unused, "
                "and give a higher objective or none."
            )


def _list_items(
    grid: DataGrid, found: Bools, indices: Sequence[str]
) -> Iterator[tuple[str, str, tuple[int, ...]]]:
    """Each item that `found` marks: its name, its years, and the first place marked.

    `found` runs over `indices` and then, if it has one more axis, over the years.
    """
    sets, has_years = grid.dataset.sets, found.ndim > len(indices)
    for item in map(tuple, np.argwhere(found.any(axis=-1) if has_years else found)):
        members = [str(sets[index][place]) for index, place in zip(indices, item, strict=True)]
        name = " in ".join(members[::-1][: 1 if len(sets["REGION"]) == 1 else None])
        years = np.flatnonzero(found[item]).tolist() if has_years else []
        yield name, listing((sets["YEAR"][year] for year in years), 4), (*item, *years[:1])
