"""The `convert` command."""

from pathlib import Path

import click

from .. import api
from .common import FORMAT, PATH, case_run_option, own_names_option, show_notes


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
def convert(
    from_format: str,
    to_format: str,
    from_path: Path,
    to_path: Path,
    config: Path | None,
    model_file: Path | None,
    case_run: str | None,
    write_defaults: bool,
    keep_whitespace: bool,
) -> None:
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
    notes = api.convert(
        from_format,
        to_format,
        from_path,
        to_path,
        config,
        model_file=model_file,
        write_defaults=write_defaults,
        case_run=case_run,
    )
    if keep_whitespace:
        notes += ("--keep_whitespace has no effect: names in tables are always trimmed.",)
    show_notes(notes)
    click.echo(f"Wrote {to_path}")
