"""The `time` key: how the hours are grouped into slices."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from .base import Amount, StudyPath, StudySection


def tell_shape(value: Any) -> str:
    """Tell a mapping, a list and a single value apart, for a key that takes several forms."""
    if isinstance(value, dict):
        return "<mapping>"
    return "<list>" if isinstance(value, list | tuple) else "<value>"


def _check_divides_the_year(count: int) -> int:
    if count not in (1, 2, 3, 4, 6, 12):
        raise ValueError("should be 1, 2, 3, 4, 6 or 12, or each season's name with its months")
    return count


def _check_each_month_once(seasons: dict[str, list[int]]) -> dict[str, list[int]]:
    months = sorted(month for season in seasons.values() for month in season)
    if months != list(range(1, 13)) or not all(seasons.values()):
        raise ValueError("should have each month from 1 to 12 in exactly one season")
    return seasons


def _check_fills_the_day(lengths: list[int]) -> list[int]:
    if sum(lengths) != 24:
        raise ValueError("should be lengths in hours that add up to 24")
    return lengths


def _check_rising(quantiles: list[float]) -> list[float]:
    if any(low >= high for low, high in pairwise([0, *quantiles, 1])):
        raise ValueError("should be rising numbers between 0 and 1, such as [0.25, 0.75]")
    return quantiles


UpToADay = Annotated[int, Field(ge=1, le=24)]
ClockHour = Annotated[int, Field(ge=0, le=23)]
Seasons = Annotated[
    Annotated[int, AfterValidator(_check_divides_the_year), Tag("<value>")]
    | Annotated[dict[str, list[int]], AfterValidator(_check_each_month_once), Tag("<mapping>")],
    Discriminator(tell_shape),
]
Brackets = Annotated[
    Annotated[UpToADay, Tag("<value>")]
    | Annotated[list[UpToADay], AfterValidator(_check_fills_the_day), Tag("<list>")],
    Discriminator(tell_shape),
]
Order = Annotated[
    Annotated[Literal["calendar", "staggered", "alternating", "none"], Tag("<value>")]
    | Annotated[list[str], Tag("<list>")],
    Discriminator(tell_shape),
]
SeriesInSeason = Annotated[
    Annotated[list[Amount], Tag("<list>")] | Annotated[dict[str, list[Amount]], Tag("<mapping>")],
    Discriminator(tell_shape),
]


class SeasonalDays(StudySection):
    seasons: Seasons = 2
    """How many seasons of equal length there are, the first around January. Or give each season's
    name with its months, as in `{wet: [5, 6, 7, 8, 9], dry: [10, 11, 12, 1, 2, 3, 4]}`."""
    brackets: Brackets = 2
    """Into how many equal parts each day is divided, or the length of each part in hours, as in
    `[12, 4, 8]`. Daytime comes first."""
    order: Order | None = None
    """The order in which the types of day follow one another, which decides how large stores must
    be. `calendar` is their real order in the hourly data, and the default. `staggered` repeats a
    cycle from the most wind and sun to the least, and is the default with `table`. `alternating`
    takes the best and the worst days in turn. A list of day types gives your own cycle. With
    `none`, stores need only balance over the year."""
    cycle_days: Annotated[float, Field(gt=0, le=366)] = 14
    """The days after which the cycle of day types repeats, if `order` is a cycle. A longer cycle
    needs larger stores."""
    shift_months: dict[str, Annotated[float, Field(ge=-12, le=12)]] = {}
    """Series to move earlier in the year before the slices are made, and by how many months, as in
    `{wind: 3}`. It shows what another seasonal pattern would change."""
    shift_replay: bool = False
    """Use the series as `shift_months` moves them in the hourly replay too."""
    table: dict[str, dict[str, SeriesInSeason]] | None = None
    """The values of the slices, given directly in place of hourly data: for each season and series,
    a list with a value for each part of the day."""


class SeasonsTime(SeasonalDays):
    """One average day for each season."""

    method: Literal["seasons"]


class TypicalDaysTime(SeasonalDays):
    """An average day for each season and type of day, such as low wind with high sun, after
    Ferreira-Martínez and López-Agüera (2024)."""

    method: Literal["typical-days"]
    resources: list[str] | None = None
    """The series, such as wind and solar, by which days are sorted into types. Default: every
    series of capacity factors."""
    quantiles: Annotated[list[float], Field(max_length=8), AfterValidator(_check_rising)] = [
        0.25,
        0.75,
    ]
    """Where each season's days are divided into low, medium and high. By default the lowest quarter
    of the days are low, and the highest quarter are high."""
    pattern_degree: Annotated[int, Field(ge=0, le=20)] = 6
    """A day is low or high against a smooth curve of what is usual at that time of year. This is
    the degree of that curve's polynomial: a higher one bends more."""


