"""HiGHS, in this process. After a change it starts from the last optimal basis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..mathprog.matrix import Matrix
from ..threads import ThreadPool, bind_cancelled
from .base import Solver, SolverStatus
from .scaling import (
    SMALLEST_COEFFICIENT,
    change_units,
    choose_row_factors,
    describe_coefficient,
    name_row,
    scale_matrix,
)

T = TypeVar("T")
_Ending = highspy.HighsModelStatus
_STATUS = {
    _Ending.kInfeasible: SolverStatus.INFEASIBLE,
    _Ending.kUnbounded: SolverStatus.UNBOUNDED,
    _Ending.kTimeLimit: SolverStatus.TIME_LIMIT,
}
EXACT_MIP_GAP = 1e-7
"""The relative gap at which an integer problem counts as solved. By itself, HiGHS would stop 0.01%
from the optimum, where the other solvers go on."""
INTERIOR_POINT_ROWS = 100_000
"""From this size on, a cold start is by the interior-point method. The simplex is some times
quicker on small national models, and many times slower on large ones: benchmarks/lp_methods.py."""
_OPTIONS = {"output_flag": False, "small_matrix_value": SMALLEST_COEFFICIENT}
_MASTER_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_strategy": 4,  # the primal simplex, whose basis stays feasible with a new column
    "primal_feasibility_tolerance": 1e-9,
}
_HUGE_WEIGHT, _INFINITE = 1e15, 1e20
"""HiGHS's own limits: it refuses such a coefficient, and takes such a bound for infinite."""


class Highs(Solver):
    def __init__(
        self,
        matrix: Matrix,
        time_limit: float | None,
        mip_gap: float = EXACT_MIP_GAP,
        interior_point: bool | None = None,
    ) -> None:
        """Load a problem.

        `interior_point` chooses that method for a solve without a basis, by default for a large
        problem only. It still ends at a vertex.
        """
        super().__init__(matrix, time_limit)
        self._highs, self._row_factors, self._units = _load_matrix(matrix)
        self._highs.setOptionValue("mip_rel_gap", mip_gap)
        if interior_point is None:
            interior_point = len(matrix.row_lower) >= INTERIOR_POINT_ROWS
        self._interior_point = interior_point and not matrix.integer.any()

    def add_row(
        self, columns: Sequence[int] | Ints, weights: Sequence[float] | Floats, lower: float
    ) -> int:
        row = super().add_row(columns, weights, lower)
        own = self.matrix.entry_columns[self.matrix.starts[row] :]
        scaled = self.matrix.weights[self.matrix.starts[row] :] * self._units[own]
        factor = choose_row_factors(scaled, np.array([0, len(own)]))[0]
        self._row_factors, entries = np.append(self._row_factors, factor), (own, factor * scaled)
        _check_accepted(
            self._highs.addRow(factor * lower, np.inf, len(entries[0]), *entries), self.matrix
        )
        return row

    def set_row_lower(self, row: int, lower: float) -> None:
        super().set_row_lower(row, lower)
        bounds = self._row_factors[row] * np.array([lower, self.matrix.row_upper[row]])
        _check_accepted(self._highs.changeRowBounds(row, *bounds), self.matrix)

    def _solve(self, seconds: float | None) -> Floats | SolverStatus:
        highs = self._highs
        if seconds is not None:
            # HiGHS's clock runs on over linear solves, but starts again for each integer one.
            spent = 0 if self.matrix.integer.any() else highs.getRunTime()
            highs.setOptionValue("time_limit", spent + seconds)
        was_warm = highs.getBasis().valid
        is_interior = self._interior_point and not was_warm
        ending = self._run("ipm" if is_interior else "choose")
        if (was_warm or is_interior) and ending not in (_Ending.kOptimal, _Ending.kTimeLimit):
            # Either can be misled by bad conditioning, so a cold simplex confirms bad news.
            highs.clearSolver()
            ending = self._run("choose")
        if ending == _Ending.kUnknown and not (is_interior or self.matrix.integer.any()):
            highs.clearSolver()
            ending = self._run("ipm")
        if ending in (_Ending.kOptimal, _Ending.kModelEmpty):
            return np.array(highs.getSolution().col_value, dtype=float) * self._units
        if ending == _Ending.kUnboundedOrInfeasible:
            costless = replace(self.matrix, cost=np.zeros_like(self.matrix.cost))
            status = Highs(costless, seconds).solve().status
            return SolverStatus.UNBOUNDED if status is SolverStatus.OPTIMAL else status
        if ending not in _STATUS:
            raise _give_up(highs, ending)
        return _STATUS[ending]

    def _run(self, method: str) -> Any:
        self._highs.setOptionValue("solver", method)
        _run_interruptibly(self._highs, self._highs.run)
        return self._highs.getModelStatus()


