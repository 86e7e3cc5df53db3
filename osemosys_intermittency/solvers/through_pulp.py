"""CBC, Gurobi, CPLEX and the other solvers that PuLP can drive."""

import marshal
import math
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from ..arrays import Floats
from ..errors import SolverError
from ..files.child import run_child
from ..files.temporary import temporary_folder
from ..mathprog.matrix import Matrix
from .base import Solver, SolverStatus
from .scaling import scale_matrix

_CHILD = Path(__file__).with_name("pulp_child.py")
_PROBLEM, _ANSWER = "problem.bin", "answer.bin"
_OTHER_NAMES = {"cbc": ["COIN_CMD", "PULP_CBC_CMD"]}


def list_interfaces(name: str) -> list[str]:
    """PuLP's ways to reach a solver: for "gurobi", GUROBI and GUROBI_CMD."""
    return _OTHER_NAMES.get(name) or [
        one for one in pulp.listSolvers() if name in (one.lower(), one.lower().partition("_")[0])
    ]


def find_working_interface(name: str) -> str | None:
    """The first of PuLP's interfaces to this solver that works here, or None."""
    for interface in list_interfaces(name):
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                solver = pulp.getSolver(interface, msg=False)
        except pulp.PulpSolverError:
            continue
        if solver.available():
            return interface
    return None


class ThroughPulp(Solver):
    def __init__(self, name: str, matrix: Matrix, time_limit: float | None) -> None:
        super().__init__(matrix, time_limit)
        self._name, self._interface = name, find_working_interface(name)

    def _solve(self, seconds: float | None) -> Floats | SolverStatus:
        limit = None if seconds is None else math.ceil(seconds)  # GLPK takes only whole seconds
        answer = self._solve_in_child(limit)
        ending = answer["status"]
        # For GLPK and Gurobi, PuLP calls any feasible point optimal. Only the clock can tell.
        if limit is not None and answer["seconds"] >= limit:
            return SolverStatus.TIME_LIMIT
        if answer["solution_status"] == pulp.LpSolutionOptimal:
            return np.array(answer["values"], float)
        if limit is not None and ending in (pulp.LpStatusOptimal, pulp.LpStatusNotSolved):
            return SolverStatus.TIME_LIMIT
        if self.matrix.cost.any():  # solvers confuse infeasible with unbounded; without costs, not
            costless = replace(self.matrix, cost=np.zeros_like(self.matrix.cost))
            status = ThroughPulp(self._name, costless, seconds).solve().status
            if status is not SolverStatus.OPTIMAL:
                return status
            if ending != pulp.LpStatusNotSolved:
                return SolverStatus.UNBOUNDED
        elif ending == pulp.LpStatusInfeasible:
            return SolverStatus.INFEASIBLE
        raise SolverError(
            f"The solver '{self._name}' gave no optimum, and did not say why. Try 'highs', with "
            "--solver highs."
        )

    def _solve_in_child(self, seconds: int | None) -> dict[str, Any]:
        problem = _convert_to_lists(scale_matrix(self.matrix)) | {
            "interface": self._interface,
            "seconds": seconds,
        }
        with temporary_folder() as folder:
            (folder / _PROBLEM).write_bytes(marshal.dumps(problem))
            child = run_child([sys.executable, "-P", str(_CHILD), _PROBLEM, _ANSWER], folder)
            if child.returncode:
                reason = "".join(child.stderr.splitlines()[-1:]).rpartition("Error: ")[2]
                raise SolverError(f"The solver '{self._name}' failed: {reason or 'it was stopped'}")
            return marshal.loads((folder / _ANSWER).read_bytes())


def _convert_to_lists(matrix: Matrix) -> dict[str, Any]:
    """The matrix in lists, with None for no bound, as PuLP takes it."""
    kinds = np.where(matrix.integer, pulp.LpInteger, pulp.LpContinuous).tolist()
    bounds = _convert_bounds(matrix.column_lower), _convert_bounds(matrix.column_upper)
    return {
        "maximise": matrix.maximise,
        "cost": matrix.cost.tolist(),
        "columns": list(zip(*bounds, kinds, strict=True)),
        "rows": list(
            zip(_convert_bounds(matrix.row_lower), _convert_bounds(matrix.row_upper), strict=True)
        ),
        "starts": matrix.starts.tolist(),
        "entry_columns": matrix.entry_columns.tolist(),
        "weights": matrix.weights.tolist(),
    }


def _convert_bounds(bounds: Floats) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]
