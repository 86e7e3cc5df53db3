"""The study file of the `market` command. Its `system` is that of `run`, with a few more keys."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Amount, Positive, Share, StudyPath, StudySection
from .model import ModelWithoutInflow, Patterns
from .schema import Reliability, StudyFile, Years
from .sources import Profiles
from .system import MAX_TECHNOLOGIES, Demand, Name, Storage, System, SystemGenerator

DEMAND = "demand"
"""The name under which demand has its correction parameter."""

Parameter = tuple[str, str]
"""A key of `Changes` and the technology that it is about, or "" if it is about none."""

Year = Annotated[int, Field(ge=1800, le=2300)]
Priority = Annotated[float, Field(ge=0, le=10)]
Width = Annotated[float, Field(ge=0.05, le=100)]
Factor = Annotated[float, Field(ge=0, le=100)]
Price = Annotated[float, Field(ge=0, le=1e5)]
CostPerPriority = Annotated[float, Field(ge=0.1, le=1e4)]


class Supplier(StudySection):
    priority: Priority | None = None
    """How early it is called on to supply, from 0 (last) to 10 (first). Default: 5. If it has an
    `output`, the priority is fitted to that."""
    width: Width | None = None
    """Its own `width`, in place of the study's: how gradually it gives way to suppliers of higher
    priority."""
    output: str | None = None
    """The series of its measured output, in MW, which the model is calibrated on."""


class MarketGenerator(Supplier, SystemGenerator):
    profile: str | None = None
    """The hourly series of its capacity factors. If this names the same series as `output`, that
    output is divided by each year's capacity. A plant with neither `profile` nor `must_run`
    competes with the others by its priority."""
    flexibility: Share = 0
    """The share of the power that it offers which rises and falls with the residual load (the
    demand that is left for the plant that competes)."""
    producible: str | None = None
    """For hydro: the series of the power that its water allows, in MW. On each day, it offers no
    more than that day's mean."""
    renewable: bool | None = None
    """Whether it counts in the renewable share. By default it does if it has `producible`, or a
    `profile` without `must_run`."""
    emissions: Annotated[float, Field(ge=-10, le=10)] = 0
    """Tonnes of CO2 per MWh. The more it emits, the more a rise in `carbon_price` lowers its
    priority."""

    @property
    def competes(self) -> bool:
        return self.profile is None and not self.must_run

    @model_validator(mode="after")
    def _check_offers(self) -> Self:
        bids = sorted({"priority", "width", "flexibility", "producible"} & self.model_fields_set)
        if bids and not self.competes:
            raise ValueError(
                f"has `{bids[0]}`, but with `profile` or `must_run` it runs ahead of the market "
                "and does not compete: remove one"
            )
        return self


class MarketStorage(Supplier, Storage):
    pumping: str | None = None
    """The series of its measured consumption, in MW, which gives its pumping its shape. Without
    it, the store pumps in the hours of each day that have a low residual load."""


class MarketDemand(Demand):
    losses: Share = 0
    """Grid losses, as a share of demand, which they are added to."""


class MarketSystem(System):
    demand: MarketDemand
    """The demand for electricity."""
    generators: Annotated[dict[Name, MarketGenerator], Field(max_length=MAX_TECHNOLOGIES)] = {}  # type: ignore[assignment]
    """The power plants, under names of your choice."""
    storage: Annotated[dict[Name, MarketStorage], Field(max_length=20)] = {}  # type: ignore[assignment]
    """The stores, such as pumped hydro, under names of your choice."""
    imports: str | None = None
    """The series of imports, in MW."""
    exports: str | None = None
    """The series of exports, in MW."""

    @property
    def measured(self) -> dict[Parameter, str]:
        """The series of each `output` and each `pumping`."""
        suppliers: dict[str, Supplier] = {**self.generators, **self.storage}
        series = {("output", name): one.output for name, one in suppliers.items()}
        series |= {("pumping", name): store.pumping for name, store in self.storage.items()}
        return {key: name for key, name in series.items() if name}

    @model_validator(mode="after")
    def _check_fits_a_market(self) -> Self:
        if self.units:
            raise ValueError("has `units`, but a market needs technologies: list `generators`")
        if DEMAND in self.technologies:
            raise ValueError(f"has a technology named '{DEMAND}', a reserved name: rename it")
        return self


