"""The `inject` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, show_notes


@click.command()
@click.argument("model_file", type=PATH)
@click.argument("out_file", type=PATH)
def inject(model_file: Path, out_file: Path) -> None:
    """Add this program's constraints to a copy of your model file.

    Use this to solve the data that `slice` or `run` wrote with your own OSeMOSYS equations. The
    constraints tie a store's size to its power, carry stored energy from day to day through the
    year, and keep a repaired plan reliable. Each does nothing until the data asks for it.

    MODEL_FILE is not changed, and the copy is written to OUT_FILE. If your file has a known fault,
    you are told, and the fault is left as it is.

    \b
    Example:
      otoole-intermittency inject osemosys_fast.txt model.txt
    """
    show_notes(api.inject(model_file, out_file), prefix="")
    click.echo(f"Wrote {out_file}")
