"""Means and tails with their standard errors, in memory that does not grow with the samples."""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

TAIL = 0.05
BINS_PER_DOUBLING = 256
DOUBLINGS = 44


class Estimate(NamedTuple):
    value: float
    se: float = 0.0


class Means:
    """Of each column of the rows that are added. Sums are about the first row, to keep digits."""

    def __init__(self) -> None:
        self.count = 0

    def add(self, rows: Floats) -> None:
        if not self.count:
            self._origin, self._sums = rows[0], np.zeros((2, rows.shape[1]))
        self.count += len(rows)
        self._sums += [((rows - self._origin) ** power).sum(axis=0) for power in (1, 2)]

    def estimate(self, column: int, scale: float = 1.0) -> Estimate:
        mean, square = self._sums[:, column] / self.count
        error = sqrt(max(square - mean**2, 0.0) / max(self.count - 1, 1))
        return Estimate(float((self._origin[column] + mean) * scale), float(error * scale))


class Distribution:
    """Values from 0 to `most` in bins 0.3% wide. Each value is taken as the mean of its bin."""

    def __init__(self, most: float) -> None:
        self._most = most
        self._counts, self._sums = np.zeros((2, BINS_PER_DOUBLING * DOUBLINGS + 1))

    def add(self, values: Floats) -> None:
        share = np.clip(values / self._most, 2.0**-DOUBLINGS, 1.0)
        bins = np.ceil((np.log2(share) + DOUBLINGS) * BINS_PER_DOUBLING).astype(np.int64)
        np.add.at(self._counts, bins, 1.0)
        np.add.at(self._sums, bins, values)

    def quantile(self, share: float) -> float:
        """The least value that this share of all values do not exceed."""
        counts, values = self._filled()
        rank = np.clip(ceil(share * counts.sum() - 1e-9), 1, counts.sum())
        return float(values[np.searchsorted(counts.cumsum(), rank)])

    def tail(self) -> tuple[Estimate, Estimate]:
        """The 95th percentile, and the mean of the worst 5%."""
        counts, values = self._filled()
        total, edge = counts.sum(), self.quantile(1 - TAIL)
        spread = sqrt(TAIL * (1 - TAIL) / total)
        edge_error = (self.quantile(1 - TAIL + spread) - self.quantile(1 - TAIL - spread)) / 2
        excess = np.maximum(values - edge, 0) / TAIL
        mean = float((counts * excess).sum() / total)
        variance = (counts * (excess - mean) ** 2).sum() / max(total - 1, 1)
        return Estimate(edge, edge_error), Estimate(edge + mean, sqrt(variance / total))

    def exceedance(self) -> tuple[Floats, Floats]:
        """Values, rising, and the share of all values that reach each."""
        counts, values = self._filled()
        return values, np.cumsum(counts[::-1])[::-1] / counts.sum()

    def _filled(self) -> tuple[Floats, Floats]:
        filled = self._counts > 0
        return self._counts[filled], self._sums[filled] / self._counts[filled]
