"""Options and output that the commands share."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

PATH = click.Path(path_type=Path)

out_option = click.option(
    "--out", required=True, type=PATH, metavar="DIR", help="The folder to write."
)
solver_option = click.option(
    "--solver",
    default="highs",
    show_default=True,
    help="highs, glpsol, cbc, or another solver that PuLP knows.",
)
time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Give up if the solver needs longer.",
)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line that rewrites itself on a terminal, and a line for each step in a pipe."""
    if not sys.stderr.isatty():
        yield lambda step: click.echo(step, err=True)
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Starting") as status:
        yield lambda step: status.update(Text(step))


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}")
