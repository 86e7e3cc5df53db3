"""The `pathway` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, finish, out_option, progress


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
