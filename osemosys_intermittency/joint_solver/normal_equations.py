"""The normal equations of the yearly part, with each block's dense matrix in them.

A year's capacity is the sum of all that was built over a lifetime. Such rows tie each year to every
other, and would fill the factor. Less the row of the year before, each has only what is built and
what retires. So rows are differenced, which changes no solution, and eliminated year by year.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .cholesky import Cholesky
from .standard_form import StandardForm

LEFT_BY_ROUNDING = 1e-14
"""What is left of an entry, as a share of it, when an equal one is taken from it."""


class NormalEquations:
    def __init__(self, form: StandardForm) -> None:
        self._differences, thinned = _difference_rows(form)
        rows, columns, self._products = _normal_pattern(thinned)
        self._triangles = [np.tril_indices(own.stop - own.start) for own in form.rows_of_block]
        for own, (i, j) in zip(form.rows_of_block, self._triangles, strict=True):
            rows.append(own.start + i)
            columns.append(own.start + j)
        diagonal = np.arange(len(form.right))
        rows, columns = [*rows, diagonal], [*columns, diagonal]
        stages = form.spread(range(len(form.rows_of_block)))[0].round().astype(np.int64)
        self._cholesky = Cholesky(stages, np.concatenate(rows), np.concatenate(columns))

    def factorise(self, theta: Floats, dense: Sequence[Floats], diagonal: Floats) -> None:
        """For these weights of the yearly columns, these matrices of the blocks, and so much more
        on the diagonal."""
        parts = (one[triangle] for one, triangle in zip(dense, self._triangles, strict=True))
        self._cholesky.factorise(np.concatenate([self._products @ theta, *parts, diagonal]))

    def solve(self, right: Floats) -> Floats:
        return self._cholesky.solve(self._differences @ right) @ self._differences


def _difference_rows(form: StandardForm) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Take from each yearly row the one before it, where that leaves it fewer entries.

    Gives those row operations as a matrix, and the rows that they leave.
    """
    matrix, size = form.matrix, len(form.right)

    def subtract(later: Ints) -> tuple[sparse.csr_array, sparse.csr_array]:
        ratios = form.row_factors[later] / form.row_factors[later - 1]
        earlier = sparse.csr_array((ratios, (later, later - 1)), (size, size))
        operations = sparse.eye_array(size, format="csr") - earlier
        left = operations @ matrix
        return operations, left.multiply(abs(left) > LEFT_BY_ROUNDING * abs(matrix)).tocsr()

    _, every = subtract(np.arange(1, len(form.row_factors)))
    return subtract(np.flatnonzero(np.diff(every.indptr) < np.diff(matrix.indptr)))


def _normal_pattern(matrix: sparse.csr_array) -> tuple[list[Ints], list[Ints], sparse.csr_array]:
    """The places in a triangle of A diag(theta) A', and what gives their values from theta."""
    by_column = matrix.tocsc()
    by_column.sort_indices()
    column = np.repeat(np.arange(matrix.shape[1]), np.diff(by_column.indptr))
    repeats = np.arange(len(column)) - by_column.indptr[column] + 1
    first = np.repeat(np.arange(len(column)), repeats)
    second = first - (np.arange(len(first)) - np.repeat(np.cumsum(repeats) - repeats, repeats))
    rows = by_column.indices.astype(np.int64)
    places, place = np.unique(rows[first] * matrix.shape[0] + rows[second], return_inverse=True)
    values, shape = by_column.data[first] * by_column.data[second], (len(places), matrix.shape[1])
    products = sparse.csr_array((values, (place, column[first])), shape)
    return [places // max(matrix.shape[0], 1)], [places % max(matrix.shape[0], 1)], products
