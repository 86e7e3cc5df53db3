"""The `solve` command."""

from pathlib import Path

import click

from .. import api
from .common import (
    FORMAT,
    PATH,
    case_run_option,
    out_option,
    show_notes,
    solver_option,
    time_limit_option,
)


@click.command()
@click.argument("data_format", type=FORMAT, metavar="FORMAT")
@click.argument("data", type=PATH)
@click.argument("config", type=PATH, required=False)
@out_option
@click.option(
    "--model-file", type=PATH, help="Your own OSeMOSYS equations, in place of the bundled ones."
)
@case_run_option
@solver_option
@time_limit_option
def solve(
    data_format: str,
    data: Path,
    config: Path | None,
    out: Path,
    model_file: Path | None,
    case_run: str | None,
    solver: str,
    time_limit: float | None,
) -> None:
    """Solve an OSeMOSYS model as it is, and write otoole's result files.

    DATA is the model's file or folder, and FORMAT is csv, datafile, datapackage, excel or muio.
    CONFIG is otoole's config file, and may be left out. The plan is not checked hour by hour: use
    `replay` for that. If no plan satisfies the model, the message names the demands and limits
    that are in conflict.

    \b
    Examples:
      otoole-intermittency solve datafile utopia.txt --out out
      otoole-intermittency solve csv data config.yaml --out out --solver cbc
      otoole-intermittency solve datafile data.txt --model-file model.txt --out out
      otoole-intermittency solve muio case.zip --case-run Baseline --out out
    """
    solved = api.solve(
        data_format,
        data,
        config,
        out=out,
        model_file=model_file,
        solver=solver,
        time_limit=time_limit,
        case_run=case_run,
    )
    show_notes(solved.notes)
    click.echo(f"Objective: {solved.objective:.10g}")
    click.echo(f"Wrote {out}. The result files are in {out / 'results'}.")