class History(StudySection):
    """How the market is calibrated, that is, fitted to the measured output of past years."""

    capacities: StudyPath | None = None
    """A table of year, technology and capacity_mw, for the measured technologies that have no
    `capacity`."""
    trade_from_balance: bool = False
    """For data without imports and exports: in each hour, take the difference between demand and
    the measured output as net imports."""
    calibration: StudyPath | None = None
    """The calibration.json of an earlier run, to use in place of fitting."""
    max_iterations: Annotated[int, Field(ge=1, le=1000)] = 100
    """The most rounds of the search for the best fit (Powell's method) for each year."""


class Changes(StudySection):
    capacity: dict[Name, Amount] = {}
    """The capacity of each technology named, in GW."""
    priority: dict[Name, Priority] = {}
    """The priority of each technology named, from 0 (last) to 10 (first)."""
    flexibility: dict[Name, Share] = {}
    """The `flexibility` of each generator named."""
    correction: dict[Name, Factor] = {}
    """For each generator named, a factor that multiplies its profile, availability or producible
    power. The name `demand` multiplies demand."""
    efficiency: dict[Name, Annotated[float, Field(ge=0.01, le=1)]] = {}
    """The round-trip efficiency of each store named."""
    hours: dict[Name, Annotated[float, Field(gt=0, le=1e5)]] = {}
    """For each store named, the hours for which it can give its full power."""
    variable_cost: dict[Name, Price] = {}
    """The running cost of each competing generator named, in USD per MWh, fuel included. A rise
    lowers its priority."""
    carbon_price: Price | None = None
    """USD per tonne of CO2. A rise lowers the priority of plant with `emissions`."""
    annual_twh: Positive | None = None
    """The demand in a year, in TWh, before grid losses."""
    losses: Share | None = None
    """Grid losses, as a share of demand."""
    trade: Factor | None = None
    """A factor that multiplies the imports and exports of the past years. 0 cuts the system off
    from its neighbours."""
    width: Width | None = None
    """The study's `width`: how gradually a supplier gives way to those of higher priority."""

    @property
    def values(self) -> dict[Parameter, float]:
        return dict(self._list_values())

    def _list_values(self) -> Iterator[tuple[Parameter, float]]:
        for key in Changes.model_fields:
            if isinstance(given := getattr(self, key), dict):
                yield from (((key, name), value) for name, value in given.items())
            elif given is not None:
                yield (key, ""), given


class Milestone(Changes):
    """What a scenario has changed by one year."""

    results: StudyPath | None = None
    """The output folder of a `run`. Its plan gives the capacity of each technology that `capacity`
    does not name."""


class Sensitivity(StudySection):
    """Runs a scenario many times with values drawn at random, to show how uncertain its results
    are."""

    scenario: Name | None = None
    """The scenario to vary. Default: the last."""
    low: Changes
    """The lowest value of each parameter to be drawn, as it would stand in the scenario's last
    year."""
    high: Changes
    """The highest value of each of those parameters. Every value between the two is equally likely,
    and each parameter is drawn independently."""
    draws: Annotated[int, Field(ge=2, le=100_000)] = 2000
    """How many runs are made."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The number from which the random draws start. The same seed gives the same draws."""

    @model_validator(mode="after")
    def _check_ranges(self) -> Self:
        low, high = self.low.values, self.high.values
        if not low or low.keys() != high.keys():
            raise ValueError("should name the same parameters, at least one, in `low` and `high`")
        if upside_down := [key for key in low if low[key] > high[key]]:
            raise ValueError(
                f"has `low` above `high` for {name_parameter(upside_down[0])}: swap them"
            )
        return self


