"""Cuts put into a translated model, as the constraint of adequacy_cuts.txt would have them."""

from collections import defaultdict

import numpy as np

from ...arrays import Floats
from ...dataset.cut_data import CutRow
from ...dataset.grid import DataGrid
from ...solvers.problem import Problem

_STOCKS = {
    "capacity": ("NewCapacity", "TECHNOLOGY", "OperationalLife", "ResidualCapacity"),
    "storage": (
        "NewStorageCapacity", "STORAGE", "OperationalLifeStorage", "ResidualStorageCapacity"
    ),
}  # fmt: skip


class CutRows:
    """Adding rows to the solver spares a second translation and keeps its basis warm."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows: list[CutRow] = []
        self._in_solver: list[tuple[int, float]] = []
        grid = DataGrid(problem.effective)
        self._sets = grid.dataset.sets
        self._place = {name: {m: n for n, m in enumerate(of)} for name, of in self._sets.items()}
        names = ["YearSplit", *(name for stock in _STOCKS.values() for name in stock[2:])]
        self._data = {name: grid.dense(name) for name in names}
        variables = ["RateOfActivity", *(stock[0] for stock in _STOCKS.values())]
        self._columns = {name: problem.matrix.columns(name) for name in variables}

    def put(self, place: int, row: CutRow) -> None:
        """Add a row at the end or, for one that is there, move its bound."""
        solver = self.problem.solver
        if place == len(self.rows):
            weights, constant = self._entries(row)
            number = solver.add_row(list(weights), list(weights.values()), row.bound - constant)
            self._in_solver.append((number, constant))
            self.rows.append(row)
        elif row.bound != self.rows[place].bound:
            number, constant = self._in_solver[place]
            solver.set_row_lower(number, row.bound - constant)
            self.rows[place] = row

    def value(self, row: CutRow, values: Floats) -> float:
        """The row's weighted sum in a solution."""
        weights, constant = self._entries(row)
        return constant + float((values[list(weights)] * np.array(list(weights.values()))).sum())

    def _entries(self, row: CutRow) -> tuple[dict[int, float], float]:
        """The weight of each column, and the part that residual capacity gives."""
        weights: dict[int | None, float] = defaultdict(float)
        constant, year = 0.0, self._place["YEAR"][row.year]
        for table, (variable, of, life, residual) in _STOCKS.items():
            for (region, name), weight in getattr(row, table).items():
                place = (self._place["REGION"][region], self._place[of][name])
                constant += weight * self._data[residual][*place, year]
                for built in map(int, self._sets["YEAR"]):
                    if 0 <= row.year - built < self._data[life][place]:
                        weights[self._columns[variable].get((region, name, built))] += weight
        rate, shares = self._columns["RateOfActivity"], self._data["YearSplit"][:, year].tolist()
        for (region, name, mode), weight in row.activity.items():
            for label, share in zip(self._sets["TIMESLICE"], shares, strict=True):
                weights[rate.get((region, label, name, mode, row.year))] += weight * share
        for key, weight in row.rate.items():
            weights[rate.get((*key, row.year))] += weight
        return {column: w for column, w in weights.items() if column is not None}, constant
