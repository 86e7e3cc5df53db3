"""One scenario, year by year: investors order with limited foresight, and the fleet is run."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats
from ..conversions import TWH_PER_GW_YEAR
from ..errors import InfeasibleError
from ..study.pathway import Scenario
from .costs import Prices, full_cost
from .curves import OffGridError
from .dispatch import Operator, Position
from .investment import (
    early_retirement,
    expected_demand,
    load_bands,
    logit_shares,
    ordered_capacity,
)
from .prices import PriceList
from .sector import Role, Sector
from .stock import Stock

LARGEST_ORDER = 0.1
"""Of the peak. Costs and credits are worked out afresh after so much has been ordered."""
NEAR_ENOUGH = 0.001
"""The share of the firm capacity needed that may be left to next year's orders."""
MOST_ORDERS = 500
ROOM = 1e-9


@dataclass(frozen=True)
class Year:
    capacity: Floats
    output: Floats
    """Mean GW."""
    position: Position
    prices: Prices


@dataclass(frozen=True)
class Run:
    operator: Operator
    price_list: PriceList
    years: tuple[Year, ...]
    stock: Stock

    @property
    def sector(self) -> Sector:
        return self.operator.sector

    @property
    def scenario(self) -> Scenario:
        return self.price_list.scenario

    @property
    def emissions(self) -> Floats:
        """Million tonnes, with a row for each year and a column for each plant."""
        rates = np.array([plant.emissions for plant in self.sector.plants]).T
        return np.array([year.output for year in self.years]) * TWH_PER_GW_YEAR * rates


def simulate(operator: Operator, scenario: Scenario) -> Run:
    investors, years = _Investors(operator, scenario), list[Year]()
    for year, date in enumerate(operator.sector.years):
        try:
            years.append(investors.live_through(year, years[-1] if years else None))
        except OffGridError as error:
            raise OffGridError(f"in the plans made in {date}, {error}") from None
    return Run(operator, investors.price_list, tuple(years), investors.stock)


class _Investors:
    """They order for the year in which the slowest plant would open, and start each in time."""

    def __init__(self, operator: Operator, scenario: Scenario) -> None:
        self.operator, self.scenario, self.sector = operator, scenario, operator.sector
        self.price_list, plants = PriceList(self.sector, scenario), self.sector.plants
        lives = np.array([plant.life for plant in plants])
        building = np.array([p.traits.construction_years for p in plants])
        self.horizon = int(building.max(where=self.price_list.may_order, initial=0))
        self.least, self.most, given = (
            np.array([getattr(plant, name) for plant in plants])
            for name in ("least", "most", "given")
        )
        first = self.price_list.at(0)
        self.stock = Stock(given, lives, self.horizon, first.capital + first.connection)
        self.variable = self.sector.are(Role.VARIABLE, Role.SOLAR_THERMAL)
        chosen = np.array([not plant.exogenous for plant in plants])
        self.may_retire = self.sector.are(Role.DISPATCHABLE) & chosen

    def live_through(self, year: int, last: Year | None) -> Year:
        demand = self.sector.mean_demand
        prices = self.price_list.at(year, self.stock.opened[:, 1:year].sum(axis=1))
        if last is None:
            # What is missing at the start, or would have been under way, is taken as ordered.
            for due in range(self.horizon + 1):
                self._order(due, demand[min(due, len(demand) - 1)], prices)
        else:
            if self.scenario.early_retirement:
                self._retire(year + self.horizon, last, prices)
            expected = expected_demand(demand[: year + 1], self.horizon)
            self._order(year + self.horizon, expected, prices)
        capacity = self.stock.standing(year)
        position = self.operator.position(capacity, demand[year])
        output = self.operator.merit_order(position, capacity, prices.running)
        return Year(capacity, output, position, prices)

    def _limits(self, due: int) -> tuple[Floats, Floats]:
        year = min(due, len(self.sector.years) - 1)
        return self.least[:, year], self.most[:, year]

    def _retire(self, due: int, last: Year, prices: Prices) -> None:
        """Closures are announced in time for their replacement to be built."""
        standing, (least, most) = self.stock.standing(due), self._limits(due)
        offered = self.price_list.may_order & (standing < most - ROOM)
        if (offered & ~self.variable).any():
            load_factor = last.output / last.capacity.clip(min=ROOM)
            share = early_retirement(prices, last.position.margin, load_factor, offered)
            closing = share * np.minimum(standing, last.capacity) * self.may_retire
            self.stock.retire(np.minimum(closing, (standing - least).clip(min=0)), due)

    def _order(self, due: int, demand: float, prices: Prices) -> None:
        """Equations 1, 2 and 5, again and again until firm capacity is enough for the year due."""
        standing, (least, most) = self.stock.standing(due), self._limits(due)
        peak = demand * self.sector.peak
        needed = peak * (1 + self.sector.settings.reserve_margin)
        capacity = np.maximum(standing, least * self.price_list.may_order)
        position = self.operator.position(capacity, demand)
        for _ in range(MOST_ORDERS):
            firm = float(capacity @ position.credit) + position.firm_storage
            if firm >= needed * (1 - NEAR_ENOUGH):
                self.stock.add(capacity - standing, due, prices.capital + prices.connection)
                return
            offered = self.price_list.may_order & (capacity < most - ROOM)
            if not (offered & (position.margin.credit > 0)).any():
                break
            order = min(ordered_capacity(capacity.sum(), firm, needed), LARGEST_ORDER * peak)
            shares = self._shares(position, capacity, prices, offered)
            capacity = capacity + np.minimum(order * shares, (most - capacity).clip(min=0))
            try:
                position = self.operator.position(capacity, demand)
            except OffGridError:
                if (offered & ~self.variable).any():
                    raise
                break
        raise InfeasibleError(
            f"for {self.sector.years[0] + due}, investors reach only {firm:.4g} GW of firm "
            f"capacity, and the peak with its reserve needs {needed:.4g} GW. Allow more "
            "dispatchable plant to be built, or give the study some."
        )

    def _shares(
        self, position: Position, capacity: Floats, prices: Prices, offered: Bools
    ) -> Floats:
        """Short-lived plant is ordered more often, so that the stock tends to the logit's mix."""
        if self.scenario.load_bands:
            sizes, factors = load_bands(position.load, position.curve.duration)
            built = self.variable & (capacity > 0)
            sizes = np.append(sizes + ROOM, capacity[built])
            bands = np.append(factors, position.potential[built])[:, None]
        else:
            sizes, bands = np.ones(1), position.margin.load_factor[None]
        prices = replace(prices, may_back_up=prices.may_back_up & offered)
        costs = full_cost(prices, position.margin, bands)
        rates = logit_shares(costs, sizes, self.sector.settings.logit, offered) / self.stock.lives
        return rates / rates.sum()
