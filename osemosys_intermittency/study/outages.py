"""The `outages` key: what fails, how often, and how the risk is worked out."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .base import Positive, StudySection
from .patterns import look_up_by_pattern

TYPICAL = "typical"
MOST_SAMPLES = 1_000_000
USUAL_REPAIR_HOURS = 50.0
LONGEST_MAINTENANCE_WEEKS = 26


class Failure(StudySection):
    """How often the units of one technology break down, and for how long."""

    rate: Annotated[float, Field(ge=0, lt=1)] = 0
    """The forced outage rate: the share of hours in which a unit is broken."""
    repair_hours: Annotated[float, Field(ge=1, le=1e6)] = USUAL_REPAIR_HOURS
    """The hours that a repair takes, on average."""
    unit_size: Positive | None = None
    """The size of one unit, which breaks down as a whole: in GW or, for a `model`, in its own unit
    of capacity. Default: the technology's whole capacity is one unit."""
    maintenance_weeks: Annotated[float, Field(ge=0, le=LONGEST_MAINTENANCE_WEEKS)] = 0
    """The weeks in a year for which each unit is shut down for maintenance. They are placed where
    the most capacity is to spare."""

    @model_validator(mode="after")
    def _check_runs_for_an_hour(self) -> Self:
        if self.rate > (1 - self.rate) * self.repair_hours * (1 + 1e-9):
            raise ValueError(
                "has units that fail more than once an hour: lower `rate` or raise `repair_hours`"
            )
        return self


class OrTypical(StudySection):
    @model_validator(mode="before")
    @classmethod
    def _expand_typical(cls, given: Any) -> Any:
        return {"typical": True} if given == TYPICAL else given


class Outages(OrTypical):
    """Breakdowns of plant, stores and lines, and how the risk of shortage is worked out from
    them."""

    method: Literal["sampled", "exact"] = "sampled"
    """`sampled` draws random breakdowns and follows them hour by hour (sequential Monte Carlo).
    `exact` works out the probabilities without random draws (convolution), and is only for a system
    with no lines and no stores."""
    samples: Annotated[int, Field(ge=2, le=MOST_SAMPLES)] = 1000
    """How many times all the hours of the weather data are run through, each time with other
    breakdowns. More samples give a more precise result, and take longer."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """The number from which the random draws start. The same seed gives the same breakdowns."""
    typical: bool = False
    """Plant and stores that are not under `technologies` take published values for their kind.
    `outages: typical` is short for this."""
    technologies: Annotated[dict[str, Failure], Field(max_length=5000)] = {}
    """The plant, stores and lines that can break down, by name, with * and ? as wildcards."""

    def share_in_service(self, technology: str) -> float:
        """The mean share of a technology that is not broken."""
        failure = self.failure_of(technology)
        return 1 - failure.rate if failure else 1.0

    def failure_of(self, technology: str) -> Failure | None:
        """How a technology fails, or None if it never does.

        A technology's own name comes first, then the first pattern that matches.
        """
        return look_up_by_pattern(self.technologies, technology)
