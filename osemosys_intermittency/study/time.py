"""The `time` key: how the hours are grouped into slices."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from .base import Amount, Section, StudyPath


def by_shape(value: Any) -> str:
    if isinstance(value, dict):
        return "<mapping>"
    return "<list>" if isinstance(value, list | tuple) else "<value>"


def _divides_the_year(count: int) -> int:
    if count not in (1, 2, 3, 4, 6, 12):
        raise ValueError("should be 1, 2, 3, 4, 6 or 12, or each season's name with its months")
    return count


def _each_month_once(seasons: dict[str, list[int]]) -> dict[str, list[int]]:
    months = sorted(month for season in seasons.values() for month in season)
    if months != list(range(1, 13)) or not all(seasons.values()):
        raise ValueError("should have each month from 1 to 12 in exactly one season")
    return seasons


def _fill_the_day(lengths: list[int]) -> list[int]:
    if sum(lengths) != 24:
        raise ValueError("should be lengths in hours that add up to 24")
    return lengths


def _rising(quantiles: list[float]) -> list[float]:
    if any(low >= high for low, high in pairwise([0, *quantiles, 1])):
        raise ValueError("should be rising numbers between 0 and 1, such as [0.25, 0.75]")
    return quantiles


UpToADay = Annotated[int, Field(ge=1, le=24)]
ClockHour = Annotated[int, Field(ge=0, le=23)]
Seasons = Annotated[
    Annotated[int, AfterValidator(_divides_the_year), Tag("<value>")]
    | Annotated[dict[str, list[int]], AfterValidator(_each_month_once), Tag("<mapping>")],
    Discriminator(by_shape),
]
Brackets = Annotated[
    Annotated[UpToADay, Tag("<value>")]
    | Annotated[list[UpToADay], AfterValidator(_fill_the_day), Tag("<list>")],
    Discriminator(by_shape),
]
Order = Annotated[
    Annotated[Literal["calendar", "staggered", "alternating", "none"], Tag("<value>")]
    | Annotated[list[str], Tag("<list>")],
    Discriminator(by_shape),
]
SeriesInSeason = Annotated[
    Annotated[list[Amount], Tag("<list>")] | Annotated[dict[str, list[Amount]], Tag("<mapping>")],
    Discriminator(by_shape),
]


class SeasonalDays(Section):
    seasons: Seasons = 2
    """A number of equal seasons, the first around January; or names with their months."""
    brackets: Brackets = 2
    """A number of equal parts of the day, or their lengths in hours. Daytime comes first."""
    order: Order | None = None
    """How stores see days follow one another: `calendar` (the default with a record),
    `staggered` (the default with a table), `alternating`, a list of day types, or `none`."""
    cycle_days: Annotated[float, Field(gt=0, le=366)] = 14
    """The length of the cycle of day types that repeats through a season, if one does."""
    shift_months: dict[str, Annotated[float, Field(ge=-12, le=12)]] = {}
    """Series to move earlier by some months before slicing, as in `{wind: 3}`."""
    shift_replay: bool = False
    """Replay on the shifted weather too."""
    table: dict[str, dict[str, SeriesInSeason]] | None = None
    """Values to use in place of the record's: by season, then series, then bracket."""


class SeasonsTime(SeasonalDays):
    method: Literal["seasons"]


class TypicalDaysTime(SeasonalDays):
    method: Literal["typical-days"]
    resources: list[str] | None = None
    """The series that days are classed by. Default: every series of capacity factors."""
    quantiles: Annotated[list[float], Field(max_length=8), AfterValidator(_rising)] = [0.25, 0.75]
    """Where each season's days are divided into low, medium and high."""
    pattern_degree: Annotated[int, Field(ge=0, le=20)] = 6
    """The degree of the polynomial that gives each resource's seasonal pattern."""


class ClusteredDaysTime(Section):
    method: Literal["clustered-days"]
    days: Annotated[int, Field(ge=1, le=1000)] = 24
    """The number of representative days, extreme ones included."""
    brackets: UpToADay = 6
    """The number of slices in each day. Their lengths follow that day's shape."""
    extremes: bool = True
    """Keep the day of peak demand and each resource's poorest day, up to a third of `days`."""
    order: Literal["calendar", "none"] = "calendar"
    """`none` balances stores over the year only."""
    day_map: StudyPath | None = None
    """The `day_map.json` of an earlier run, to use in place of clustering."""


class HourlyTime(Section):
    method: Literal["hourly"]


class CriticalStepsTime(Section):
    method: Literal["critical-steps"]
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north. Without a place, sunrise and sunset are read from the solar series."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees east."""
    utc_offset: Annotated[float, Field(ge=-12, le=14)] = 0
    """The hours by which the profiles' clock is ahead of UTC. A file read with a zone is in UTC."""
    extra_hours: Annotated[list[ClockHour], Field(max_length=24)] = []
    """Hours of the profiles' clock at which a further step begins each day."""
    evening_peak: bool = False
    """Make each night's hour of highest demand a step by itself."""

    @model_validator(mode="after")
    def _whole_place(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("should have both `latitude` and `longitude`, or neither")
        return self


class FixedStepsTime(Section):
    method: Literal["fixed-steps"]
    hours: Annotated[int, Field(ge=1, le=12)] = 3
    """The length of a step. It need not divide the day."""
    start_hour: ClockHour = 0
    """The hour of the profiles' clock at which the first step begins."""
    values: Literal["averages", "snapshots"] = "averages"
    """A snapshot lets a step's first hour stand for all of it."""


class ResidualLoadTime(Section):
    method: Literal["residual-load"]
    steps: Annotated[int, Field(ge=3, le=744)] = 13
    """The number of slices in each month."""
    shares: dict[str, Annotated[float, Field(ge=0, le=20)]] | None = None
    """Each resource's energy before curtailment, as a share of demand: `{wind: 0.4, solar: 0.3}`.
    Default: what the model builds, found by solving it a few times."""


Time = Annotated[
    SeasonsTime
    | TypicalDaysTime
    | ClusteredDaysTime
    | CriticalStepsTime
    | FixedStepsTime
    | ResidualLoadTime
    | HourlyTime,
    Discriminator("method"),
]
