"""One scenario, year by year: investors order with limited foresight, and the fleet is run."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..model.yearly_limits import Passed
from ..study.pathway import HIGHEST_FLOOR, Scenario
from .costs import Prices
from .curves import OffGridError
from .dispatch import Operator, Position
from .investment import early_retirement, expected_demand
from .limits import MeritOrders, WithinLimits
from .orders import ROOM, Orders
from .prices import PriceList
from .sector import Role, Sector, in_each_year
from .stock import Stock
from .taxes import implied_tax

REPLACEMENTS = 0.5
"""The share of the spare rate of building that early closures may take. Growth has the rest."""


@dataclass(frozen=True)
class Year:
    capacity: Floats
    output: Floats
    """Mean GW."""
    position: Position
    prices: Prices
    scarcity: Floats
    """USD/MWh: what each plant's use of scarce fuel or water is worth, beyond its cost."""
    running_cost: float
    """MUSD, without the tax."""
    bounds: Floats
    """What it was allowed of each of a model's limits."""


@dataclass(frozen=True)
class Run:
    operator: Operator
    price_list: PriceList
    years: tuple[Year, ...]
    stock: Stock
    passed: tuple[tuple[int, Passed], ...]
    """The limits that were not kept, each with its year."""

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
    return Run(
        operator, investors.price_list, tuple(years), investors.stock, tuple(investors.passed)
    )


