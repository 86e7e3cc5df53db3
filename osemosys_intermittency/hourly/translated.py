"""A translated model as the yearly part of the hourly problem: its columns, and its kinds of row.

Limits are taken from the matrix as they are, so those of any model file are kept. A row's kind is
told from the sets and parameters in its statement, since every dialect has its own names.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..dataset.dataset import Member
from ..dataset.grid import DataGrid
from ..dataset.standard import STORAGE_RATE_LIMITS
from ..mathprog.index_letters import SET_OF_DUMMY, sets_of
from ..mathprog.matrix import Matrix, split_name
from ..mathprog.model import Model
from ..mathprog.statements import Statement

if TYPE_CHECKING:
    from scipy import sparse

CAPACITY_VARIABLES = ("NewCapacity", "AccumulatedNewCapacity", "TotalCapacityAnnual")

_INDICES = {
    "RateOfActivity": "rltmy", "TotalAnnualTechnologyActivityByMode": "rtmy",
    "NewStorageCapacity": "rsy", **dict.fromkeys(CAPACITY_VARIABLES, "rty"),
}  # fmt: skip
_LIMITS = ("Limit", "Target", "AvailabilityFactor", "UDCConstant", "Investment", "Capacity")
_DEMANDS = {"SpecifiedAnnualDemand", "Demand", "RateOfDemand"}


class RowKind(IntEnum):
    """What a row of the matrix is for, which decides whether the hourly problem keeps it."""

    OTHER = 0
    """A definition, or a standard constraint on capacity by slice or on a store."""
    BALANCE = 1
    """A fuel's balance in a slice."""
    YEARLY_BALANCE = 2
    RESERVE = 3
    LIMIT = 4
    """Any other constraint on years or on the whole period."""
    LEAST_ACTIVITY = 5
    OWN_BY_SLICE = 6
    """A constraint by slice that standard OSeMOSYS does not have."""
    STORE_RATE = 7


