"""The yearly part of the hourly problem, built up from a translated model."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..joint_solver.problem import YearlyLp
from ..model.network.scope import RegionMember
from ..model.results.sizes import LIMIT_TOLERANCE
from .translated import Translated

_STOCKS = {
    "TECHNOLOGY": ("NewCapacity", "OperationalLife", "ResidualCapacity"),
    "STORAGE": ("NewStorageCapacity", "OperationalLifeStorage", "ResidualStorageCapacity"),
}


class YearlyBuilder:
    """Builds the yearly part by adding, fixing and dropping rows and columns.

    The model's rows and columns keep their numbers. A row is dropped by freeing its sides.
    """

    def __init__(self, translated: Translated) -> None:
        self.translated, matrix, grid = translated, translated.matrix, translated.grid
        self.row_lower, self.row_upper = matrix.row_lower.copy(), matrix.row_upper.copy()
        self.lower, self.upper = matrix.column_lower.tolist(), matrix.column_upper.tolist()
        self._sign = -1.0 if matrix.maximise else 1.0
        self.cost: list[float] = (self._sign * matrix.cost).tolist()
        self._added: list[tuple[Mapping[int, float], float, float]] = []
        self._made: dict[tuple[object, ...], int] = {}
        self._data = {name: grid.dense(name) for stock in _STOCKS.values() for name in stock[1:2]}
        for *_, residual in _STOCKS.values():
            self._data[residual] = grid.dense(residual) * grid.has(residual)
        self._shares = grid.dense("YearSplit")
        self._years = np.array(grid.dataset.sets["YEAR"], float)

    @property
    def is_kept(self) -> Bools:
        """Which of the model's rows have not been dropped."""
        return np.isfinite(self.row_lower) | np.isfinite(self.row_upper)

    def add_column(self, lower: float = 0.0, upper: float = np.inf, cost: float = 0.0) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.cost.append(cost)
        return len(self.cost) - 1

    def add_row(self, weights: Mapping[int, float], lower: float, upper: float) -> None:
        self._added.append((weights, lower, upper))

    def drop(self, rows: Bools | Ints) -> None:
        self.row_lower[rows], self.row_upper[rows] = -np.inf, np.inf

    def fix(self, columns: Ints, values: Floats | float) -> None:
        for column, value in np.broadcast(columns, values):
            if column >= 0:
                self.lower[column] = self.upper[column] = float(value)

    def activity(self, mode: tuple[int, int, int], year: int) -> int | None:
        """The column of a mode's yearly activity. None if the model leaves that mode out."""
        translated, (region, technology, number) = self.translated, mode
        if translated.model.path is None:
            column = int(translated.columns("TotalAnnualTechnologyActivityByMode")[*mode, year])
            return column if column >= 0 else None
        rates = translated.columns("RateOfActivity")[region, :, technology, number, year]
        if (rates < 0).all():
            return None
        return self._add_total(("activity", mode, year), rates, self._shares[:, year], 0.0)

    def capacity(self, place: RegionMember, year: int, of: str = "TECHNOLOGY") -> int:
        """The column of a technology's or a store's total capacity."""
        own = self.translated.columns("TotalCapacityAnnual")
        if of == "TECHNOLOGY" and own[*place, year] >= 0:
            return int(own[*place, year])
        columns, residual = self.list_builds(place, year, of), self.residual(place, year, of)
        return self._add_total(
            (of, place, year), np.array(columns), np.ones(len(columns)), residual
        )

    def list_builds(self, place: RegionMember, year: int, of: str = "TECHNOLOGY") -> list[int]:
        """The columns of the new capacity that is in service in a year."""
        built, life, _ = _STOCKS[of]
        age, columns = self._years[year] - self._years, self.translated.columns(built)[place]
        return columns[(age >= 0) & (age < self._data[life][place]) & (columns >= 0)].tolist()

    def find_most(self, place: RegionMember, year: int, of: str = "TECHNOLOGY") -> float:
        """A bound on what stands of a technology or a store. Under a plan, that is its capacity."""
        builds = self.list_builds(place, year, of)
        return self.residual(place, year, of) + sum(self.upper[column] for column in builds)

    def residual(self, place: RegionMember, year: int, of: str) -> float:
        return float(self._data[_STOCKS[of][2]][*place, year])

    def settle_fixed(self) -> Ints:
        """Fix whatever the fixed columns determine, and drop the rows that have nothing else.

        Returns those of them that do not hold.
        """
        entries, is_equation = self.translated.entries, self.row_lower == self.row_upper
        size = entries.shape[1]
        lower, upper = np.array(self.lower[:size]), np.array(self.upper[:size])
        while True:
            is_open = lower < upper
            sums, left = entries @ np.where(is_open, 0.0, lower), (entries != 0) @ (1 * is_open)
            single = entries[np.flatnonzero(is_equation & (left == 1))].tocoo()
            found = is_open[single.col] & (single.data != 0)
            if not found.any():
                break
            rows = np.flatnonzero(is_equation & (left == 1))[single.row[found]]
            values = (self.row_lower - sums)[rows] / single.data[found]
            lower[single.col[found]] = upper[single.col[found]] = values
        self.lower[:size], self.upper[:size] = lower.tolist(), upper.tolist()
        room = LIMIT_TOLERANCE * (abs(entries) @ np.where(is_open, 0.0, np.abs(lower)))
        room += 1e-6 * self.translated.matrix.sizes[0]
        is_exceeded = (sums > self.row_upper + room) | (sums < self.row_lower - room)
        self.drop(left == 0)
        return np.flatnonzero(is_exceeded & (left == 0))

    def finish(self) -> YearlyLp:
        own, size = self.translated.entries, len(self.cost)
        weights = [row[0] for row in self._added]
        added = sparse.csr_array(
            (
                [value for row in weights for value in row.values()],
                [column for row in weights for column in row],
                np.cumsum([0, *map(len, weights)]),
            ),
            (len(weights), size),
        )
        wide = sparse.csr_array((own.data, own.indices, own.indptr), (own.shape[0], size))
        return YearlyLp(
            sparse.vstack([wide, added], format="csr"),
            np.append(self.row_lower, [row[1] for row in self._added]),
            np.append(self.row_upper, [row[2] for row in self._added]),
            np.array(self.lower),
            np.array(self.upper),
            np.array(self.cost),
            self._sign * self.translated.matrix.constant,
        )

    def _add_total(
        self, key: tuple[object, ...], columns: Ints, weights: Floats, given: float
    ) -> int:
        if key not in self._made:
            self._made[key] = total = self.add_column()
            pairs = zip(columns.tolist(), weights.tolist(), strict=True)
            self.add_row({total: 1.0} | {j: -w for j, w in pairs if j >= 0 and w}, given, given)
        return self._made[key]
