"""The `diff` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, out_option, point_to_report, show_notes


@click.command()
@click.argument("runs", nargs=-1, required=True, type=PATH, metavar="OUT_A OUT_B...")
@out_option
def diff(runs: tuple[Path, ...], out: Path) -> None:
    """Compare finished runs, without solving again.

    Each argument is a folder that `run` or `replay` wrote. The report sets their verdicts, costs,
    investment, capacity, generation and emissions side by side, gives each difference from the
    first, and says what differs between their inputs.

    Example: otoole-intermittency diff base cheap-solar --out compared
    """
    result = api.diff(runs, out)
    click.echo(f"\n{result}\n")
    show_notes(result.notes)
    click.echo(point_to_report(out))
