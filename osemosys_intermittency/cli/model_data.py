"""The commands that work on OSeMOSYS data and model files, with no study."""

from pathlib import Path
from typing import Any

import click

from .. import api
from ..api.model_data import RESULT_FORMATS, SOLUTION_FORMATS
from .common import PATH, case_run_option, out_option, show_notes, solver_option, time_limit_option

FORMAT = click.Choice(["csv", "datafile", "datapackage", "excel", "muio"], case_sensitive=False)
_SOLVER = click.Choice(SOLUTION_FORMATS, case_sensitive=False)
_OUTPUT = click.Choice(RESULT_FORMATS, case_sensitive=False)

own_names_option = click.option(
    "--model-file",
    type=PATH,
    help="Your OSeMOSYS model file. It is needed only if the data has parameters that are not "
    "standard, and no CONFIG describes them.",
)


@click.command()
@click.argument("format", type=FORMAT, metavar="FORMAT")
@click.argument("data", type=PATH)
@click.argument("config", type=PATH, required=False)
@out_option
@click.option(
    "--model-file", type=PATH, help="Your own OSeMOSYS equations, in place of the bundled ones."
)
@case_run_option
@solver_option
@time_limit_option
def solve(out: Path, **arguments: Any) -> None:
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
    solved = api.solve(out=out, **arguments)
    show_notes(solved.notes)
    click.echo(f"{solved}\nWrote {out}. The result files are in {out / 'results'}.")


@click.command()
@click.argument("model_file", type=PATH)
@click.argument("out_file", type=PATH)
def inject(model_file: Path, out_file: Path) -> None:
    """Add this program's constraints to a copy of your model file.

    Use this to solve the data that `slice` or `run` wrote with your own OSeMOSYS equations. The
    constraints tie a store's size to its power, carry stored energy from day to day through the
    year, and keep a repaired plan reliable. Each does nothing until the data asks for it.

    MODEL_FILE is not changed, and the copy is written to OUT_FILE. If your file has a known fault,
    you are told, and the fault is left as it is.

    \b
    Example:
      otoole-intermittency inject osemosys_fast.txt model.txt
    """
    show_notes(api.inject(model_file, out_file), prefix="")
    click.echo(f"Wrote {out_file}")


@click.command()
@click.argument("from_format", type=FORMAT, metavar="FROM_FORMAT")
@click.argument("to_format", type=FORMAT, metavar="TO_FORMAT")
@click.argument("from_path", type=PATH)
@click.argument("to_path", type=PATH)
@click.argument("config", type=PATH, required=False)
@own_names_option
@case_run_option
@click.option(
    "--write_defaults",
    "--write-defaults",
    is_flag=True,
    help="Also write the values that are left at their default.",
)
@click.option(
    "--keep_whitespace",
    "--keep-whitespace",
    is_flag=True,
    help="Has no effect, and is accepted for scripts written for otoole. Spaces around names in "
    "tables are always removed.",
)
def convert(to_path: Path, keep_whitespace: bool, **arguments: Any) -> None:
    """Convert OSeMOSYS data from one format to another.

    FROM_FORMAT and TO_FORMAT are csv (a folder of CSV files), datafile (the text file that glpsol
    reads), datapackage or excel. FROM_FORMAT may also be muio, for a MUIO case. FROM_PATH is read,
    and TO_PATH is written. CONFIG is otoole's config file, and may be left out.

    No number is rounded, and your defaults and your own parameters are kept.

    \b
    Examples:
      otoole-intermittency convert datafile excel utopia.txt utopia.xlsx
      otoole-intermittency convert csv datafile data data.txt config.yaml
      otoole-intermittency convert datafile csv data.txt data --model-file model.txt
      otoole-intermittency convert muio csv case.zip data --case-run Baseline
    """
    notes = api.convert(to_path=to_path, **arguments)
    if keep_whitespace:
        notes += ("--keep_whitespace has no effect: names in tables are always trimmed.",)
    show_notes(notes)
    click.echo(f"Wrote {to_path}")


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
