"""The study file of the `market` command. Its `system` is that of `run`, with a few more keys."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from .base import Amount, Positive, Section, Share, StudyPath
from .model import ModelWithoutInflow, Patterns
from .schema import FORMAT_VERSION, FormatVersion, Reliability, Years
from .sources import Profiles
from .system import MAX_TECHNOLOGIES, Demand, Generator, Name, Storage, System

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


class Supplier(Section):
    priority: Priority | None = None
    """Its place in the market, from 0 (last) to 10 (first). Default: 5. It is fitted if there is
    an `output` to fit it to."""
    width: Width | None = None
    """Its own width, in place of the study's."""
    output: str | None = None
    """The series of its measured output, in MW, which the model is calibrated on."""


class MarketGenerator(Supplier, Generator):
    profile: str | None = None
    """The series of capacity factors. If it is the same as `output`, that is divided by each
    year's capacity. Without it, and without `must_run`, the plant competes by priority."""
    flexibility: Share = 0
    """The share of its offer that rises and falls with the residual load."""
    producible: str | None = None
    """The series of the power that its water allows, in MW. Each day's mean limits its offer."""
    renewable: bool | None = None
    """It counts in the renewable share. Default: if it has `producible`, or a `profile` without
    `must_run`."""
    emissions: Annotated[float, Field(ge=-10, le=10)] = 0
    """Tonnes of CO2 per MWh, through which a scenario's `carbon_price` shifts its priority."""

    @property
    def competes(self) -> bool:
        return self.profile is None and not self.must_run

    @model_validator(mode="after")
    def _offers_only_if_it_competes(self) -> Self:
        bids = sorted({"priority", "width", "flexibility", "producible"} & self.model_fields_set)
        if bids and not self.competes:
            raise ValueError(
                f"has `{bids[0]}`, but with `profile` or `must_run` it runs ahead of the market: "
                "remove one"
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
    """What must be served."""
    generators: Annotated[dict[Name, MarketGenerator], Field(max_length=MAX_TECHNOLOGIES)] = {}  # type: ignore[assignment]
    """Plant, by name."""
    storage: Annotated[dict[Name, MarketStorage], Field(max_length=20)] = {}  # type: ignore[assignment]
    """Stores, by name."""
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
    def _fits_a_market(self) -> Self:
        if self.units:
            raise ValueError("has `units`, but a market needs technologies: list `generators`")
        if DEMAND in self.technologies:
            raise ValueError(f"has a technology named '{DEMAND}', a reserved name: rename it")
        return self


class History(Section):
    capacities: StudyPath | None = None
    """A table of year, technology and capacity_mw, for the measured technologies that have no
    `capacity`."""
    trade_from_balance: bool = False
    """Take as net imports whatever the measured output leaves of demand in each hour."""
    calibration: StudyPath | None = None
    """The calibration.json of an earlier run, to use in place of fitting."""
    max_iterations: Annotated[int, Field(ge=1, le=1000)] = 100
    """The most rounds of Powell's method for each year."""


class Changes(Section):
    capacity: dict[Name, Amount] = {}
    """GW, by technology."""
    priority: dict[Name, Priority] = {}
    """By technology."""
    flexibility: dict[Name, Share] = {}
    """By technology."""
    correction: dict[Name, Factor] = {}
    """What multiplies a generator's profile, availability or producible power, or `demand`."""
    efficiency: dict[Name, Annotated[float, Field(ge=0.01, le=1)]] = {}
    """By store."""
    hours: dict[Name, Annotated[float, Field(gt=0, le=1e5)]] = {}
    """By store."""
    variable_cost: dict[Name, Price] = {}
    """USD per MWh with fuel, by competing generator. A rise lowers its priority."""
    carbon_price: Price | None = None
    """USD per tonne of CO2. A rise lowers the priority of plant with `emissions`."""
    annual_twh: Positive | None = None
    """Demand before losses."""
    losses: Share | None = None
    """Grid losses, as a share of demand."""
    trade: Factor | None = None
    """What multiplies the historical imports and exports: 0 is an island."""
    width: Width | None = None
    """The width of the priorities."""

    @property
    def values(self) -> dict[Parameter, float]:
        return dict(self._values())

    def _values(self) -> Iterator[tuple[Parameter, float]]:
        for key in Changes.model_fields:
            if isinstance(given := getattr(self, key), dict):
                yield from (((key, name), value) for name, value in given.items())
            elif given is not None:
                yield (key, ""), given


class Milestone(Changes):
    results: StudyPath | None = None
    """The output folder of `run`, whose plan gives the capacities that `capacity` does not."""


class Sensitivity(Section):
    scenario: Name | None = None
    """The scenario to vary. Default: the last."""
    low: Changes
    """The least of each parameter that is drawn, as its value in the scenario's last year."""
    high: Changes
    """The most of each. Draws are uniform and independent."""
    draws: Annotated[int, Field(ge=2, le=100_000)] = 2000
    """How many runs are made."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same draws."""

    @model_validator(mode="after")
    def _ranges(self) -> Self:
        low, high = self.low.values, self.high.values
        if not low or low.keys() != high.keys():
            raise ValueError("should name the same parameters, at least one, in `low` and `high`")
        if upside_down := [key for key in low if low[key] > high[key]]:
            raise ValueError(f"has `low` above `high` for {dotted(upside_down[0])}: swap them")
        return self


def _by_year(value: Any) -> Any:
    if isinstance(value, dict) and not all(str(key).isdecimal() for key in value):
        raise ValueError("should have years as its keys, as in `2030: {capacity: {wind: 50}}`")
    return value


Scenario = Annotated[dict[Year, Milestone], Field(min_length=1), BeforeValidator(_by_year)]


class MarketStudy(Section):
    format_version: FormatVersion = FORMAT_VERSION
    """The version of this format that the file was written for."""
    profiles: Profiles
    """The hourly series."""
    weather_years: Years | None = None
    """The calendar years to calibrate on, and to run each scenario under. Default: all."""
    system: MarketSystem
    """The power system."""
    width: Width = 1
    """How gradually a supplier gives way to those of higher priority. Near 0, the priorities are
    a strict merit order."""
    reservoir: Literal["ignored", "followed"] | None = None
    """Whether stores are held to their `hours`, or only balanced over the year as by
    Parrado-Hernando and others. Default: held in the scenarios, and not in the fit to history."""
    carbon_price: Price = 0
    """USD per tonne of CO2 at which the priorities are given or fitted."""
    cost_per_priority: CostPerPriority = 10
    """The rise in a plant's running cost, in USD per MWh, that lowers its priority by 1."""
    history: History = Field(default_factory=History)
    """How the model is calibrated."""
    scenarios: Annotated[dict[Name, Scenario], Field(max_length=20)] = {}
    """For each name, what has changed by each year. Values move in straight lines between them."""
    sensitivity: Sensitivity | None = None
    """Random draws of parameters, for percentile bands."""
    day: Annotated[int, Field(ge=1, le=366)] | None = None
    """The day of the year that the page shows. Default: that with the most curtailment."""

    @model_validator(mode="after")
    def _one_source_of_trade(self) -> Self:
        if self.history.trade_from_balance and (self.system.imports or self.system.exports):
            raise ValueError("has `trade_from_balance` and `imports` or `exports`: remove one")
        return self


class ModelMarketStudy(Section):
    format_version: FormatVersion = FORMAT_VERSION
    """The version of this format that the file was written for."""
    profiles: Profiles
    """The hourly series."""
    weather_years: Years | None = None
    """The calendar years to use. Default: all."""
    model: ModelWithoutInflow
    """The OSeMOSYS model. `--results` names its plan, and `--year` the year."""
    reliability: Reliability | None = None
    """The target of the least-cost dispatch, as for `replay`."""
    priority: dict[str, Priority] = {}
    """By technology, or by the first pattern with * and ? that fits. Default: 10 for the plant that
    is cheapest to run, and less for dearer plant. Stores come last."""
    cost_per_priority: CostPerPriority = 10
    """The running cost, in USD per MWh, that lowers a default priority by 1."""
    width: Width = 1
    """How gradually a supplier gives way to those of higher priority."""
    renewable: Patterns | None = None
    """The technologies that count as renewable. Default: as RETagTechnology or their names say."""
    reservoir: Literal["ignored", "followed"] = "followed"
    """Whether stores are held to their size."""
    day: Annotated[int, Field(ge=1, le=366)] | None = None
    """The day of the year that the page shows. Default: that with the most curtailment."""


def dotted(parameter: Parameter) -> str:
    return ".".join(filter(None, parameter))