class _Investors:
    """They order for the year in which the slowest plant would open, and start each in time."""

    def __init__(self, operator: Operator, scenario: Scenario) -> None:
        self.operator, self.scenario, self.sector = operator, scenario, operator.sector
        self.price_list, plants = PriceList(self.sector, scenario), self.sector.plants
        self.building = np.array([p.traits.construction_years for p in plants])
        self.horizon = int(self.building.max(where=self.price_list.may_order, initial=0))
        self.least, self.most, self.most_built, given, self.variable_cost = (
            np.array([getattr(plant, name) for plant in plants])
            for name in ("least", "most", "most_built", "given", "variable_cost")
        )
        first = self.price_list.at(0)
        self.stock = Stock(given, self.sector.lives, self.horizon, first.capital + first.connection)
        self.dispatchable = self.sector.are(Role.DISPATCHABLE)
        self.may_retire = self.dispatchable & np.array([not plant.exogenous for plant in plants])
        self.from_nothing = not given[self.price_list.may_order].any()
        self.floor = in_each_year(scenario.renewable_floor, self.sector.years)
        self.generated = np.zeros(len(plants))
        self.emissions = np.array([plant.emissions for plant in plants])
        limits = self.sector.limits
        self.account = WithinLimits(self.sector, limits) if limits else MeritOrders()
        self.passed = self.account.passed
        self.implied = np.zeros(len(self.sector.years) + self.horizon)
        """By year, the tax beyond the scenario's own that the cap on CO2 implies."""

    def live_through(self, year: int, last: Year | None) -> Year:
        demand, dearer_fuel = self.sector.mean_demand, self.price_list.depletion(self.generated)
        prices = self.price_list.at(year, self.stock.opened[:, 1:year].sum(axis=1), dearer_fuel)
        if last is None:
            # What is missing at the start, or would have been under way, is taken as ordered.
            for due in range(self.horizon + 1):
                self._order(due, demand[self._within(due)], prices)
        else:
            if self.scenario.early_retirement:
                taxed = self._with_tax(prices, year, self.implied[year + self.horizon - 1])
                self._retire(year + self.horizon, last, taxed)
            expected = expected_demand(demand[: year + 1], self.horizon)
            self._order(year + self.horizon, expected, prices)
        capacity, operator = self.stock.standing(year), self.operator.by_year[year]
        position = operator.position(capacity, demand[year])
        dispatch = self.account.run(year, operator.merit_order(position, capacity), prices)
        self.generated += (twh := dispatch.output * TWH_PER_GW_YEAR)
        self._check_floor(year, capacity)
        return Year(
            capacity,
            dispatch.output,
            position,
            self._with_tax(prices, year, max(self.implied[year], dispatch.tax)),
            (dispatch.running - self._with_tax(prices, year, dispatch.tax).running).clip(min=0),
            float(twh @ (self.variable_cost[:, year] + dearer_fuel)) + dispatch.dearer_fuel,
            dispatch.bounds,
        )

    def _with_tax(self, prices: Prices, year: int, more: float) -> Prices:
        running = prices.running + more * self.emissions[:, self._within(year)]
        return replace(prices, running=running, tax=prices.tax + more)

    def _check_floor(self, year: int, capacity: Floats) -> None:
        share = capacity[self.sector.renewable].sum() / capacity.sum()
        if share < self.floor[year] - 1e-6:
            missed = Passed(
                "the floor", "renewable capacity", float(self.floor[year]), float(share)
            )
            self.passed.append((int(self.sector.years[year]), missed))

    def _within(self, due: int) -> int:
        """Limits after the last year are those of the last."""
        return min(due, len(self.sector.years) - 1)

    def _room(self, due: int) -> Floats:
        """What may open in that year, and stay within the limits on capacity for all its life."""
        year = self._within(due)
        standing = self.stock.from_year(due)[:, : self.most.shape[1] - year]
        alive = np.arange(standing.shape[1]) < self.sector.lives[:, None]
        spare = (self.most[:, year:] - standing).min(axis=1, where=alive, initial=np.inf)
        return np.where(self.price_list.may_order, spare.clip(0, self.most_built[:, year]), 0.0)

    def _retire(self, due: int, last: Year, prices: Prices) -> None:
        """Closures are announced in time, and go no further than their replacement can be built."""
        standing, room = self.stock.standing(due), self._room(due)
        if (room[self.dispatchable] > ROOM).any():
            load_factor = last.output / last.capacity.clip(min=ROOM)
            share = early_retirement(
                prices, last.position.margin, load_factor, room > ROOM, last.scarcity
            )
            closing = share * np.minimum(standing, last.capacity) * self.may_retire
            closing = closing.clip(max=(standing - self.least[:, self._within(due)]).clip(min=0))
            credit = last.position.margin.credit * self.dispatchable
            worn_out = (self.stock.standing(due - 1) - standing).clip(min=0) @ credit
            spare = room[self.dispatchable] @ credit[self.dispatchable] - worn_out
            if (lost := closing @ credit) > 0:
                self.stock.retire(closing * np.clip(REPLACEMENTS * spare / lost, 0, 1), due)

    def _order(self, due: int, demand: float, prices: Prices) -> None:
        standing, year = self.stock.standing(due), self._within(due)
        room, operator = self._room(due), self.operator.by_year[year]
        least = (self.least[:, year] - standing).clip(min=0) * self.price_list.may_order
        untaxed = Orders(
            operator,
            self.scenario,
            int(self.sector.years[0]) + due,
            demand,
            prices,
            most=standing + room,
            in_time=(self.building <= due) | self.from_nothing,
            floor=self.floor[year],
            dispatch=partial(self.account.expect, year),
        )
        fleets: dict[float, Floats] = {}

        def over_cap(tax: float) -> float:
            orders = replace(untaxed, prices=self._with_tax(prices, due, tax))
            fleets[tax] = orders.fleet(standing + least)
            return orders.over_cap(fleets[tax])

        if self.account.has_cap(year):
            self.implied[due] = implied_tax(over_cap)
            fleet = fleets[self.implied[due]]
        else:
            fleet = untaxed.fleet(standing + least)
        self.stock.add(fleet - standing, due, prices.capital + prices.connection)
        for place in np.flatnonzero(least > room + 1e-6):
            forced = Passed(
                "the rate of building", self.sector.names[place], room[place], least[place]
            )
            self.passed.append((untaxed.date, forced))
        if due == 0 and self.scenario.keep_renewable_share:
            share = fleet[self.sector.renewable].sum() / fleet.sum()
            self.floor = self.floor.clip(min=min(share, HIGHEST_FLOOR))
