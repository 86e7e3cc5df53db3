"""The `profiles` key: where a study's hourly series come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from ..files.numbers import parse_number
from .base import Positive, StudyPath, StudySection

MAX_YEARS = 500
"""The most years of hours that are read or generated. A longer span is a mistyped date."""

SOLAR_LOSSES, WIND_LOSSES = 0.14, 0.1
"""The shares of output lost by default. That of solar is the default of PVWatts."""
TURBINE, HUB_HEIGHT = "V126/3450", 100.0
_PLANT_KEYS = {
    "solar": ("tilt", "azimuth", "tracking", "solar_losses"),
    "wind": ("turbine", "hub_height", "wind_height", "wind_losses"),
}


class FileSource(StudySection):
    """A file of hourly series, and how to read it where it does not say so itself."""

    file: StudyPath
    """A CSV file or a workbook."""
    zone: str | None = None
    """The time zone of the times in the file, such as Europe/Madrid or UTC-5."""
    stamps: Literal["beginning", "ending"] | None = None
    """Whether the time on each row is the beginning or the end of its period. With `ending`, 14:00
    stands for the hour from 13:00 to 14:00."""
    dates: Literal["day-first", "month-first"] | None = None
    """How to read a date such as 01/02/2020: `day-first` is 1 February, and `month-first` is 2
    January."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. It is needed only if every number in the file could be read in two ways, as
    1.234 can."""
    missing: str | None = None
    """What the file has in place of a missing value, such as -999."""
    year: Annotated[int, Field(ge=1800, le=2200)] | None = None
    """The calendar year to give to a file that has no dates, or to a typical meteorological year,
    whose months come from different years."""
    sheet: str | None = None
    """The sheet to read, if the file is a workbook. By default the longest."""
    long_gaps: Literal["refuse", "drop"] = "refuse"
    """What to do about a gap in the data that is too long to fill in: `refuse` stops with a
    message, and `drop` leaves those days out."""
    repeat: bool = False
    """Repeat the last year of this file in every year of the other files. With `false`, files that
    overlap are cut to the hours that they share."""
    stand_in: bool = False
    """Says that the data is made up or borrowed, and is not this place's own. The verdict then
    warns of that."""
    annual_gwh: Positive | None = None
    """The energy in a year of a demand that is built from this file's typical days."""
    peak_mw: Positive | None = None
    """The highest hour in a year of a demand that is built from this file's typical days."""
    capacity_factors: bool = False
    """Work out the series `solar` and `wind` from the file's sunshine and wind speed, even if it
    has such series of its own."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Where the weather is from, in degrees north. South is negative. By default what the file
    says."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Where the weather is from, in degrees east. West is negative. By default what the file
    says."""
    elevation: Annotated[float, Field(ge=-500, le=6000)] | None = None
    """The height of the ground above sea level, in metres, since thinner air gives less wind power.
    By default what the file says, or its pressure shows, or else 0."""
    weight: Positive | None = None
    """How much this site counts when several sites are averaged, such as its MW. By default 1."""
    tilt: Annotated[float, Field(ge=0, le=90)] | None = None
    """The slope of the solar panels, in degrees from level. By default the latitude, or 0 for the
    axis of a tracker."""
    azimuth: Annotated[float, Field(ge=0, le=360)] | None = None
    """The direction that the solar panels face, in degrees clockwise from north. By default they
    face the equator."""
    tracking: Literal["fixed", "single-axis", "two-axis"] | None = None
    """Whether the solar panels turn to follow the sun. By default they are fixed."""
    solar_losses: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share of solar output that is lost to dirt, wiring and the like, before the inverter. By
    default 0.14."""
    turbine: str | None = None
    """The type of wind turbine, as the windpowerlib library names it. By default V126/3450."""
    hub_height: Annotated[float, Field(ge=10, le=300)] | None = None
    """The height of the turbine's hub, in metres. By default 100."""
    wind_height: Annotated[float, Field(ge=1, le=300)] | None = None
    """The height in metres at which the file's wind speed was measured, if the file does not
    say."""
    wind_losses: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share of wind output that is lost to the wakes of other turbines, outages and cables. By
    default 0.1."""

    def plant_keys(self, resource: str) -> list[str]:
        """The keys that are set for a solar or a wind plant."""
        return [key for key in _PLANT_KEYS[resource] if getattr(self, key) is not None]

    def asks_for(self, resource: str) -> bool:
        """Whether its settings ask for capacity factors to be made from its weather."""
        return self.capacity_factors or bool(self.plant_keys(resource))


class DatedCapacity(StudySection):
    """Installed capacity by year, month or day."""

    file: StudyPath
    """A table of installed capacity with its dates."""
    column: str | None = None
    """The column that holds the capacity or, if the file has a row for each technology, the name of
    the technology."""


def _tell_capacity_form(value: Any) -> str:
    if isinstance(value, dict | DatedCapacity):
        return "<dated>"
    return "<column>" if isinstance(value, str) and parse_number(value) is None else "<megawatts>"


Capacity = Annotated[
    Annotated[Positive, Tag("<megawatts>")]
    | Annotated[str, Tag("<column>")]
    | Annotated[DatedCapacity, Tag("<dated>")],
    Discriminator(_tell_capacity_form),
]


class SeriesSource(FileSource):
    """One series in one file."""

    column: str | None = None
    """The column that holds the series. By default the one that is named like the series, or the
    file's only series."""
    unit: str | None = None
    """The unit of the values, such as MW, GW, MWh (the energy in each row's period), percent or
    fraction."""
    capacity: Capacity | None = None
    """The installed capacity, by which measured production is divided to give capacity factors.
    Give a number of MW, the name of a column, or a file of capacity by date."""


