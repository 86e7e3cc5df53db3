"""One year of the market, hour by hour, after Parrado-Hernando et al. (2024). Power is in GW."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...conversions import TWH_PER_GW_YEAR
from ...dispatch.system import Store
from ...study.market import DEMAND, Parameter
from .allocation import allocate
from .storage import StoreOpportunity, StoreSchedule, schedule_store

Parameters = Mapping[Parameter, float]
"""Every number that can be fitted, changed by a scenario or drawn, under its key of `Changes`."""


@dataclass(frozen=True)
class PriceResponse:
    """How fuel and carbon prices shift the priorities. This goes beyond Parrado-Hernando et al."""

    base_costs: Mapping[str, float]
    """Each competing plant's running cost, in USD/MWh, when it has its given or fitted priority."""
    emissions: Mapping[str, float]
    cost_per_priority: float

    def priority(self, name: str, values: Parameters) -> float:
        """A supplier's priority at the prices in `values`: the dearer it has become, the lower."""
        if name not in self.base_costs:
            return values["priority", name]
        cost = values["variable_cost", name] + self.emissions[name] * values["carbon_price", ""]
        return values["priority", name] - (cost - self.base_costs[name]) / self.cost_per_priority


@dataclass(frozen=True)
class Market:
    """The technologies that take part in a market, by the part that they play."""

    variable: tuple[str, ...]
    must_run: tuple[str, ...]
    plant: tuple[str, ...]
    """The generators that compete by priority."""
    stores: tuple[str, ...]
    renewable: frozenset[str]
    own_width: Mapping[str, float]
    follow_reservoir: bool
    price_response: PriceResponse

    @property
    def non_competing(self) -> tuple[str, ...]:
        """The generators that run before any that compete: wind, solar and must-run plant."""
        return (*self.variable, *self.must_run)

    @property
    def generators(self) -> tuple[str, ...]:
        return (*self.non_competing, *self.plant)

    @property
    def technologies(self) -> tuple[str, ...]:
        return (*self.generators, *self.stores)

    def widths(self, names: Sequence[str], values: Parameters) -> Floats:
        return np.array([self.own_width.get(name, values["width", ""]) for name in names])


@dataclass(frozen=True)
class Conditions:
    """One historical year: its weather, water, demand and trade, and what was measured in it."""

    year: int
    time: pd.DatetimeIndex
    demand: Floats
    """Its shape, with a mean of 1."""
    net_imports: Floats
    availability: Mapping[str, Floats]
    """For each generator, as a share of its capacity."""
    producible: Mapping[str, Floats]
    measured: Mapping[Parameter, Floats]
    """The `output` and the `pumping` of the technologies that have them."""
    values: Parameters
    """The parameters of that year."""
    withheld: Floats | float = 0.0
    """The wind and solar that a model's yearly limits keep from being offered. It is curtailed."""

    @cached_property
    def day(self) -> Ints:
        return pd.factorize(self.time.normalize())[0]


@dataclass(frozen=True)
class MarketDispatch:
    """What every technology does in every hour of a year.

    In every hour, output + net imports + unserved - pumping - spilt = demand.
    """

    demand: Floats
    """With grid losses."""
    net_imports: Floats
    output: Mapping[str, Floats]
    """Of every technology, after curtailment."""
    stores: Mapping[str, StoreSchedule]
    curtailed: Floats
    spilt: Floats
    """Must-run output and imports that nothing took."""
    unserved: Floats

    def series(self, kind: str, name: str) -> Floats:
        """The model's own `output` or `pumping` of a technology, to compare with the measured
        one.
        """
        if kind == "output":
            return self.output[name]
        return self.stores[name].captured + self.stores[name].bought


