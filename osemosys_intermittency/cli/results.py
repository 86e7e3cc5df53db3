"""The `results` command."""

from pathlib import Path
from typing import Any

import click

from .. import api
from ..api.model_data import RESULT_FORMATS, SOLUTION_FORMATS
from .common import FORMAT, PATH, case_run_option, own_names_option, show_notes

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
@click.option(
    "--glpk_model", "--glpk-model", type=PATH, help="For glpk: the file that glpsol --wglp wrote."
)
@own_names_option
@case_run_option
@click.option(
    "--write_defaults",
    "--write-defaults",
    is_flag=True,
    help="Also write the results that are zero.",
)
def results(to_path: Path, **arguments: Any) -> None:
    """Turn a solver's solution file into otoole's result files.

    Use this if you ran the solver yourself. FROM_FORMAT names it: cbc, cplex, glpk, gurobi or
    highs. FROM_PATH is its solution file. The results are written to TO_PATH, in the TO_FORMAT csv
    or excel. INPUT_FORMAT and INPUT_PATH give the data that was solved. CONFIG is otoole's config
    file, and may be left out.

    \b
    Examples:
      otoole-intermittency results cbc csv model.sol results datafile data.txt config.yaml
      otoole-intermittency results glpk csv model.sol results csv data --glpk_model model.glp
    """
    show_notes(api.results(to_path=to_path, **arguments))
    click.echo(f"Wrote {to_path}")
