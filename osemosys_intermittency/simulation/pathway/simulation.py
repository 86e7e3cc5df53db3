"""One scenario, year by year: investors order with limited foresight, and the fleet is run."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ...study.pathway import HIGHEST_FLOOR, Scenario
from ..yearly_limits import Breach
from .costs import InvestorPrices
from .curves import OffGridError
from .dispatch import Operator, PreDispatch
from .investment import extrapolate_demand, find_retiring_share
from .limits import LimitedDispatcher, UnlimitedDispatcher
from .orders import NEGLIGIBLE, Orders
from .prices import PriceList
from .sector import DispatchRole, Sector, interpolate_years
from .stock import Stock
from .taxes import find_implied_tax

REPLACEMENT_SHARE = 0.5
"""The share of the spare rate of building that early closures may take. Growth has the rest."""


@dataclass(frozen=True)
class SimulatedYear:
    """The fleet of one year, its dispatch and its prices. Arrays have an entry for each plant."""

    capacity: Floats
    output: Floats
    """Mean GW."""
    pre_dispatch: PreDispatch
    prices: InvestorPrices
    scarcity: Floats
    """The shadow price of the scarce fuel or water that each plant uses, in USD/MWh."""
    running_cost: float
    """MUSD, without the tax."""
    bounds: Floats
    """How much of each of a model's limits this year was allowed."""


@dataclass(frozen=True)
class ScenarioRun:
    """One scenario, simulated through all its years."""

    operator: Operator
    price_list: PriceList
    years: tuple[SimulatedYear, ...]
    stock: Stock
    exceeded: tuple[tuple[int, Breach], ...]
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


def simulate(operator: Operator, scenario: Scenario) -> ScenarioRun:
    """Simulate a scenario from the sector's first year to its last."""
    investors, years = _Investors(operator, scenario), list[SimulatedYear]()
    for year, date in enumerate(operator.sector.years):
        try:
            years.append(investors.simulate_year(year, years[-1] if years else None))
        except OffGridError as error:
            raise OffGridError(f"in the plans made in {date}, {error}") from None
    return ScenarioRun(
        operator, investors.price_list, tuple(years), investors.stock, tuple(investors.exceeded)
    )