def _check_years_as_keys(value: Any) -> Any:
    if isinstance(value, dict) and not all(str(key).isdecimal() for key in value):
        raise ValueError("should have years as its keys, as in `2030: {capacity: {wind: 50}}`")
    return value


Scenario = Annotated[
    dict[Year, Milestone], Field(min_length=1), BeforeValidator(_check_years_as_keys)
]


class MarketStudy(StudyFile):
    profiles: Profiles
    """The hourly data: series of demand, wind, solar and measured output."""
    weather_years: Years | None = None
    """The calendar years to calibrate on, and to run each scenario under. Default: all."""
    system: MarketSystem
    """The power system."""
    width: Width = 1
    """How gradually a supplier gives way to those of higher priority. Near 0, the priorities are
    a strict merit order."""
    reservoir: Literal["ignored", "followed"] | None = None
    """Whether stores can run full or empty. With `followed`, each is held to its `hours`. With
    `ignored`, it need only balance over the year, as in Parrado-Hernando and others (2024).
    Default: `followed` in the scenarios, and `ignored` in the fit to history."""
    carbon_price: Price = 0
    """The carbon price, in USD per tonne of CO2, that is already reflected in the given or fitted
    priorities."""
    cost_per_priority: CostPerPriority = 10
    """The rise in a plant's running cost, in USD per MWh, that lowers its priority by 1."""
    history: History = Field(default_factory=History)
    """How the market is fitted to the measured output of past years."""
    scenarios: Annotated[dict[Name, Scenario], Field(max_length=20)] = {}
    """Scenarios, under names of your choice. Each lists years, and what has changed by each of
    them. Between those years, values move in straight lines."""
    sensitivity: Sensitivity | None = None
    """Random draws of parameters, to show a range around each result."""
    day: Annotated[int, Field(ge=1, le=366)] | None = None
    """The day of the year that the report shows hour by hour. Default: that with the most
    curtailment."""

    @model_validator(mode="after")
    def _check_one_source_of_trade(self) -> Self:
        if self.history.trade_from_balance and (self.system.imports or self.system.exports):
            raise ValueError("has `trade_from_balance` and `imports` or `exports`: remove one")
        return self


class ModelMarketStudy(StudyFile):
    profiles: Profiles
    """The hourly data: series of demand, wind and solar."""
    weather_years: Years | None = None
    """The calendar years to use. Default: all."""
    model: ModelWithoutInflow
    """The OSeMOSYS model. `--results` names its plan, and `--year` the year."""
    reliability: Reliability | None = None
    """The limit on unserved demand in the least-cost dispatch that the market is compared with, as
    for `replay`."""
    priority: dict[str, Priority] = {}
    """How early each technology is called on, from 0 (last) to 10 (first). Names may have * and ?
    as wildcards, and the first that fits applies. Default: 10 for the plant that is cheapest to
    run, and less for dearer plant. Stores come last."""
    cost_per_priority: CostPerPriority = 10
    """The running cost, in USD per MWh, that lowers a default priority by 1."""
    width: Width = 1
    """How gradually a supplier gives way to those of higher priority."""
    renewable: Patterns | None = None
    """The technologies that count as renewable. Default: as RETagTechnology or their names say."""
    reservoir: Literal["ignored", "followed"] = "followed"
    """Whether stores can run full or empty. With `followed`, each is held to its size. With
    `ignored`, it need only balance over the year."""
    day: Annotated[int, Field(ge=1, le=366)] | None = None
    """The day of the year that the report shows hour by hour. Default: that with the most
    curtailment."""


def name_parameter(parameter: Parameter) -> str:
    """A parameter as a study would name it, such as `capacity.wind`."""
    return ".".join(filter(None, parameter))
