"""Why a model is infeasible: the solver's conflict, told in fuels, slices, years and limits."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..dataset.dataset import Dataset, Member
from ..errors import listing
from ..mathprog.index_letters import sets_of
from ..mathprog.matrix import Matrix, split_name
from ..mathprog.model import Model
from ..mathprog.statements import Statement
from .base import SolverStatus

SEARCH_SECONDS = 120.0
MOST_LINES = 15

# The parameters that ask for something or hold it back, as against ratios and factors.
_LIMIT = re.compile(
    r"Limit$|AnnualDemand$|^TotalAnnual|^StorageMax|^MinStorageCharge$|^StorageLevelStart$"
    r"|^ReserveMargin$|Target$|^StorageHours$|^CutBound$|^UDCConstant$|^AvailabilityFactor$"
)
_WORDS = {
    "TIMESLICE": "slice", "MODE_OF_OPERATION": "mode", "STORAGE": "store", "DAYTYPE": "day type",
    "DAILYTIMEBRACKET": "bracket", "UDC": "constraint",
}  # fmt: skip

Subscripts = Mapping[str, Member]


def explain(
    matrix: Matrix, model: Model, data: Dataset, time_limit: float | None, cuts: bool = True
) -> str:
    """The message for an infeasible problem.

    `matrix` may have rows after its named ones: adequacy `cuts`, or else mere definitions.
    """
    from .highs import find_conflicting_rows

    rows = find_conflicting_rows(matrix, min(time_limit or SEARCH_SECONDS, SEARCH_SECONDS))
    if rows is SolverStatus.OPTIMAL and matrix.integer.any():
        return (
            "The model is infeasible only because capacity comes in whole units. Check "
            "CapacityOfOneTechnologyUnit against the limits on capacity and investment."
        )
    if isinstance(rows, SolverStatus):
        return (
            "The model is infeasible: no plan meets all its constraints, and the search for those "
            "in conflict found none in time. A costly backstop technology for each demanded fuel "
            "will show where supply falls short."
        )
    named = [matrix.row_names[row] for row in rows if row < len(matrix.row_names)]
    data = data.with_fuel_set("FUEL")
    conflict = _group_by_constraint(named, model)
    lines = [
        line for one, places in conflict.items() for line in _describe_limits(one, places, data)
    ]
    if cuts and (added := len(rows) - len(named)):
        lines.insert(0, f"the reliability target, through {added} of its adequacy cuts")
    if not lines:
        lines = [f"{one.name} for {_say_where(places, data)}" for one, places in conflict.items()]
    heading = "The model is infeasible. No plan meets all of these together:"
    if not conflict:
        return format_bullets(heading, lines)
    every_place = [place for places in conflict.values() for place in places]
    return (
        f"{format_bullets(heading, lines)}\nThe conflict involves "
        f"{_say_where(every_place, data)}.\nIts constraints are "
        f"{listing(one.name for one in conflict)}."
    )


def format_bullets(heading: str, lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - MOST_LINES} more"] if len(lines) > MOST_LINES else []
    return "\n- ".join([heading, *lines[:MOST_LINES], *more])


def _group_by_constraint(rows: Sequence[str], model: Model) -> dict[Statement, list[Subscripts]]:
    """Where each constraint takes part in the conflict."""
    statements = {statement.name: statement for statement in model.statements}
    places: dict[str, list[Subscripts]] = defaultdict(list)
    for name, key in map(split_name, rows):
        places[name].append(dict(zip(sets_of(statements[name]), key, strict=False)))
    return {statements[name]: found for name, found in places.items()}


def _describe_limits(
    constraint: Statement, places: Sequence[Subscripts], data: Dataset
) -> list[str]:
    """Each limit that the constraint applies at these places, with its values."""
    table, limits = pd.DataFrame(places), []
    for name in sorted(filter(_LIMIT.search, data.parameters.keys() & set(constraint.body))):
        parameter = data.parameters[name]
        if not set(parameter.indices) <= set(table.columns):
            continue
        values = parameter.at(table)
        # A demand of nothing asks for nothing: there the constraint only passes a need on.
        binding = values != 0 if name.endswith("Demand") else ~np.isnan(values)
        if binding.any():
            low, high = values[binding].min(), values[binding].max()
            amount = f"{low:g}" if low == high else f"{low:g} to {high:g}"
            where = _say_where(
                [one for one, is_in in zip(places, binding, strict=True) if is_in], data
            )
            limits.append(f"{name} of {amount} for {where}")
    return limits


def _say_where(places: Sequence[Subscripts], data: Dataset) -> str:
    """Such as "fuel ELC; slice WD, WN; year 2030". The only region goes without saying."""
    members: dict[str, dict[Member, None]] = defaultdict(dict)
    for place in places:
        for name, member in place.items():
            members[name][member] = None
    parts = [
        f"{_WORDS.get(name, name.lower())} {listing(found, 8)}"
        for name, found in members.items()
        if name != "REGION" or len(data.sets[name]) > 1
    ]
    return "; ".join(parts) or "the whole model"
