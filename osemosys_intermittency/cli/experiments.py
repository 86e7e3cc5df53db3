"""The commands that set many runs side by side."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .common import PATH, finish, out_option, progress, solver_option, time_limit_option


@click.command()
@click.argument("runs", nargs=-1, required=True, type=PATH, metavar="OUT_A OUT_B...")
@out_option
def diff(runs: tuple[Path, ...], out: Path) -> None:
    """Compare finished runs, without solving again.

    Each argument is a folder that `run` or `replay` wrote. The report sets their verdicts, costs,
    investment, capacity, generation and emissions side by side, gives each difference from the
    first, and says what differs between their inputs.

    Example: otoole-intermittency diff base cheap-solar --out compared
    """
    finish(api.diff(runs, out), out)


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option(
    "--tolerance",
    type=float,
    metavar="SHARE",
    help="How far a plan's cost and capacities may be from those of the best hourly plan, and "
    "still be good enough. 0.05 is 5%.  [default: 0.05]",
)
@click.option(
    "--reference",
    type=click.Choice(["loop", "hourly", "none"]),
    help="How the best hourly plan is found: by the repair that `run` makes (loop), with a time "
    "slice for every hour (hourly, which is slow), or not at all (none).  "
    "[default: loop for a study of one bus and one year, and otherwise none]",
)
@click.option("--each-year", is_flag=True, help="Also plan on each weather year by itself.")
@click.option(
    "--each-start",
    is_flag=True,
    help="Also try steps of a fixed length from every hour of the day at which they can start.",
)
@click.option(
    "--repair",
    is_flag=True,
    help="Repair each plan to the study's reliability target before comparing it.",
)
@solver_option
@time_limit_option
def compare(study: Path, out: Path, **given: Any) -> None:
    """Find how few time slices are enough for a study.

    The study is planned on several ways of cutting the year into time slices, and each plan is
    checked in every hour. The report names the way with the fewest slices that is good enough.
    The options take the place of the same keys under `compare` in the study.

    Example: otoole-intermittency compare my-study/study.yaml --out compared
    """
    options = {k: value for k, value in given.items() if value is not None and value is not False}
    with progress() as step:
        result = api.compare(study, out, progress=step, **options)
    finish(result, out)


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="How many cases this machine runs at once.  [default: one for each core]",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run the cases on the Dask cluster at this address, and not on this machine.",
)
@solver_option
@time_limit_option
def sweep(study: Path, out: Path, **options: Any) -> None:
    """Run a study many times, with different costs, targets or weather.

    The study's `sweep` key lists the values to try, or the ranges to draw them from. Each
    combination is a case, and gets a row in the table of results. Finished cases are kept in the
    folder DIR.cases, so if a sweep is stopped, the same command goes on where it was.

    \b
    Examples:
      otoole-intermittency init my-sweep --template sweep
      otoole-intermittency sweep my-sweep/study.yaml --out out
      otoole-intermittency sweep my-sweep/study.yaml --out out --scheduler tcp://127.0.0.1:8786
    """
    with progress() as step:
        result = api.sweep(study, out, progress=step, counted=step.count, **options)
    finish(result, out)
