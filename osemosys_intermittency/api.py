"""The public functions, one for each command. Each imports what it needs when it is called."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .planning.stopwatch import Progress

if TYPE_CHECKING:
    from .jobs.compare import CompareResult
    from .jobs.solve import SolveResult
    from .market.result import MarketResult
    from .pathway.result import PathwayResult
    from .planning.result import PlanResult
    from .planning.sweep.job import SweepResult
    from .profiles.job import TidyProfiles

AnyPath = str | PathLike[str]
StudySource = AnyPath | Mapping[str, Any]


def run(
    study: StudySource | None = None,
    out: AnyPath | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> PlanResult:
    """Slice, solve, repair and replay a study: a file, a mapping of its keys, or the example.

    Files are written only if `out` is given. `time_limit` is the solver's, in seconds. A repair
    that stops at a limit is returned, with `summary["status"]` saying so.
    """
    from .jobs.init import example_study
    from .jobs.plan import publish_run

    source = example_study() if study is None else _source(study)
    return publish_run(source, _path(out), solver, time_limit, progress)


def slice(
    study: StudySource, out: AnyPath | None = None, *, progress: Progress | None = None
) -> PlanResult:
    """Make a study's time slices, and its OSeMOSYS data and model file."""
    from .jobs.plan import publish_slices

    return publish_slices(_source(study), _path(out), progress)


def replay(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    results: AnyPath | None = None,
    progress: Progress | None = None,
) -> PlanResult:
    """Replay the study's fixed capacities, or those in a folder of otoole's result files."""
    from .jobs.plan import publish_replay

    return publish_replay(_source(study), _path(out), _path(results), progress)


def compare(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    solver: str = "highs",
    time_limit: float | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> CompareResult:
    """Plan a study on several time structures, and name the smallest that is good enough.

    `settings` take the place of the same keys under the study's `compare`: `each_year=True`.
    """
    from .jobs.compare import publish_comparison

    return publish_comparison(_source(study), _path(out), settings, solver, time_limit, progress)


def pathway(
    study: StudySource, out: AnyPath | None = None, *, progress: Progress | None = None
) -> PathwayResult:
    """Price the integration of wind and solar, and simulate investment year by year."""
    from .jobs.pathway import publish_pathway

    return publish_pathway(_source(study), _path(out), progress)


def market(
    study: StudySource,
    out: AnyPath | None = None,
    *,
    results: AnyPath | None = None,
    year: int | None = None,
    progress: Progress | None = None,
) -> MarketResult:
    """Calibrate dispatch by priorities on history, and run a study's scenarios and draws.

    For a `model`, dispatch one `year` (by default its last) of the plan in the folder `results`.
    A calibration that does not converge is returned, with `summary["status"]` saying so.
    """
    from .jobs.market import publish_market

    return publish_market(_source(study), _path(out), _path(results), year, progress)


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
    """Run every case of a study's `sweep`, on local workers or at a Dask scheduler's address.

    Finished cases are kept beside `out`, and are not run again. `counted` is called with the
    number of cases finished and the number of all.
    """
    from .jobs.sweep import publish_sweep

    jobs = {job.__name__: job for job in (run, replay, market, pathway)}
    solving = {"solver": solver, "time_limit": time_limit}
    return publish_sweep(
        _source(study), _path(out), jobs, solving, scheduler, workers, progress, counted
    )


def profiles(
    files: AnyPath | Iterable[AnyPath],
    out: AnyPath | None = None,
    *,
    columns: Sequence[str] = (),
    plot: AnyPath | None = None,
    generate: int | None = None,
    seed: int = 0,
    save_parameters: AnyPath | None = None,
    **settings: Any,
) -> TidyProfiles:
    """Turn downloads into one hourly table in UTC, or `generate` years of weather like theirs.

    A setting such as `zone` or `unit` has one value for all, or maps names of files or series to
    values: `zone={"load.csv": "Europe/Madrid"}`. With `capacity_factors=True`, files of weather
    give the columns `solar` and `wind`.
    """
    from .profiles.job import Outputs, make_profiles
    from .report.profiles_page import write_profiles_page

    paths = [Path(files)] if isinstance(files, str | PathLike) else [Path(file) for file in files]
    outputs = Outputs(_path(out), _path(save_parameters), _path(plot), write_profiles_page)
    return make_profiles(paths, columns, settings, generate, seed, outputs)


def convert(
    from_format: str,
    to_format: str,
    from_path: AnyPath,
    to_path: AnyPath,
    config: AnyPath | None = None,
    *,
    model_file: AnyPath | None = None,
    write_defaults: bool = False,
    case_run: str | None = None,
) -> tuple[str, ...]:
    """Convert OSeMOSYS data between csv, datafile, datapackage and excel, and return notes.

    `config` and `model_file` give the indices of names that are not standard. A MUIO case is read
    with the format muio, and `case_run` names one of its runs.
    """
    from .dataset.formats.convert import convert as convert_data
    from .mathprog.model import load_model

    model = _path(model_file)
    return convert_data(
        from_format,
        to_format,
        Path(from_path),
        Path(to_path),
        _path(config),
        load_model(model).declared if model else None,
        write_defaults=write_defaults,
        also_read=model,
        case_run=case_run,
    )


def solve(
    format: str,
    data: AnyPath,
    config: AnyPath | None = None,
    *,
    out: AnyPath | None = None,
    model_file: AnyPath | None = None,
    solver: str = "highs",
    time_limit: float | None = None,
    case_run: str | None = None,
) -> SolveResult:
    """Solve OSeMOSYS data given as csv, datafile, datapackage, excel or muio.

    The model is the bundled one unless `model_file` is given. Files are written only if `out` is.
    `case_run` names a run of a MUIO case.
    """
    from .jobs.solve import solve_dataset

    return solve_dataset(
        format,
        Path(data),
        _path(config),
        out=_path(out),
        model_file=_path(model_file),
        solver=solver,
        time_limit=time_limit,
        case_run=case_run,
    )


def inject(model_file: AnyPath, out_file: AnyPath) -> tuple[str, ...]:
    """Write a copy of a model file with our constraints in it, and return notes and warnings."""
    from .jobs.solve import inject_file

    return inject_file(Path(model_file), Path(out_file))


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
    """Write the starter studies of a template, or a study of `model`, and return their paths.

    `model` is OSeMOSYS data in any format, and `profiles` its hourly files. What is guessed about
    them is written into the study as comments, and given to `report` as text:

        init("my-study", model="data.txt", profiles="hours.csv", report=print)
    """
    from .jobs.init import DEFAULT_TEMPLATE, write_study_of, write_template

    files = [Path(profiles)] if isinstance(profiles, str | PathLike) else list(map(Path, profiles))
    if model is None:
        if files or config or case_run:
            raise InputError("Profiles, a config and a run go with a model: name it with --from.")
        return write_template(Path(folder), template)
    if template != DEFAULT_TEMPLATE:
        raise InputError(f"Give a model or the template '{template}', not both.")
    study, guesses = write_study_of(Path(folder), Path(model), files, _path(config), case_run)
    if report:
        report(guesses)
    return [study]


def _source(study: StudySource) -> Path | Mapping[str, Any]:
    return study if isinstance(study, Mapping) else Path(study)


def _path(path: AnyPath | None) -> Path | None:
    return None if path is None else Path(path)
