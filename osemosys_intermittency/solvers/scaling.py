"""Units that suit a solver, and tiny coefficients made large enough for it to see.

HiGHS takes a coefficient of 1e-9 or less for zero, and other solvers have such thresholds too. Yet
an emission ratio in Mt/kWh is that small, and a cap rests on it. Multiplying a row, or the
objective, by a power of two changes neither the optimal columns nor any digit.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats
from ..mathprog.matrix import Matrix

SMALLEST_COEFFICIENT = 1e-12  # the lowest threshold that HiGHS accepts
_TINY_WEIGHT, _SAFE_WEIGHT = 1e-9, 1e-8
"""A row with a coefficient as small as the first is scaled until that reaches the second."""
_MOST_WEIGHT = 1e4  # beyond it, a row would ask for more digits than a solver has
_SMALL_COST = 1e-3
"""An objective whose largest cost is below this is scaled, to stay clear of the dual tolerance."""
_EASY_SIZES, _EASY_COSTS = (2.0**-4, 2.0**16), (2.0**-4, 2.0**20)
"""A solver's tolerances are absolute, and suit quantities and costs in these ranges."""


def change_units(matrix: Matrix) -> tuple[Matrix, Floats, Floats]:
    """The same problem in units that suit a solver, and the unit of each row and each column.

    What is of an easy size already keeps its unit.
    """

    def choose_units(sizes: Floats, easy: tuple[float, float]) -> Floats:
        return np.exp2(np.round(np.log2(sizes / sizes.clip(*easy))))

    rows, columns = (choose_units(sizes, _EASY_SIZES) for sizes in matrix.sizes)
    columns[matrix.integer] = 1.0
    cost = matrix.cost * columns
    if cost.any():
        cost /= choose_units(np.quantile(np.abs(cost[cost != 0]), [0.75]), _EASY_COSTS)
    weights = matrix.weights * columns[matrix.entry_columns]
    changed = replace(
        matrix,
        cost=cost,
        column_lower=matrix.column_lower / columns,
        column_upper=matrix.column_upper / columns,
        row_lower=matrix.row_lower / rows,
        row_upper=matrix.row_upper / rows,
        weights=weights / np.repeat(rows, np.diff(matrix.starts)),
    )
    return changed, rows, columns


def scale_matrix(matrix: Matrix) -> Matrix:
    """The same problem, with its tiny coefficients lifted."""
    factors = choose_row_factors(matrix.weights, matrix.starts)
    dearest = np.abs(matrix.cost).max(initial=0)
    if 0 < dearest < _SMALL_COST:
        matrix = replace(matrix, cost=matrix.cost * _round_up_to_power_of_two(1 / dearest))
    if (factors == 1).all():
        return matrix
    return replace(
        matrix,
        weights=matrix.weights * np.repeat(factors, np.diff(matrix.starts)),
        row_lower=matrix.row_lower * factors,
        row_upper=matrix.row_upper * factors,
    )


def choose_row_factors(weights: Floats, starts: NDArray[np.int32]) -> Floats:
    """What to multiply each row by: 1, unless it has a tiny coefficient."""
    sizes, factors = np.abs(weights), np.ones(len(starts) - 1)
    tiny = np.flatnonzero((sizes > 0) & (sizes <= _TINY_WEIGHT))
    if len(tiny):
        rows, first = np.unique(np.searchsorted(starts, tiny, "right") - 1, return_index=True)
        smallest = np.minimum.reduceat(sizes[tiny], first)
        spans = np.column_stack([starts[rows], starts[rows + 1]]).ravel()
        largest = np.maximum.reduceat(np.append(sizes, 0), spans)[::2].clip(min=1e-100)
        wanted = np.maximum(1 / largest, _SAFE_WEIGHT / smallest.clip(min=1e-100))
        factors[rows] = _round_up_to_power_of_two(
            np.minimum(wanted, _MOST_WEIGHT / largest).clip(min=1)
        )
    return factors


def note_lost_coefficients(matrix: Matrix) -> tuple[str, ...]:
    """A note on the coefficients that even scaling leaves too small, if there are any."""
    sizes = np.abs(scale_matrix(matrix).weights)
    lost = np.flatnonzero((sizes > 0) & (sizes <= SMALLEST_COEFFICIENT))
    if not len(lost):
        return ()
    largest = lost[np.abs(matrix.weights[lost]).argmax()]
    return (
        f"The solver may take {len(lost)} of the model's coefficients for zero, as they are too "
        "small beside others in their constraints. The largest is "
        f"{describe_coefficient(matrix, largest)}. If that is more than a rounding error, choose "
        "units that make it larger.",
    )


def describe_coefficient(matrix: Matrix, entry: int) -> str:
    """A coefficient with its variable and its constraint, for a message."""
    row = int(np.searchsorted(matrix.starts, entry, "right")) - 1
    column = matrix.column_names[matrix.entry_columns[entry]]
    return f"{matrix.weights[entry]:g}, on {column} in {name_row(matrix, row)}"


def name_row(matrix: Matrix, row: int) -> str:
    return matrix.row_names[row] if row < len(matrix.row_names) else "an adequacy cut"


def _round_up_to_power_of_two(factor: Floats) -> Floats:
    return np.exp2(np.ceil(np.log2(factor)))
