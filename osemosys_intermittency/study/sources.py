"""The `profiles` key: where a study's hourly series come from."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from ..files.numbers import parse_number
from .base import Positive, Section, StudyPath

MAX_YEARS = 500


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
            raise ValueError("give either parameters or fit_to, not both")
        return self


class Generated(Section):
    """Generated weather in place of a record."""

    generated: Generator


def _source_form(value: Any) -> str:
    return "<source>" if isinstance(value, dict | FileSource) else "<path>"


def _profiles_form(value: Any) -> str:
    if isinstance(value, Generated) or (isinstance(value, dict) and "generated" in value):
        return "<generated>"
    if isinstance(value, dict) and "file" not in value:
        return "<series>"
    return "<files>" if isinstance(value, list | tuple) else _source_form(value)


_Path = Annotated[StudyPath, Tag("<path>")]
_Source = Annotated[FileSource, Tag("<source>")]
_File = Annotated[_Path | _Source, Discriminator(_source_form)]
_Series = Annotated[_Path | Annotated[SeriesSource, Tag("<source>")], Discriminator(_source_form)]

Profiles = Annotated[
    _Path
    | _Source
    | Annotated[list[_File], Field(min_length=1), Tag("<files>")]
    | Annotated[dict[str, _Series], Field(min_length=1), Tag("<series>")]
    | Annotated[Generated, Tag("<generated>")],
    Discriminator(_profiles_form),
]
"""A file, several files, a file for each series, or generated weather.

The tags are in angle brackets, so that a message can leave them out of a key's path.
"""


def files_of(profiles: Profiles) -> list[Path]:
    """The user's files that the series are read from."""
    if isinstance(profiles, Generated):
        return [path for path in (profiles.generated.parameters, profiles.generated.fit_to) if path]
    if isinstance(profiles, Path | FileSource):
        profiles = [profiles]
    files = []
    for source in profiles.values() if isinstance(profiles, dict) else profiles:
        files.append(source if isinstance(source, Path) else source.file)
        if isinstance(source, SeriesSource) and isinstance(source.capacity, DatedCapacity):
            files.append(source.capacity.file)
    return list(dict.fromkeys(files))
