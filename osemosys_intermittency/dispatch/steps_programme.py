"""A linear programme on a cycle of steps, built in blocks and ordered for the banded solver."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints


class StepsProgramme:
    """Each step has a row of each kind. Variables come in blocks, whose columns are the steps."""

    def __init__(self, steps: int, kinds: int) -> None:
        # Steps go first, last, second, last but one ... so that the cycle's ends are neighbours.
        self.steps, step = steps, np.arange(steps)
        place = np.minimum(2 * step, 2 * (steps - step) - 1)
        self.rows = place * kinds + np.arange(kinds)[:, None]
        self.right = np.zeros(self.rows.size)
        self._bounds: list[tuple[Floats, Floats]] = []
        self._entries: list[tuple[Floats, Ints, Ints]] = []

    def add(self, cost: ArrayLike, most: ArrayLike, *entries: tuple[Ints, ArrayLike]) -> Ints:
        """A block of variables, each of which adds a gain to each of its rows."""
        columns = np.arange(len(self._bounds) * self.steps, (len(self._bounds) + 1) * self.steps)
        self._bounds.append((np.full(self.steps, cost), np.full(self.steps, most)))
        self._entries += [(np.full(self.steps, gain), rows, columns) for rows, gain in entries]
        return columns

    def solve(
        self, size: float, price: float, compare_with: float | None = None
    ) -> tuple[Floats, Floats]:
        """The value of each variable and the price of each row.

        The solver works in units of `size` and `price`, so smaller ones give a finer answer.
        """
        from scipy import sparse

        from .interior_point import solve_banded_lp

        cost, most = (np.concatenate(part) for part in zip(*self._bounds, strict=True))
        gain, row, column = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csc_array((gain, (row, column)), shape=(len(self.right), len(most)))
        free, values = np.flatnonzero(most > 0), np.zeros(len(most))
        best = solve_banded_lp(
            matrix[:, free],
            self.right / size,
            cost[free] / price,
            most[free] / size,
            None if compare_with is None else compare_with / size / price,
        )
        values[free] = best.values * size
        return values, best.prices * price
