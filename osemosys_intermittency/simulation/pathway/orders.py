"""What investors order for one year: whatever pays, firm capacity, and a floor on renewables."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InfeasibleError
from ...study.pathway import Scenario
from .costs import InvestorPrices, sum_cost
from .curves import OffGridError
from .dispatch import Operator, PreDispatch, SupplyStack
from .earnings import find_energy_rent, find_yearly_cost
from .investment import cut_load_bands, share_by_logit, size_order
from .limits import SHORTAGE_PREMIUM, AnnualDispatch
from .sector import DispatchRole

MAX_ORDER_SHARE = 0.1
"""Costs and credits are worked out afresh after an order of this share of the peak."""
ORDER_STEP = 0.025
"""Earnings are worked out afresh after an order that could give this share of demand."""
FIRM_TOLERANCE = 0.001
"""The share of the firm capacity needed that may be left to next year's orders."""
MAX_ORDERS = 500
"""Only a guard against an endless loop. At `ORDER_STEP`, it is over twelve times all demand."""
NEGLIGIBLE = 1e-9
"""An amount, most often of GW, that is only rounding."""


@dataclass(frozen=True)
class Outlook:
    """A fleet as investors would complete it, and what one more kW would bring."""

    pre_dispatch: PreDispatch
    fleet: Floats
    """With the dispatchable plant that firm capacity needs."""
    gain: Floats
    """The next kW's profit, as a share of its yearly cost."""


