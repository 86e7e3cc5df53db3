"""What investors order for one year: whatever pays, firm capacity, and a floor on renewables."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..errors import InfeasibleError
from ..study.pathway import Scenario
from .costs import Prices, full_cost
from .curves import OffGridError
from .dispatch import MeritOrder, Operator, Position
from .earnings import energy_rent, yearly_cost
from .investment import load_bands, logit_shares, ordered_capacity
from .limits import SCARCITY, Dispatch
from .sector import Role

LARGEST_ORDER = 0.1
"""Of the peak. Costs and credits are worked out afresh after so much firm capacity is ordered."""
ROUND = 0.025
"""Earnings are worked out afresh after an order that could give this share of demand."""
NEAR_ENOUGH = 0.001
"""The share of the firm capacity needed that may be left to next year's orders."""
MOST_ORDERS = 500
ROOM = 1e-9


@dataclass(frozen=True)
class Outlook:
    """A fleet as investors would complete it, and what one more kW would bring."""

    position: Position
    fleet: Floats
    """With the dispatchable plant that firm capacity needs."""
    gain: Floats
    """The next kW's profit, as a share of its yearly cost."""


@dataclass(frozen=True)
class Orders:
    """The year that investors order for, as they expect it. Each method gives its whole fleet."""

    operator: Operator
    scenario: Scenario
    date: int
    demand: float
    prices: Prices
    most: Floats
    """The GW that each plant may reach."""
    in_time: Bools
    """Whether it can open by then, unless firm capacity is lacking."""
    floor: float
    """The least share of capacity that is renewable."""
    dispatch: Callable[[MeritOrder, Prices], Dispatch]
    _positions: dict[bytes, Position] = field(default_factory=dict)

    def fleet(self, standing: Floats) -> Floats:
        capacity = self._what_pays(standing) if self.scenario.build_what_pays else standing
        return self._up_to_the_floor(self._until_firm(capacity))

    def over_cap(self, fleet: Floats) -> float:
        """The Mt by which this fleet would pass the cap on CO2, at these prices."""
        merit_order = self.operator.merit_order(self._position(fleet), fleet)
        return self.dispatch(merit_order, self.prices).over_cap

    def _what_pays(self, capacity: Floats) -> Floats:
        """The most profitable plant is ordered, round by round, until none would earn its cost.

        So the energy of plant that closes is replaced, even if it leaves no firm capacity lacking.
        """
        now, open_to_orders = self._outlook(capacity), self.in_time.copy()
        for _ in range(MOST_ORDERS):
            room = np.where(open_to_orders, self._room(capacity), 0.0)
            gains = np.where(room > ROOM, now.gain, 0.0)
            if gains[best := gains.argmax()] <= 0:
                break
            order = np.zeros_like(capacity)
            order[best] = min(ROUND * self.demand / self.operator.load_factor[best], room[best])
            try:
                after = self._outlook(capacity + order)
            except OffGridError:
                if (self._offered(capacity) & self._dispatchable).any():
                    raise
                break
            if after.gain[best] < 0:
                order *= now.gain[best] / (now.gain[best] - after.gain[best])
                after, open_to_orders[best] = self._outlook(capacity + order), False
            capacity, now = capacity + order, after
        return now.fleet

    def _outlook(self, capacity: Floats) -> Outlook:
        operator, prices = self.operator, self.prices
        position = self._position(capacity)
        fleet = self._with_firm_plant(position, capacity)
        merit_order = operator.merit_order(position, fleet)
        running = self.dispatch(merit_order, prices).running
        shortage = prices.running.max() + SCARCITY
        price = merit_order.prices(running, shortage).clip(max=shortage)
        cost, credit = yearly_cost(prices, position), position.margin.credit
        profit = energy_rent(operator, position, running, price) - cost
        # While firm capacity is lacking, wind and solar also save the cheapest way to add it.
        if (ordered := fleet > capacity).any():
            firm_price = max((-profit[ordered] / credit[ordered]).min(), 0.0)
            profit += firm_price * credit * ~self._dispatchable
        return Outlook(position, fleet, profit / cost.clip(min=ROOM))

    def _with_firm_plant(self, position: Position, capacity: Floats) -> Floats:
        """Just the firm capacity that is lacking, in dispatchable plant that the logit chooses.

        If that order would use up a fuel or the water, it is made again at what those are worth.
        """

        def filled(prices: Prices) -> Floats:
            fleet = capacity
            while (lacking := self._needed - self._firm(position, fleet)) > ROOM * self._needed:
                if not (offered := self._offered(fleet) & self._dispatchable).any():
                    break
                shares = self._shares(position, fleet, prices, offered, own_bands=False)
                fleet = self._with(fleet, shares * lacking / (shares @ position.credit))
            return fleet

        if (fleet := filled(self.prices)) is capacity or self.operator.sector.limits is None:
            return fleet
        running = self.dispatch(self.operator.merit_order(position, fleet), self.prices).running
        return filled(replace(self.prices, running=running))

    def _until_firm(self, capacity: Floats) -> Floats:
        """Equations 1, 2 and 5, again and again until firm capacity is enough."""
        position = self._position(capacity)
        peak = self.demand * self.operator.sector.peak
        for _ in range(MOST_ORDERS):
            if (firm := self._firm(position, capacity)) >= self._needed * (1 - NEAR_ENOUGH):
                return capacity
            offered = self._offered(capacity)
            if not (offered & (position.margin.credit > 0)).any():
                break
            order = min(ordered_capacity(capacity.sum(), firm, self._needed), LARGEST_ORDER * peak)
            shares = self._shares(position, capacity, self.prices, offered, own_bands=True)
            capacity = self._with(capacity, order * shares)
            try:
                position = self._position(capacity)
            except OffGridError:
                if (offered & self._dispatchable).any():
                    raise
                break
        raise InfeasibleError(
            f"for {self.date}, investors reach only {firm:.4g} GW of firm capacity, and the peak "
            f"with its reserve needs {self._needed:.4g} GW. Allow more dispatchable plant to be "
            "built, or to be built faster, or give the study some."
        )

    def _up_to_the_floor(self, capacity: Floats) -> Floats:
        """Renewable plant is added, shared by a logit on its full cost, as far as there is room."""
        renewable = self.operator.sector.renewable
        while (lacking := self.floor * capacity.sum() - capacity[renewable].sum()) > ROOM:
            if not (offered := self._offered(capacity) & renewable).any():
                break
            margin = self._position(capacity).margin
            costs = full_cost(self.prices, margin, margin.load_factor[None])
            shares = logit_shares(costs, np.ones(1), self.operator.sector.settings.logit, offered)
            order = min(lacking / (1 - self.floor), LARGEST_ORDER * self._needed)
            capacity = self._with(capacity, order * shares)
        return capacity

    def _shares(
        self, position: Position, capacity: Floats, prices: Prices, offered: Bools, own_bands: bool
    ) -> Floats:
        """Short-lived plant is ordered more often, so that the stock tends to the logit's mix.

        With `own_bands`, each wind and solar plant adds a band of its own size and load factor.
        """
        sector = self.operator.sector
        if self.scenario.load_bands:
            sizes, factors = load_bands(position.load, position.curve.duration)
            built = sector.are(Role.VARIABLE, Role.SOLAR_THERMAL) & (capacity > 0) & own_bands
            sizes = np.append(sizes + ROOM, capacity[built])
            bands = np.append(factors, position.potential[built])[:, None]
        else:
            sizes, bands = np.ones(1), position.margin.load_factor[None]
        prices = replace(prices, may_back_up=prices.may_back_up & offered)
        costs = full_cost(prices, position.margin, bands)
        rates = logit_shares(costs, sizes, sector.settings.logit, offered) / sector.lives
        return rates / rates.sum()

    def _position(self, capacity: Floats) -> Position:
        """It takes a pass over the hours, and does not depend on dispatchable plant."""
        if (key := capacity[~self._dispatchable].tobytes()) not in self._positions:
            self._positions[key] = self.operator.position(capacity, self.demand)
        return self._positions[key]

    def _room(self, capacity: Floats) -> Floats:
        return np.minimum(self.most - capacity, self.operator.headroom(capacity)).clip(min=0)

    def _with(self, capacity: Floats, order: Floats) -> Floats:
        return capacity + np.minimum(order, self._room(capacity))

    def _offered(self, capacity: Floats) -> Bools:
        return self._room(capacity) > ROOM

    @staticmethod
    def _firm(position: Position, capacity: Floats) -> float:
        return float(capacity @ position.credit) + position.firm_storage

    @cached_property
    def _needed(self) -> float:
        sector = self.operator.sector
        return self.demand * sector.peak * (1 + sector.settings.reserve_margin)

    @cached_property
    def _dispatchable(self) -> Bools:
        return self.operator.sector.are(Role.DISPATCHABLE)
