"""The `results` command."""

from pathlib import Path
from typing import Any

import click

from .. import api
from ..api.model_data import RESULT_FORMATS, SOLUTION_FORMATS
from .common import FORMAT, PATH, case_run_option, show_notes

_SOLVER = click.Choice(SOLUTION_FORMATS, case_sensitive=False)
_OUTPUT = click.Choice(RESULT_FORMATS, case_sensitive=False)


@click.command()
@click.argument("from_format", type=_SOLVER, metavar="FROM_FORMAT")
@click.argument("to_format", type=_OUTPUT, metavar="TO_FORMAT")
@click.argument("from_path", type=PATH)
@click.argument("to_path", type=PATH)
@click.argument("input_format", type=FORMAT, metavar="INPUT_FORMAT")
@click.argument("input_path", type=PATH)
@click.argument("config", type=PATH, required=False)
@click.option("--glpk_model", "--glpk-model", type=PATH, help="The file from glpsol --wglp.")
@click.option("--model-file", type=PATH, help="Take the indices of your own names from here.")
@case_run_option
@click.option(
    "--write_defaults", "--write-defaults", is_flag=True, help="Write a row for every zero too."
)
def results(to_path: Path, **arguments: Any) -> None:
    """Turn a solver's solution file into result files.

    FROM_FORMAT is cbc, cplex, glpk, gurobi or highs, and TO_FORMAT is csv or excel. INPUT_PATH is
    the data that was solved. The arguments are otoole's, but CONFIG may be left out.

    \b
    Examples:
      otoole-intermittency results cbc csv model.sol results datafile data.txt config.yaml
      otoole-intermittency results glpk csv model.sol results csv data --glpk_model model.glp
    """
    show_notes(api.results(to_path=to_path, **arguments))
    click.echo(f"Wrote {to_path}")