@dataclass(frozen=True)
class Orders:
    """Decides what investors order for one year, as they expect that year to be.

    Each method that orders returns the whole fleet, in GW of each plant, and not only what it adds.
    """

    operator: Operator
    scenario: Scenario
    date: int
    demand: float
    prices: InvestorPrices
    most: Floats
    """The GW that each plant may reach."""
    in_time: Bools
    """Whether it can open by then, unless firm capacity is lacking."""
    floor: float
    """The least share of capacity that is renewable."""
    dispatch: Callable[[SupplyStack, InvestorPrices], AnnualDispatch]
    _pre_dispatches: dict[bytes, PreDispatch] = field(default_factory=dict)

    def fleet(self, standing: Floats) -> Floats:
        """The fleet after all orders: what pays, then firm capacity, then the floor on
        renewables.
        """
        capacity = self._order_profitable(standing) if self.scenario.build_what_pays else standing
        return self._order_renewables(self._order_firm_capacity(capacity))

    def measure_excess(self, fleet: Floats) -> float:
        """The Mt by which this fleet would exceed the cap on CO2, at these prices."""
        merit_order = self.operator.merit_order(self._pre_dispatch(fleet), fleet)
        return self.dispatch(merit_order, self.prices).over_cap

    def _order_profitable(self, capacity: Floats) -> Floats:
        """Order the most profitable plant, round by round, until none would earn its cost.

        So the energy of plant that closes is replaced, even if it leaves no firm capacity lacking.
        """
        now, open_to_orders = self._assess(capacity), self.in_time.copy()
        for _ in range(MAX_ORDERS):
            room = np.where(open_to_orders, self._find_room(capacity), 0.0)
            gains = np.where(room > NEGLIGIBLE, now.gain, 0.0)
            if gains[best := gains.argmax()] <= 0:
                break
            order = np.zeros_like(capacity)
            order[best] = min(
                ORDER_STEP * self.demand / self.operator.load_factor[best], room[best]
            )
            try:
                after = self._assess(capacity + order)
            except OffGridError:
                if (self._find_offered(capacity) & self._dispatchable).any():
                    raise
                break
            if after.gain[best] < 0:
                order *= now.gain[best] / (now.gain[best] - after.gain[best])
                after, open_to_orders[best] = self._assess(capacity + order), False
            capacity, now = capacity + order, after
        return now.fleet

    def _assess(self, capacity: Floats) -> Outlook:
        operator, prices = self.operator, self.prices
        pre_dispatch = self._pre_dispatch(capacity)
        fleet = self._add_firm_plant(pre_dispatch, capacity)
        merit_order = operator.merit_order(pre_dispatch, fleet)
        running = self.dispatch(merit_order, prices).running
        shortage = prices.running.max() + SHORTAGE_PREMIUM
        price = merit_order.prices(running, shortage).clip(max=shortage)
        cost, credit = find_yearly_cost(prices, pre_dispatch), pre_dispatch.marginal.credit
        profit = find_energy_rent(operator, pre_dispatch, running, price) - cost
        # While firm capacity is lacking, wind and solar also save the cheapest way to add it.
        if (ordered := fleet > capacity).any():
            firm_price = max((-profit[ordered] / credit[ordered]).min(), 0.0)
            profit += firm_price * credit * ~self._dispatchable
        return Outlook(pre_dispatch, fleet, profit / cost.clip(min=NEGLIGIBLE))

    def _add_firm_plant(self, pre_dispatch: PreDispatch, capacity: Floats) -> Floats:
        """Add just the firm capacity that is lacking, in dispatchable plant that the logit chooses.

        If that order would use up a fuel or the water, it is made again at their shadow prices.
        """

        def fill(prices: InvestorPrices) -> Floats:
            fleet = capacity
            while (
                lacking := self._firm_needed - self._sum_firm(pre_dispatch, fleet)
            ) > NEGLIGIBLE * self._firm_needed:
                if not (offered := self._find_offered(fleet) & self._dispatchable).any():
                    break
                shares = self._split_order(pre_dispatch, fleet, prices, offered, own_bands=False)
                fleet = self._add_order(fleet, shares * lacking / (shares @ pre_dispatch.credit))
            return fleet

        if (fleet := fill(self.prices)) is capacity or not self.operator.sector.limits:
            return fleet
        running = self.dispatch(self.operator.merit_order(pre_dispatch, fleet), self.prices).running
        return fill(replace(self.prices, running=running))

    def _order_firm_capacity(self, capacity: Floats) -> Floats:
        """Order by equations 1, 2 and 5, again and again until firm capacity is enough."""
        pre_dispatch = self._pre_dispatch(capacity)
        peak = self.demand * self.operator.sector.peak
        for _ in range(MAX_ORDERS):
            if (firm := self._sum_firm(pre_dispatch, capacity)) >= self._firm_needed * (
                1 - FIRM_TOLERANCE
            ):
                return capacity
            offered = self._find_offered(capacity)
            if not (offered & (pre_dispatch.marginal.credit > 0)).any():
                break
            order = min(size_order(capacity.sum(), firm, self._firm_needed), MAX_ORDER_SHARE * peak)
            shares = self._split_order(pre_dispatch, capacity, self.prices, offered, own_bands=True)
            capacity = self._add_order(capacity, order * shares)
            try:
                pre_dispatch = self._pre_dispatch(capacity)
            except OffGridError:
                if (offered & self._dispatchable).any():
                    raise
                break
        raise InfeasibleError(
            f"for {self.date}, investors reach only {firm:.4g} GW of firm capacity, and the peak "
            f"with its reserve needs {self._firm_needed:.4g} GW. Firm capacity is what can be "
            "counted on at the peak. Allow more dispatchable plant, such as gas, to be built or to "
            "be built faster, or add some to the study."
        )

    def _order_renewables(self, capacity: Floats) -> Floats:
        """Add renewable plant up to the floor, shared by a logit on its full cost, while there is
        room.
        """
        renewable = self.operator.sector.renewable
        while (lacking := self.floor * capacity.sum() - capacity[renewable].sum()) > NEGLIGIBLE:
            if not (offered := self._find_offered(capacity) & renewable).any():
                break
            marginal = self._pre_dispatch(capacity).marginal
            costs = sum_cost(self.prices, marginal, marginal.load_factor[None])
            shares = share_by_logit(costs, np.ones(1), self.operator.sector.settings.logit, offered)
            order = min(lacking / (1 - self.floor), MAX_ORDER_SHARE * self._firm_needed)
            capacity = self._add_order(capacity, order * shares)
        return capacity

    def _split_order(
        self,
        pre_dispatch: PreDispatch,
        capacity: Floats,
        prices: InvestorPrices,
        offered: Bools,
        own_bands: bool,
    ) -> Floats:
        """Each plant's share of an order.

        Short-lived plant is ordered more often, so that the stock tends to the logit's mix. With
        `own_bands`, each wind and solar plant adds a band of its own size and load factor.
        """
        sector = self.operator.sector
        if self.scenario.load_bands:
            sizes, factors = cut_load_bands(pre_dispatch.load, pre_dispatch.curve.duration)
            built = (
                sector.has_role(DispatchRole.VARIABLE, DispatchRole.SOLAR_THERMAL)
                & (capacity > 0)
                & own_bands
            )
            sizes = np.append(sizes + NEGLIGIBLE, capacity[built])
            bands = np.append(factors, pre_dispatch.potential[built])[:, None]
        else:
            sizes, bands = np.ones(1), pre_dispatch.marginal.load_factor[None]
        prices = replace(prices, may_back_up=prices.may_back_up & offered)
        costs = sum_cost(prices, pre_dispatch.marginal, bands)
        rates = share_by_logit(costs, sizes, sector.settings.logit, offered) / sector.lives
        return rates / rates.sum()

    def _pre_dispatch(self, capacity: Floats) -> PreDispatch:
        """The fleet's pre-dispatch, cached since it takes a pass over the hours.

        It does not depend on dispatchable plant.
        """
        if (key := capacity[~self._dispatchable].tobytes()) not in self._pre_dispatches:
            self._pre_dispatches[key] = self.operator.pre_dispatch(capacity, self.demand)
        return self._pre_dispatches[key]

    def _find_room(self, capacity: Floats) -> Floats:
        return np.minimum(self.most - capacity, self.operator.headroom(capacity)).clip(min=0)

    def _add_order(self, capacity: Floats, order: Floats) -> Floats:
        return capacity + np.minimum(order, self._find_room(capacity))

    def _find_offered(self, capacity: Floats) -> Bools:
        return self._find_room(capacity) > NEGLIGIBLE

    @staticmethod
    def _sum_firm(pre_dispatch: PreDispatch, capacity: Floats) -> float:
        return float(capacity @ pre_dispatch.credit) + pre_dispatch.firm_storage

    @cached_property
    def _firm_needed(self) -> float:
        sector = self.operator.sector
        return self.demand * sector.peak * (1 + sector.settings.reserve_margin)

    @cached_property
    def _dispatchable(self) -> Bools:
        return self.operator.sector.has_role(DispatchRole.DISPATCHABLE)
