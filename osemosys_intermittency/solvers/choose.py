"""A solver by its name. Each library is imported only when it is asked for."""

import shutil

from ..errors import InputError, SolverError, suggestion
from ..mathprog.matrix import Matrix
from .base import Solver

_HOW_TO_GET = {
    "glpsol": "Install GLPK (`conda install -c conda-forge glpk`, `apt install glpk-utils` or "
    "`brew install glpk`) and put glpsol on the PATH",
    "cbc": "Install it (`conda install -c conda-forge coin-or-cbc`, `apt install coinor-cbc` or "
    "`brew install cbc`) and put cbc on the PATH",
    "gurobi": "Install it with `pip install gurobipy`, and set up its licence",
    "cplex": "Install it with `pip install cplex`, and set up its licence",
}


def check_available(name: str) -> None:
    """Fail, before any long work, if there is no such solver or it is not installed."""
    key = name.lower()
    if key == "highs" or (key == "glpsol" and shutil.which("glpsol")):
        return
    if key != "glpsol":
        from .through_pulp import find_working_interface, list_interfaces

        if not list_interfaces(key):
            choices = ["highs", *_HOW_TO_GET]
            raise InputError(f"There is no solver called '{name}'. {suggestion(name, choices)}")
        if find_working_interface(key):
            return
    how = _HOW_TO_GET.get(key, "Install it as PuLP's documentation describes")
    raise SolverError(
        f"The solver '{name}' is not installed. {how}, or use 'highs', which needs nothing more."
    )


def open_solver(
    name: str, matrix: Matrix, time_limit: float | None = None, interior_point: bool | None = None
) -> Solver:
    """Give a problem to `highs`, `glpsol`, or any solver that PuLP knows, such as `cbc`.

    `interior_point` is for HiGHS, which by default uses that method for a large problem.
    """
    check_available(name)
    if name.lower() == "highs":
        from .highs import Highs

        return Highs(matrix, time_limit, interior_point=interior_point)
    if name.lower() == "glpsol":
        from .glpsol import Glpsol

        return Glpsol(matrix, time_limit)
    from .through_pulp import ThroughPulp

    return ThroughPulp(name.lower(), matrix, time_limit)
