"""The variables that a model's equations define from its decisions.

Dialects differ in the totals and products that they name. An equation with just one variable that
is not yet known defines that one, so any row can be read in terms of the decisions alone.
"""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints

CANCELLED = 1e-12
"""What is left of an entry, as a share of the terms that made it, when they cancel."""


class Definitions:
    def __init__(
        self,
        entries: sparse.csr_array,
        lower: Floats,
        upper: Floats,
        is_decision: Bools,
        is_loose: Bools,
    ) -> None:
        """A column that `is_loose` counts as a decision if no equation defines it."""
        self._entries, self._sides = entries, lower
        self._steps: list[tuple[Ints, Ints, Floats]] = []
        """Rows, the columns that they define, and their entries there. Each needs those before."""
        is_open, waiting = ~is_decision, np.flatnonzero(lower == upper)
        while True:
            own = entries[waiting].tocoo()
            is_left = is_open[own.col] & (own.data != 0)
            counts = np.bincount(own.row[is_left], minlength=len(waiting))
            ready = np.flatnonzero(is_left & (counts[own.row] == 1))
            if not len(ready):
                if not (is_open & is_loose).any():
                    break
                is_open &= ~is_loose
                continue
            columns, first = np.unique(own.col[ready], return_index=True)
            self._steps.append((waiting[own.row[ready[first]]], columns, own.data[ready[first]]))
            is_open[columns], waiting = False, waiting[counts > 1]
        self.is_definition = np.zeros(len(lower), bool)
        for rows, *_ in self._steps:
            self.is_definition[rows] = True

    def derive(self, values: Floats) -> Floats:
        """These values, with every defined column worked out. NaN spreads to what depends on it."""
        values = values.copy()
        for rows, columns, pivots in self._steps:
            values[columns] = 0.0
            values[columns] = (self._sides[rows] - self._entries[rows] @ values) / pivots
        return values

    def expand(self, rows: Ints) -> tuple[sparse.csr_array, Floats]:
        """These rows with every defined column replaced: entries, and a constant for each row."""
        expanded, constants = self._entries[rows], np.zeros(len(rows))
        for defining, columns, pivots in reversed(self._steps):
            factors = expanded[:, columns] @ sparse.diags_array(1 / pivots)
            if factors.nnz:
                constants += factors @ self._sides[defining]
                left = expanded - factors @ self._entries[defining]
                expanded = left.multiply(abs(left) > CANCELLED * abs(expanded)).tocsr()
        return expanded, constants
