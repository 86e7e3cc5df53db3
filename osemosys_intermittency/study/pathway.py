"""The study of the `pathway` command: a `system` or a `model`, and how it changes over time."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from .base import Amount, Positive, Share, StudySection
from .model import ModelWithoutInflow, OriginalTime
from .schema import Reliability, StudyFile, Years
from .sources import Profiles
from .system import Name, System
from .time import SeasonalDays, Time

Year = Annotated[int, Field(ge=1900, le=2300)]
ByYear = Annotated[dict[Year, Amount], Field(min_length=1)]
"""Values in some years. They are joined by straight lines, and held before and after."""
Growth = Annotated[float, Field(ge=-0.2, le=0.2)]
Outage = Annotated[float, Field(ge=0, le=0.4)]
HIGHEST_FLOOR = 0.95
Floor = Annotated[float, Field(ge=0, le=HIGHEST_FLOOR)]


def _tell_form(value: Any) -> str:
    return "<table by year>" if isinstance(value, dict) else "<number>"


Yearly = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[ByYear, Tag("<table by year>")],
    Discriminator(_tell_form),
]
YearlyFloor = Annotated[
    Annotated[Floor, Tag("<number>")]
    | Annotated[dict[Year, Floor], Field(min_length=1), Tag("<table by year>")],
    Discriminator(_tell_form),
]


def _check_rising_from_zero(shares: list[float]) -> list[float]:
    if shares[0] != 0 or any(high - low < 0.001 for low, high in pairwise(shares)):
        raise ValueError("should rise from 0 by steps of 0.001 or more, as in [0, 0.2, 0.5, 1]")
    return shares


class SolarThermal(StudySection):
    """A concentrating solar plant that stores heat."""

    hours: Annotated[float, Field(ge=0, le=1000)]
    """The heat that it can store, in hours of its turbine's full output."""
    solar_multiple: Annotated[float, Field(gt=0, le=20)]
    """The size of its field of mirrors, against what its turbine can take. The field's output is
    the profile times this number."""


class Traits(StudySection):
    """What a pathway needs to know of a generator, beyond what `system` or `model` says."""

    existing: Amount | None = None
    """Its capacity in the first year, in GW. An equal part of that retires in each year of its
    life."""
    capacity: ByYear | None = None
    """Fixes its capacity, in GW by year, as in `{2020: 80, 2050: 95}`. The simulated investors then
    leave it alone."""
    capital_cost: ByYear | None = None
    """The cost of building, in USD per kW by year, before any fall through `learning_rate`."""
    variable_cost: ByYear | None = None
    """The cost of running, in USD per MWh by year, with fuel and carbon storage but without carbon
    tax."""
    max_build: Yearly | None = None
    """The most GW that can open in a year: one figure, or by year. Default: a model's
    TotalAnnualMaxCapacityInvestment, or no limit."""
    renewable: bool | None = None
    """Whether it counts towards `renewable_floor`. By default it does if it has a profile or is
    hydro. For a model, RETagTechnology or its name decides."""
    grid_cost: Amount = 0
    """USD per kW to connect it, paid off over its life."""
    emissions: Annotated[float, Field(ge=-10, le=10)] | None = None
    """Tonnes of CO2 per MWh. Negative for biomass with carbon capture."""
    construction_years: Annotated[int, Field(ge=0, le=20)] = 1
    """The years that it takes to build, during which interest is paid. Investors order plant as far
    ahead as the slowest takes to build. For a model's plant, the default is 0."""
    learning_rate: Annotated[float, Field(ge=0, le=0.5)] = 0
    """The share by which capital cost falls each time that `experience` doubles."""
    experience: Positive | None = None
    """All the GW of it that were ever built, up to the first year. Default: its capacity in that
    year."""
    supply_curve: dict[Amount, Annotated[float, Field(ge=0.01, le=1)]] = {}
    """How sites get worse as the best are taken. For each number of GW installed, give the share of
    its profile that the next site yields: `{0: 1, 900: 0.8}`."""
    hydro: Annotated[float, Field(gt=0, le=1)] | None = None
    """Makes it a hydro plant with a reservoir, with this mean output as a share of its capacity. It
    saves its water for the hours of highest load."""
    heating_degree_days: Annotated[list[Amount], Field(min_length=12, max_length=12)] | None = None
    """For a combined heat and power plant: the heating degree days of each month, from January to
    December. Half of its output follows them."""
    solar_thermal: SolarThermal | None = None
    """Makes a generator with a profile a solar thermal plant, with its own store."""
    backup: bool = True
    """Whether it can be the backup plant whose cost is charged to wind and solar. De Boer and van
    Vuuren (2017) exclude biomass."""

    @model_validator(mode="after")
    def _check_consistent(self) -> Self:
        if self.existing is not None and self.capacity:
            raise ValueError("has both `existing` and `capacity`: keep one")
        if sum(map(bool, (self.hydro, self.heating_degree_days, self.solar_thermal))) > 1:
            raise ValueError("should have only one of hydro, heating_degree_days and solar_thermal")
        if self.heating_degree_days and not any(self.heating_degree_days):
            raise ValueError("has no heating degree days in any month: make it `must_run`")
        return self


class Fuel(StudySection):
    """A fuel that grows dearer as its cheaper sources are used up."""

    burnt_by: Annotated[dict[str, Annotated[float, Field(ge=0.01, le=1)]], Field(min_length=1)]
    """Generators, with * and ? as wildcards, and the efficiency of each: `{"gas*": 0.55}`."""
    cost_rise: Annotated[dict[Amount, Amount], Field(min_length=1)]
    """By the TWh of fuel burnt since the first year, the USD per MWh of fuel that is added to its
    cost: `{0: 0, 50000: 12}`. The points are joined by straight lines, and the last is held."""


