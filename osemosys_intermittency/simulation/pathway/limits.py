"""A year's dispatch within the model's yearly limits, and the account of those limits."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ..model_rows import Ledger
from ..yearly_limits import HIGHEST_TAX, Breach, LimitKind, OutputLimits
from ..yearly_programme import Settlement
from .costs import InvestorPrices
from .dispatch import SupplyStack
from .sector import Sector

SHORTAGE_PREMIUM = 3000.0
"""USD/MWh above the dearest plant's running cost: what energy is worth where load is lost."""


@dataclass(frozen=True)
class AnnualDispatch:
    """The result of running the dispatchable plant for a year."""

    output: Floats
    """Mean GW."""
    running: Floats
    """Each plant's running cost in USD/MWh, with the shadow prices of anything scarce it uses."""
    over_cap: float = 0.0
    """The Mt by which CO2 exceeds its tightest cap."""
    tax: float = 0.0
    """The shadow price of the cap on CO2, in USD a tonne on top of the tax."""
    dearer_fuel: float = 0.0
    """The MUSD that supplying the plants costs beyond their fuel at its cheapest."""
    bounds: Floats = field(default_factory=lambda: np.zeros(0))
    """What each of the model's limits allowed."""


class UnlimitedDispatcher:
    """Runs plant in merit order, with no yearly limits. A `year` is an index into the sector's."""

    def __init__(self) -> None:
        self.exceeded: list[tuple[int, Breach]] = []

    def has_cap(self, year: int) -> bool:
        return False

    def expect(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        """Dispatch a year as investors expect it, when only the tax holds emissions down."""
        return AnnualDispatch(merit_order.output(prices.running), prices.running)

    def run(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        return self.expect(year, merit_order, prices)


class LimitedDispatcher(UnlimitedDispatcher):
    """Runs plant by the cheapest mix of merit orders that keeps a model's yearly limits.

    Of a limit for the whole period, each year may use an equal part of what is left.
    """

    def __init__(self, sector: Sector) -> None:
        super().__init__()
        self.sector, self.model = sector, sector.limits[0].model
        self.counts = np.isin(sector.years, self.model.power.years)
        self.ledger = replace(self.model.open_ledger(), sharers=int(self.counts.sum()))

    def has_cap(self, year: int) -> bool:
        limits, bounds = self._get_limits(year), self._find_bounds(year, self.ledger)
        return bool(np.isfinite(bounds[limits.kinds == LimitKind.CARBON]).any())

    def expect(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        return self._dispatch(year, merit_order, prices, capped=False)[0]

    def run(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        """Dispatch a year as it happens, and record what it uses and which limits it exceeds."""
        limits, ledger = self._get_limits(year), self._enter_fleet(year, merit_order.capacity)
        dispatch, settled = self._dispatch(year, merit_order, prices, capped=True)
        values, is_last = limits.enter(ledger.values, settled), ledger.sharers == 1
        is_due = np.isfinite(dispatch.bounds) & (~limits.whole_period | is_last)
        date = int(self.sector.years[year])
        self.exceeded += [(date, one) for one in limits.find_breaches(values, is_due)]
        if self.counts[year]:
            # Other sectors pay for their capacity year by year, so none of it is carried on.
            values = np.where(self.model.year_of >= 0, values, ledger.values)
            known = ledger.known | (self.model.power.years == date)
            self.ledger = Ledger(values, known, ledger.sharers - 1)
        programme = limits.programme
        alone = programme.other_costs @ programme.around(np.zeros(len(limits.plants))).others
        return replace(dispatch, dearer_fuel=dispatch.dearer_fuel - float(alone))

    def _get_limits(self, year: int) -> OutputLimits:
        return self.sector.limits[self.sector.model_years[year]]

    def _enter_fleet(self, year: int, gw: Floats) -> Ledger:
        """The ledger with this fleet standing. What it lacks of that is built in this year."""
        limits, values = self._get_limits(year), self.ledger.values.copy()
        standing = self.model.find_standing(values, limits.year)
        for role, own in zip(limits.plants, gw, strict=True):
            key, capacity = role.mode.key[:2], own / limits.power.gw_per_capacity(role)
            values[self.model.builds[*key, limits.year]] += capacity - standing[key]
        return replace(self.ledger, values=values)

    def _find_bounds(self, year: int, ledger: Ledger) -> Floats:
        limits = self._get_limits(year)
        bounds = limits.find_bounds(replace(ledger, sharers=max(ledger.sharers, 1)))
        return np.where(limits.whole_period & ~self.counts[year], np.inf, bounds)

    def _dispatch(
        self, year: int, order: SupplyStack, prices: InvestorPrices, capped: bool
    ) -> tuple[AnnualDispatch, Settlement]:
        limits = self._get_limits(year)
        bounds = self._find_bounds(year, self._enter_fleet(year, order.capacity))
        caps, more_tax = limits.kinds == LimitKind.CARBON, max(HIGHEST_TAX - prices.tax, 0.0)
        programme = replace(
            limits.taxed(prices.tax),
            bounds=bounds if capped else np.where(caps, np.inf, bounds),
            penalties=np.where(caps, more_tax * limits.tonnes, limits.programme.penalties),
        )
        dirtiest = max(plant.emissions[year] for plant in self.sector.plants)
        shortage = prices.running.max() + SHORTAGE_PREMIUM + capped * more_tax * max(dirtiest, 0.0)
        # Costs are counted from that of a shortage, so that lost load needs no column.
        settled = programme.settle(
            prices.running - limits.fuel_costs(prices.tax) - shortage,
            order.output(prices.running) * TWH_PER_GW_YEAR,
            lambda costs: order.output(costs, shortage=0.0) * TWH_PER_GW_YEAR,
        )
        tonnes, supply = limits.tonnes[caps], limits.programme.other_costs @ settled.others
        dispatch = AnnualDispatch(
            settled.output / TWH_PER_GW_YEAR,
            settled.plant_costs + shortage,
            over_cap=float(((settled.used - bounds)[caps] * tonnes).max(initial=-np.inf)),
            tax=float((settled.prices[caps] / tonnes).max(initial=0.0)),
            dearer_fuel=float(supply - limits.fuel_costs(0.0) @ settled.output),
            bounds=bounds,
        )
        return dispatch, settled
