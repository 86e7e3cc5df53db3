"""The `compare` command."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .common import (
    PATH,
    out_option,
    point_to_report,
    progress,
    show_notes,
    solver_option,
    time_limit_option,
)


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
def compare(study: Path, out: Path, solver: str, time_limit: float | None, **given: Any) -> None:
    """Find how few time slices are enough for a study.

    The study is planned on several ways of cutting the year into time slices, and each plan is
    checked in every hour. The report names the way with the fewest slices that is good enough.
    The options take the place of the same keys under `compare` in the study.

    Example: otoole-intermittency compare my-study/study.yaml --out compared
    """
    settings = {k: value for k, value in given.items() if value is not None and value is not False}
    with progress() as step:
        result = api.compare(
            study, out, solver=solver, time_limit=time_limit, progress=step, **settings
        )
    click.echo(f"\n{result}\n")
    show_notes(result.notes)
    click.echo(point_to_report(out))
