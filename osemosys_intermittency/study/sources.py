"""The `profiles` key: where a study's hourly series come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from ..files.numbers import parse_number
from .base import Positive, Section, StudyPath

MAX_YEARS = 500

SOLAR_LOSSES, WIND_LOSSES = 0.14, 0.1
TURBINE, HUB_HEIGHT = "V126/3450", 100.0
_PLANT_KEYS = {
    "solar": ("tilt", "azimuth", "tracking", "solar_losses"),
    "wind": ("turbine", "hub_height", "wind_height", "wind_losses"),
}


class FileSource(Section):
    """A file of hourly series, and how to read it where it does not say so itself."""

    file: StudyPath
    """A CSV file or a workbook."""
    zone: str | None = None
    """The zone of its time stamps, such as Europe/Madrid or UTC-5."""
    stamps: Literal["beginning", "ending"] | None = None
    """Which end of its step a time stamp marks."""
    dates: Literal["day-first", "month-first"] | None = None
    """How to read 01/02/2020."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for a file whose numbers all look like 1.234."""
    missing: str | None = None
    """What stands for a missing value, such as -999."""
    year: Annotated[int, Field(ge=1800, le=2200)] | None = None
    """The calendar year of a typical year, or of a file that has no dates."""
    sheet: str | None = None
    """The sheet of a workbook. By default the longest."""
    long_gaps: Literal["refuse", "drop"] = "refuse"
    """Whether days with a gap too long to fill are left out."""
    repeat: bool = False
    """Pair its last year with every year of the other files, in place of using the overlap."""
    stand_in: bool = False
    """The hours are made up and not this place's, which the verdict then says."""
    capacity_factors: bool = False
    """Make `solar` and `wind` from its weather, even if it has such series of its own."""
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Of its weather, in degrees north. By default what the file says."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """In degrees east."""
    weight: Positive | None = None
    """Its part in the mean of several sites, such as its MW. By default 1."""
    tilt: Annotated[float, Field(ge=0, le=90)] | None = None
    """Of the modules, in degrees from level. By default the latitude, or 0 for a tracker's axis."""
    azimuth: Annotated[float, Field(ge=0, le=360)] | None = None
    """Where they face, in degrees clockwise from north. By default the equator."""
    tracking: Literal["fixed", "single-axis", "two-axis"] | None = None
    """Whether the modules follow the sun. By default they are fixed."""
    solar_losses: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share lost to dirt, wiring and the like, before the inverter. By default 0.14."""
    turbine: str | None = None
    """A type in windpowerlib's library. By default V126/3450."""
    hub_height: Annotated[float, Field(ge=10, le=300)] | None = None
    """In metres. By default 100."""
    wind_height: Annotated[float, Field(ge=1, le=300)] | None = None
    """The height in metres of a wind speed for which the file gives none."""
    wind_losses: Annotated[float, Field(ge=0, lt=1)] | None = None
    """The share lost to wakes, outages and cables. By default 0.1."""

    def plant_keys(self, resource: str) -> list[str]:
        """The keys that are set for a solar or a wind plant."""
        return [key for key in _PLANT_KEYS[resource] if getattr(self, key) is not None]

    def asks_for(self, resource: str) -> bool:
        """Whether its settings ask for capacity factors to be made from its weather."""
        return self.capacity_factors or bool(self.plant_keys(resource))


class DatedCapacity(Section):
    """Installed capacity by year, month or day."""

    file: StudyPath
    """A table of installed capacity with its dates."""
    column: str | None = None
    """Its column or, in a file with a row for each technology, the technology."""


def _capacity_form(value: Any) -> str:
    if isinstance(value, dict | DatedCapacity):
        return "<dated>"
    return "<column>" if isinstance(value, str) and parse_number(value) is None else "<megawatts>"


Capacity = Annotated[
    Annotated[Positive, Tag("<megawatts>")]
    | Annotated[str, Tag("<column>")]
    | Annotated[DatedCapacity, Tag("<dated>")],
    Discriminator(_capacity_form),
]


class SeriesSource(FileSource):
    """One series in one file."""

    column: str | None = None
    """By default the column named like the series, or the file's only series."""
    unit: str | None = None
    """Such as MW, GW, MWh (in each step), percent or fraction."""
    capacity: Capacity | None = None
    """Installed capacity, which turns production into a capacity factor: MW, a column or a file."""


class Generator(Section):
    """Years of weather from a stochastic model."""

    parameters: StudyPath | None = None
    """A file of fitted parameters. By default those of the contiguous United States."""
    fit_to: StudyPath | None = None
    """A record to fit the parameters to."""
    years: Annotated[int, Field(ge=1, le=MAX_YEARS)] = 10
    """How many years to generate."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same weather."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.parameters and self.fit_to:
            raise ValueError("has both `parameters` and `fit_to`: keep one")
        return self


class Generated(Section):
    """Generated weather in place of a record."""

    generated: Generator


def _source_form(value: Any) -> str:
    return "<source>" if isinstance(value, dict | FileSource) else "<path>"


def _files_form(value: Any) -> str:
    return "<files>" if isinstance(value, list | tuple) else _source_form(value)


def _profiles_form(value: Any) -> str:
    if isinstance(value, Generated) or (isinstance(value, dict) and "generated" in value):
        return "<generated>"
    if isinstance(value, dict) and "file" not in value:
        return "<series>"
    return _files_form(value)


_Path = Annotated[StudyPath, Tag("<path>")]
_Source = Annotated[FileSource, Tag("<source>")]
_File = Annotated[_Path | _Source, Discriminator(_source_form)]
OneSeries = Annotated[_Path | Annotated[SeriesSource, Tag("<source>")], Discriminator(_source_form)]
_Series = Annotated[
    _Path
    | Annotated[SeriesSource, Tag("<source>")]
    | Annotated[list[OneSeries], Field(min_length=1), Tag("<files>")],
    Discriminator(_files_form),
]

Profiles = Annotated[
    _Path
    | _Source
    | Annotated[list[_File], Field(min_length=1), Tag("<files>")]
    | Annotated[dict[str, _Series], Field(min_length=1), Tag("<series>")]
    | Annotated[Generated, Tag("<generated>")],
    Discriminator(_profiles_form),
]
"""A file, several files, a file or several for each series, or generated weather.

The tags are in angle brackets, so that a message can leave them out of a key's path.
"""


def files_of(profiles: Profiles) -> list[Path]:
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
