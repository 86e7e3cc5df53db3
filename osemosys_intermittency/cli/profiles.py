"""The `profiles` command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .. import api
from .common import PATH, show_notes


def _by_target(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    """TARGET=VALUE pairs as a mapping. A value without a target is for all."""
    pairs = (text.rpartition("=") for text in texts)
    return {target: value for target, _, value in pairs} or None


def _setting(name: str, metavar: str, text: str) -> Callable[..., Any]:
    return click.option(name, metavar=metavar, multiple=True, callback=_by_target, help=text)


def _capacity(text: str) -> str | dict[str, str | None]:
    """A file of dated values, with its column after #. A number or a column stays as it is."""
    file, _, column = text.partition("#")
    is_file = Path(file).suffix.lower() in (".csv", ".txt", ".xlsx")
    return {"file": file, "column": column or None} if is_file else text


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option("--out", type=PATH, metavar="CSV", help="Write the table here.")
@click.option("--plot", type=PATH, metavar="HTML", help="Write a page that shows every hour.")
@click.option(
    "--column", "columns", multiple=True, metavar="[NAME=]COLUMN", help="Keep only these."
)
@_setting("--zone", "[FILE=]ZONE", "Such as Europe/Madrid or UTC-5.")
@_setting("--unit", "[SERIES=]UNIT", "Such as GW, MWh or percent.")
@_setting("--capacity", "[SERIES=]SIZE", "Divide by MW, a column, or dated values in FILE#COLUMN.")
@_setting("--stamps", "[FILE=]END", "Stamps mark the beginning or ending of a step.")
@_setting("--dates", "[FILE=]ORDER", "day-first or month-first.")
@_setting("--decimal", "[FILE=]MARK", "The decimal mark: . or ,")
@_setting("--missing", "[FILE=]MARK", "What stands for a missing value, such as -999.")
@_setting("--year", "[FILE=]YEAR", "The year of a typical year, or of a file without dates.")
@_setting("--sheet", "[FILE=]NAME", "The sheet of a workbook.")
@_setting("--long-gaps", "[FILE=]drop", "Leave out days with a long gap.")
@click.option("--repeat", multiple=True, metavar="FILE", help="Pair its year with all the others.")
@click.option("--capacity-factors", is_flag=True, help="Turn weather into solar and wind.")
@_setting("--latitude", "[FILE=]DEGREES", "North, for weather that names no place.")
@_setting("--longitude", "[FILE=]DEGREES", "East.")
@_setting("--weight", "FILE=NUMBER", "A site's part in the mean of several.  [default: 1]")
@_setting("--tilt", "[FILE=]DEGREES", "Of the modules.  [default: the latitude]")
@_setting("--azimuth", "[FILE=]DEGREES", "Clockwise from north.  [default: to the equator]")
@_setting("--tracking", "[FILE=]KIND", "fixed, single-axis or two-axis.  [default: fixed]")
@_setting("--solar-losses", "[FILE=]SHARE", "Before the inverter.  [default: 0.14]")
@_setting("--turbine", "[FILE=]TYPE", "From windpowerlib.  [default: V126/3450]")
@_setting("--hub-height", "[FILE=]METRES", "Of the turbine.  [default: 100]")
@_setting("--wind-height", "[FILE=]METRES", "Of a wind speed for which the file gives none.")
@_setting("--wind-losses", "[FILE=]SHARE", "Wakes, outages and cables.  [default: 0.1]")
@click.option("--generate", type=int, metavar="YEARS", help="Write generated weather instead.")
@click.option("--seed", type=int, default=0, help="The seed of generated weather.")
@click.option("--save-parameters", type=PATH, metavar="JSON", help="Save the weather model.")
def profiles(files: tuple[Path, ...], repeat: tuple[str, ...], **options: Any) -> None:
    """Turn downloads into one tidy hourly table in UTC.

    Reads files from Renewables.ninja, PVGIS, ENTSO-E, EIA-930, SMARD and Open Power System Data
    as they come, and plain CSV or Excel tables, and says what it assumed for each. With
    --capacity-factors, weather from Open-Meteo, NASA POWER, NSRDB or PVGIS becomes the columns
    solar and wind. Settings may be given several times, for all files or for one.

    \b
    Examples:
      otoole-intermittency profiles load.csv ninja_wind.csv --out hours.csv
      otoole-intermittency profiles a.csv b.xlsx --zone b.xlsx=Africa/Nairobi --out hours.csv
      otoole-intermittency profiles load.csv weather.csv --capacity-factors --out hours.csv
      otoole-intermittency profiles hours.csv --generate 40 --seed 1 --out generated.csv
    """
    from ..profiles.messages import count, figure_text, span

    if options["capacity"]:
        options["capacity"] = {name: _capacity(text) for name, text in options["capacity"].items()}
    result = api.profiles(files, repeat=dict.fromkeys(repeat, True), **options)

    show_notes(result.notes, prefix="")
    click.echo(f"\n{count(len(result.table), 'hour')}, {span(result.table.index)} UTC")
    for table in (result.summary, result.comparison):
        if table is not None:
            click.echo(f"{table.to_string(index=False, float_format=figure_text)}\n")
    written = [str(options[key]) for key in ("out", "plot", "save_parameters") if options[key]]
    click.echo(f"Wrote {', '.join(written)}" if written else "Add --out CSV to save the table.")
