"""A year's dispatch within the model's yearly limits, and the account of those limits."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ..yearly_limits import HIGHEST_TAX, Breach, LimitKind, OutputLimits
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
    used: Floats = field(default_factory=lambda: np.zeros(0))
    bounds: Floats = field(default_factory=lambda: np.zeros(0))
    """The bound on each of the model's limits, of which `used` was used."""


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

    def __init__(self, sector: Sector, limits: OutputLimits) -> None:
        super().__init__()
        self.sector, self.limits = sector, limits
        self.caps, self.spent = limits.are(LimitKind.CARBON), np.zeros(len(limits.limits))
        self.counts = np.isin(sector.years, limits.sector.years)
        self.years_left = int(self.counts.sum())

    def has_cap(self, year: int) -> bool:
        return bool(np.isfinite(self._find_bounds(year)[self.caps]).any())

    def expect(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        return self._dispatch(year, merit_order, prices, capped=False)

    def run(self, year: int, merit_order: SupplyStack, prices: InvestorPrices) -> AnnualDispatch:
        """Dispatch a year as it happens, and record what it uses and which limits it exceeds."""
        limits, own = self.limits, self.sector.model_years[year]
        dispatch = self._dispatch(year, merit_order, prices, capped=True)
        exceeded = list(limits.exceeded(own, dispatch.used, ~limits.whole_period))
        if self.counts[year]:
            self.spent, self.years_left = self.spent + dispatch.used, self.years_left - 1
            if not self.years_left:
                exceeded += limits.exceeded(own, self.spent, limits.whole_period)
        self.exceeded += [(int(self.sector.years[year]), one) for one in exceeded]
        untaxed = limits.programme(own)
        alone = untaxed.other_costs @ untaxed.around(np.zeros(limits.plants)).others
        return replace(dispatch, dearer_fuel=dispatch.dearer_fuel - float(alone))

    def _find_bounds(self, year: int) -> Floats:
        bounds = self.limits.programme(self.sector.model_years[year]).bounds
        part = (bounds - self.spent) / max(self.years_left, 1) if self.counts[year] else np.inf
        return np.where(self.limits.whole_period, part, bounds)

    def _dispatch(
        self, year: int, order: SupplyStack, prices: InvestorPrices, capped: bool
    ) -> AnnualDispatch:
        limits, own, bounds = self.limits, self.sector.model_years[year], self._find_bounds(year)
        kept = bounds if capped else np.where(self.caps, np.inf, bounds)
        programme, more_tax = limits.programme(own, prices.tax), max(HIGHEST_TAX - prices.tax, 0.0)
        penalties = np.where(self.caps, more_tax * limits.tonnes, programme.penalties)
        programme = replace(programme, bounds=kept, penalties=penalties)
        dirtiest = max(plant.emissions[year] for plant in self.sector.plants)
        shortage = prices.running.max() + SHORTAGE_PREMIUM + capped * more_tax * max(dirtiest, 0.0)
        # Costs are counted from that of a shortage, so that lost load needs no column.
        settled = programme.settle(
            prices.running - limits.fuel_costs(own, prices.tax) - shortage,
            order.output(prices.running) * TWH_PER_GW_YEAR,
            lambda costs: order.output(costs, shortage=0.0) * TWH_PER_GW_YEAR,
        )
        tonnes = limits.tonnes[self.caps]
        supply = limits.programme(own).other_costs @ settled.others
        return AnnualDispatch(
            settled.output / TWH_PER_GW_YEAR,
            settled.plant_costs + shortage,
            over_cap=float(((settled.used - bounds)[self.caps] * tonnes).max(initial=-np.inf)),
            tax=float((settled.prices[self.caps] / tonnes).max(initial=0.0)),
            dearer_fuel=float(supply - limits.fuel_costs(own, 0.0) @ settled.output),
            used=settled.used,
            bounds=bounds,
        )
