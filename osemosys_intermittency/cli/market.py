"""The `market` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, out_option, progress, show_notes
from .study_commands import STOPPED_AT_A_LIMIT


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
    click.echo(f"\n{result}\n")
    show_notes(result.notes)
    click.echo(f"Open {out / 'report.html'} in a browser.")
    if result.summary["status"] == "not_converged":
        raise click.exceptions.Exit(STOPPED_AT_A_LIMIT)