class WeatherGenerator(StudySection):
    """Years of made-up weather, drawn at random with the statistics of real hourly data."""

    parameters: StudyPath | None = None
    """A file of those statistics, as `profiles --save-parameters` writes it. By default those of
    the contiguous United States."""
    fit_to: StudyPath | None = None
    """A file of real hourly data to take the statistics from, in place of `parameters`."""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 10
    """How many years to generate."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The number from which the random draws start. The same seed gives the same weather."""

    @model_validator(mode="after")
    def _check_one_origin(self) -> Self:
        if self.parameters and self.fit_to:
            raise ValueError("has both `parameters` and `fit_to`: keep one")
        return self


class Generated(StudySection):
    """Generated weather in place of measured hourly data."""

    generated: WeatherGenerator
    """How the weather is generated."""


def _tell_source_form(value: Any) -> str:
    return "<source>" if isinstance(value, dict | FileSource) else "<path>"


def _tell_files_form(value: Any) -> str:
    return "<files>" if isinstance(value, list | tuple) else _tell_source_form(value)


def _tell_profiles_form(value: Any) -> str:
    if isinstance(value, Generated) or (isinstance(value, dict) and "generated" in value):
        return "<generated>"
    if isinstance(value, dict) and "file" not in value:
        return "<series>"
    return _tell_files_form(value)


_Path = Annotated[StudyPath, Tag("<path>")]
_Source = Annotated[FileSource, Tag("<source>")]
_File = Annotated[_Path | _Source, Discriminator(_tell_source_form)]
OneSeries = Annotated[
    _Path | Annotated[SeriesSource, Tag("<source>")], Discriminator(_tell_source_form)
]
_Series = Annotated[
    _Path
    | Annotated[SeriesSource, Tag("<source>")]
    | Annotated[list[OneSeries], Field(min_length=1), Tag("<files>")],
    Discriminator(_tell_files_form),
]

Profiles = Annotated[
    _Path
    | _Source
    | Annotated[list[_File], Field(min_length=1), Tag("<files>")]
    | Annotated[dict[str, _Series], Field(min_length=1), Tag("<series>")]
    | Annotated[Generated, Tag("<generated>")],
    Discriminator(_tell_profiles_form),
]
"""A file, several files, a file or several for each series, or generated weather.

The tags are in angle brackets, so that a message can leave them out of a key's path.
"""


def list_profile_files(profiles: Profiles) -> list[Path]:
    """The user's files that the series are read from."""
    if isinstance(profiles, Generated):
        return [path for path in (profiles.generated.parameters, profiles.generated.fit_to) if path]
    if isinstance(profiles, Path | FileSource):
        profiles = [profiles]
    files = []
    given = profiles.values() if isinstance(profiles, dict) else [profiles]
    for source in (one for some in given for one in (some if isinstance(some, list) else [some])):
        files.append(source if isinstance(source, Path) else source.file)
        if isinstance(source, SeriesSource) and isinstance(source.capacity, DatedCapacity):
            files.append(source.capacity.file)
    return list(dict.fromkeys(files))
