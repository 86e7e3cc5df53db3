"""The public functions that write a study, work on one, or compare its runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..stopwatch import Progress
from .arguments import AnyPath, StudySource, as_path, as_paths, as_source

if TYPE_CHECKING:
    from ..experiments.sweep.job import SweepResult
    from ..jobs.compare import CompareResult
    from ..jobs.diff import DiffResult
    from ..result import PlanResult
    from ..simulation.market.result import MarketResult
    from ..simulation.pathway.result import PathwayResult


def init(
    folder: AnyPath,
    template: str = "example",
    *,
    model: AnyPath | None = None,
    profiles: AnyPath | Sequence[AnyPath] = (),
    config: AnyPath | None = None,
    case_run: str | None = None,
    report: Callable[[str], None] | None = None,
) -> list[Path]:
    """Write a study of your own OSeMOSYS model, or a starter study to learn from.

    Args:
        folder: Where to write. A file that is there already is never replaced.
        template: Which starter to write, if there is no `model`: example, model, paper, market,
            pathway, sweep or snakemake.
        model: Your OSeMOSYS data: a folder of CSV files, a datafile, a workbook, a datapackage or
            a MUIO case. What is guessed about it is written into the study as comments.
        profiles: The files with that model's hourly demand, wind and solar. Without them, the
            study gets generated weather as a stand-in.
        config: otoole's config file for that model, if it has one.
        case_run: Which run of a MUIO case to take, if it has several.
        report: Called once with an account of the guesses. Give `print` to see it.

    Returns:
        The paths of the studies that were written.

    Example:
        >>> (study,) = oi.init("my-study", model="data.txt", profiles="hours.csv", report=print)
    """
    from ..jobs.init import DEFAULT_TEMPLATE, write_study_of, write_template

    files = as_paths(profiles)
    if model is None:
        if files or config or case_run:
            raise InputError("Profiles, a config and a run go with a model: name it with --from.")
        return write_template(Path(folder), template)
    if template != DEFAULT_TEMPLATE:
        raise InputError(f"Give a model or the template '{template}', not both.")
    study, guesses = write_study_of(Path(folder), Path(model), files, as_path(config), case_run)
    if report:
        report(guesses)
    return [study]


def run(
    study: StudySource | None = None,
    out: AnyPath | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> PlanResult:
    """Find a study's least-cost plan, and check it in every hour of the weather.

    If the study has a `reliability` target, the plan is repaired until it meets that target.

    Args:
        study: The study's file, or a mapping with the same keys. Default: the bundled example.
        out: The folder for the report and the result files. Without it, nothing is written.
        solver: highs, glpsol, cbc, gurobi, cplex or another solver that PuLP knows.
        time_limit: The seconds after which the solver gives up, with a `SolverError`.
        progress: Called with a line of text as each step begins. Give `print` to see them.

    Returns:
        A result that prints as the verdict. `summary` has the figures of summary.json, `plan` the
        capacities, `slices` the time slices, `results` otoole's result tables by name, and
        `replay` the tables of the hourly check by name. `notes` says what was assumed, and
        `timings` gives the seconds in each stage. A repair that stops short of its target raises
        no error, so check that `summary["status"]` is "target_met".

    Example:
        >>> result = oi.run("my-study/study.yaml", "out")
        >>> result.summary["unserved_share"]
    """
    from ..jobs.init import example_study
    from ..jobs.plan import publish_run

    source = example_study() if study is None else as_source(study)
    return publish_run(source, as_path(out), solver, time_limit, progress)


def slice(
    study: StudySource, out: AnyPath | None = None, *, progress: Progress | None = None
) -> PlanResult:
    """Make a study's time slices, and its OSeMOSYS data and model file, for solving elsewhere.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for data/, data.txt and model.txt. Without it, nothing is written.
        progress: Called with a line of text as each step begins.

    Returns:
        A result like that of `run`, in which `slices` is filled in. There is no plan yet, so
        `results` and `replay` are empty.

    Example:
        >>> oi.slice("my-study/study.yaml", "sliced").slices
    """
    from ..jobs.plan import publish_slices

    return publish_slices(as_source(study), as_path(out), progress)


def replay(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    results: AnyPath | None = None,
    progress: Progress | None = None,
) -> PlanResult:
    """Check a plan that you already have in every hour of the weather, without changing it.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for the report and the tables. Without it, nothing is written.
        results: A folder of otoole's result files that holds the plan, or the output folder of
            `run` or `solve`. It may be left out if a `system` gives every `capacity` itself.
        progress: Called with a line of text as each step begins.

    Returns:
        A result like that of `run`. `summary` says how much demand goes unserved, and `replay`
        has the tables `hourly`, `events`, `by_weather_year` and others.

    Example:
        >>> checked = oi.replay("my-study/study.yaml", results="out")
        >>> checked.replay["events"].nlargest(3, "unserved_gwh")
    """
    from ..jobs.plan import publish_replay

    return publish_replay(as_source(study), as_path(out), as_path(results), progress)


def diff(runs: Iterable[AnyPath], out: AnyPath | None = None) -> DiffResult:
    """Compare finished runs, without solving again.

    Args:
        runs: Two or more folders that `run` or `replay` wrote. Differences are from the first.
        out: The folder for report.html and results.xlsx. Without it, nothing is written.

    Returns:
        A result that prints as the comparison. `totals` has the main figures, and `figures` those
        of each technology and year, both with a column for each run. Figures in different units,
        or of different years, never share a row. `studies` and `data` say what differs between
        the inputs, and `notes` what could not be compared.

    Example:
        >>> result = oi.diff(["base", "cheap-solar"], "compared")
        >>> result.figures.loc["capacity"]
    """
    from ..jobs.diff import publish_diff

    return publish_diff(as_paths(runs), as_path(out))


def compare(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> CompareResult:
    """Plan a study on several sets of time slices, and name the smallest that is good enough.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for the report and the tables. Without it, nothing is written.
        solver: As for `run`.
        time_limit: As for `run`.
        progress: Called with a line of text as each step begins.
        **settings: Values that replace the same keys under the study's `compare`, such as
            `tolerance`, `reference`, `each_year`, `each_start` and `repair`.

    Returns:
        A result whose `choice` names the time structure with the fewest slices that is within the
        tolerance, or is None. The table `structures` has a row for each structure, and `runs` a
        row for each structure, weather year and start hour. It has a `summary` and `notes` too.

    Example:
        >>> oi.compare("my-study/study.yaml", tolerance=0.02, each_year=True).choice
    """
    from ..jobs.compare import publish_comparison

    source = as_source(study)
    return publish_comparison(source, as_path(out), settings, solver, time_limit, progress)


def sweep(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Progress | None = None,
    counted: Callable[[int, int], None] | None = None,
) -> SweepResult:
    """Run a study many times, with the different values that its `sweep` key lists.

    In a script, call it under `if __name__ == "__main__":`, since each worker is a new process.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for the report and the table. Finished cases are kept beside it, so a sweep
            that was stopped goes on where it was. Without it, nothing is written.
        workers: How many cases this machine runs at once. Default: one for each core.
        scheduler: The address of a Dask scheduler, to run the cases on its cluster instead.
        solver: As for `run`.
        time_limit: As for `run`, for each case.
        progress: Called with a line of text as each step begins.
        counted: Called with the number of cases finished and the number of all cases.

    Returns:
        A result whose `table` has a row for each case, with its values, its status and its
        figures. `reused` counts the cases that an earlier sweep had finished, and `summary` the
        cases of each status.

    Example:
        >>> oi.sweep("my-sweep/study.yaml", "out", workers=2).table
    """
    from ..jobs.sweep import publish_sweep

    jobs = {job.__name__: job for job in (run, replay, market, pathway)}
    solving = {"solver": solver, "time_limit": time_limit}
    return publish_sweep(
        as_source(study), as_path(out), jobs, solving, scheduler, workers, progress, counted
    )


def market(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    results: AnyPath | None = None,
    year: int | None = None,
    progress: Progress | None = None,
) -> MarketResult:
    """Simulate how a market would run a fleet of plants, hour by hour, in each scenario.

    Plants are dispatched by priorities, which are fitted to measured output if the study has it.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for the report and the tables. Without it, nothing is written.
        results: For a study of a `model`, the folder of result files that holds its plan.
        year: For a study of a `model`, the year of that plan to dispatch. Default: its last.
        progress: Called with a line of text as each step begins.

    Returns:
        A result whose `tables` has each CSV file of the output folder, by its name without the
        suffix. A calibration that does not converge raises no error: `summary["status"]` says so.

    Example:
        >>> oi.market("my-market/study.yaml").tables["generation"]
    """
    from ..jobs.market import publish_market

    return publish_market(as_source(study), as_path(out), as_path(results), year, progress)


def pathway(
    study: StudySource, out: AnyPath | None = None, *, progress: Progress | None = None
) -> PathwayResult:
    """Simulate what investors would build year by year, and what wind and solar cost to integrate.

    Args:
        study: The study's file, or a mapping with the same keys.
        out: The folder for the report and the tables. Without it, nothing is written.
        progress: Called with a line of text as each step begins.

    Returns:
        A result with a `summary`, and the tables `curves`, `integration_costs`, `years`,
        `technologies` and `fleets`, each as in the CSV file of its name. `parameters` has
        OSeMOSYS parameters in otoole's layout, by scenario and name.

    Example:
        >>> oi.pathway("my-pathway/study.yaml").years
    """
    from ..jobs.pathway import publish_pathway

    return publish_pathway(as_source(study), as_path(out), progress)
