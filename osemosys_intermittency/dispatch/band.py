"""The linear algebra of a narrow band. LAPACK's is built for wide ones, and is far slower here.

Row i of `band` holds column i of a symmetric matrix, from its diagonal down.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..compiling import compiled

Columns = tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]
"""A sparse matrix: where each column starts, and its entries' rows, in order, and values."""

LOST_PIVOT = 1e-15
"""A pivot that cancels to this share of its diagonal is rounding, and its row is left out."""


def find_bandwidth(columns: Columns) -> int:
    starts, rows, _ = columns
    filled = np.flatnonzero(np.diff(starts))
    return int((rows[starts[filled + 1] - 1] - rows[starts[filled]]).max())


@compiled
def add_product(columns: Columns, x: Floats, times: float, total: Floats) -> None:
    starts, rows, entries = columns
    for j in range(len(x)):
        for k in range(starts[j], starts[j + 1]):
            total[rows[k]] += times * entries[k] * x[j]


@compiled(error_model="numpy")
def factor_normal_equations(columns: Columns, weight: Floats, band: Floats) -> None:
    """A W A' as L D L'. `band` gets 1 / D on its diagonal and L below it."""
    starts, rows, entries = columns
    size, width = band.shape
    band[:] = 0.0
    for j in range(len(weight)):
        for k in range(starts[j], starts[j + 1]):
            for later in range(k, starts[j + 1]):
                band[rows[k], rows[later] - rows[k]] += weight[j] * entries[k] * entries[later]
    diagonal = band[:, 0].copy()
    for i in range(size):
        column = band[i]
        column[0] = 1 / column[0] if column[0] > LOST_PIVOT * diagonal[i] else 0.0
        for below in range(1, min(width, size - i)):
            share = column[below] * column[0]
            if share != 0.0:
                later_column = band[i + below]
                for k in range(width - below):
                    later_column[k] -= share * column[below + k]
            column[below] = share


@compiled
def solve_factored(band: Floats, right: Floats) -> None:
    """Solve the equations that `factor_normal_equations` has factored.

    The solution takes the place of `right`.
    """
    size, width = band.shape
    for i in range(size):
        known = right[i]
        for below in range(1, min(width, size - i)):
            right[i + below] -= band[i, below] * known
    for i in range(size - 1, -1, -1):
        value = right[i] * band[i, 0]
        for below in range(1, min(width, size - i)):
            value -= band[i, below] * right[i + below]
        right[i] = value