@dataclass(frozen=True, eq=False)
class Translated:
    """A model's matrix, with its rows and columns looked up by what they mean.

    `grid` has the data that the model was given. Members are positions in its sets.
    """

    matrix: Matrix
    model: Model
    grid: DataGrid

    @cached_property
    def entries(self) -> sparse.csr_array:
        from scipy import sparse  # One bus has no use for it.

        matrix = self.matrix
        shape = (len(matrix.row_lower), len(matrix.cost))
        parts = matrix.weights, matrix.entry_columns, matrix.starts
        return sparse.csr_array(parts, shape, copy=True)

    def columns(self, variable: str) -> Ints:
        """A variable's column at each of its places, or -1 where it has none."""
        if variable not in self._columns:
            indices = [SET_OF_DUMMY[letter] for letter in _INDICES[variable]]
            columns, given = np.full(self.grid.shape(indices), -1), self.matrix.columns(variable)
            if given and len(next(iter(given))) == len(indices):
                members = zip(indices, zip(*given, strict=True), strict=True)
                places = [[self._places[index][one] for one in own] for index, own in members]
                columns[tuple(places)] = list(given.values())
            self._columns[variable] = columns
        return self._columns[variable]

    def read(self, variable: str, values: Floats) -> Floats:
        """A variable's values at each of its places."""
        return np.append(values, 0.0)[self.columns(variable)]

    def read_activity(self, values: Floats) -> Floats:
        """The yearly activity by region, technology, mode and year."""
        rates = self.read("RateOfActivity", values).clip(min=0)
        return np.einsum("rltmy,ly->rtmy", rates, self.grid.dense("YearSplit"))

    @cached_property
    def kinds(self) -> Ints:
        kinds = np.zeros(len(self.matrix.row_lower), np.int64)
        for statement, rows in self._statements:
            is_equation = self.matrix.row_lower[rows[0]] == self.matrix.row_upper[rows[0]]
            kinds[rows] = classify_row(statement, is_equation)
        return kinds

    def statement_of(self, row: int) -> Statement:
        return next(statement for statement, rows in self._statements if row in rows)

    def parameters_in(self, rows: Ints) -> set[str]:
        """The limits that these rows' statements name or, for one that has none, its own name."""
        found = set()
        for statement in {self.statement_of(row) for row in rows.tolist()}:
            known = [word for word in statement.body if word in self.grid.dataset.parameters]
            limits = [w for w in known if w.endswith(_LIMITS) and not w.startswith("Residual")]
            found.add(limits[-1] if limits else statement.name)
        return found

    def subscripts(self, row: int) -> dict[str, Member]:
        """A row's members, by their sets."""
        key = split_name(self.matrix.row_names[row])[1]
        return dict(zip(sets_of(self.statement_of(row)), key, strict=False))

    def places(self, rows: Bools, index: str) -> Ints:
        """For each of these rows, the place of its member of a set. Otherwise -1."""
        places, known = np.full(len(rows), -1), self._places[index]
        for statement, span in self._statements:
            if index in (sets := sets_of(statement)):
                names, position = self.matrix.row_names, sets.index(index)
                for row in (span.start + np.flatnonzero(rows[span.start : span.stop])).tolist():
                    places[row] = known.get(split_name(names[row])[1][position], -1)
        return places

    def rows_with(self, columns: Ints) -> Bools:
        marks = np.zeros(self.entries.shape[1])
        marks[columns[columns >= 0]] = 1.0
        return abs(self.entries) @ marks > 0

    def columns_in(self, rows: Bools) -> Bools:
        """Which columns these rows use. An extra False at the end answers for the column -1."""
        return np.append(rows.astype(float) @ abs(self.entries) > 0, False)

    @cached_property
    def _columns(self) -> dict[str, Ints]:
        return {}

    @cached_property
    def _places(self) -> Mapping[str, Mapping[Member, int]]:
        """The position of each member of each set.

        GLPK gives a member that looks like a whole number as one.
        """
        places: dict[str, dict[Member, int]] = defaultdict(dict)
        for name, members in self.grid.dataset.sets.items():
            for place, member in enumerate(members):
                places[name][member] = places[name][str(member)] = place
                if str(member).isdecimal():
                    places[name].setdefault(int(member), place)
        return places

    @cached_property
    def _statements(self) -> list[tuple[Statement, range]]:
        by_name = {statement.name: statement for statement in self.model.statements}
        found, start = [], 0
        for name, rows in groupby(name.partition("[")[0] for name in self.matrix.row_names):
            found.append((by_name[name], range(start, start := start + len(list(rows)))))
        return found


def classify_row(statement: Statement, is_equation: bool) -> RowKind:
    sets, words = set(sets_of(statement)), statement.words
    if words.intersection(STORAGE_RATE_LIMITS):
        return RowKind.STORE_RATE
    if "STORAGE" in sets or (is_equation and "UDCConstant" not in words):
        return RowKind.OTHER
    if "ReserveMargin" in words:
        return RowKind.RESERVE
    if "TIMESLICE" not in sets:
        if "AccumulatedAnnualDemand" in words:
            return RowKind.YEARLY_BALANCE
        is_least = any(word.endswith("LowerLimit") for word in words)
        return RowKind.LEAST_ACTIVITY if is_least else RowKind.LIMIT
    if "FUEL" in sets and words & _DEMANDS:
        return RowKind.BALANCE
    return RowKind.OTHER if "CapacityFactor" in words else RowKind.OWN_BY_SLICE


def find_own_slice_constraints(model: Model) -> Iterator[str]:
    """The names of a model file's inequalities by slice that standard OSeMOSYS does not have."""
    for statement in model.statements if model.path else ():
        is_equation = not {"<=", ">="} & set(statement.body)
        if (
            statement.kind == "constraint"
            and classify_row(statement, is_equation) is RowKind.OWN_BY_SLICE
        ):
            yield statement.name
