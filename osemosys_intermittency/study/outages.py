"""The `outages` key: what fails, how often, and how the risk is worked out."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Positive, Section
from .patterns import value_for

MOST_SAMPLES = 1_000_000
USUAL_REPAIR_HOURS = 50.0
LONGEST_MAINTENANCE_WEEKS = 26


class Failure(Section):
    rate: Annotated[float, Field(ge=0, lt=1)] = 0
    """The forced outage rate: the share of hours in which a unit is broken."""
    repair_hours: Annotated[float, Field(ge=1, le=1e6)] = USUAL_REPAIR_HOURS
    """The mean time to repair."""
    unit_size: Positive | None = None
    """What fails at once, in GW or the model's unit of capacity. Default: all of it."""
    maintenance_weeks: Annotated[float, Field(ge=0, le=LONGEST_MAINTENANCE_WEEKS)] = 0
    """Each unit's planned outage in a year. It is placed where there is most to spare."""

    @model_validator(mode="after")
    def _runs_for_an_hour(self) -> Self:
        if self.rate > (1 - self.rate) * self.repair_hours * (1 + 1e-9):
            raise ValueError(
                "has units that fail more than once an hour: lower `rate` or raise `repair_hours`"
            )
        return self


class Outages(Section):
    method: Literal["sampled", "exact"] = "sampled"
    """`sampled` is sequential Monte Carlo. `exact` is convolution, for one node and no store."""
    samples: Annotated[int, Field(ge=2, le=MOST_SAMPLES)] = 1000
    """How many times the whole record is lived through."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """The same seed gives the same failures."""
    technologies: Annotated[dict[str, Failure], Field(max_length=1000)] = {}
    """Plant, stores and lines by name, with * and ? as wildcards."""

    def failure_of(self, technology: str) -> Failure | None:
        """A technology's own name comes first, then the first pattern that matches."""
        return value_for(self.technologies, technology)
