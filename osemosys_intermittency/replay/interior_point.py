"""A linear programme whose rows link only near neighbours, as hours do, solved in linear time.

General solvers take seconds over a long record with several stores, and the loop needs dozens of
such solves. Here the normal equations are a narrow band, which LAPACK factors in milliseconds.
The method is Mehrotra's predictor-corrector, for: least c.x with A x = b and 0 <= x <= u.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..arrays import Floats
from ..errors import SolverError

MAX_ITERATIONS = 200
TOLERANCE = 1e-10
"""On the gap between the primal and the dual objective, for each row, with data scaled near 1."""
ACCEPTABLE = 1e-7
"""The same gap, and the mean error in a row, where rounding stops further progress."""
DAMPING = 1e-10
"""Caps the weights of the normal equations, whose spread would otherwise cost all precision."""
NEAR_BOUNDARY = 0.995
SETTLED = 0.1


@dataclass(frozen=True)
class Optimum:
    values: Floats
    prices: Floats
    """One for each row."""


def solve_banded_lp(
    a: sparse.csc_array, b: Floats, c: Floats, u: Floats, compare_with: float | None = None
) -> Optimum:
    """Every `u` must be positive and finite.

    With `compare_with`, stop as soon as the optimum is known to be above or below that value
    and the gap is small beside the distance.
    """
    normal, transposed = _NormalEquations(a), a.T
    # The distances to both bounds, and their duals, are stacked: lower first, then upper.
    room, y = np.tile(u / 2, (2, 1)), np.zeros(len(b))
    dual = np.maximum([c, -c], 0) + 0.1 * np.median(u) / room
    best, least_error = Optimum(room[0], y), np.inf
    for _ in range(MAX_ITERATIONS):
        residual = b - a @ room[0]
        products = room * dual
        gap, infeasibility = products.sum(), np.abs(residual).sum()
        if (error := (gap + infeasibility) / len(b)) < least_error:
            best, least_error = Optimum(room[0], y), error
        if gap < TOLERANCE * len(b):
            break
        if compare_with is not None:
            distance = abs(b @ y - u @ dual[1] - compare_with)
            if gap + infeasibility < SETTLED * distance:
                return Optimum(room[0], y)

        ratio = dual / room
        weight = 1 / (ratio[0] + ratio[1] + DAMPING)
        normal.factor(weight)
        push, mispriced = -dual, c - transposed @ y - dual[0] + dual[1]
        for correcting in (False, True):
            pull = weight * (push[0] - push[1] - mispriced)
            dy = normal.solve(residual - a @ pull)
            dx = weight * (transposed @ dy) + pull
            d_room = np.array([dx, -dx])
            d_dual = push - ratio * d_room
            primal_step, dual_step = _longest_step(room, d_room), _longest_step(dual, d_dual)
            if not correcting:
                reached = np.vdot(room + primal_step * d_room, dual + dual_step * d_dual)
                aim = (reached / gap) ** 3 * gap / room.size
                push = (aim - d_room * d_dual) / room - dual
        room = room + NEAR_BOUNDARY * primal_step * d_room
        dual = dual + NEAR_BOUNDARY * dual_step * d_dual
        y = y + NEAR_BOUNDARY * dual_step * dy
    if least_error > ACCEPTABLE:
        raise SolverError(
            "The dispatch of the stores did not converge. Check that their sizes and costs are "
            "in the units that the study reference gives."
        )
    return best


def _longest_step(point: Floats, direction: Floats) -> float:
    """The largest share of `direction`, up to 1, that keeps `point` from going negative."""
    return -1 / min((direction / point).min(), -1.0)


class _NormalEquations:
    """A W A' for a changing diagonal W, held as LAPACK holds the lower half of a band."""

    def __init__(self, a: sparse.csc_array) -> None:
        a.sum_duplicates()
        column = np.repeat(np.arange(a.shape[1]), np.diff(a.indptr))
        first, second = [], []
        for apart in range(np.diff(a.indptr).max()):
            entries = np.flatnonzero(column[: len(column) - apart] == column[apart:])
            first.append(entries)
            second.append(entries + apart)
        upper, lower = np.concatenate(first), np.concatenate(second)
        below = a.indices[lower] - a.indices[upper]
        self._shape = (a.shape[0], int(below.max()) + 1)
        cells = a.indices[upper].astype(np.int64) * self._shape[1] + below
        self._assemble = sparse.csc_array(
            (a.data[upper] * a.data[lower], (cells, column[upper])),
            shape=(self._shape[0] * self._shape[1], a.shape[1]),
        )

    def factor(self, weight: Floats) -> None:
        """Near the optimum the matrix is close to singular, and its diagonal may need a lift."""
        for lift in (1e-15, 1e-13, 1e-11, 1e-8, 1e-4):
            band = (self._assemble @ weight).reshape(self._shape).T
            band[0] = band[0] * (1 + lift) + 1e-30
            self._factor, failed = lapack.dpbtrf(band, lower=1, overwrite_ab=1)
            if not failed:
                return

    def solve(self, right: Floats) -> Floats:
        return lapack.dpbtrs(self._factor, right, lower=1)[0]
