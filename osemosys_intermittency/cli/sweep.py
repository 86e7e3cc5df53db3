"""The `sweep` command."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .common import PATH, finish, out_option, progress, solver_option, time_limit_option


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
