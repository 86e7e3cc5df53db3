"""A supernodal Cholesky factorisation, for the normal equations of the yearly part.

Capacity ties every model year to the others, so the factor ends in a dense block of some hundreds
of rows. A column-by-column code such as QDLDL is slow on that, and SuperLU does twice the
work. Here columns with the same pattern form dense panels, whose products go to BLAS (Ng and
Peyton 1993, SIAM J. Sci. Comput. 14, 1034-1056). A pivot that rounding has wiped out marks a row
that depends on others, and its unknown is set to zero (Wright 1999, SIAM J. Optim. 9, 1159-1191).
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spilu

from ..arrays import Floats, Ints
from ..compiling import compiled

WIDEST_PANEL = 64
MANY_STAGES = 8
"""A row that touches more is a limit over the whole period, and belongs to no stage."""
LOST_PIVOT = 1e-14
"""A pivot below this share of its diagonal entry is rounding."""


class Cholesky:
    """Factors of symmetric matrices that all have entries at the same places."""

    def __init__(self, stages: Ints, rows: Ints, columns: Ints) -> None:
        """`stages` has each row's place in time, which helps to order the rows.

        Of two mirrored entries give either one. Entries at the same place are added.
        """
        size, ones = len(stages), np.ones(len(rows))
        pattern = sparse.csc_array((ones, (rows, columns)), (size, size))
        pattern = sparse.csc_array(pattern + pattern.T + sparse.eye_array(size))
        by_degree = _order_by_degree(pattern)
        orders = by_degree, _order_by_stage(pattern, by_degree, stages)
        order = min(orders, key=lambda one: _count_operations(pattern, one))
        self._order = order[_postorder(_elimination_tree(*_permuted(pattern, order))[0])]
        starts, indices = _permuted(pattern, self._order)
        parent, counts = _elimination_tree(starts, indices)
        self._panels = _find_panels(starts, indices, parent, counts)
        place = np.argsort(self._order)
        first, second = np.sort([place[rows], place[columns]], axis=0)
        self._slots = _locate(second, first, *self._panels)
        self._diagonal = _locate(np.arange(size), np.arange(size), *self._panels)
        self._factor = np.empty(self._panels[-1][-1])

    def factorise(self, values: Floats) -> None:
        _factorise(*self._panels, self._slots, values, self._diagonal, self._factor)

    def solve(self, right: Floats) -> Floats:
        solution, permuted = np.empty_like(right), right[self._order]
        _solve(*self._panels, self._factor, permuted)
        solution[self._order] = permuted
        return solution


def _order_by_degree(pattern: sparse.csc_array) -> Ints:
    """SciPy offers its minimum-degree order only with a factor, so ask for one that drops all."""
    if pattern.shape[0] < 2:
        return np.arange(pattern.shape[0])
    dominant = sparse.csc_matrix(pattern + 1e6 * pattern.sum() * sparse.eye_array(pattern.shape[0]))
    options = {"SymmetricMode": True}
    found = spilu(
        dominant, 0.5, 1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options
    )
    return np.argsort(found.perm_c)


def _order_by_stage(pattern: sparse.csc_array, order: Ints, stages: Ints) -> Ints:
    """The same order within each stage, but rows that touch an earlier stage come last in theirs.

    The front then holds only what outlasts the stage. Rows that span many stages come last of all.
    """
    entries = pattern.tocoo()
    touched = sparse.csr_array((entries.data, (entries.row, stages[entries.col])))
    stages = np.where(np.diff(touched.indptr) > MANY_STAGES, stages.max() + 1, stages)
    looks_back = np.bincount(entries.row, stages[entries.col] < stages[entries.row]) > 0
    return order[np.argsort((2 * stages + looks_back)[order], kind="stable")]


def _count_operations(pattern: sparse.csc_array, order: Ints) -> float:
    return float((_elimination_tree(*_permuted(pattern, order))[1] ** 2).sum())


def _permuted(pattern: sparse.csc_array, order: Ints) -> tuple[Ints, Ints]:
    permuted = pattern[order][:, order]
    return permuted.indptr.astype(np.int64), permuted.indices.astype(np.int64)


@compiled
def _elimination_tree(starts: Ints, indices: Ints) -> tuple[Ints, Ints]:
    """The parent of each column, and the number of its entries in the factor."""
    size = len(starts) - 1
    parent, counts, seen = np.full(size, -1), np.ones(size, np.int64), np.full(size, -1)
    for row in range(size):
        seen[row] = row
        for column in indices[starts[row] : starts[row + 1]]:
            while column < row and seen[column] != row:
                if parent[column] < 0:
                    parent[column] = row
                counts[column] += 1
                seen[column] = row
                column = parent[column]
    return parent, counts


@compiled
def _postorder(parent: Ints) -> Ints:
    """An order in which each subtree is contiguous, and ends with its root."""
    size = len(parent)
    below = np.ones(size + 1, np.int64)
    for node in range(size):
        below[parent[node]] += below[node]
    order, end = np.empty(size, np.int64), np.full(size + 1, size)
    for node in range(size - 1, -1, -1):
        end[node] = end[parent[node]] - 1
        order[end[node]] = node
        end[parent[node]] -= below[node]
    return order


@compiled
def _find_panels(
    starts: Ints, indices: Ints, parent: Ints, counts: Ints
) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """Each panel's first column, each column's panel, and the panels' rows and offsets in memory.

    A column joins its child's panel if that pads the panel with few zeros.
    """
    size = len(parent)
    first, panel_of, panels = np.zeros(size + 1, np.int64), np.zeros(size, np.int64), 0
    for column in range(size):
        width = column - first[panels - 1]
        joins = column > 0 and parent[column - 1] == column and width < WIDEST_PANEL
        if not (joins and counts[column] + width <= 1.2 * counts[first[panels - 1]] + 4):
            first[panels] = column
            panels += 1
        panel_of[column] = panels - 1
    first[panels] = size

    row_starts, offsets = np.zeros(panels + 1, np.int64), np.zeros(panels + 1, np.int64)
    for panel in range(panels):
        width = first[panel + 1] - first[panel]
        height = width - 1 + counts[first[panel + 1] - 1]
        row_starts[panel + 1] = row_starts[panel] + height
        offsets[panel + 1] = offsets[panel] + height * width
    rows, filled, seen = np.empty(row_starts[-1], np.int64), row_starts.copy(), np.full(panels, -1)
    for row in range(size):
        for column in indices[starts[row] : starts[row + 1]]:
            while 0 <= column <= row and seen[panel_of[column]] != row:
                panel = panel_of[column]
                seen[panel], rows[filled[panel]] = row, row
                filled[panel] += 1
                column = parent[first[panel + 1] - 1]
    return first[: panels + 1], panel_of, row_starts, rows, offsets


def _locate(
    i: Ints, j: Ints, first: Ints, panel_of: Ints, row_starts: Ints, rows: Ints, offsets: Ints
) -> Ints:
    """Where the entries in rows `i` and columns `j` are kept. A panel is stored row by row."""
    size, panel = len(panel_of), panel_of[j]
    keys = size * np.arange(len(first) - 1).repeat(np.diff(row_starts)) + rows
    row = np.searchsorted(keys, size * panel + i) - row_starts[panel]
    return offsets[panel] + row * np.diff(first)[panel] + j - first[panel]


@compiled(nogil=True, fastmath=True, error_model="numpy")
def _factorise(
    first: Ints,
    panel_of: Ints,
    row_starts: Ints,
    rows: Ints,
    offsets: Ints,
    slots: Ints,
    values: Floats,
    diagonal: Ints,
    factor: Floats,
) -> None:
    """The factor holds the inverse of each pivot, or zero for one that was lost."""
    factor[:] = 0.0
    for entry in range(len(slots)):
        factor[slots[entry]] += values[entry]
    original = factor[diagonal]
    for panel in range(len(first) - 1):
        own = rows[row_starts[panel] : row_starts[panel + 1]]
        width = first[panel + 1] - first[panel]
        dense = factor[offsets[panel] : offsets[panel + 1]].reshape(len(own), width)
        for i in range(len(own)):
            for j in range(min(i + 1, width)):
                value = dense[i, j]
                for k in range(j):
                    value -= dense[i, k] * dense[j, k]
                if j < i:
                    dense[i, j] = value * dense[j, j]
                else:
                    dense[i, i] = value**-0.5 if value > LOST_PIVOT * original[own[i]] else 0.0

        top = width
        while top < len(own):
            target, end = panel_of[own[top]], top
            while end < len(own) and own[end] < first[target + 1]:
                end += 1
            by_blas = (len(own) - top) * (end - top) * width > 2000
            product = np.dot(dense[top:], dense[top:end].T) if by_blas else dense
            row, span = row_starts[target], first[target + 1] - first[target]
            for i in range(top, len(own)):
                while rows[row] != own[i]:
                    row += 1
                at = offsets[target] + (row - row_starts[target]) * span - first[target]
                for j in range(top, min(end, i + 1)):
                    if by_blas:
                        value = product[i - top, j - top]
                    else:
                        value = 0.0
                        for k in range(width):
                            value += dense[i, k] * dense[j, k]
                    factor[np.uint64(at + own[j])] -= value
            top = end


@compiled(nogil=True, fastmath=True)
def _solve(
    first: Ints,
    panel_of: Ints,
    row_starts: Ints,
    rows: Ints,
    offsets: Ints,
    factor: Floats,
    x: Floats,
) -> None:
    for panel in range(len(first) - 1):
        start, width = np.uint64(first[panel]), first[panel + 1] - first[panel]
        for i in range(row_starts[panel + 1] - row_starts[panel]):
            row, at = rows[row_starts[panel] + i], np.uint64(offsets[panel] + i * width)
            value = x[row]
            for k in range(np.uint64(min(i, width))):
                value -= factor[at + k] * x[start + k]
            x[row] = value * factor[at + np.uint64(i)] if i < width else value
    for panel in range(len(first) - 2, -1, -1):
        start, width = np.uint64(first[panel]), first[panel + 1] - first[panel]
        for i in range(row_starts[panel + 1] - row_starts[panel] - 1, -1, -1):
            row, at = rows[row_starts[panel] + i], np.uint64(offsets[panel] + i * width)
            if i < width:
                x[row] *= factor[at + np.uint64(i)]
            value = x[row]
            for k in range(np.uint64(min(i, width))):
                x[start + k] -= factor[at + k] * value