class _Investors:
    """The state of a simulation: what stands, what is on order, and what has been burnt.

    Investors order for the year in which the slowest plant would open, and start each plant in
    time. A `year` or a year that is `due` is an index into the sector's years.
    """

    def __init__(self, operator: Operator, scenario: Scenario) -> None:
        self.operator, self.scenario, self.sector = operator, scenario, operator.sector
        self.price_list, plants = PriceList(self.sector, scenario), self.sector.plants
        self.construction_years = np.array([p.traits.construction_years for p in plants])
        self.horizon = int(self.construction_years.max(where=self.price_list.may_order, initial=0))
        self.least, self.most, self.most_built, given, self.variable_cost = (
            np.array([getattr(plant, name) for plant in plants])
            for name in ("least", "most", "most_built", "given", "variable_cost")
        )
        first = self.price_list.at(0)
        self.stock = Stock(given, self.sector.lives, self.horizon, first.capital + first.connection)
        self.dispatchable = self.sector.has_role(DispatchRole.DISPATCHABLE)
        self.may_retire = self.dispatchable & np.array([not plant.exogenous for plant in plants])
        self.from_nothing = not given[self.price_list.may_order].any()
        self.floor = interpolate_years(scenario.renewable_floor, self.sector.years)
        self.generated = np.zeros(len(plants))
        self.emissions = np.array([plant.emissions for plant in plants])
        limited = self.sector.limits
        self.dispatcher = LimitedDispatcher(self.sector) if limited else UnlimitedDispatcher()
        self.exceeded = self.dispatcher.exceeded
        self.implied_tax = np.zeros(len(self.sector.years) + self.horizon)
        """By year, the tax beyond the scenario's own that the cap on CO2 implies."""

    def simulate_year(self, year: int, last: SimulatedYear | None) -> SimulatedYear:
        """Place this year's orders and closures, and then run the fleet that stands."""
        demand = self.sector.mean_demand
        dearer_fuel = self.price_list.price_depletion(self.generated)
        prices = self.price_list.at(year, self.stock.opened[:, 1:year].sum(axis=1), dearer_fuel)
        if last is None:
            # What is missing at the start, or would have been under way, is taken as ordered.
            for due in range(self.horizon + 1):
                self._order(due, demand[self._clamp_year(due)], prices)
        else:
            if self.scenario.early_retirement:
                taxed = self._add_tax(prices, year, self.implied_tax[year + self.horizon - 1])
                self._retire(year + self.horizon, last, taxed)
            expected = extrapolate_demand(demand[: year + 1], self.horizon)
            self._order(year + self.horizon, expected, prices)
        capacity, operator = self.stock.standing(year), self.operator.by_year[year]
        pre_dispatch = operator.pre_dispatch(capacity, demand[year])
        dispatch = self.dispatcher.run(year, operator.merit_order(pre_dispatch, capacity), prices)
        self.generated += (twh := dispatch.output * TWH_PER_GW_YEAR)
        self._check_floor(year, capacity)
        return SimulatedYear(
            capacity,
            dispatch.output,
            pre_dispatch,
            self._add_tax(prices, year, max(self.implied_tax[year], dispatch.tax)),
            (dispatch.running - self._add_tax(prices, year, dispatch.tax).running).clip(min=0),
            float(twh @ (self.variable_cost[:, year] + dearer_fuel)) + dispatch.dearer_fuel,
            dispatch.bounds,
        )

    def _add_tax(self, prices: InvestorPrices, year: int, more: float) -> InvestorPrices:
        running = prices.running + more * self.emissions[:, self._clamp_year(year)]
        return replace(prices, running=running, tax=prices.tax + more)

    def _check_floor(self, year: int, capacity: Floats) -> None:
        share = capacity[self.sector.renewable].sum() / capacity.sum()
        if share < self.floor[year] - 1e-6:
            missed = Breach(
                "the floor", "renewable capacity", float(self.floor[year]), float(share)
            )
            self.exceeded.append((int(self.sector.years[year]), missed))

    def _clamp_year(self, due: int) -> int:
        """The year whose data apply: years after the last have those of the last."""
        return min(due, len(self.sector.years) - 1)

    def _find_room(self, due: int) -> Floats:
        """What may open in that year, and stay within the limits on capacity for all its life."""
        year = self._clamp_year(due)
        standing = self.stock.from_year(due)[:, : self.most.shape[1] - year]
        alive = np.arange(standing.shape[1]) < self.sector.lives[:, None]
        spare = (self.most[:, year:] - standing).min(axis=1, where=alive, initial=np.inf)
        return np.where(self.price_list.may_order, spare.clip(0, self.most_built[:, year]), 0.0)

    def _retire(self, due: int, last: SimulatedYear, prices: InvestorPrices) -> None:
        """Decide which plant closes early, in the year that is `due`.

        No more closes than can be replaced by then.
        """
        standing, room = self.stock.standing(due), self._find_room(due)
        if (room[self.dispatchable] > NEGLIGIBLE).any():
            load_factor = last.output / last.capacity.clip(min=NEGLIGIBLE)
            share = find_retiring_share(
                prices, last.pre_dispatch.marginal, load_factor, room > NEGLIGIBLE, last.scarcity
            )
            closing = share * np.minimum(standing, last.capacity) * self.may_retire
            closing = closing.clip(
                max=(standing - self.least[:, self._clamp_year(due)]).clip(min=0)
            )
            credit = last.pre_dispatch.marginal.credit * self.dispatchable
            worn_out = (self.stock.standing(due - 1) - standing).clip(min=0) @ credit
            spare = room[self.dispatchable] @ credit[self.dispatchable] - worn_out
            if (lost := closing @ credit) > 0:
                self.stock.retire(closing * np.clip(REPLACEMENT_SHARE * spare / lost, 0, 1), due)

    def _order(self, due: int, demand: float, prices: InvestorPrices) -> None:
        """Order the plant that is to open in the year that is `due`, for this expected demand."""
        standing, year = self.stock.standing(due), self._clamp_year(due)
        room, operator = self._find_room(due), self.operator.by_year[year]
        least = (self.least[:, year] - standing).clip(min=0) * self.price_list.may_order
        untaxed = Orders(
            operator,
            self.scenario,
            int(self.sector.years[0]) + due,
            demand,
            prices,
            most=standing + room,
            in_time=(self.construction_years <= due) | self.from_nothing,
            floor=self.floor[year],
            dispatch=partial(self.dispatcher.expect, year),
        )
        fleets: dict[float, Floats] = {}

        def measure_excess(tax: float) -> float:
            orders = replace(untaxed, prices=self._add_tax(prices, due, tax))
            fleets[tax] = orders.fleet(standing + least)
            return orders.measure_excess(fleets[tax])

        if self.dispatcher.has_cap(year):
            self.implied_tax[due] = find_implied_tax(measure_excess)
            fleet = fleets[self.implied_tax[due]]
        else:
            fleet = untaxed.fleet(standing + least)
        self.stock.add(fleet - standing, due, prices.capital + prices.connection)
        for index in np.flatnonzero(least > room + 1e-6):
            forced = Breach(
                "the rate of building", self.sector.names[index], room[index], least[index]
            )
            self.exceeded.append((untaxed.date, forced))
        if due == 0 and self.scenario.keep_renewable_share:
            share = fleet[self.sector.renewable].sum() / fleet.sum()
            self.floor = self.floor.clip(min=min(share, HIGHEST_FLOOR))
