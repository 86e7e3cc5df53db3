"""The jobs on a user's own files: solve any data set, and add our blocks to a model file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..dataset.dataset import VALUE, Dataset
from ..dataset.formats.convert import read_dataset
from ..dataset.grid import DataGrid
from ..dataset.results import write_results
from ..files.output import output_file
from ..mathprog.model import Model, inject, load_model
from ..model.results.figures import summarise_last_year
from ..model.results.sizes import Sizes
from ..result import Result
from ..solvers.choose import check_available
from ..solvers.counted_costs import Results, sums_to
from ..solvers.problem import Problem, write_problem
from ..stopwatch import Stopwatch
from .publish import Findings, publish


@dataclass(frozen=True)
class _Given:
    dataset: Dataset
    model: Model
    files: tuple[Path, ...]


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    results: Results = field(repr=False)
    """otoole's result tables, by name."""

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
    case_run: str | None = None,
) -> SolveResult:
    """Solve a data set. With `out`, leave results/, model.txt, data.txt and summary.json there."""

    def read() -> _Given:
        model = load_model(model_file)
        declared = model.declared if model_file else None
        dataset = read_dataset(data_format, data, config, declared, case_run)
        return _Given(dataset, model, tuple(filter(None, (data, config, model_file))))

    check_available(solver)
    return publish(read, lambda given, watch: _solve(given, solver, time_limit, watch), out)


def inject_file(model_file: Path, out_file: Path) -> tuple[str, ...]:
    """Write a copy of a model file with our blocks in it. Gives the notes."""
    own = load_model(model_file)
    model = inject(own)
    with output_file(out_file, [model_file]) as draft:
        draft.write_bytes(model.text.encode(model.encoding))
    unchanged = [f"Nothing had to be added to {own.title}."] if model.text == own.text else []
    return (*unchanged, *model.notes)


def _solve(
    given: _Given, solver: str, time_limit: float | None, watch: Stopwatch
) -> Findings[SolveResult]:
    with watch.stage("translating", "Translating the model"):
        problem = Problem(given.dataset, given.model, solver, time_limit)
    with watch.stage("solving", "Solving"):
        solution = problem.require_optimum(problem.solver.solve())
    objective, results = solution.objective, problem.results(solution)

    def write(folder: Path) -> None:
        write_problem(given.dataset, given.model, folder)
        write_results(results, folder / "results")

    figures = summarise_last_year(Sizes(DataGrid(problem.effective), results))
    result = SolveResult(
        summary={"objective": objective, **figures},
        results=results,
        notes=(*given.dataset.notes, *problem.notes, *_warn_of_other_costs(objective, results)),
        _text=f"Objective: {objective:.10g}",
    )
    return Findings(result, write)


def _warn_of_other_costs(objective: float, results: Results) -> list[str]:
    if sums_to(objective, results):
        return []
    total = results["TotalDiscountedCost"][VALUE].sum()
    return [
        f"Warning: by the standard equations, which the result files follow, this plan costs "
        f"{total:.8g}, but the objective is {objective:.8g}. The model file counts some cost in "
        "another way."
    ]
