"""The commands that work on a study."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .. import api
from .common import PATH, out_option, progress, show_notes, solver_option, time_limit_option

if TYPE_CHECKING:
    from ..planning.result import Result

STOPPED_AT_A_LIMIT = 4


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--template", default="example", show_default=True, help="example or paper.")
def init(folder: Path, template: str) -> None:
    """Write a starter study with its data.

    Example: otoole-intermittency init my-study
    """
    studies = api.init(folder, template)
    for study in studies:
        click.echo(f"Wrote {study}")
    click.echo(f'Next: otoole-intermittency run "{studies[0]}" --out out')


@click.command()
@click.argument("study", type=PATH, required=False)
@out_option
@solver_option
@time_limit_option
def run(study: Path | None, out: Path, solver: str, time_limit: float | None) -> None:
    """Slice, solve, repair and replay a study, or the bundled example.

    Example: otoole-intermittency run my-study/study.yaml --out out
    """
    with progress() as step:
        result = api.run(study, out, solver=solver, time_limit=time_limit, progress=step)
    _show(result, out)
    if result.summary.get("status", "target_met") != "target_met":
        raise click.exceptions.Exit(STOPPED_AT_A_LIMIT)


@click.command("slice")
@click.argument("study", type=PATH)
@out_option
def slice_command(study: Path, out: Path) -> None:
    """Write a study's OSeMOSYS data and model file, without solving.

    Example: otoole-intermittency slice my-study/study.yaml --out sliced
    """
    with progress() as step:
        result = api.slice(study, out, progress=step)
    _show(result, out)


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option("--results", type=PATH, metavar="DIR", help="otoole result files with the plan.")
def replay(study: Path, out: Path, results: Path | None) -> None:
    """Replay given capacities, or an earlier solve's, hour by hour.

    Example: otoole-intermittency replay my-study/study.yaml --results out --out replayed
    """
    with progress() as step:
        result = api.replay(study, out, results=results, progress=step)
    _show(result, out)


def _show(result: "Result", out: Path) -> None:
    click.echo(f"\n{result}\n")
    show_notes(result.notes)
    page = out / "report.html"
    click.echo(f"Open {page} in a browser." if page.exists() else f"Wrote {out}")
