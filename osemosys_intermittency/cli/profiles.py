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
@click.option("--out", type=PATH, metavar="CSV", help="The CSV file to write the table to.")
@click.option("--plot", type=PATH, metavar="HTML", help="Write a page that shows every hour.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="[NAME=]COLUMN",
    help="Keep only this column, and call it NAME. Give it once for each column.",
)
@_setting("--zone", "[FILE=]ZONE", "The time zone of a file, such as Europe/Madrid or UTC-5.")
@_setting("--unit", "[SERIES=]UNIT", "The unit of a series, such as GW, MWh or percent.")
@_setting(
    "--capacity",
    "[SERIES=]SIZE",
    "The installed capacity, which turns output into a capacity factor. SIZE is a number of MW, "
    "the name of a column, or FILE#COLUMN for a table of capacities by date.",
)
@_setting(
    "--stamps",
    "[FILE=]END",
    "beginning if 01:00 stands for the hour that starts then, or ending if for the one that ends.",
)
@_setting("--dates", "[FILE=]ORDER", "day-first if 01/02 is 1 February, or else month-first.")
@_setting("--decimal", "[FILE=]MARK", "The decimal mark: . or ,")
@_setting("--missing", "[FILE=]MARK", "What stands for a missing value, such as -999.")
@_setting(
    "--year",
    "[FILE=]YEAR",
    "The calendar year to give to a typical year, or to a file without dates.",
)
@_setting("--sheet", "[FILE=]NAME", "Which sheet of a workbook to read.")
@_setting("--long-gaps", "[FILE=]drop", "Leave out the days with a gap that is too long to fill.")
@click.option(
    "--repeat",
    multiple=True,
    metavar="FILE",
    help="Use this file's one year again in every year of the other files.",
)
@_setting("--annual-gwh", "[SERIES=]GWH", "The yearly energy of a demand made of typical days.")
@_setting("--peak-mw", "[SERIES=]MW", "The yearly peak of a demand made of typical days.")
@click.option(
    "--capacity-factors",
    is_flag=True,
    help="Turn sunshine and wind speed into the capacity factors of solar and wind plants.",
)
@_setting("--latitude", "[FILE=]DEGREES", "Degrees north, if a weather file names no place.")
@_setting("--longitude", "[FILE=]DEGREES", "Degrees east, likewise.")
@_setting(
    "--elevation",
    "[FILE=]METRES",
    "The height of the ground above sea level, if a weather file gives none, and no pressure.",
)
@_setting("--weight", "FILE=NUMBER", "How much a site counts in the mean of several.  [default: 1]")
@_setting("--tilt", "[FILE=]DEGREES", "The slope of the solar panels.  [default: the latitude]")
@_setting(
    "--azimuth",
    "[FILE=]DEGREES",
    "The direction that the panels face, clockwise from north.  [default: to the equator]",
)
@_setting(
    "--tracking",
    "[FILE=]KIND",
    "How the panels follow the sun: fixed, single-axis or two-axis.  [default: fixed]",
)
@_setting(
    "--solar-losses",
    "[FILE=]SHARE",
    "The share of solar output that is lost before the inverter.  [default: 0.14]",
)
@_setting(
    "--turbine",
    "[FILE=]TYPE",
    "A type of wind turbine that the windpowerlib library knows.  [default: V126/3450]",
)
@_setting("--hub-height", "[FILE=]METRES", "The height of the turbine's hub.  [default: 100]")
@_setting(
    "--wind-height",
    "[FILE=]METRES",
    "The height at which the wind speed was measured, if the file does not say.",
)
@_setting(
    "--wind-losses",
    "[FILE=]SHARE",
    "The share of wind output that is lost to wakes, outages and cables.  [default: 0.1]",
)
@click.option(
    "--generate",
    type=int,
    metavar="YEARS",
    help="Write this many years of generated weather, with the statistics of the files.",
)
@click.option("--seed", type=int, default=0, help="The same seed gives the same generated weather.")
@click.option(
    "--save-parameters",
    type=PATH,
    metavar="JSON",
    help="Save those statistics, so that a study can generate weather from them.",
)
def profiles(files: tuple[Path, ...], repeat: tuple[str, ...], **options: Any) -> None:
    """Turn downloads of demand, wind and solar into one hourly table in UTC.

    Reads files from Renewables.ninja, PVGIS, ENTSO-E, EIA-930, SMARD and Open Power System Data
    as they come, and plain CSV or Excel tables, and says what it assumed for each. With
    --capacity-factors, weather from Open-Meteo, NASA POWER, NSRDB, PVGIS, ERA5 or an EPW file
    becomes the columns solar and wind. Most files need no option.

    Without measured demand, give a typical day, or days by month, season or kind of day, and any
    table of monthly energy and peaks. A year is built to match them.

    An option shown with [FILE=] holds for all the files, as in --zone UTC, or for the one that you
    name, as in --zone load.csv=Europe/Madrid. It may be given several times.

    \b
    Examples:
      otoole-intermittency profiles load.csv ninja_wind.csv --out hours.csv
      otoole-intermittency profiles a.csv b.xlsx --zone b.xlsx=Africa/Nairobi --out hours.csv
      otoole-intermittency profiles load.csv weather.csv --capacity-factors --out hours.csv
      otoole-intermittency profiles day.csv --annual-gwh 5200 --peak-mw 910 --out hours.csv
      otoole-intermittency profiles hours.csv --generate 40 --seed 1 --out generated.csv
    """
    from ..profiles.messages import format_count, format_figure, format_span

    if options["capacity"]:
        options["capacity"] = {name: _capacity(text) for name, text in options["capacity"].items()}
    result = api.profiles(files, repeat=dict.fromkeys(repeat, True), **options)

    show_notes(result.notes, prefix="")
    click.echo(
        f"\n{format_count(len(result.table), 'hour')}, {format_span(result.table.index)} UTC"
    )
    for table in (result.summary, result.comparison):
        if table is not None:
            click.echo(f"{table.to_string(index=False, float_format=format_figure)}\n")
    written = [str(options[key]) for key in ("out", "plot", "save_parameters") if options[key]]
    click.echo(f"Wrote {', '.join(written)}" if written else "Add --out CSV to save the table.")
