"""The `solve` command."""

from pathlib import Path

import click

_FORMAT = click.Choice(["csv", "datafile", "datapackage", "excel"], case_sensitive=False)
_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("data_format", type=_FORMAT, metavar="FORMAT")
@click.argument("data", type=_PATH)
@click.argument("config", type=_PATH, required=False)
@click.option("--out", type=_PATH, required=True, metavar="DIR", help="The folder to write.")
@click.option("--model-file", type=_PATH, help="Your own model file, in place of the bundled one.")
@click.option(
    "--solver",
    default="highs",
    metavar="NAME",
    help="highs (the default), glpsol, cbc, gurobi, cplex or another that PuLP knows.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Give up if translating, or solving, takes longer.",
)
def solve(
    data_format: str,
    data: Path,
    config: Path | None,
    out: Path,
    model_file: Path | None,
    solver: str,
    time_limit: float | None,
) -> None:
    """Solve an OSeMOSYS data set and write otoole's result files.

    FORMAT is csv, datafile, datapackage or excel. CONFIG is otoole's, and may be left out. If the
    model is infeasible, the message names the demands and limits in conflict.

    \b
    Examples:
      otoole-intermittency solve datafile utopia.txt --out out
      otoole-intermittency solve csv data config.yaml --out out --solver cbc
      otoole-intermittency solve datafile data.txt --model-file model.txt --out out
    """
    from .. import api

    solved = api.solve(
        data_format,
        data,
        config,
        out=out,
        model_file=model_file,
        solver=solver,
        time_limit=time_limit,
    )
    for note in solved.notes:
        click.echo(note)
    click.echo(f"Objective: {solved.objective:.10g}")
    click.echo(f"Wrote {out}. The result files are in {out / 'results'}.")
