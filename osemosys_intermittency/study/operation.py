"""The `operation` key: the reserves that must be held, and how freely plant can be run."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Amount, Share, StudySection, as_list
from .outages import OrTypical


class Reserve(StudySection):
    """The spare capacity that must be ready in every hour. It is the sum of its parts."""

    demand: Share = 0
    """A share of the hour's demand: 0.03 is 3%."""
    wind_and_solar: Share = 0
    """A share of what wind and solar could give in the hour."""
    largest_unit: Amount = 0
    """So many GW, for the loss of the largest unit or line."""
    hours: Annotated[float, Field(ge=0, le=168)] = 1
    """For how long a store must be able to give the reserve that it holds."""


class PlantLimits(StudySection):
    """How one technology can be run. Shares are of its electric capacity."""

    min_output: Share = 0
    """The least output of the capacity that is online."""
    start_cost: Annotated[float, Field(ge=0, le=1e5)] = 0
    """USD for each MW that is brought online."""
    ramp: Annotated[float, Field(ge=1e-3, le=1e3)] | None = None
    """The most that output can rise or fall in an hour. Default: no limit."""
    reserve_share: Share = 1
    """The most of its online capacity that can be reserve. Wind and solar hold none."""
    synchronous: bool | None = None
    """Whether its output counts as synchronous. Default: yes, unless it follows a series or draws
    on a store. Say `true` of a battery that forms the grid."""
    inertia: Annotated[float, Field(ge=0, le=60)] = 0
    """Its inertia constant in seconds. It counts on the capacity that is online or, with no
    `min_output`, on the output."""

    @property
    def is_restricted(self) -> bool:
        """Whether it is any less than free to run as it likes."""
        return bool(self.min_output or self.start_cost or (self.ramp or 1) < 1)

    @property
    def is_meant_for_reserve(self) -> bool:
        """Whether the study itself gives it a share of reserve."""
        return "reserve_share" in self.model_fields_set and self.reserve_share > 0

    @model_validator(mode="after")
    def _check_room_for_reserve(self) -> Self:
        if self.min_output == 1 and self.reserve_share and "reserve_share" in self.model_fields_set:
            raise ValueError(
                f"has `min_output: 1`, which leaves no room for its `reserve_share` of "
                f"{self.reserve_share:g}: lower the first, or set the second to 0"
            )
        return self


class Requirements(StudySection):
    reserve: Reserve | None = None
    """The upward reserve to hold."""
    min_synchronous_share: Share = 0
    """The least output of synchronous plant in each hour, as a share of demand."""
    min_inertia: Amount = 0
    """The least inertia in each hour, in GW seconds."""


class Area(Requirements):
    """A part of the grid with needs of its own, which only the plant that feeds it can meet."""

    nodes: Annotated[list[str], Field(min_length=1, max_length=1000), BeforeValidator(as_list)]
    """Its electricity fuels, with * and ? as wildcards: those that its plant gives, and those that
    its demand takes. "* in NORTH" is all of a region."""

    @model_validator(mode="after")
    def _check_asks(self) -> Self:
        if not (self.reserve or self.min_synchronous_share or self.min_inertia):
            raise ValueError("needs `reserve`, `min_synchronous_share` or `min_inertia`")
        return self


class Operation(Requirements, OrTypical):
    """The limits within which a system operator must run the plan. Whatever is missing of a reserve
    or a floor counts against the reliability target, as unserved demand does."""

    typical: bool = False
    """Plant that is not under `plants` takes published values for its kind. Unless there is a
    `reserve`, it is 3% of demand and 5% of wind and solar. `operation: typical` is short for
    this."""
    plants: Annotated[dict[str, PlantLimits], Field(max_length=5000)] = {}
    """The limits of each technology, by name, with * and ? as wildcards. Any other plant starts for
    nothing, runs at any output, and can hold all its spare capacity as reserve."""
    areas: Annotated[dict[str, Area], Field(max_length=50)] = {}
    """Reserves and floors for parts of the grid, by names of your choice. The keys above hold for
    the whole grid besides."""
