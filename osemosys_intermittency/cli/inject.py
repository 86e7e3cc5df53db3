"""The `inject` command."""

from pathlib import Path

import click

from .. import api
from .common import PATH, show_notes


@click.command()
@click.argument("model_file", type=PATH)
@click.argument("out_file", type=PATH)
def inject(model_file: Path, out_file: Path) -> None:
    """Add our constraints to a copy of your model file.

    They are storage hours, calendar-linked storage and adequacy cuts. Each does nothing until the
    data asks for it. Known faults in the file are reported, and left as they are.

    \b
    Example:
      otoole-intermittency inject osemosys_fast.txt model.txt
    """
    show_notes(api.inject(model_file, out_file), prefix="")
    click.echo(f"Wrote {out_file}")
