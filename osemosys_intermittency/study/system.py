"""The `system` key: a small power system written in place."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from .base import Amount, Positive, Section, Share, StudyPath

UNSERVED = "unserved"
"""The technology that stands for the demand that a reliability target lets go unmet."""

MAX_NAME_BYTES = 80
MAX_TECHNOLOGIES = 200


def _printable(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("should be a name, on one line")
    if (size := len(name.encode())) > MAX_NAME_BYTES:
        why = "" if name.isascii() else " (a letter outside ASCII takes 2 to 4)"
        raise ValueError(f"has {size:,} bytes{why}, and the limit is {MAX_NAME_BYTES}")
    return name.strip()


Name = Annotated[str, AfterValidator(_printable)]


class Demand(Section):
    profile: str
    """The series that gives demand its shape."""
    annual_twh: Positive | None = None
    """Demand in a year of 8,760 hours. Without it, the profile is taken as MW."""


class Technology(Section):
    capacity: Amount | None = None
    """Fixes the size, in GW. Without it, the model chooses."""
    min_capacity: Amount = 0
    """The least that must be built, in GW."""
    max_capacity: Amount | None = None
    """The most that may be built, in GW."""
    capital_cost: Amount = 0
    """USD per kW."""
    fixed_cost: Amount = 0
    """USD per kW and year."""
    variable_cost: Amount = 0
    """USD per MWh delivered, fuel included."""
    life: Annotated[float, Field(ge=1, le=1000)] | None = None
    """Years. Needed when there is a capital or an energy cost."""

    @property
    def investment(self) -> float:
        """All that a kW costs to build, in USD."""
        return self.capital_cost

    @property
    def least(self) -> float:
        return self.min_capacity if self.capacity is None else self.capacity

    @property
    def most(self) -> float | None:
        return self.max_capacity if self.capacity is None else self.capacity

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.investment and self.life is None:
            raise ValueError("has a cost of building, so it needs `life`, in years")
        most = self.max_capacity
        if self.least < self.min_capacity or (most is not None and self.least > most):
            raise ValueError("should have min_capacity <= capacity <= max_capacity")
        return self


class Generator(Technology):
    profile: str | None = None
    """The series of capacity factors. Without it, the plant is dispatchable."""
    availability: Share = 1
    """The share of its capacity, or of its profile, that the plant can give in every hour."""
    must_run: bool = False
    """The plant always runs at what is available, and pays its variable cost on all of that."""


class Storage(Technology):
    hours: Annotated[float, Field(gt=0, le=1e5)]
    """A store of power P holds `hours` x P."""
    efficiency: Annotated[float, Field(ge=0.01, le=1)] = 1
    """The share of the energy taken from the grid that comes back."""
    energy_cost: Amount = 0
    """USD per kWh that the store can hold."""

    @property
    def investment(self) -> float:
        return self.capital_cost + self.hours * self.energy_cost


class System(Section):
    demand: Demand
    """What must be served."""
    generators: Annotated[dict[Name, Generator], Field(max_length=MAX_TECHNOLOGIES)] = {}
    """Plant, by name."""
    units: StudyPath | None = None
    """A table of existing units, with `capacity_mw` and how often each fails."""
    storage: Annotated[dict[Name, Storage], Field(max_length=20)] = {}
    """Stores, by name."""
    year: Annotated[int, Field(ge=1900, le=2300)] = 2050
    """The one year that the model plans."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.05
    """0.05 is 5% a year."""

    @property
    def technologies(self) -> dict[str, Technology]:
        return {**self.generators, **self.storage}

    @property
    def resources(self) -> list[str]:
        """The series of capacity factors in use, each once."""
        return list(dict.fromkeys(g.profile for g in self.generators.values() if g.profile))

    @model_validator(mode="after")
    def _has_supply(self) -> Self:
        if not self.generators and self.units is None:
            raise ValueError("needs `generators`, or a table of `units`")
        return self

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        if both := sorted(self.generators.keys() & self.storage.keys()):
            raise ValueError(f"has a generator and a store both named '{both[0]}': rename one")
        if UNSERVED in self.technologies:
            raise ValueError(f"has a technology named '{UNSERVED}', a reserved name: rename it")
        return self
