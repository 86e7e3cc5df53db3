"""Options and output that the commands share."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING

import click

from .verbosity import is_quiet, is_verbose

if TYPE_CHECKING:
    import rich.progress

    from ..result import Result

FELL_SHORT = 4
"""The exit code of a job that wrote its results, but did not reach what was asked of it."""

PATH = click.Path(path_type=Path)

out_option = click.option(
    "--out", required=True, type=PATH, metavar="DIR", help="The folder to write the results in."
)
case_run_option = click.option(
    "--case-run", metavar="NAME", help="Which run of a MUIO case to take, if it has several."
)
solver_option = click.option(
    "--solver",
    default="highs",
    show_default=True,
    metavar="NAME",
    help="highs comes with this program. If you have installed it, you can name glpsol, cbc, "
    "gurobi, cplex or another solver that the PuLP library knows.",
)
time_limit_option = click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Stop with an error if the solver needs longer than this.",
)


class _Lines:
    """A line for each step, and for each tenth of a count. Any thread may report one."""

    def __init__(self) -> None:
        self.start, self.tenths = perf_counter(), -1
        # Only the command's own thread has click's context.
        self.is_verbose, self.is_quiet = is_verbose(), is_quiet()

    def __call__(self, step: str) -> None:
        if self.is_verbose:
            click.echo(f"{perf_counter() - self.start:7.1f} s  {step}", err=True)
        elif not self.is_quiet:
            click.echo(step, err=True)

    def count(self, done: int, total: int) -> None:
        if self.is_verbose or 10 * done // total > self.tenths:
            self.tenths = 10 * done // total
            self(f"{done:,} of {total:,} done")


class _Live:
    """One line that rewrites itself, with a bar while there is something to count."""

    def __init__(self, display: "rich.progress.Progress") -> None:
        self.display, self.task = display, display.add_task("Starting", total=None)

    def __call__(self, step: str) -> None:
        self.display.update(self.task, description=step)

    def count(self, done: int, total: int) -> None:
        from rich import progress as bars

        if self.display.tasks[0].total is None:
            more = (bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
            self.display.columns = (*self.display.columns, *more)
            # Starting from here keeps what was finished earlier out of the estimate of speed.
            self.display.reset(self.task, total=total, completed=done)
        self.display.update(self.task, completed=done)


@contextmanager
def progress() -> Iterator[_Lines | _Live]:
    if is_quiet() or is_verbose() or not sys.stderr.isatty():
        yield _Lines()
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn

    columns = SpinnerColumn("line"), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        yield _Live(display)


def show_notes(notes: Iterable[str], prefix: str = "Note: ") -> None:
    """Warnings are shown even with --quiet."""
    for note in notes:
        if note.startswith("Warning:"):
            click.echo(note, err=is_quiet())
        else:
            click.echo(f"{prefix}{note}")


def finish(result: "Result", out: Path) -> None:
    """Show what a job found, and exit as its status says."""
    from ..jobs.publish import choose_place

    out = choose_place(out, result.summary)
    click.echo(f"\n{result}\n")
    show_notes(result.notes)
    if is_verbose():
        stages = (f"{stage} {seconds:.2f}" for stage, seconds in result.timings.items())
        click.echo(f"Seconds: {', '.join(stages)}", err=True)
    for case in out.glob("*_repaired.zip"):
        click.echo(f"Restore {case} in MUIO: it is your case, with this plan as one more scenario.")
    page = out / "report.html"
    pointer = f"Open {page} in a browser, or results.xlsx beside it in Excel."
    click.echo(pointer if page.exists() else f"Wrote {out}")
    if (status := result.summary.get("status", "done")) not in ("done", "target_met"):
        if is_quiet():
            click.echo(
                f"Warning: the run ended as '{status}', short of its aim. See {page}.", err=True
            )
        raise click.exceptions.Exit(FELL_SHORT)
