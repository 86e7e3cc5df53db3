"""The jobs on a user's own files: solve any data set, and add our blocks to a model file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..dataset.costs import in_service
from ..dataset.dataset import VALUE
from ..dataset.formats import read_dataset
from ..dataset.grid import Grid
from ..dataset.results import write_results
from ..files.output import FORMAT_VERSION, check_output_folder, output_file, output_folder
from ..files.text import write_text
from ..mathprog.model import inject, load_model
from ..replay.model.sizes import Sizes
from ..solvers.choose import check_available
from .solving import Problem, write_problem
from .solving_costs import Results, sums_to


@dataclass(frozen=True)
class Solved:
    """An optimal plan. `results` has otoole's tables, and `summary` is what summary.json holds."""

    results: Results
    summary: Mapping[str, Any]
    notes: tuple[str, ...]

    @property
    def objective(self) -> float:
        return self.summary["objective"]

    @property
    def capacity(self) -> Mapping[str, float]:
        """Each technology's capacity in the last year, over all regions, in the model's unit."""
        return self.summary["capacity"]


def solve_dataset(
    data_format: str,
    data: Path,
    config: Path | None = None,
    *,
    out: Path | None = None,
    model_file: Path | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
) -> Solved:
    """Solve a data set. With `out`, leave results/, model.txt, data.txt and summary.json there."""
    inputs = [path for path in (data, config, model_file) if path is not None]
    check_available(solver)
    if out is not None:
        check_output_folder(out, inputs)
    model = load_model(model_file)
    dataset = read_dataset(data_format, data, config, model.declared if model_file else None)
    problem = Problem(dataset, model, solver, time_limit)
    solution = problem.require_optimum(problem.solver.solve())
    results = problem.results(solution)
    solved = Solved(
        results,
        {"format_version": FORMAT_VERSION, "objective": solution.objective}
        | last_year_figures(Sizes(Grid(problem.effective), results)),
        (*dataset.notes, *problem.notes, *_unexplained_cost(solution.objective, results)),
    )
    if out is not None:
        with output_folder(out, inputs) as folder:
            write_problem(dataset, model, folder)
            write_results(results, folder / "results")
            write_text(folder / "summary.json", json.dumps(solved.summary, indent=2) + "\n")
    return solved


def inject_file(model_file: Path, out_file: Path) -> tuple[str, ...]:
    """Write a copy of a model file with our blocks in it. Gives the notes."""
    own = load_model(model_file)
    model = inject(own)
    with output_file(out_file, [model_file]) as draft:
        draft.write_bytes(model.text.encode(model.encoding))
    unchanged = [f"Nothing had to be added to {own.title}."] if model.text == own.text else []
    return (*unchanged, *model.notes)


def last_year_figures(sizes: Sizes) -> dict[str, Any]:
    """The capacities and the annual cost of the last year, in the model's own units."""
    grid, sets = sizes.grid, sizes.grid.dataset.sets
    last = int(np.argmax(sets["YEAR"]))

    def by_name(members: str, values: Floats) -> dict[str, float]:
        totals = values[..., last].sum(axis=0).tolist()
        return dict(zip(map(str, sets.get(members, ())), totals, strict=True))

    def yearly_capital(built: str, cost: str, life: str) -> float:
        lives = grid.dense(life)
        standing = in_service(grid, sizes.array(built) * grid.dense(cost), lives)[..., last]
        return float((standing / np.where(lives > 0, lives, 1)).sum())

    figures = {
        "year": sets["YEAR"][last],
        "capacity": by_name("TECHNOLOGY", sizes.capacity),
        "storage_capacity": by_name("STORAGE", sizes.storage),
    }
    accounts = ("AnnualFixedOperatingCost", "AnnualVariableOperatingCost")
    if not all(name in sizes.tables for name in accounts):
        return figures
    return figures | {
        "annual_cost": float(sum(sizes.array(name)[..., last].sum() for name in accounts))
        + yearly_capital("NewCapacity", "CapitalCost", "OperationalLife")
        + yearly_capital("NewStorageCapacity", "CapitalCostStorage", "OperationalLifeStorage")
    }


def _unexplained_cost(objective: float, results: Results) -> list[str]:
    if sums_to(objective, results):
        return []
    total = results["TotalDiscountedCost"][VALUE].sum()
    return [
        f"Warning: by the standard equations, which the result files follow, this plan costs "
        f"{total:.8g}, but the objective is {objective:.8g}. The model file counts some cost in "
        "another way."
    ]
