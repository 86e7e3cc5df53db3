"""The study file as a whole."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, model_validator

from .base import Positive, Section, as_list
from .compare import Compare
from .model import ExistingModel, OriginalTime
from .outages import Outages
from .sources import Profiles
from .system import System
from .time import SeasonalDays, Time

FORMAT_VERSION = 1
FormatVersion = Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
NAMED_STARTS = {"ring": None, "empty": 0.0, "full": 1.0}
"""The words that `replay.start` takes, and their levels. `ring` is cyclic storage."""


def _start_share(value: Any) -> Any:
    if value is None or str(value) in NAMED_STARTS:
        return NAMED_STARTS.get(str(value))
    try:
        return float(value)
    except (TypeError, ValueError):
        raise ValueError("should be ring, empty, full or a share from 0 to 1") from None


Years = Annotated[list[int], Field(min_length=1), BeforeValidator(as_list)]
Target = Annotated[float, Field(ge=0, lt=1)]


def _keep_apart(weather_years: list[int] | None, test_years: list[int] | None) -> None:
    if both := sorted(set(weather_years or ()) & set(test_years or ())):
        raise ValueError(f"has {both[0]} in both `weather_years` and `test_years`: keep one")


class Reliability(Section):
    max_unserved_share: Target
    """The share of demand that may go unserved: 0.00002 is 0.002%."""
    each_year: bool = False
    """Meet the target in each weather year, not only over the whole record."""
    compare_targets: Annotated[list[Target], Field(max_length=30)] = [0.01, 0.001, 0.0001, 0.00001]
    """Other targets whose cost the report shows. `[]` saves the time. A `model` has none unless
    they are given, since each takes as long as the plan itself."""
    gap: Annotated[float, Field(ge=1e-5, le=0.5)] | None = None
    """Stop when the plan is proven to cost at most this share more than the cheapest that holds.
    Default for a `model`: 0.001, or 0.01 if it is large. A `system` goes on to about 0.00001."""
    from_year: int | None = None
    """For a `model`: the first year that must meet the target. Earlier ones stay on slices."""
    max_iterations: Annotated[int, Field(ge=1, le=100_000)] = 500
    """The most times that a model is solved and replayed."""
    time_limit: Positive | None = None
    """Seconds after which the loop stops."""


class ReplaySettings(Section):
    rule: Literal["optimal", "paper"] = "optimal"
    """`optimal` leaves the least unserved, then burns the least fuel. `paper` takes stores in
    the order given, then plant, with no look ahead."""
    start: Annotated[Annotated[float, Field(ge=0, le=1)] | None, BeforeValidator(_start_share)] = (
        None
    )
    """The stores' level in the first hour: `ring` (as at the end; the default), `empty`, `full`
    or a share."""
    step: Literal["hour", "half-day"] = "hour"
    """`half-day` averages every series over each day and each night, as the paper does."""


class Study(Section):
    format_version: FormatVersion = FORMAT_VERSION
    """The version of this format that the file was written for."""
    profiles: Profiles | None = None
    """The hourly series."""
    weather_years: Years | None = None
    """The calendar years to plan on. Default: all but `test_years`."""
    test_years: Years | None = None
    """Years kept out of planning, to see how the plan does on weather it has not met."""
    system: System
    """The power system."""
    time: Time | None = None
    """The time slices. Default: the best we have for the study."""
    reliability: Reliability | None = None
    """Turns on the loop that repairs the plan."""
    replay: ReplaySettings = Field(default_factory=ReplaySettings)
    """How the hours are replayed."""
    outages: Outages | None = None
    """Lets units fail. The figures of shortage, and the target, are then expected values."""
    capacity_credit: Annotated[list[str], Field(max_length=200), BeforeValidator(as_list)] = []
    """The technologies whose capacity credit is wanted, with * and ? as wildcards."""
    compare: Compare = Field(default_factory=Compare)
    """What the `compare` command tries."""

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        has_table = isinstance(self.time, SeasonalDays) and self.time.table is not None
        at_risk = self.outages or self.capacity_credit
        needs_hours = self.reliability or self.test_years or at_risk or not has_table
        if self.profiles is None and needs_hours:
            raise ValueError("needs `profiles`: the file of hourly demand, wind and solar")
        if self.reliability and self.replay.model_dump() != ReplaySettings().model_dump():
            raise ValueError(
                "has both `reliability` and `replay` settings, and the loop needs the default "
                "replay: remove one"
            )
        if at_risk and self.replay.rule == "paper":
            raise ValueError(
                "has `rule: paper`, but outages and capacity credits always run plant before "
                "stores: remove one"
            )
        if self.reliability and self.reliability.from_year is not None:
            raise ValueError("has `reliability.from_year`, but a `system` has one year: remove it")
        _keep_apart(self.weather_years, self.test_years)
        return self


class ModelStudy(Section):
    format_version: FormatVersion = FORMAT_VERSION
    """The version of this format that the file was written for."""
    profiles: Profiles
    """The hourly series."""
    weather_years: Years | None = None
    """The calendar years to plan on. Default: all but `test_years`."""
    test_years: Years | None = None
    """Years kept out of planning, to see how the plan does on weather it has not met."""
    model: ExistingModel
    """The OSeMOSYS model."""
    time: Annotated[Time | OriginalTime, Discriminator("method")] | None = None
    """The new slices. `original` keeps the model's. Default: 8 clustered days of 4 brackets or,
    with `reliability`, where the hours carry the detail, the model's own merged to 16 at most."""
    reliability: Reliability | None = None
    """Turns on the loop that repairs the plan, in every model year."""
    outages: Outages | None = None
    """Lets units fail. The figures of shortage, and the target, are then expected values."""
    capacity_credit: Annotated[list[str], Field(max_length=200), BeforeValidator(as_list)] = []
    """The technologies whose capacity credit is wanted, with * and ? as wildcards."""
    compare: Compare = Field(default_factory=Compare)
    """What the `compare` command tries."""

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if isinstance(self.time, SeasonalDays) and self.time.table is not None:
            raise ValueError("has `time.table`, which is for a `system`: remove it")
        _keep_apart(self.weather_years, self.test_years)
        return self
