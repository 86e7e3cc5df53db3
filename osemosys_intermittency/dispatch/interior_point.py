"""A linear programme whose rows link only near neighbours, as hours do, solved in linear time.

General solvers take seconds over many years with several stores, and the loop needs dozens of
such solves. Here the normal equations are a narrow band, which is factored in a millisecond.
The method is Mehrotra's predictor-corrector, for: least c.x with A x = b and 0 <= x <= u.

`room` is each variable's distance to its two bounds, and `dual` the price of each bound.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..compiling import compiled
from ..errors import SolverError
from .band import Columns, add_product, factor_normal_equations, find_bandwidth, solve_factored

MAX_ITERATIONS = 150
TOLERANCE = 1e-10
"""On the gap between the primal and the dual objective, for each row, with data scaled near 1."""
ACCEPTABLE = 1e-7
"""The same gap, and the mean error in a row, where rounding stops further progress."""
DAMPING = 1e-8
"""Caps the weights of the normal equations, whose spread would otherwise cost all precision."""
STEP_FRACTION = 0.995
"""The share of the way to the nearest bound that a step goes, as is usual."""
SETTLED = 0.1
"""An error below this share of the distance to `compare_with` cannot change the comparison."""
STALL_ITERATIONS = 5
"""An acceptable error that has not halved in this many steps is left as it is."""


@dataclass(frozen=True)
class BandedSolution:
    values: Floats
    prices: Floats
    """One for each row."""


def solve_banded_lp(
    a: sparse.csc_array, b: Floats, c: Floats, u: Floats, compare_with: float | None = None
) -> BandedSolution:
    """Minimise c.x with A x = b and 0 <= x <= u, where every `u` is positive and finite.

    With `compare_with`, stop as soon as the optimum is known to be above or below that value
    and the gap is small beside the distance.
    """
    a.sum_duplicates()
    columns = (a.indptr.astype(np.uint32), a.indices.astype(np.uint32), a.data)
    band, transposed = np.empty((len(b), find_bandwidth(columns) + 1)), a.T
    room, y = np.tile(u / 2, (2, 1)), np.zeros(len(b))
    dual = np.maximum([c, -c], 0) + 0.1 * np.median(u) / room
    d_room, d_dual, push = np.empty((3, *room.shape))
    best, errors = BandedSolution(room[0], y), [np.inf] * STALL_ITERATIONS
    for _ in range(MAX_ITERATIONS):
        residual, mispriced = b - a @ room[0], c - transposed @ y - dual[0] + dual[1]
        gap = np.einsum("ij,ij", room, dual)
        error = gap + np.abs(residual).sum()
        if error < errors[-1]:
            best = BandedSolution(room[0].copy(), y)
        errors.append(min(errors[-1], error))
        bound = np.einsum("i,i", b, y) - np.einsum("i,i", u, dual[1])
        if compare_with is not None and error < SETTLED * abs(bound - compare_with):
            return BandedSolution(room[0], y)
        has_stalled = errors[-STALL_ITERATIONS] / 2 < errors[-1] < ACCEPTABLE * len(b)
        if has_stalled or not gap >= TOLERANCE * len(b):
            break

        with np.errstate(over="ignore", divide="ignore"):
            weight = 1 / (dual[0] / room[0] + dual[1] / room[1] + DAMPING)
        factor_normal_equations(columns, weight, band)
        newton = (columns, band, weight, residual, mispriced, room, dual, push, d_room, d_dual)
        np.negative(dual, out=push)
        _, primal_step, dual_step = _find_direction(*newton)
        _aim_at_centre(room, dual, d_room, d_dual, primal_step, dual_step, gap, push)
        dy, primal_step, dual_step = _find_direction(*newton)
        room += np.multiply(d_room, STEP_FRACTION * primal_step, out=d_room)
        dual += np.multiply(d_dual, STEP_FRACTION * dual_step, out=d_dual)
        y = y + STEP_FRACTION * dual_step * dy
    return best if errors[-1] <= ACCEPTABLE * len(b) else _solve_by_simplex(a, b, c, u)


def _solve_by_simplex(a: sparse.csc_array, b: Floats, c: Floats, u: Floats) -> BandedSolution:
    """Slow and sure, for the rare programme whose sizes differ too much for the band."""
    from scipy.optimize import linprog

    found = linprog(c, A_eq=a, b_eq=b, bounds=np.column_stack([0 * u, u]), method="highs-ds")
    if not found.success:
        raise SolverError(
            f"The stores could not be dispatched ({found.message}). Check that their sizes and "
            "costs are in the units that the study reference gives."
        )
    return BandedSolution(found.x.clip(0, u), found.eqlin.marginals)


@compiled(error_model="numpy")
def _find_direction(
    columns: Columns,
    band: Floats,
    weight: Floats,
    residual: Floats,
    mispriced: Floats,
    room: Floats,
    dual: Floats,
    push: Floats,
    d_room: Floats,
    d_dual: Floats,
) -> tuple[Floats, float, float]:
    """Newton's step. Fills `d_room` and `d_dual`, and gives that of the prices and both lengths."""
    starts, rows, entries = columns
    pull, dy = d_room[0], residual.copy()
    for j in range(len(weight)):
        pull[j] = weight[j] * (push[0, j] - push[1, j] - mispriced[j])
    add_product(columns, pull, -1.0, dy)
    solve_factored(band, dy)
    primal_step = dual_step = 1.0
    for j in range(len(weight)):
        repriced = 0.0
        for k in range(starts[j], starts[j + 1]):
            repriced += entries[k] * dy[rows[k]]
        dx = weight[j] * repriced + pull[j]
        for side in range(2):
            d_room[side, j] = move = -dx if side else dx
            d_dual[side, j] = change = push[side, j] - dual[side, j] / room[side, j] * move
            if room[side, j] + primal_step * move < 0:
                primal_step = -room[side, j] / move
            if dual[side, j] + dual_step * change < 0:
                dual_step = -dual[side, j] / change
    return dy, primal_step, dual_step


@compiled(error_model="numpy")
def _aim_at_centre(
    room: Floats,
    dual: Floats,
    d_room: Floats,
    d_dual: Floats,
    primal_step: float,
    dual_step: float,
    gap: float,
    push: Floats,
) -> None:
    """The corrector: the less the predictor would close the gap, the nearer the centre it aims."""
    room, dual, d_room, d_dual = room.ravel(), dual.ravel(), d_room.ravel(), d_dual.ravel()
    reached, pushes = 0.0, push.ravel()
    for j in range(len(room)):
        reached += (room[j] + primal_step * d_room[j]) * (dual[j] + dual_step * d_dual[j])
    aim = (reached / gap) ** 3 * gap / len(room)
    for j in range(len(room)):
        pushes[j] = (aim - d_room[j] * d_dual[j]) / room[j] - dual[j]
