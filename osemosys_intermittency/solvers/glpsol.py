"""GLPK's own command, given the matrix as a file in GLPK's format."""

import math
from collections.abc import Iterator
from pathlib import Path
from time import monotonic

import numpy as np

from ..arrays import Floats, Ints
from ..errors import SolverError
from ..files.child import run_child
from ..files.temporary import temporary_folder
from ..files.text import write_text
from ..mathprog.matrix import Matrix
from .base import Solver, SolverStatus
from .scaling import scale_matrix

# glpsol exits with 0 whatever it finds, and its solution file often says only "undefined".
_VERDICTS = {
    "TIME LIMIT EXCEEDED": SolverStatus.TIME_LIMIT,
    "NO PRIMAL FEASIBLE SOLUTION": SolverStatus.INFEASIBLE,
    "NO INTEGER FEASIBLE SOLUTION": SolverStatus.INFEASIBLE,
    "NO FEASIBLE SOLUTION": SolverStatus.INFEASIBLE,
    "HAS UNBOUNDED": SolverStatus.UNBOUNDED,
}
_FEASIBILITY_TOLERANCE = 1e-6
"""The violation of a row that is accepted, as a share of the size of its terms."""
_LONGEST_TIME_LIMIT = 2e6
"""In seconds. GLPK keeps its limit as milliseconds in a 32-bit integer."""


class Glpsol(Solver):
    def _solve(self, seconds: float | None) -> Floats | SolverStatus:
        with temporary_folder() as folder:
            write_text(
                folder / "problem.glp", "\n".join(_format_lines(scale_matrix(self.matrix))) + "\n"
            )
            deadline = None if seconds is None else monotonic() + seconds
            # With a very dear backstop, the primal simplex can stop a little short of the optimum.
            # Without presolve, though, it is the one that tells infeasible from unbounded.
            log = _run(folder, [*_limit_time(deadline), "--dual"])
            if "OPTIMAL" not in log and "TIME LIMIT" not in log:
                log = _run(folder, [*_limit_time(deadline), "--nopresol"])
            elif _violates_a_row(self.matrix, _read_optimum(folder / "solution.txt")):
                log = _run(folder, [*_limit_time(deadline), "--dual", "--nopresol"])
            for verdict, status in _VERDICTS.items():
                if verdict in log:
                    return status
            if (values := _read_optimum(folder / "solution.txt")) is None:
                raise SolverError(f"glpsol gave no optimum: {' '.join(log.splitlines()[-6:])}")
            return values


def _limit_time(deadline: float | None) -> list[str]:
    """The option that stops glpsol at a moment on the `monotonic` clock, if there is one."""
    if deadline is None:
        return []
    seconds = min(max(deadline - monotonic(), 1), _LONGEST_TIME_LIMIT)
    return ["--tmlim", str(math.ceil(seconds))]


def _run(folder: Path, options: list[str]) -> str:
    """Run glpsol on the problem in a folder, and return its log.

    Without --nointopt, the presolver for integers can go round for ever on an infeasible one.
    """
    files = ["--glp", "problem.glp", "--write", "solution.txt"]
    return run_child(["glpsol", *files, "--nointopt", *options], folder).stdout


def _violates_a_row(matrix: Matrix, values: Floats | None) -> bool:
    """Whether a solution violates any row.

    It can, since GLPK's presolver drops a row that moves a variable's bound by less than 0.001.
    """
    if values is None:
        return False
    rows = _find_entry_rows(matrix)
    terms = matrix.weights * values[matrix.entry_columns]
    sums, sizes = (np.bincount(rows, own, len(matrix.row_lower)) for own in (terms, np.abs(terms)))
    excess = np.maximum(matrix.row_lower - sums, sums - matrix.row_upper)
    return bool((excess > _FEASIBILITY_TOLERANCE * (1 + sizes)).any())


def _find_entry_rows(matrix: Matrix) -> Ints:
    """The row in which each of the matrix's coefficients stands."""
    return np.repeat(np.arange(len(matrix.row_lower)), np.diff(matrix.starts))


def _format_lines(matrix: Matrix) -> Iterator[str]:
    """The problem in GLPK's own file format, line by line."""
    is_mip = matrix.integer.any()
    sizes = f"{len(matrix.row_lower)} {len(matrix.cost)} {len(matrix.weights)}"
    yield f"p {'mip' if is_mip else 'lp'} {'max' if matrix.maximise else 'min'} {sizes}"
    for row, bounds in enumerate(_format_bounds(matrix.row_lower, matrix.row_upper), 1):
        yield f"i {row} {bounds}"
    for column, bounds in enumerate(_format_bounds(matrix.column_lower, matrix.column_upper), 1):
        kind = ("i " if matrix.integer[column - 1] else "c ") if is_mip else ""
        yield f"j {column} {kind}{bounds}"
    for column, cost in enumerate(matrix.cost.tolist(), 1):
        yield f"a 0 {column} {cost!r}"
    rows = _find_entry_rows(matrix)
    entries = (rows + 1).tolist(), (matrix.entry_columns + 1).tolist(), matrix.weights.tolist()
    for row, column, weight in zip(*entries, strict=True):
        yield f"a {row} {column} {weight!r}"
    yield "e o f"


def _format_bounds(lowers: Floats, uppers: Floats) -> Iterator[str]:
    for lower, upper in zip(lowers.tolist(), uppers.tolist(), strict=True):
        if lower == -math.inf:
            yield "f" if upper == math.inf else f"u {upper!r}"
        elif upper == math.inf:
            yield f"l {lower!r}"
        else:
            yield f"s {lower!r}" if lower == upper else f"d {lower!r} {upper!r}"


def _read_optimum(solution: Path) -> Floats | None:
    """The value of each column in glpsol's solution file, or None if it holds no optimum.

    Columns are `j N STATUS VALUE DUAL` after a simplex solve, and `j N VALUE` for integers.
    """
    if not solution.exists():
        return None
    lines = [line.split() for line in solution.read_text(encoding="utf-8").splitlines()]
    _, kind, _, _, *status, _ = next(line for line in lines if line[0] == "s")
    if status not in (["f", "f"], ["o"]):
        return None
    return np.array([line[2 if kind == "mip" else 3] for line in lines if line[0] == "j"], float)
