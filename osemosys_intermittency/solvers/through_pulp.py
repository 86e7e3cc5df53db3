"""CBC, Gurobi, CPLEX and the other solvers that PuLP can drive."""

import math
import tempfile
import warnings
from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np
import pulp

from ..arrays import Floats
from ..errors import SolverError
from ..mathprog.matrix import Matrix
from .base import Solver, Status

_OTHER_NAMES = {"cbc": ["COIN_CMD", "PULP_CBC_CMD"]}


def interfaces(name: str) -> list[str]:
    """PuLP's ways to reach a solver: for "gurobi", GUROBI and GUROBI_CMD."""
    return _OTHER_NAMES.get(name) or [
        one for one in pulp.listSolvers() if name in (one.lower(), one.lower().partition("_")[0])
    ]


def available(name: str, seconds: float | None = None) -> Any:
    """The first of PuLP's interfaces to this solver that works here, or None."""
    for interface in interfaces(name):
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                solver = pulp.getSolver(interface, msg=False, timeLimit=seconds)
        except pulp.PulpSolverError:
            continue
        if solver.available():
            return solver
    return None


class ThroughPulp(Solver):
    def __init__(self, name: str, matrix: Matrix, time_limit: float | None) -> None:
        super().__init__(matrix, time_limit)
        self._name = name

    def _solve(self, seconds: float | None) -> Floats | Status:
        problem, columns = _stated(self.matrix)
        solver, start = available(self._name, seconds), monotonic()
        try:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as solver.tmpDir:
                problem.solve(solver)
        except pulp.PulpSolverError as error:
            raise SolverError(f"The solver '{self._name}' failed: {error}") from None
        # PuLP's `status` is "optimal" for any feasible point, even after a time limit.
        if problem.sol_status == pulp.LpSolutionOptimal:
            return np.array([column.varValue or 0.0 for column in columns])
        if seconds is not None and (
            problem.status in (pulp.LpStatusOptimal, pulp.LpStatusNotSolved)
            or monotonic() - start >= seconds
        ):
            return Status.TIME_LIMIT
        if self.matrix.cost.any():  # solvers confuse infeasible with unbounded; without costs, not
            costless = replace(self.matrix, cost=np.zeros_like(self.matrix.cost))
            status = ThroughPulp(self._name, costless, seconds).solve().status
            if status is not Status.OPTIMAL:
                return status
            if problem.status != pulp.LpStatusNotSolved:
                return Status.UNBOUNDED
        elif problem.status == pulp.LpStatusInfeasible:
            return Status.INFEASIBLE
        raise SolverError(f"The solver '{self._name}' gave no optimum. Try 'highs'.")


def _stated(matrix: Matrix) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("osemosys", pulp.LpMaximize if matrix.maximise else pulp.LpMinimize)
    kinds = np.where(matrix.integer, pulp.LpInteger, pulp.LpContinuous).tolist()
    bounds = zip(_finite(matrix.column_lower), _finite(matrix.column_upper), kinds, strict=True)
    columns = [problem.add_variable(f"x{place}", *one) for place, one in enumerate(bounds)]
    problem += pulp.LpAffineExpression(zip(columns, matrix.cost.tolist(), strict=True))
    entries = [columns[place] for place in matrix.entry_columns.tolist()]
    terms, starts = list(zip(entries, matrix.weights.tolist(), strict=True)), matrix.starts.tolist()
    for row, limits in enumerate(
        zip(*map(_finite, (matrix.row_lower, matrix.row_upper)), strict=True)
    ):
        total = pulp.LpAffineExpression(terms[starts[row] : starts[row + 1]])
        lower, upper = limits
        if lower is not None:
            problem += total == lower if lower == upper else total >= lower
        if upper is not None and upper != lower:
            problem += total <= upper
    return problem, columns


def _finite(bounds: Floats) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]