class ClusteredDaysTime(StudySection):
    """Days that are alike are put into groups, and each group becomes one representative day."""

    method: Literal["clustered-days"]
    days: Annotated[int, Field(ge=1, le=1000)] = 24
    """The number of representative days, extreme ones included."""
    brackets: UpToADay = 6
    """The number of time slices in each representative day. Each slice takes hours that are alike,
    so their lengths differ."""
    extremes: bool = True
    """Keep the day of peak demand, and the worst days for wind and solar, as days of their own.
    They take up to a third of `days`."""
    order: Literal["calendar", "none"] = "calendar"
    """With `calendar`, stores follow the real order of the days. With `none`, they need only
    balance over the year."""
    day_map: StudyPath | None = None
    """The `day_map.json` of an earlier run, to use its groups of days again."""


class HourlyTime(StudySection):
    """Every hour is a time slice of its own."""

    method: Literal["hourly"]


class CriticalStepsTime(StudySection):
    """Two time steps for every date, one for the day and one for the night, after ZareAfifi, Mahmud
    and Kurtz (2023). It suits systems with much solar power."""

    method: Literal["critical-steps"]
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The place, in degrees north, for the times of sunrise and sunset. Without a place, they are
    read from the solar series."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """The place, in degrees east. West is negative."""
    utc_offset: Annotated[float, Field(ge=-12, le=14)] = 0
    """The hours by which the clock of the hourly data is ahead of UTC. Leave it at 0 if the file
    has a time zone, since its times are then turned into UTC."""
    extra_hours: Annotated[list[ClockHour], Field(max_length=24)] = []
    """Hours of the day, on the clock of the hourly data, at which a further step begins."""
    evening_peak: bool = False
    """Make each night's hour of highest demand a step by itself."""

    @model_validator(mode="after")
    def _check_whole_place(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("should have both `latitude` and `longitude`, or neither")
        return self


class FixedStepsTime(StudySection):
    """Time steps of equal length, one after another through all the hourly data."""

    method: Literal["fixed-steps"]
    hours: Annotated[int, Field(ge=1, le=12)] = 3
    """The length of a step, in hours. It need not divide the day evenly."""
    start_hour: ClockHour = 0
    """The hour of the day, on the clock of the hourly data, at which the first step begins."""
    values: Literal["averages", "snapshots"] = "averages"
    """With `averages`, a step has the mean of its hours. With `snapshots`, its first hour stands
    for all of it."""


class ResidualLoadTime(StudySection):
    """Each month's hours are grouped by their residual load, which is demand less wind and solar,
    after de Boer and van Vuuren (2017)."""

    method: Literal["residual-load"]
    steps: Annotated[int, Field(ge=3, le=744)] = 13
    """The number of slices in each month."""
    shares: dict[str, Annotated[float, Field(ge=0, le=20)]] | None = None
    """How much wind and solar to take off demand: the energy of each before curtailment, as a share
    of demand, as in `{wind: 0.4, solar: 0.3}`. Default: what the model builds, found by solving it
    a few times."""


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
