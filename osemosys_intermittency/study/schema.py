"""The study file as a whole, for a `system` and for an existing `model`."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, model_validator

from .base import Positive, StudySection, as_list
from .changes import WhatIfs
from .compare import Compare
from .model import ExistingModel, OriginalTime
from .operation import Operation
from .outages import Outages
from .report import Report
from .sources import Profiles
from .system import System
from .time import SeasonalDays, Time

FORMAT_VERSION = 1
NODE_FACTOR = 10.0
"""No node may be short by more than this many times the target."""
NAMED_STARTS = {"ring": None, "empty": 0.0, "full": 1.0}
"""The words that `replay.start` takes, and their levels. `ring` is cyclic storage."""


def _parse_start_share(value: Any) -> Any:
    if value is None or str(value) in NAMED_STARTS:
        return NAMED_STARTS.get(str(value))
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError(
            "should be ring, empty, full or a share from 0 to 1 (with ring, each store begins as "
            "full as it ends)"
        ) from None


Years = Annotated[list[int], Field(min_length=1), BeforeValidator(as_list)]
Target = Annotated[float, Field(ge=0, lt=1)]


class Reliability(StudySection):
    """A limit on unserved demand. With it, the plan is checked in every hour and improved, round by
    round, until it meets the limit at the least cost."""

    max_unserved_share: Target
    """The share of demand that may go unserved: 0.00002 is 0.002%. For a `model` it is a share of
    domestic electricity, and no node may be short by more than ten times as much."""
    each_year: bool = False
    """Meet the target in each weather year by itself. With `false`, it need only be met over all
    the weather years together."""
    unseen_weather: bool = False
    """Plan so that the shortage to expect in a year of weather that the hourly data does not have
    meets the target too. The verdict says what that costs. With `false`, the plan is the cheapest
    for just the years that it was given, and will often fall short in others."""
    compare_targets: Annotated[list[Target], Field(max_length=30)] = [0.01, 0.001, 0.0001, 0.00001]
    """Other values of `max_unserved_share`, for which the report shows the cost. `[]` saves the
    time that they take. The default applies only to one bus: a `system`, or a `model` that has no
    more in it than a `system` could have. Any other model has none unless you give them, since each
    takes as long as the plan itself."""
    gap: Annotated[float, Field(ge=1e-5, le=0.5)] | None = None
    """How near to the least cost is near enough. The search stops when the plan is proven to cost
    at most this share more than the cheapest plan that meets the target: 0.001 is 0.1%. For a
    `model` it is a share of the power system's own cost. Default: about 0.00001 for one bus (see
    `compare_targets`). For any other model it is 0.001, or 0.01 if the model is large."""
    from_year: int | None = None
    """For a `model`: the first model year that must meet the target. Earlier years are planned on
    their time slices only."""
    max_iterations: Annotated[int, Field(ge=1, le=100_000)] = 500
    """The most rounds of solving the model and replaying its plan."""
    time_limit: Positive | None = None
    """The seconds after which the search for a better plan stops."""


class ReplaySettings(StudySection):
    """How a plan is replayed, that is, run hour by hour on the hourly data to see whether it meets
    demand."""

    rule: Literal["optimal", "paper"] = "optimal"
    """How plant and stores are run. `optimal` leaves the least demand unserved, and then burns the
    least fuel. `paper` is the rule of Ferreira-Martínez and López-Agüera (2024): it uses the stores
    in the order given and then plant, and does not look ahead."""
    start: Annotated[
        Annotated[float, Field(ge=0, le=1)] | None, BeforeValidator(_parse_start_share)
    ] = None
    """How full the stores are in the first hour: `empty`, `full`, a share from 0 to 1, or `ring`.
    `ring` is the default, and means cyclic storage: each store begins as full as it ends."""
    step: Literal["hour", "half-day"] = "hour"
    """`half-day` replaces every series by its mean over each day and each night, as
    Ferreira-Martínez and López-Agüera (2024) do."""


class StudyFile(StudySection):
    format_version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    """The version of this format that the file was written for."""


class PlanningStudy(StudyFile):
    weather_years: Years | None = None
    """The calendar years of the hourly data to plan on. Default: all but `test_years`."""
    test_years: Years | None = None
    """Years of the hourly data that are kept out of planning, to see how the plan does in weather
    that it was not made for."""
    operation: Operation | None = None
    """Reserves, minimum output, start costs and ramps. Without it, plant switches freely."""
    outages: Outages | None = None
    """Lets plant break down. The figures of shortage, and the reliability target, are then averages
    over the breakdowns that may happen."""
    capacity_credit: Annotated[list[str], Field(max_length=200), BeforeValidator(as_list)] = []
    """The technologies for which to work out the capacity credit, which is how much of their
    capacity can be counted on. * and ? are wildcards."""
    compare: Compare = Field(default_factory=Compare)
    """What the `compare` command tries."""
    what_if: WhatIfs = {}
    """Lists of changes, each under a name of your choice. The finished plan is replayed under each
    list, with its capacities as they are built, as in `{high demand: [{parameter:
    SpecifiedAnnualDemand, times: 1.1}]}`."""
    report: Report = Field(default_factory=Report)
    """The title and the date of the page, and its names for the technologies."""

    @model_validator(mode="after")
    def _keep_years_apart(self) -> Self:
        if both := sorted(set(self.weather_years or ()) & set(self.test_years or ())):
            raise ValueError(f"has {both[0]} in both `weather_years` and `test_years`: keep one")
        return self


class Study(PlanningStudy):
    profiles: Profiles | None = None
    """The hourly data: series of demand, wind and solar."""
    system: System
    """The power system."""
    time: Time | None = None
    """How the hours are grouped into time slices. Default: `clustered-days`. With `reliability`,
    every hour is checked anyway, so the default is then `typical-days` with `order: none`."""
    reliability: Reliability | None = None
    """A limit on unserved demand that the plan must meet hour by hour. Without it, the plan is
    replayed but not improved."""
    replay: ReplaySettings = Field(default_factory=ReplaySettings)
    """How the plan is run hour by hour."""

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        has_table = isinstance(self.time, SeasonalDays) and self.time.table is not None
        at_risk = self.outages or self.capacity_credit
        has_settings = self.replay.model_dump() != ReplaySettings().model_dump()
        needs_hours = (
            self.reliability or self.test_years or at_risk or self.what_if or not has_table
        )
        if self.profiles is None and needs_hours:
            raise ValueError("needs `profiles`: the file of hourly demand, wind and solar")
        if self.reliability and has_settings:
            raise ValueError(
                "has both `reliability` and `replay` settings, but a plan can only be repaired "
                "with the default replay: remove one"
            )
        if self.operation and (has_table or has_settings):
            raise ValueError(
                f"has both `operation` and {'`time.table`' if has_table else '`replay` settings'}, "
                "but operating limits need the default replay of hourly data: remove one"
            )
        if self.what_if and has_settings:
            raise ValueError(
                "has both `what_if` and `replay` settings, but a what-if needs the default replay: "
                "remove one"
            )
        if at_risk and self.replay.rule == "paper":
            raise ValueError(
                "has `rule: paper`, but outages and capacity credits always run plant before "
                "stores: remove one"
            )
        if self.reliability and self.reliability.from_year is not None:
            raise ValueError("has `reliability.from_year`, but a `system` has one year: remove it")
        return self


class ModelStudy(PlanningStudy):
    profiles: Profiles
    """The hourly data: series of demand, wind and solar."""
    model: ExistingModel
    """The OSeMOSYS model."""
    time: Annotated[Time | OriginalTime, Discriminator("method")] | None = None
    """The new time slices for the model. `original` keeps its own. Default: 8 clustered days of 4
    slices each. With `reliability`, every hour is checked anyway, so the default is then the
    model's own slices, merged to 16 if that does not change the plan. A model of one bus, which has
    no more in it than a `system` could have, gets the defaults of a `system`."""
    reliability: Reliability | None = None
    """A limit on unserved demand that the plan must meet hour by hour, in every model year. Without
    it, the plan is replayed but not improved."""

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        if isinstance(self.time, SeasonalDays) and self.time.table is not None:
            raise ValueError("has `time.table`, which is for a `system`: remove it")
        return self
