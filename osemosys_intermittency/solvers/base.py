"""What every solver offers: solve, add a row, move its bound, and solve again."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from time import monotonic

import numpy as np

from ..arrays import Floats, Ints
from ..mathprog.matrix import Matrix


class SolverStatus(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time limit"


@dataclass(frozen=True, eq=False)
class LpSolution:
    """How a solve ended, and the value of each column.

    `objective` includes the constant term. Without an optimum it is NaN, with no `values`.
    """

    status: SolverStatus
    objective: float = float("nan")
    values: Floats = field(default_factory=lambda: np.empty(0))


class Solver(ABC):
    """A solver that holds one problem. The time limit is for all its solves together."""

    def __init__(self, matrix: Matrix, time_limit: float | None) -> None:
        self.matrix = matrix  # with the rows added since
        self._seconds_left = time_limit

    def solve(self) -> LpSolution:
        if self._seconds_left is not None and self._seconds_left <= 0:
            return LpSolution(SolverStatus.TIME_LIMIT)
        start = monotonic()
        outcome = self._solve(self._seconds_left)
        if self._seconds_left is not None:
            self._seconds_left -= monotonic() - start
        if isinstance(outcome, SolverStatus):
            return LpSolution(outcome)
        return LpSolution(SolverStatus.OPTIMAL, self.matrix.objective(outcome), outcome)

    def add_row(
        self, columns: Sequence[int] | Ints, weights: Sequence[float] | Floats, lower: float
    ) -> int:
        """Ask that a weighted sum of columns be at least `lower`. Gives the number of the row."""
        distinct, places = np.unique(np.asarray(columns, np.int32), return_inverse=True)
        old = self.matrix
        self.matrix = replace(
            old,
            row_lower=np.append(old.row_lower, lower),
            row_upper=np.append(old.row_upper, np.inf),
            starts=np.append(old.starts, np.int32(len(old.weights) + len(distinct))),
            entry_columns=np.append(old.entry_columns, distinct),
            weights=np.append(old.weights, np.bincount(places, weights)),
        )
        return len(old.row_lower)

    def set_row_lower(self, row: int, lower: float) -> None:
        """Move a row's lower bound. Minus infinity lifts it."""
        row_lower = self.matrix.row_lower.copy()
        row_lower[row] = lower
        self.matrix = replace(self.matrix, row_lower=row_lower)

    @abstractmethod
    def _solve(self, seconds: float | None) -> Floats | SolverStatus:
        """The optimal value of each column, or the reason why there is none."""
