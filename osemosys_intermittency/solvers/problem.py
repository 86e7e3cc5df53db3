"""A data set and a model, translated once and solved as often as needed."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from ..arrays import Floats
from ..dataset.dataset import Dataset
from ..dataset.formats.datafile_writer import format_datafile_text
from ..dataset.grid import DataGrid
from ..dataset.results import SOLVED_VARIABLES, derive_results
from ..errors import InfeasibleError, InputError, SolverError
from ..files.temporary import temporary_folder
from ..files.text import write_text
from ..mathprog.additions import add_needed_blocks
from ..mathprog.fitting import (
    fit_to_model,
    keep_effective_data,
    note_unused_data,
    prepare_for_datafile,
)
from ..mathprog.for_otoole import declare_all_names, remove_defaults
from ..mathprog.matrix import Matrix
from ..mathprog.model import Model
from ..mathprog.translate import MathProgError, translate
from .base import LpSolution, Solver, SolverStatus
from .choose import check_available, open_solver
from .conflict import explain
from .counted_costs import is_standard, recount_costs, sums_to
from .data_checks import check
from .scaling import note_lost_coefficients

MODEL_FILE, DATA_FILE = "model.txt", "data.txt"

_HINTS = {
    "out of domain": "One of these subscripts is not a member of its set.",
    "no value for": "Give the data this value, or a default.",
    "zero divide": "Most model files divide by DiscountRate, YearSplit and OperationalLife.",
}


def write_problem(dataset: Dataset, model: Model, folder: Path) -> tuple[str, ...]:
    """Write the model.txt and data.txt that glpsol solves to our objective. Gives the notes."""
    model = add_needed_blocks(model, dataset)
    data, notes = fit_to_model(dataset, model)
    bare = remove_defaults(model, dataset)
    _write_data(fit_to_model(data, bare)[0], bare, folder)
    write_text(folder / MODEL_FILE, declare_all_names(bare, dataset))
    return (*model.notes, *notes)


class Problem:
    """A translated model in a solver. The time limit applies to translating, and to solving.

    `dataset` is the data as it was given, and `effective` the data that the model works with.
    `model` has any of MUIO's additions that the data uses.
    """

    def __init__(
        self, dataset: Dataset, model: Model, solver: str = "highs", time_limit: float | None = None
    ) -> None:
        check_available(solver)
        if time_limit is not None and not 0 < time_limit < 1e6:
            raise InputError(f"The time limit is {time_limit:g} s. Give one above 0 and below 1e6.")
        model = add_needed_blocks(model, dataset)
        data, notes = fit_to_model(dataset, model)
        self.dataset, self.effective = dataset, keep_effective_data(data, model)
        self.model, self._time_limit, self._solver_name = model, time_limit, solver
        self._findings = check(self.effective, model)
        self.matrix = _translated(data, model, time_limit)
        self.notes = (
            *model.notes,
            *notes,
            *self._findings.notes,
            *note_lost_coefficients(self.matrix),
        )

    @cached_property
    def solver(self) -> Solver:
        return open_solver(self._solver_name, self.matrix, self._time_limit)

    def solve(self) -> LpSolution:
        """The optimum, or an error that says why there is none."""
        return self.require_optimum(self.solver.solve())

    def solve_mostly_fixed(self, upper: Floats) -> LpSolution:
        """Solve once within these upper bounds. Presolve leaves little, so by the simplex."""
        matrix = replace(self.matrix, column_upper=upper)
        return open_solver(self._solver_name, matrix, self._time_limit, False).solve()

    def solve_at(self, cost: Floats) -> LpSolution:
        """Solve once with other costs on the columns."""
        return open_solver(
            self._solver_name, replace(self.matrix, cost=cost), self._time_limit
        ).solve()

    def require_optimum(self, solution: LpSolution) -> LpSolution:
        """The solution if it is optimal. Otherwise an error that says why there is none."""
        if solution.status is SolverStatus.INFEASIBLE:
            conflict = explain(self.solver.matrix, self.model, self.effective, self._time_limit)
            raise InfeasibleError("\n".join([conflict, *self._suspects(conflict)]))
        if solution.status is SolverStatus.UNBOUNDED:
            raise SolverError(
                "The model is unbounded: its cost can fall without end. Look for a negative cost "
                "or emission penalty on a technology that has no limit on capacity or activity."
            )
        if solution.status is SolverStatus.TIME_LIMIT:
            raise SolverError(
                f"The solver reached the time limit of {self._time_limit:g} s before it found the "
                "optimum. Allow more time, or use fewer slices or years."
            )
        return solution

    def results(self, solution: LpSolution) -> dict[str, pd.DataFrame]:
        """The result tables, under otoole's names and columns."""
        variables = {
            name: table
            for name, table in self.matrix.variables(solution.values, SOLVED_VARIABLES).items()
            if is_standard(name, table)
        }
        results = derive_results(self.effective, variables)
        if self.model.path is None or sums_to(solution.objective, results):
            return results
        return recount_costs(results, DataGrid(self.effective), self.matrix, solution)

    def _suspects(self, conflict: str) -> list[str]:
        """Earlier notes that bear on the conflict, since a failed run shows no others."""
        target = "REMinProductionTarget"
        faults = [note for note in self.model.notes if target in note and target in conflict]
        return [*self._findings.suspects, *faults, *note_unused_data(self.dataset, self.model)]


@dataclass(frozen=True)
class SolverChoice:
    """What --solver and --time-limit ask for."""

    name: str = "highs"
    time_limit: float | None = None

    def translate(self, dataset: Dataset, model: Model) -> Problem:
        return Problem(dataset, model, self.name, self.time_limit)


def _write_data(data: Dataset, model: Model, folder: Path) -> None:
    write_text(folder / DATA_FILE, format_datafile_text(prepare_for_datafile(data, model)))


def _translated(data: Dataset, model: Model, time_limit: float | None) -> Matrix:
    """The matrix. An error is placed in the user's own file, not in our temporary one."""
    with temporary_folder() as folder:
        write_text(folder / MODEL_FILE, model.text)
        _write_data(data, model, folder)
        try:
            return translate(folder / MODEL_FILE, folder / DATA_FILE, time_limit)
        except MathProgError as error:
            hints = [hint for words, hint in _HINTS.items() if words in error.reason]
            reason = " ".join([error.reason, *hints])
            in_model = error.path == folder / MODEL_FILE
            if in_model and model.path and (line := model.original_line(error.line)):
                raise MathProgError(model.path, line, reason) from None
            raise InputError(f"The data does not suit {model.title}: {reason}") from None