class MasterProblem:
    """A small, well-scaled programme that gains columns between solves, and gives its duals."""

    def __init__(self, row_lower: Floats, row_upper: Floats) -> None:
        self._highs, none = highspy.Highs(), np.empty(0, np.int32)
        for option, value in _MASTER_OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._highs.addRows(len(row_lower), row_lower, row_upper, 0, none, none, np.empty(0))

    def add_columns(
        self, entries: sparse.sparray, cost: Floats, lower: Floats | float, upper: Floats | float
    ) -> None:
        """`entries` has the first rows, or all."""
        own, bounds = entries.tocsc(), (np.full(len(cost), side) for side in (lower, upper))
        self._highs.addCols(len(cost), cost, *bounds, own.nnz, own.indptr, own.indices, own.data)

    def add_column(self, entries: Floats, cost: float) -> None:
        rows = np.flatnonzero(entries).astype(np.int32)
        self._highs.addCol(cost, 0, np.inf, len(rows), rows, entries[rows])

    def solve(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals. If a warm start fails, a cold one is tried."""
        highs = self._highs
        for _ in range(2):
            highs.run()
            if (ending := highs.getModelStatus()) == _Ending.kOptimal:
                return np.array((found := highs.getSolution()).col_value), np.array(found.row_dual)
            highs.clearSolver()
            highs.setOptionValue("primal_feasibility_tolerance", 1e-7)
            highs.setOptionValue("presolve", "on")
        raise _give_up(highs, ending)


def find_conflicting_rows(matrix: Matrix, seconds: float) -> list[int] | SolverStatus:
    """Rows that cannot all hold, even with fractions for integers: those of a Farkas ray.

    A ray is found many times faster than HiGHS's irreducible set, and is seldom much larger.
    Without one, the answer is the status of the problem with fractions allowed.
    """
    highs, *_ = _load_matrix(
        replace(matrix, integer=np.zeros_like(matrix.integer), cost=matrix.cost * 0)
    )
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("presolve", "off")  # what presolve finds out, it cannot explain
    _run_interruptibly(highs, highs.run)
    if highs.getModelStatus() == _Ending.kOptimal:
        return SolverStatus.OPTIMAL
    empty = (np.diff(matrix.starts) == 0) & ((matrix.row_lower > 0) | (matrix.row_upper < 0))
    if empty.any():
        return np.flatnonzero(empty).tolist()
    if highs.getModelStatus() != _Ending.kInfeasible:
        return SolverStatus.TIME_LIMIT
    _, has_ray, ray = _run_interruptibly(highs, highs.getDualRay)
    if not has_ray:
        return SolverStatus.INFEASIBLE
    return np.flatnonzero(np.abs(ray) > 1e-9 * np.abs(ray).max()).tolist()


def _load_matrix(given: Matrix) -> tuple[Any, Floats, Floats]:
    """A silent HiGHS that holds the matrix, each row's factor, and each column's unit."""
    changed, row_units, units = change_units(given)
    highs, matrix = highspy.Highs(), scale_matrix(changed)
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    sense = highspy.ObjSense.kMaximize if matrix.maximise else highspy.ObjSense.kMinimize
    status = highs.passModel(
        *(len(matrix.cost), len(matrix.row_lower), len(matrix.weights)),
        *(int(highspy.MatrixFormat.kRowwise), int(sense), matrix.constant, matrix.cost),
        *(matrix.column_lower, matrix.column_upper, matrix.row_lower, matrix.row_upper),
        *(matrix.starts, matrix.entry_columns, matrix.weights, matrix.integer.astype(np.int32)),
    )
    _check_accepted(status, given)
    return highs, choose_row_factors(changed.weights, changed.starts) / row_units, units


def _run_interruptibly(highs: Any, work: Callable[[], T]) -> T:
    """Do HiGHS's work in a thread, so that this one can hear Ctrl+C and ask it to stop."""

    def in_thread() -> T:
        is_cancelled = bind_cancelled()  # HiGHS may ask from a thread of its own.
        for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(is_cancelled()))
        try:
            return work()
        finally:
            highs.clearCallbacks()
            # HiGHS's worker threads belong to this one, and can hang Windows if they outlive it.
            highspy.Highs.resetGlobalScheduler(True)

    with ThreadPool(1) as pool:
        return pool.start(in_thread)()


def _give_up(highs: Any, ending: Any) -> SolverError:
    return SolverError(
        f"HiGHS gave up ({highs.modelStatusToString(ending)}). Very large and very small "
        "numbers in one model are the usual cause. In the data, use -1 rather than a huge "
        "number for 'no limit', or try another solver with --solver."
    )


def _check_accepted(status: Any, matrix: Matrix) -> None:
    """If HiGHS has refused the matrix, say which number is the cause."""
    if status != highspy.HighsStatus.kError:
        return
    if np.abs(matrix.weights).max(initial=0) >= _HUGE_WEIGHT:
        raise SolverError(
            f"HiGHS refuses a coefficient of {_HUGE_WEIGHT:g} or more, and there is one of "
            f"{describe_coefficient(matrix, int(np.abs(matrix.weights).argmax()))}. Look for a "
            "huge ratio, capacity factor or unit size in the data."
        )
    seen = scale_matrix(matrix)
    rows = np.flatnonzero(np.maximum(seen.row_lower, -seen.row_upper) >= _INFINITE)[:1]
    right_hand_sides = np.maximum(matrix.row_lower, -matrix.row_upper)
    found = "".join(
        f", and {name_row(matrix, row)} asks for {right_hand_sides[row]:g}" for row in rows
    )
    raise SolverError(
        f"HiGHS takes an amount of {_INFINITE:g} or more for infinite{found}. Look for a huge "
        "residual capacity, demand or lower limit in the data, and give a smaller one."
    )
