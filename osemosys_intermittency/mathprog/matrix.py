"""A translated model: the numbers that a solver needs, and the names that a planner needs."""

import re
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Bools, Floats
from ..dataset.dataset import VALUE, Key, Member
from ..equilibration import find_asked_amounts, find_sizes

_SUBSCRIPT = re.compile(r"'(?:[^']|'')*'|[^,]+")


@dataclass(frozen=True, eq=False)
class Matrix:
    """A linear programme, perhaps with integer columns.

    Optimise `cost @ x + constant`, with each column and each row between its bounds.

    Row i has the `weights[starts[i]:starts[i + 1]]` on the same span of `entry_columns`. Names are
    GLPK's, such as `NewCapacity[UTOPIA,E01,1990]`. The columns of a variable are side by side.
    """

    cost: Floats
    constant: float
    maximise: bool
    column_lower: Floats
    column_upper: Floats
    integer: Bools
    column_names: Sequence[str]
    row_lower: Floats
    row_upper: Floats
    row_names: Sequence[str]
    starts: NDArray[np.int32]
    entry_columns: NDArray[np.int32]
    weights: Floats

    def columns(self, variable: str) -> dict[Key, int]:
        """The column for each subscript of a variable. One that no equation uses has none."""
        span = self.span(variable)
        return {split_name(self.column_names[column])[1]: column for column in span}

    def span(self, variable: str) -> range:
        return self._spans.get(variable, range(0))

    def variables(self, values: Floats, only: Collection[str] = ()) -> dict[str, pd.DataFrame]:
        """A table of each variable's non-zero values: columns 0, 1, ... and then VALUE.

        `only` names the variables that are wanted, if not all are.
        """
        tables = {}
        for variable, span in self._spans.items():
            if only and variable not in only:
                continue
            columns = span.start + np.flatnonzero(values[span.start : span.stop])
            keys = [split_name(self.column_names[column])[1] for column in columns.tolist()]
            subscripts = range(len(split_name(self.column_names[span.start])[1]))
            tables[variable] = pd.DataFrame(
                {place: [key[place] for key in keys] for place in subscripts}
                | {VALUE: values[columns]}
            )
        return tables

    def objective(self, values: Floats) -> float:
        return float(np.sum(self.cost * values) + self.constant)

    @cached_property
    def sizes(self) -> tuple[Floats, Floats]:
        """The natural size of each row and of each column, in the model's own units."""
        rows = np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))
        asked = find_asked_amounts(self.row_lower, self.row_upper)
        columns = self.entry_columns.astype(np.int64)
        return find_sizes(rows, columns, self.weights, len(self.cost), asked)

    @cached_property
    def _spans(self) -> dict[str, range]:
        spans, start, names = {}, 0, self.column_names
        while start < len(names):
            variable = names[start].partition("[")[0]
            stop = _find_end_of_variable(names, variable, start)
            spans[variable], start = range(start, stop), stop
        return spans


def split_name(name: str) -> tuple[str, Key]:
    """The variable or constraint, and the subscripts, in the name of a column or row."""
    head, bracket, inside = name.partition("[")
    if not bracket:
        return head, ()
    parts = _SUBSCRIPT.findall(inside[:-1]) if "'" in inside else inside[:-1].split(",")
    return head, tuple(map(_parse_member, parts))


def pick_subscript(name: str, position: int) -> Member:
    """One subscript of a name, perhaps as the text of a number. It is quicker than `split_name`."""
    if "'" in name:
        return split_name(name)[1][position]
    return name[name.index("[") + 1 : -1].split(",")[position]


@lru_cache(maxsize=2**17)
def _parse_member(text: str) -> Member:
    if text.startswith("'"):
        return text[1:-1].replace("''", "'")
    return int(text) if text.removeprefix("-").isdecimal() else text


def _find_end_of_variable(names: Sequence[str], variable: str, start: int) -> int:
    return bisect_right(names, False, start, key=lambda name: name.partition("[")[0] != variable)
