"""A translated model's rows and columns, looked up by what they stand for."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..dataset.dataset import Member
from ..dataset.grid import DataGrid
from ..mathprog.index_letters import SET_OF_DUMMY, sets_of
from ..mathprog.matrix import Matrix, pick_subscript, split_name
from ..mathprog.model import Model
from ..mathprog.statements import Statement
from .definitions import Definitions

CAPACITY_VARIABLES = ("NewCapacity", "AccumulatedNewCapacity", "TotalCapacityAnnual")
DECISIONS = ("RateOfActivity", "NewCapacity", "NewStorageCapacity", "Trade")
"""Every dialect has these variables, and defines the others from them."""
LOOSE = "RateOfUseByTechnology"
"""OSeMOSYS's long model file defines it only for the fuels that a technology takes, and yet adds it
up over all technologies in each fuel's balance."""

_INDICES = {
    "RateOfActivity": "rltmy", "TotalAnnualTechnologyActivityByMode": "rtmy",
    "NewStorageCapacity": "rsy", **dict.fromkeys(CAPACITY_VARIABLES, "rty"),
}  # fmt: skip
_LIMITS = ("Limit", "Target", "AvailabilityFactor", "UDCConstant", "Investment", "Capacity")


@dataclass(frozen=True, eq=False)
class MatrixLookup:
    """`grid` has the data that the model was given. Members are positions in its sets."""

    matrix: Matrix
    model: Model
    grid: DataGrid

    @cached_property
    def entries(self) -> sparse.csr_array:
        matrix = self.matrix
        shape = (len(matrix.row_lower), len(matrix.cost))
        parts = matrix.weights, matrix.entry_columns, matrix.starts
        return sparse.csr_array(parts, shape, copy=True)

    @cached_property
    def definitions(self) -> Definitions:
        matrix = self.matrix
        is_decision, is_loose = np.zeros((2, len(matrix.cost)), bool)
        for variable in DECISIONS:
            is_decision[matrix.span(variable)] = True
        is_loose[matrix.span(LOOSE)] = True
        return Definitions(self.entries, matrix.row_lower, matrix.row_upper, is_decision, is_loose)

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

    def place_values(self, variables: Mapping[str, Floats], otherwise: float = 0.0) -> Floats:
        """A value for each column, from arrays of these variables."""
        values = np.full(len(self.matrix.cost) + 1, otherwise)
        for variable, array in variables.items():
            values[self.columns(variable)] = array
        return values[:-1]

    def statement_of(self, row: int) -> Statement:
        return next(statement for statement, rows in self.statements if row in rows)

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
        for statement, span in self.statements:
            if index in (sets := sets_of(statement)):
                names, position = self.matrix.row_names, sets.index(index)
                for row in (span.start + np.flatnonzero(rows[span.start : span.stop])).tolist():
                    places[row] = known.get(pick_subscript(names[row], position), -1)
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
    def statements(self) -> list[tuple[Statement, range]]:
        """Each constraint of the model file, with its rows."""
        by_name = {statement.name: statement for statement in self.model.statements}
        found, start = [], 0
        for name, rows in groupby(name.partition("[")[0] for name in self.matrix.row_names):
            found.append((by_name[name], range(start, start := start + len(list(rows)))))
        return found
