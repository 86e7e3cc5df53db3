"""Cuts put into a translated model, as the constraint of adequacy_cuts.txt would have them."""

import numpy as np

from ...arrays import Floats
from ...dataset.cut_data import CutRow
from ...dataset.grid import DataGrid
from ...solvers.problem import Problem


class CutRows:
    """The cuts that a solver holds. Adding them there spares a translation and keeps its basis.

    One bus has one year and no residual capacity, so its total capacity is its NewCapacity.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows: list[CutRow] = []
        self._numbers_in_solver: list[int] = []
        self._built = problem.matrix.columns("NewCapacity")
        self._rates = problem.matrix.columns("RateOfActivity")
        shares = DataGrid(problem.effective).dense("YearSplit")[:, 0].tolist()
        self._year_split = dict(zip(problem.effective.sets["TIMESLICE"], shares, strict=True))

    def put(self, position: int, row: CutRow) -> None:
        """Add a row at the end or, for one that is there, move its bound."""
        solver = self.problem.solver
        if position == len(self.rows):
            weights = self._weigh_columns(row)
            number = solver.add_row(list(weights), list(weights.values()), row.bound)
            self._numbers_in_solver.append(number)
            self.rows.append(row)
        elif row.bound != self.rows[position].bound:
            solver.set_row_lower(self._numbers_in_solver[position], row.bound)
            self.rows[position] = row

    def evaluate(self, row: CutRow, values: Floats) -> float:
        """The row's weighted sum in a solution."""
        weights = self._weigh_columns(row)
        return float((values[list(weights)] * np.array(list(weights.values()))).sum())

    def _weigh_columns(self, row: CutRow) -> dict[int, float]:
        weights = {self._built[*key, row.year]: weight for key, weight in row.capacity.items()}
        for (region, name, mode), weight in row.activity.items():
            for label, share in self._year_split.items():
                if (column := self._rates.get((region, label, name, mode, row.year))) is not None:
                    weights[column] = weight * share
        return weights
