"""A model's yearly limits by name, with what each allows and what a dispatch takes of it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..joint_solver.problem import YearlyLp
from .row_kinds import RowKind
from .translated import Translated

BINDING = 1e-3
"""A limit binds if its use is within this share of it, and is exceeded if further beyond."""


@dataclass(frozen=True)
class LimitUse:
    """One yearly limit, with what it allows and what a dispatch takes, in the model's units."""

    year: int | None
    """None for a limit over the whole period."""
    kind: str
    member: str
    parameter: str
    allowed: float
    taken: float

    @property
    def title(self) -> str:
        return f"{self.parameter} of {self.member}" if self.member else self.parameter


def find_limit_rows(translated: Translated, yearly: YearlyLp) -> Ints:
    """The rows that limit activity, fuel or emissions, and that this problem has kept."""
    count = len(translated.kinds)
    is_kept = np.isfinite(yearly.row_lower[:count]) | np.isfinite(yearly.row_upper[:count])
    return np.flatnonzero(is_kept & (translated.kinds == RowKind.LIMIT))


def measure_rows(yearly: YearlyLp, rows: Ints, values: Floats) -> tuple[Floats, Floats]:
    """What each row allows, and what is taken. Terms that are fixed count towards the first."""
    entries = yearly.matrix[rows].tocoo()
    terms = entries.data * values[entries.col]
    sums = np.bincount(entries.row, terms, len(rows))
    lower, upper = yearly.row_lower[rows], yearly.row_upper[rows]
    is_upper = sums - upper >= lower - sums
    terms *= np.where(is_upper, 1.0, -1.0)[entries.row]
    takes = (terms > 0) & (yearly.lower < yearly.upper)[entries.col]
    taken = np.bincount(entries.row, terms * takes, len(rows)).astype(float)
    return taken + np.where(is_upper, upper - sums, sums - lower), taken


def name_limits(
    translated: Translated, rows: Ints, allowed: Floats, taken: Floats
) -> Iterator[LimitUse]:
    """Describe these rows by their parameter, member and year."""
    sets = translated.grid.dataset.sets
    for row, *amounts in zip(rows.tolist(), allowed.tolist(), taken.tolist(), strict=True):
        place, (parameter,) = translated.subscripts(row), translated.parameters_in(np.array([row]))
        year, region = place.pop("YEAR", None), place.pop("REGION", None)
        member = " mode ".join(map(str, place.values()))
        if region is not None and len(sets["REGION"]) > 1:
            member = f"{member} in {region}" if member else str(region)
        kinds = {"EMISSION": "emission", "FUEL": "fuel", "TECHNOLOGY": "technology"}
        kind = next((kinds[index] for index in place if index in kinds), "constraint")
        yield LimitUse(None if year is None else int(year), kind, member, parameter, *amounts)
