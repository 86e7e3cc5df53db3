"""Means and tails with their standard errors, in memory that does not grow with the samples."""

from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

TAIL = 0.05
"""The share of years that count as the worst: adequacy studies report the one year in 20."""
BINS_PER_DOUBLING = 256
"""This makes each bin 0.3% wide, which is less than the sampling error of a percentile."""
DOUBLINGS = 44
"""The bins reach down to 2^-44 of the maximum, below any shortage that is not rounding."""


class Estimate(NamedTuple):
    """A figure and its standard error, which is 0 if the figure is exact."""

    value: float
    se: float = 0.0


class Means:
    """The running mean of each column of the rows that are added, with its standard error.

    Sums are taken about the first row, so that a small variance is not lost in rounding.
    """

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
    """A histogram of values from 0 to `maximum`. Each value is taken as the mean of its bin."""

    def __init__(self, maximum: float) -> None:
        self._maximum = maximum
        self._counts, self._sums = np.zeros((2, BINS_PER_DOUBLING * DOUBLINGS + 1))

    def add(self, values: Floats) -> None:
        share = np.clip(values / self._maximum, 2.0**-DOUBLINGS, 1.0)
        bins = np.ceil((np.log2(share) + DOUBLINGS) * BINS_PER_DOUBLING).astype(np.int64)
        np.add.at(self._counts, bins, 1.0)
        np.add.at(self._sums, bins, values)

    def quantile(self, share: float) -> float:
        """The least value that this share of all values do not exceed."""
        counts, values = self._get_filled_bins()
        rank = np.clip(ceil(share * counts.sum() - 1e-9), 1, counts.sum())
        return float(values[np.searchsorted(counts.cumsum(), rank)])

    def tail(self) -> tuple[Estimate, Estimate]:
        """The 95th percentile, and the mean of the worst 5%."""
        counts, values = self._get_filled_bins()
        total, percentile = counts.sum(), self.quantile(1 - TAIL)
        spread = sqrt(TAIL * (1 - TAIL) / total)
        percentile_error = (self.quantile(1 - TAIL + spread) - self.quantile(1 - TAIL - spread)) / 2
        excess = np.maximum(values - percentile, 0) / TAIL
        mean = float((counts * excess).sum() / total)
        variance = (counts * (excess - mean) ** 2).sum() / max(total - 1, 1)
        return Estimate(percentile, percentile_error), Estimate(
            percentile + mean, sqrt(variance / total)
        )

    def exceedance(self) -> tuple[Floats, Floats]:
        """Values, rising, and the share of all values that reach each."""
        counts, values = self._get_filled_bins()
        return values, np.cumsum(counts[::-1])[::-1] / counts.sum()

    def _get_filled_bins(self) -> tuple[Floats, Floats]:
        filled = self._counts > 0
        return self._counts[filled], self._sums[filled] / self._counts[filled]