class Scenario(StudySection):
    """One set of policies and rules under which the pathway is simulated."""

    carbon_tax: Annotated[float, Field(ge=0, le=1e5)] = 0
    """The carbon tax in `tax_year`, in USD per tonne of CO2."""
    carbon_budget: Annotated[float, Field(ge=-1e9, le=1e9)] | None = None
    """A limit on the CO2 emitted over all the years, in million tonnes. The `carbon_tax` that meets
    it is searched for."""
    tax_year: Year = 2020
    """The first year with a tax."""
    tax_growth: Growth = 0.05
    """The tax's rise in each later year: 0.05 is 5%."""
    no_new: list[str] = []
    """Generators that may not be ordered, with * and ? as wildcards."""
    build_what_pays: bool = True
    """Investors also order plant that earns more than it costs. With `false`, they order plant only
    when firm capacity (what can be counted on at the peak) falls short, as in de Boer and van
    Vuuren (2017). The share of wind and solar may then swing from year to year."""
    renewable_floor: YearlyFloor = 0
    """The least share of capacity that is renewable: one figure, or by year."""
    keep_renewable_share: bool = False
    """The renewable share of capacity never falls below the first year's, as in the scenarios of de
    Boer and van Vuuren (2017)."""
    storage: bool = True
    """`false` leaves out electricity storage, and the heat stores of solar thermal plant."""
    variable_grid_factor: Annotated[float, Field(ge=0, le=100)] = 1
    """Multiplies the grid costs of wind and solar. De Boer and van Vuuren (2017) try 1.5."""
    load_bands: bool = True
    """Investors compare plants separately for each band of load, from base load to peak. `false`
    compares them all as if each ran as much as it can."""
    early_retirement: bool = True
    """Plant closes early if running it costs more than new plant would. `false` keeps every plant
    to the end of its life."""
    replay_years: Annotated[list[Year], Field(max_length=20)] = []
    """The years in which the simulated plant is replayed hour by hour, and compared with a
    least-cost plan."""

    @model_validator(mode="after")
    def _check_one_policy(self) -> Self:
        if self.carbon_tax and self.carbon_budget is not None:
            raise ValueError("has both `carbon_tax` and `carbon_budget`: keep one")
        return self


class Pathway(StudySection):
    """A simulation, year by year, of what investors build, after de Boer and van Vuuren (2017)."""

    first_year: Year | None = None
    """The year of the system's demand and existing plant. Default: 2020, or the model's first."""
    last_year: Year | None = None
    """The last year that is simulated. Default: 2100, or the model's last."""
    demand_growth: Growth = 0
    """The yearly rise of demand: 0.01 is 1%. For a model, it applies after its last year."""
    reserve_margin: Share = 0.1
    """Firm capacity (what can be counted on at the peak) is kept this share above the expected peak
    demand. If a model's ReserveMargin is higher, it takes the place of the default."""
    forced_outage: Outage = 0.05
    """The share of dispatchable and hydro capacity that is broken in every hour."""
    planned_outage: Outage = 0.05
    """The share of the year for which dispatchable plant is shut down for maintenance, in the
    months with most to spare."""
    grid_cost: Amount = 0
    """USD per kW of firm capacity, for transmission and distribution."""
    logit: Amount = 0.1
    """How strongly investors prefer the cheaper plant, per USD/MWh. At 0.1, a plant that costs 10
    USD/MWh more gets 37% as many orders. At 0, cost plays no part."""
    shares: (
        Annotated[
            list[Annotated[float, Field(ge=0, le=10)]],
            Field(min_length=3),
            AfterValidator(_check_rising_from_zero),
        ]
        | None
    ) = None
    """The levels of wind and solar for which curtailment and residual load are worked out in
    advance. Each is a profile's output before curtailment, as a share of demand. Default: from 0 to
    2, or less if there are five profiles or more."""
    generators: dict[str, Traits] = {}
    """Further facts about the generators, by name, with * and ? as wildcards. Where several entries
    fit a generator, the later ones win."""
    fuels: Annotated[dict[Name, Fuel], Field(max_length=50)] = {}
    """Fuels whose cost rises with their use, by name."""
    scenarios: Annotated[dict[Name, Scenario], Field(min_length=1, max_length=30)] | None = None
    """Scenarios, under names of your choice. Default: one with no policy and, if any plant emits,
    one with a tax of 30 USD per tonne of CO2."""


class PathwayStudy(StudyFile):
    profiles: Profiles
    """The hourly data: series of demand, wind and solar."""
    weather_years: Years | None = None
    """The calendar years of the hourly data to use. Default: all."""
    system: System | None = None
    """The power system, with the demand of the first year."""
    model: ModelWithoutInflow | None = None
    """In place of `system`: an OSeMOSYS model, whose costs, demands and capacities are taken."""
    pathway: Pathway = Field(default_factory=Pathway)
    """The years, the investors and the scenarios."""
    time: Annotated[Time | OriginalTime, Discriminator("method")] | None = None
    """The time slices of the least-cost plan that is made for each of `replay_years`."""
    reliability: Reliability | None = None
    """The limit on unserved demand for that least-cost plan. Default: 0.002% of demand."""

    @model_validator(mode="after")
    def _check_one_sector(self) -> Self:
        if (self.system is None) == (self.model is None):
            raise ValueError("needs either `system` or `model`, and not both")
        if self.system and isinstance(self.time, OriginalTime):
            raise ValueError("has `time.method: original`, which is for a `model`: remove it")
        if isinstance(self.time, SeasonalDays) and self.time.table is not None:
            raise ValueError("has `time.table`, but a pathway works on the hours: remove it")
        return self
