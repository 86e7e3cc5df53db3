"""The `compare` command."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .common import PATH, out_option, progress, show_notes, solver_option, time_limit_option


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option(
    "--tolerance",
    type=float,
    metavar="SHARE",
    help="The error in cost and capacities that is good enough.  [default: 0.05]",
)
@click.option(
    "--reference",
    type=click.Choice(["loop", "hourly", "none"]),
    help="How the hourly optimum is found.  [default: loop; none for a model]",
)
@click.option("--each-year", is_flag=True, help="Also plan on each weather year by itself.")
@click.option("--each-start", is_flag=True, help="Also try fixed steps from every start hour.")
@click.option("--repair", is_flag=True, help="Keep the study's reliability target in every run.")
@solver_option
@time_limit_option
def compare(study: Path, out: Path, solver: str, time_limit: float | None, **given: Any) -> None:
    """Plan a study on several time structures, and name the smallest that is good enough.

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
    click.echo(f"Open {out / 'report.html'} in a browser.")
