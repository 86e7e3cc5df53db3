"""A data set and a model, translated once and solved as often as needed."""

import tempfile
from pathlib import Path

import pandas as pd

from ..dataset.datafile_writer import datafile_text
from ..dataset.dataset import Dataset
from ..dataset.results import derive_results
from ..errors import InfeasibleError, InputError, SolverError
from ..files.text import write_text
from ..mathprog.fitting import fitted
from ..mathprog.matrix import Matrix
from ..mathprog.model import Model
from ..mathprog.translate import MathProgError, translate
from ..solvers.base import Solution, Status
from ..solvers.choose import check_available, open_solver

MODEL_FILE, DATA_FILE = "model.txt", "data.txt"


def write_problem(dataset: Dataset, model: Model, folder: Path) -> tuple[str, ...]:
    """Write the model.txt and data.txt that glpsol solves to our objective. Gives the notes."""
    data, notes = fitted(dataset, model)
    write_text(folder / MODEL_FILE, model.text)
    write_text(folder / DATA_FILE, datafile_text(data))
    return (*model.notes, *notes)


class Problem:
    """A translated model in a solver. The time limit applies to translating, and to solving."""

    def __init__(
        self, dataset: Dataset, model: Model, solver: str = "highs", time_limit: float | None = None
    ) -> None:
        check_available(solver)
        self.dataset = dataset
        self._time_limit = time_limit
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            self.notes = write_problem(dataset, model, Path(folder))
            self.matrix = _translated(model, Path(folder), time_limit)
        self.solver = open_solver(solver, self.matrix, time_limit)

    def require_optimum(self, solution: Solution) -> Solution:
        """The solution if it is optimal. Otherwise an error that says why there is none."""
        if solution.status is Status.INFEASIBLE:
            raise InfeasibleError("The model is infeasible: no plan meets all its constraints.")
        if solution.status is Status.UNBOUNDED:
            raise SolverError(
                "The model is unbounded: its cost can fall without end. Look for a negative cost "
                "or emission penalty on a technology that has no limit on capacity or activity."
            )
        if solution.status is Status.TIME_LIMIT:
            raise SolverError(
                f"The solver reached the time limit of {self._time_limit:g} s before it found the "
                "optimum. Allow more time, or use fewer slices or years."
            )
        return solution

    def results(self, solution: Solution) -> dict[str, pd.DataFrame]:
        """The result tables, under otoole's names and columns."""
        return derive_results(self.dataset, self.matrix.variables(solution.values))


def _translated(model: Model, folder: Path, time_limit: float | None) -> Matrix:
    """The matrix. An error is placed in the user's own file, not in our temporary one."""
    try:
        return translate(folder / MODEL_FILE, folder / DATA_FILE, time_limit)
    except MathProgError as error:
        in_model = error.path == folder / MODEL_FILE
        if in_model and model.path and (line := model.original_line(error.line)):
            raise MathProgError(model.path, line, error.reason) from None
        raise InputError(f"The data does not suit {model.title}: {error.reason}") from None