def simulate(market: Market, year: Conditions, values: Parameters) -> MarketDispatch:
    """Dispatch a year's hours with these parameters.

    Wind, solar and must-run plant run first. A pre-dispatch of all offers then decides what the
    stores sell, and the competing plant shares the rest of the load and the stores' pumping.
    """
    demand, net_imports = scale_demand(year, values), year.net_imports * values["trade", ""]
    output = {name: find_available(name, year, values) for name in market.non_competing}
    weather = sum((output[name] for name in market.variable), np.zeros_like(demand))
    residual = demand - weather - sum(output[name] for name in market.must_run) - net_imports
    deficit, surplus = np.maximum(residual, 0), np.maximum(-residual, 0)  # eq. 1

    suppliers, plants = (*market.plant, *market.stores), len(market.plant)
    offers = _collect_offers(market, year, values, deficit)
    priority = np.array([market.price_response.priority(name, values) for name in suppliers])
    width, supply = market.widths(suppliers, values), offers[:plants].sum(axis=0)
    opportunity, stores = StoreOpportunity(deficit, surplus, supply), {}
    if market.stores:
        pre_dispatch = allocate(offers, priority, width, deficit)
        for name, sold in zip(market.stores, pre_dispatch[plants:], strict=True):
            shape = _find_pumping_shape(name, year, residual)
            stores[name] = schedule_store(
                build_store(name, values), opportunity, sold, shape, market.follow_reservoir
            )
            opportunity = opportunity.subtract(stores[name])

    load = opportunity.deficit + sum(store.bought for store in stores.values())  # eq. 4
    dispatch = allocate(offers[:plants], priority[:plants], width[:plants], load)
    curtailed = np.minimum(opportunity.surplus, weather)
    kept = 1 - curtailed / np.maximum(weather, np.finfo(float).tiny)
    output |= {name: output[name] * kept for name in market.variable}
    output |= dict(zip(market.plant, dispatch, strict=True))
    output |= {name: store.given for name, store in stores.items()}
    unserved = np.maximum(opportunity.deficit - supply, 0)
    spilt, curtailed = opportunity.surplus - curtailed, curtailed + year.withheld
    return MarketDispatch(demand, net_imports, output, stores, curtailed, spilt, unserved)


def scale_demand(year: Conditions, values: Parameters) -> Floats:
    """Demand in GW in each hour, with grid losses."""
    mean = values["annual_twh", ""] / TWH_PER_GW_YEAR
    return year.demand * (mean * (1 + values["losses", ""]) * values["correction", DEMAND])


def find_available(name: str, year: Conditions, values: Parameters) -> Floats:
    """The most that a generator can give in each hour (eq. 5).

    Hydro is also held to its water, which does not grow with its capacity.
    """
    capacity, correction = values["capacity", name], values["correction", name]
    if name in year.producible:
        return np.minimum(year.availability[name] * capacity, year.producible[name] * correction)
    return year.availability[name] * (capacity * correction)


def build_store(name: str, values: Parameters) -> Store:
    return Store(name, values["capacity", name], values["hours", name], values["efficiency", name])


def average_by_day(series: Floats, day: Ints) -> Floats:
    """Replace each hour's value with the mean of its day."""
    return (np.bincount(day, series) / np.bincount(day))[day]


def _collect_offers(
    market: Market, year: Conditions, values: Parameters, deficit: Floats
) -> Floats:
    """The GW offered in each hour: a row for each plant (eq. 2), then one for each store."""
    offers = np.empty((len(market.plant) + len(market.stores), len(deficit)))
    for row, name in zip(offers, market.plant, strict=False):
        row[:] = find_available(name, year, values)
        if (flexibility := values["flexibility", name]) and (peak := deficit.max()):
            willing = values["capacity", name] * (1 - flexibility + flexibility * deficit / peak)
            np.minimum(row, willing, out=row)
    for row, name in zip(offers[len(market.plant) :], market.stores, strict=True):
        row[:] = values["capacity", name]
    return offers


def _find_pumping_shape(name: str, year: Conditions, residual: Floats) -> Floats:
    """When a store pumps: as measured, or else where the load lies below the mean of its day."""
    measured = year.measured.get(("pumping", name))
    if measured is not None and measured.any():
        return measured
    return np.maximum(average_by_day(residual, year.day) - residual, 0)
