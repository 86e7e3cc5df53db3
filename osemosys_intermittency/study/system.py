"""The `system` key: a small power system that is described in the study file itself."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from .base import Amount, Positive, Share, StudyPath, StudySection

UNSERVED = "unserved"
"""The technology that stands for the demand that a reliability target leaves unmet."""

MAX_NAME_BYTES = 80
"""GLPK keeps 255 bytes of a variable's name, which holds several of these names."""
MAX_TECHNOLOGIES = 200


def _check_printable(name: str) -> str:
    if not name.strip() or not name.isprintable():
        raise ValueError("should be a name, on one line")
    if (size := len(name.encode())) > MAX_NAME_BYTES:
        why = "" if name.isascii() else " (an accented or non-Latin letter takes 2 to 4)"
        raise ValueError(f"has {size:,} bytes{why}, and the limit is {MAX_NAME_BYTES}")
    return name.strip()


Name = Annotated[str, AfterValidator(_check_printable)]


class Demand(StudySection):
    profile: str
    """The hourly series that says how demand is spread over the hours."""
    annual_twh: Positive | None = None
    """The demand in a year of 8,760 hours, in TWh. Without it, the values of the series are taken
    as MW."""


class SystemTechnology(StudySection):
    capacity: Amount | None = None
    """Fixes the size, in GW. Without it, the size is chosen for the least cost."""
    min_capacity: Amount = 0
    """The least that must be built, in GW."""
    max_capacity: Amount | None = None
    """The most that may be built, in GW."""
    capital_cost: Amount = 0
    """The cost of building, in USD per kW."""
    fixed_cost: Amount = 0
    """The yearly cost of operation and maintenance, in USD per kW."""
    variable_cost: Amount = 0
    """The cost of running, fuel included, in USD per MWh delivered."""
    life: Annotated[float, Field(ge=1, le=1000)] | None = None
    """How many years it lasts. Needed when it has a `capital_cost` or an `energy_cost`."""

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
    def _check_consistent(self) -> Self:
        if self.investment and self.life is None:
            raise ValueError("has a cost of building, so it needs `life`, in years")
        most = self.max_capacity
        if self.least < self.min_capacity or (most is not None and self.least > most):
            raise ValueError(
                "has limits on its size that conflict, and should have min_capacity <= capacity "
                "<= max_capacity"
            )
        return self


class SystemGenerator(SystemTechnology):
    profile: str | None = None
    """The hourly series of its capacity factors (output as a share of capacity), for wind or solar.
    Without it, the plant is dispatchable: it can run whenever it is needed."""
    availability: Share = 1
    """The share of its capacity, or of its profile, that the plant can give in every hour."""
    must_run: bool = False
    """The plant cannot be turned down. It always gives all that is available, and its variable cost
    is paid on all of that."""


class Storage(SystemTechnology):
    hours: Annotated[float, Field(gt=0, le=1e5)]
    """The hours for which the full store can give its full power. A store of 2 GW and 4 hours holds
    8 GWh."""
    efficiency: Annotated[float, Field(ge=0.01, le=1)] = 1
    """The round-trip efficiency: the share of the energy taken from the grid that comes back."""
    energy_cost: Amount = 0
    """The cost of building, in USD per kWh that the store can hold. It is added to
    `capital_cost`."""

    @property
    def investment(self) -> float:
        return self.capital_cost + self.hours * self.energy_cost


class System(StudySection):
    """A power system of one place and one year, described here in the study, with no need for
    OSeMOSYS data."""

    demand: Demand
    """The demand for electricity."""
    generators: Annotated[dict[Name, SystemGenerator], Field(max_length=MAX_TECHNOLOGIES)] = {}
    """The power plants, under names of your choice."""
    units: StudyPath | None = None
    """A CSV file or a workbook with a row for each existing unit: its `capacity_mw`, and how often
    it breaks down."""
    storage: Annotated[dict[Name, Storage], Field(max_length=20)] = {}
    """The stores, such as batteries, under names of your choice."""
    year: Annotated[int, Field(ge=1900, le=2300)] = 2050
    """The year that is planned."""
    discount_rate: Annotated[float, Field(ge=0, lt=1)] = 0.05
    """The rate at which the cost of building is spread over a technology's life: 0.05 is 5% a
    year."""

    @property
    def technologies(self) -> dict[str, SystemTechnology]:
        return {**self.generators, **self.storage}

    @property
    def resources(self) -> list[str]:
        """The series of capacity factors in use, each once."""
        return list(dict.fromkeys(g.profile for g in self.generators.values() if g.profile))

    @model_validator(mode="after")
    def _check_has_supply(self) -> Self:
        if not self.generators and self.units is None:
            raise ValueError("needs `generators`, or a table of `units`")
        return self

    @model_validator(mode="after")
    def _check_names_differ(self) -> Self:
        if both := sorted(self.generators.keys() & self.storage.keys()):
            raise ValueError(f"has a generator and a store both named '{both[0]}': rename one")
        if UNSERVED in self.technologies:
            raise ValueError(f"has a technology named '{UNSERVED}', a reserved name: rename it")
        return self
