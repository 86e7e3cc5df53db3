"""The commands that work on a study."""

from pathlib import Path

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
    help="example, model, paper, market, pathway, sweep or snakemake.",
)
@click.option(
    "--from", "model", type=PATH, metavar="MODEL", help="Your OSeMOSYS data, in any format."
)
@click.option(
    "--profiles",
    type=PATH,
    multiple=True,
    metavar="FILE...",
    help="Hourly demand, wind and solar for that model. Default: stand-in weather.",
)
@click.option("--config", type=PATH, metavar="FILE", help="otoole's config for that model.")
@case_run_option
@click.argument("more_profiles", type=PATH, nargs=-1, metavar="")
def init(
    folder: Path,
    template: str,
    model: Path | None,
    profiles: tuple[Path, ...],
    config: Path | None,
    case_run: str | None,
    more_profiles: tuple[Path, ...],
) -> None:
    """Write a study of your own model, or a starter study with its data.

    Example: otoole-intermittency init my-study --from data.txt --profiles hours.csv
    """
    if more_profiles and not profiles:
        raise click.UsageError(f"Got unexpected extra argument ({more_profiles[0]})")
    studies = api.init(
        folder,
        template,
        model=model,
        profiles=[*profiles, *more_profiles],
        config=config,
        case_run=case_run,
        report=lambda guesses: click.echo(f"{guesses}\n"),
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
    """Slice, solve, repair and replay a study, or the bundled example.

    Example: otoole-intermittency run my-study/study.yaml --out out
    """
    with progress() as step:
        result = api.run(study, out, solver=solver, time_limit=time_limit, progress=step)
    finish(result, out)


@click.command("slice")
@click.argument("study", type=PATH)
@out_option
def slice_command(study: Path, out: Path) -> None:
    """Write a study's OSeMOSYS data and model file, without solving.

    Example: otoole-intermittency slice my-study/study.yaml --out sliced
    """
    with progress() as step:
        result = api.slice(study, out, progress=step)
    finish(result, out)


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
    finish(result, out)
