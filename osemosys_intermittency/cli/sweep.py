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
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@solver_option
@time_limit_option
def sweep(study: Path, out: Path, **options: Any) -> None:
    """Vary a study's keys over a grid or random samples, and run every case.

    Finished cases are kept in DIR.cases, so the same command resumes a stopped sweep.

    \b
    Examples:
      otoole-intermittency init my-sweep --template sweep
      otoole-intermittency sweep my-sweep/study.yaml --out out
      otoole-intermittency sweep my-sweep/study.yaml --out out --scheduler tcp://127.0.0.1:8786
    """
    with progress() as step:
        result = api.sweep(study, out, progress=step, counted=step.count, **options)
    finish(result, out)
