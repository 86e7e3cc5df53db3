"""The yearly part alone, solved to a vertex by HiGHS, with what the hours found held in place.

The interior-point method leaves out whatever presolve can, and ends a little inside its bounds.
This gives every column an exact value, at which all the model's own rows hold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Bools
from ..joint_solver.cut import Cut
from ..joint_solver.problem import YearlyLp
from ..mathprog.matrix import Matrix
from ..solvers.base import LpSolution, SolverStatus
from ..solvers.highs import Highs

WHOLE_UNITS_GAP = 1e-4
ROOM = 1e-7
"""The share that is left to spare beside a solver's answer, so that the next solve can reach it."""


@dataclass(frozen=True)
class Hold:
    """A column is to be between `low` and `high`. If it cannot be, each unit off costs `price`."""

    column: int
    low: float
    high: float
    price: float


def solve_held(
    yearly: YearlyLp, holds: Sequence[Hold], integer: Bools | None = None, trades: bool = False
) -> LpSolution:
    """The least cost with every hold kept or, failing that, with them as near as they can be.

    With `trades`, a hold is then also left wherever that saves more than its price.
    """
    columns = np.array([hold.column for hold in holds], np.int64)
    low, high, price = np.reshape([(h.low, h.high, h.price) for h in holds], (-1, 3)).T
    lower, upper = yearly.lower.copy(), yearly.upper.copy()
    lower[columns], upper[columns] = np.clip([low, high], lower[columns], upper[columns])
    solution = solve_yearly(replace(yearly, lower=lower, upper=upper), integer)
    if solution.status is not SolverStatus.INFEASIBLE or not holds:
        return solution

    size, each = len(yearly.cost), sparse.eye_array(len(holds))
    chosen = sparse.eye_array(size, format="csr")[columns]
    elastic = YearlyLp(
        sparse.block_array([[yearly.matrix, None, None], [chosen, each, -each]], format="csr"),
        np.append(yearly.row_lower, low),
        np.append(yearly.row_upper, high),
        np.append(yearly.lower, np.zeros(2 * len(holds))),
        np.append(yearly.upper, np.full(2 * len(holds), np.inf)),
        np.concatenate([yearly.cost, price, price]),
    )
    if not trades:
        off = np.concatenate([np.zeros(size), price, price]) / price.max()
        if (
            nearest := solve_yearly(replace(elastic, cost=off), integer)
        ).status is SolverStatus.OPTIMAL:
            room = nearest.values[size:] * (1 + ROOM) + ROOM * np.tile(np.abs(low), 2)
            solution = solve_yearly(replace(elastic, upper=np.append(yearly.upper, room)), integer)
    if (
        solution.status is not SolverStatus.OPTIMAL
    ):  # The nearest may be within the solver's tolerance.
        solution = solve_yearly(elastic, integer)
    if solution.status is not SolverStatus.OPTIMAL:
        return solution
    values = solution.values[:size]
    return LpSolution(SolverStatus.OPTIMAL, float(yearly.cost @ values + yearly.constant), values)


def solve_yearly(yearly: YearlyLp, integer: Bools | None = None) -> LpSolution:
    """By the simplex at any size, since most of it is held and presolve leaves little."""
    return Highs(
        convert_to_matrix(yearly, integer), None, WHOLE_UNITS_GAP, interior_point=False
    ).solve()


def append_cuts(yearly: YearlyLp, cuts: Sequence[Cut[int]]) -> YearlyLp:
    """Each is scaled so that its largest weight is 1."""
    rows = sparse.lil_array((len(cuts), len(yearly.cost)))
    sizes = np.array([max(map(abs, cut.weights.values()), default=1.0) for cut in cuts])
    for number, cut in enumerate(cuts):
        rows[number, list(cut.weights)] = np.array(list(cut.weights.values())) / sizes[number]
    return replace(
        yearly,
        matrix=sparse.vstack([yearly.matrix, rows], format="csr"),
        row_lower=np.append(yearly.row_lower, [cut.right for cut in cuts] / sizes),
        row_upper=np.append(yearly.row_upper, np.full(len(cuts), np.inf)),
    )


def convert_to_matrix(
    yearly: YearlyLp, integer: Bools | None = None, names: Sequence[str] = ()
) -> Matrix:
    """`integer` and `names` may be of the first columns and rows only."""
    whole = np.zeros(len(yearly.cost), bool)
    if integer is not None:
        whole[: len(integer)] = integer
    return Matrix(
        yearly.cost,
        yearly.constant,
        False,
        yearly.lower,
        yearly.upper,
        whole,
        ["a yearly quantity"] * len(whole),
        yearly.row_lower,
        yearly.row_upper,
        names,
        yearly.matrix.indptr.astype(np.int32),
        yearly.matrix.indices.astype(np.int32),
        yearly.matrix.data,
    )
