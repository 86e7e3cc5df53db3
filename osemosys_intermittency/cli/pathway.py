"""The `pathway` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, finish, out_option, progress


@click.command()
@click.argument("study", type=PATH)
@out_option
def pathway(study: Path, out: Path) -> None:
    """Price the integration of wind and solar, and simulate investment year by year.

    Example: otoole-intermittency pathway my-study/study.yaml --out out
    """
    with progress() as step:
        result = api.pathway(study, out, progress=step)
    finish(result, out)
