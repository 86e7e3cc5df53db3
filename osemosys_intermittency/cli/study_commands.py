"""The commands that work on a study."""

from pathlib import Path
from typing import Any

import click

from .. import api
from .common import (
    PATH,
    case_run_option,
    finish,
    out_option,
    progress,
    solver_option,
    time_limit_option,
)


@click.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option(
    "--template",
    default="example",
    show_default=True,
    metavar="NAME",
    help="The starter study to write: example, model, paper, market, pathway, sweep or snakemake.",
)
@click.option(
    "--from",
    "model",
    type=PATH,
    metavar="MODEL",
    help="Your OSeMOSYS data: a folder of CSV files, a datafile, a workbook, a datapackage or a "
    "MUIO case.",
)
@click.option(
    "--profiles",
    type=PATH,
    multiple=True,
    metavar="FILE...",
    help="The files with hourly demand, wind and solar for that model. Without them, the study "
    "gets generated weather as a stand-in.",
)
@click.option(
    "--config",
    type=PATH,
    metavar="FILE",
    help="otoole's config file for that model, if it has one.",
)
@case_run_option
@click.argument("more_profiles", type=PATH, nargs=-1, metavar="")
def init(
    folder: Path,
    template: str,
    profiles: tuple[Path, ...],
    more_profiles: tuple[Path, ...],
    **model: Any,
) -> None:
    """Write a study of your own model, or a starter study to learn from.

    The study is written in the folder DIR. With --from, the program guesses which of your fuels
    are electricity and which plants are wind and solar. Read its guesses, and correct them in
    DIR/study.yaml before you run it.

    \b
    Examples:
      otoole-intermittency init my-study --from data.txt --profiles hours.csv
      otoole-intermittency init example --template model
    """
    if more_profiles and not profiles:
        raise click.UsageError(f"Got unexpected extra argument ({more_profiles[0]})")
    studies = api.init(
        folder,
        template,
        profiles=[*profiles, *more_profiles],
        report=lambda guesses: click.echo(f"{guesses}\n"),
        **model,
    )
    for study in studies:
        click.echo(f"Wrote {study}")
    if template == "snakemake":
        click.echo(f'Next: snakemake --snakefile "{folder / "Snakefile"}" --cores 1')
    else:
        command = template if template in ("market", "pathway", "sweep") else "run"
        click.echo(f'Next: otoole-intermittency {command} "{studies[0]}" --out out')


@click.command()
@click.argument("study", type=PATH, required=False)
@out_option
@solver_option
@time_limit_option
def run(study: Path | None, out: Path, solver: str, time_limit: float | None) -> None:
    """Find the least-cost plan, check it in every hour, and repair it.

    STUDY is the study's file or its folder. Without it, the bundled example is run. The plan is
    repaired only if the study has a `reliability` target. When it is done, open DIR/report.html
    in a browser.

    Example: otoole-intermittency run my-study/study.yaml --out out
    """
    with progress() as step:
        result = api.run(study, out, solver=solver, time_limit=time_limit, progress=step)
    finish(result, out)


@click.command("slice")
@click.argument("study", type=PATH)
@out_option
def slice_command(study: Path, out: Path) -> None:
    """Write a study's time slices as OSeMOSYS files, to solve elsewhere.

    DIR gets the data, both as CSV files and as data.txt, and the equations as model.txt.

    Example: otoole-intermittency slice my-study/study.yaml --out sliced
    """
    with progress() as step:
        result = api.slice(study, out, progress=step)
    finish(result, out)


@click.command()
@click.argument("study", type=PATH)
@out_option
@click.option(
    "--results",
    type=PATH,
    metavar="DIR",
    help="The folder with the plan: otoole's result files, or what `run` or `solve` wrote.",
)
def replay(study: Path, out: Path, results: Path | None) -> None:
    """Check a plan that you already have in every hour, without changing it.

    The report says how much demand goes unserved, and when. The plan comes from --results, which
    may be left out if the study itself gives the `capacity` of every plant and store.

    Example: otoole-intermittency replay my-study/study.yaml --results out --out replayed
    """
    with progress() as step:
        result = api.replay(study, out, results=results, progress=step)
    finish(result, out)
