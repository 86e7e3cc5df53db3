"""The commands that simulate what a market or its investors would do."""

from pathlib import Path

import click

from .. import api
from .common import PATH, finish, out_option, progress


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option(
    "--results",
    type=PATH,
    metavar="DIR",
    help="For a study of a model: the folder of result files that holds its plan.",
)
@click.option(
    "--year", type=int, help="For a study of a model: the year to simulate.  [default: its last]"
)
def market(study: Path, out: Path, results: Path | None, year: int | None) -> None:
    """Simulate how a real market would run a fleet of plants.

    In each hour, plants share the demand by their priorities, and not strictly by cost. If the
    study has their measured output, the priorities are fitted to it. The report gives the
    renewable share and the curtailment in each of the study's scenarios.

    \b
    Examples:
      otoole-intermittency init my-market --template market
      otoole-intermittency market my-market/study.yaml --out out
      otoole-intermittency market my-model/study.yaml --results plan --year 2030 --out out
    """
    with progress() as step:
        result = api.market(study, out, results=results, year=year, progress=step)
    finish(result, out)


@click.command()
@click.argument("study", type=PATH)
@out_option
def pathway(study: Path, out: Path) -> None:
    """Simulate what investors would build, year by year.

    Unlike the optimiser, these investors do not see the whole future. The report also says what
    wind and solar cost to integrate as their shares grow.

    \b
    Examples:
      otoole-intermittency init my-pathway --template pathway
      otoole-intermittency pathway my-pathway/study.yaml --out out
    """
    with progress() as step:
        result = api.pathway(study, out, progress=step)
    finish(result, out)
