"""The rows and the capacities that the hourly problem leaves out, because they seem not to matter.

Each is a guess. The solution is checked against them, and what it breaks is put back.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..guessing.placeholders import is_round_placeholder
from ..model.network.scope import HourlyScope, RegionMember
from .lookup import CAPACITY_VARIABLES
from .options import FormulationOptions, Restored
from .row_kinds import RowKind
from .translated import Translated
from .yearly_part import YearlyBuilder

FAR, FAR_IF_ROUND = 1e5, 30.0
"""A bound of so many times its row's natural size is taken to mean "no limit"."""
ROUNDING = 2e-5
"""The share by which a plan that is rounded to six digits may fall short of its reserve margin."""


@dataclass(frozen=True)
class Choices:
    """What the yearly part says about each technology."""

    unlimited: Bools
    """By region and technology: whether its capacity is no limit."""
    is_read: Bools
    """By region, technology, mode and year: whether a limit may depend on that activity."""


def name_limit(translated: Translated, row: int) -> str:
    """A row's constraint and subscripts. A limit that is real in one year is taken so in all."""
    place = translated.subscripts(row)
    members = [member for index, member in place.items() if index not in ("YEAR", "TIMESLICE")]
    return f"{translated.statement_of(row).name}{members}"


def find_placeholder_rows(translated: Translated, restored: Restored) -> Ints:
    """The rows whose only bound is far beyond anything that they are likely to reach."""
    matrix = translated.matrix
    bound = np.minimum(matrix.row_upper, -matrix.row_lower)
    is_far = bound >= matrix.sizes[0] * np.where(is_round_placeholder(bound), FAR_IF_ROUND, FAR)
    rows = np.flatnonzero(is_far & np.isfinite(bound))
    if not restored.limits:
        return rows
    return rows[[name_limit(translated, row) not in restored.limits for row in rows.tolist()]]


def find_lifted_rows(scope: HourlyScope, translated: Translated, is_replay: bool) -> Bools:
    """The limits on technologies that `model.treat_as` frees of them."""
    is_limit = np.isin(translated.kinds, (RowKind.LIMIT, RowKind.LEAST_ACTIVITY))
    lifted = ("ignored", "dispatchable") if is_replay else ("ignored",)
    own = [t for t in range(scope.costless.shape[1]) if scope.treatment(t) in lifted]
    return np.isin(translated.places(is_limit & bool(own), "TECHNOLOGY"), own)


def mark_technologies(translated: Translated, places: Collection[RegionMember]) -> Bools:
    marks = np.zeros(translated.grid.shape(["REGION", "TECHNOLOGY"]), bool)
    for place in places:
        marks[place] = True
    return marks


def select_columns(translated: Translated, variable: str, chosen: Bools) -> Ints:
    """A variable's columns for the chosen regions and technologies."""
    columns = translated.columns(variable)
    return (columns.swapaxes(1, 2) if variable == "RateOfActivity" else columns)[chosen].ravel()


def choose_rows(
    scope: HourlyScope, part: YearlyBuilder, options: FormulationOptions, placeholders: Ints
) -> Choices:
    """Drop the rows that the options leave out, and those that seem not to bind."""
    translated = part.translated
    kinds, is_range = translated.kinds, part.row_lower < part.row_upper
    part.drop(placeholders)
    part.drop(find_lifted_rows(scope, translated, options.plan is not None))
    if options.plan and (options.relaxes_limits or not options.keeps_reserve):
        part.drop(kinds == RowKind.RESERVE)
    elif options.plan:
        for row in np.flatnonzero((kinds == RowKind.RESERVE) & is_range).tolist():
            part.row_lower[row] -= ROUNDING * translated.matrix.sizes[0][row]
            part.row_upper[row] += ROUNDING * translated.matrix.sizes[0][row]
    if options.relaxes_limits:
        part.drop(np.isin(kinds, (RowKind.LIMIT, RowKind.STORE_RATE, RowKind.OWN_BY_SLICE)))

    unlimited = ~mark_technologies(translated, [])
    unlimited[:, : scope.costless.shape[1]] = scope.costless
    if options.plan:
        unlimited &= ~mark_technologies(translated, scope.generators)
    is_limit = np.isin(kinds, (RowKind.LIMIT, RowKind.LEAST_ACTIVITY, RowKind.YEARLY_BALANCE))
    is_shared = part.is_kept & is_limit
    is_shared &= translated.places(is_shared, "TECHNOLOGY") < 0
    shared = translated.columns_in(is_shared | (part.is_kept & (kinds == RowKind.OWN_BY_SLICE)))
    for variable in CAPACITY_VARIABLES:
        unlimited &= ~shared[translated.columns(variable)].any(axis=2)
    unlimited |= mark_technologies(translated, options.unlimited)
    idle = unlimited | mark_technologies(translated, scope.switched_off)
    columns = np.concatenate(
        [select_columns(translated, name, idle) for name in CAPACITY_VARIABLES]
    )
    part.drop(is_range & translated.rows_with(columns) & (kinds != RowKind.RESERVE))
    if options.plan is None:
        part.fix(select_columns(translated, "NewCapacity", idle), 0.0)

    is_limit |= (kinds == RowKind.RESERVE) & options.keeps_reserve
    read = translated.columns_in(part.is_kept & is_limit)
    is_read = read[translated.columns("TotalAnnualTechnologyActivityByMode")]
    is_read |= read[translated.columns("RateOfActivity")].any(axis=1)
    # Another model file may reach an activity through any chain of its own variables.
    is_read |= translated.model.path is not None or bool(scope.mapped.model.treat_as)
    for mode in scope.other_backstops:
        is_read[mode.key] = True
    return Choices(unlimited, is_read)


def find_broken_rows(translated: Translated, rows: Ints, values: Floats) -> Ints:
    """Those of these rows that the values of the model's columns do not keep."""
    matrix, sums = (
        translated.matrix,
        translated.entries[rows] @ values[: len(translated.matrix.cost)],
    )
    beyond = np.maximum(sums - matrix.row_upper[rows], matrix.row_lower[rows] - sums)
    return rows[beyond > 2 * ROUNDING * np.abs(sums)]
