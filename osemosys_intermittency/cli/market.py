"""The `market` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, finish, out_option, progress


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option("--results", type=PATH, metavar="DIR", help="For a model: its plan's result files.")
@click.option("--year", type=int, help="For a model: the year to dispatch. Default: its last.")
def market(study: Path, out: Path, results: Path | None, year: int | None) -> None:
    """Dispatch a fleet as a real market would, by priorities fitted to history.

    To start: otoole-intermittency init my-market --template market

    Example: otoole-intermittency market my-market/study.yaml --out out

    On a model: otoole-intermittency market study.yaml --results plan --year 2030 --out out
    """
    with progress() as step:
        result = api.market(study, out, results=results, year=year, progress=step)
    finish(result, out)
