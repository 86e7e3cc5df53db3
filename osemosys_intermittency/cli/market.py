"""The `market` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, finish, out_option, progress


@click.command()
@click.argument("study", type=PATH)
@out_option
def market(study: Path, out: Path) -> None:
    """Dispatch a fleet as a real market would, by priorities fitted to history.

    To start: otoole-intermittency init my-market --template market

    Example: otoole-intermittency market my-market/study.yaml --out out
    """
    with progress() as step:
        result = api.market(study, out, progress=step)
    finish(result, out)
