"""A scenario's costs in each year, as investors see them then."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats
from ...conversions import MWH_PER_KW_YEAR
from ...dataset.costs import capital_recovery_factor
from ...study.pathway import Scenario
from ...study.patterns import look_up_by_pattern, matches_any
from .costs import InvestorPrices, compound_construction_interest, learning_exponent
from .sector import DispatchRole, Sector, StoreType
from .storage import StoreTerms, cost_store, optimise_store_power


@dataclass(frozen=True)
class PriceList:
    """The costs of a scenario in every year. A `year` is an index into the sector's years.

    Arrays have a row for each plant.
    """

    sector: Sector
    scenario: Scenario

    @cached_property
    def tax(self) -> Floats:
        since = self.sector.years - self.scenario.tax_year
        return (since >= 0) * self.scenario.carbon_tax * (1 + self.scenario.tax_growth) ** since

    @cached_property
    def may_order(self) -> Bools:
        barred, plants = self.scenario.no_new, self.sector.plants
        return np.array([not (p.exogenous or matches_any(barred, p.name)) for p in plants])

    @cached_property
    def annuities(self) -> Floats:
        return np.array(
            [capital_recovery_factor(self.sector.discount_rate, p.life) for p in self.sector.plants]
        )

    @cached_property
    def _costs_by_year(self) -> Floats:
        """Capital, fixed and running cost."""
        rate = self.sector.discount_rate
        return np.array(
            [
                (
                    p.capital_cost
                    * compound_construction_interest(rate, p.traits.construction_years)
                    * recovery,
                    p.fixed_cost,
                    p.variable_cost + p.emissions * self.tax,
                )
                for p, recovery in zip(self.sector.plants, self.annuities, strict=True)
            ]
        )

    @cached_property
    def _learning(self) -> Floats:
        """Experience in the first year, and the exponent."""
        return np.array(
            [
                (p.traits.experience or p.given[0] or 1, learning_exponent(p.traits.learning_rate))
                for p in self.sector.plants
            ]
        ).T

    @cached_property
    def _grid_costs(self) -> tuple[Floats, Floats]:
        """The yearly cost of each plant's own connection, and of the grid for a firm kW of it."""
        weather = self.sector.has_role(DispatchRole.VARIABLE, DispatchRole.SOLAR_THERMAL)
        recovery = self.annuities * np.where(weather, self.scenario.variable_grid_factor, 1.0)
        own = np.array([plant.traits.grid_cost for plant in self.sector.plants])
        return own * recovery, self.sector.settings.grid_cost * recovery

    @cached_property
    def _may_back_up(self) -> Bools:
        return self.may_order & np.array([plant.traits.backup for plant in self.sector.plants])

    def price_depletion(self, generated: Floats) -> Floats:
        """The USD/MWh that dearer fuel adds, once each plant has generated so many TWh."""
        added = np.zeros(len(generated))
        for fuel, burn in zip(self.sector.settings.fuels.values(), self._fuel_per_mwh, strict=True):
            used, rises = np.array(sorted(({0.0: 0.0} | fuel.cost_rise).items())).T
            added += burn * np.interp(burn @ generated, used, rises)
        return added

    @cached_property
    def _fuel_per_mwh(self) -> list[Floats]:
        """For each fuel, the MWh of it that each plant burns for a MWh of electricity."""
        return [
            np.array(
                [
                    1 / (look_up_by_pattern(fuel.burnt_by, name) or np.inf)
                    for name in self.sector.names
                ]
            )
            for fuel in self.sector.settings.fuels.values()
        ]

    def at(
        self, year: int, built: Floats | float = 0.0, added: Floats | float = 0.0
    ) -> InvestorPrices:
        """The prices that investors see in a year.

        `built` is the capacity opened since the first year, which lowers capital costs by learning.
        `added` comes on top of the running costs.
        """
        capital, fixed, running = self._costs_by_year[:, :, year].T
        experience, exponent = self._learning
        learnt = (1 + built / experience) ** exponent
        storage = self.sector.store.cost if self.sector.store else 0.0
        costs = capital * learnt, fixed, running + added, *self._grid_costs, storage
        return InvestorPrices(*costs, self._may_back_up, float(self.tax[year]))


def build_store_terms(sector: Sector, store: StoreType) -> StoreTerms:
    """Set a store against its rival: the plant that is cheapest to keep for the peak.

    Costs are those of the middle year, untaxed. If no such plant may be built, the store gets the
    least size that it may have.
    """
    middle = len(sector.years) // 2
    prices = PriceList(sector, Scenario()).at(middle)
    available = np.array([plant.availability[middle] for plant in sector.plants])
    keep = (prices.capital + prices.fixed) / available.clip(1e-9, 1 - sector.settings.forced_outage)
    peak_value = saving = 0.0
    if len(
        rivals := np.flatnonzero(prices.may_back_up & sector.has_role(DispatchRole.DISPATCHABLE))
    ):
        peaker = rivals[keep[rivals].argmin()]
        peak_value = keep[peaker]
        saving = max(prices.running[peaker] - store.variable_cost, 0.0) * MWH_PER_KW_YEAR
    sizes = (store.least / sector.mean_demand).min(), (store.most / sector.mean_demand).max()
    return StoreTerms(store.hours, store.efficiency, store.cost, peak_value, saving, *sizes)


def rank_stores(sector: Sector) -> Sector:
    """Sort a sector's stores so that the one that saves most comes first, and is simulated.

    They are compared where wind and solar, in equal parts, could meet all of demand.
    """
    residual = sector.demand_shape.copy()
    for name in sector.sources:
        residual -= sector.record[name] / sector.record[name].mean() / len(sector.sources)

    def cost(store: StoreType) -> float:
        terms = build_store_terms(sector, store)
        power = optimise_store_power(residual, terms)
        return cost_store(residual, power, terms) - terms.least * terms.cost

    return replace(sector, stores=tuple(sorted(sector.stores, key=cost)))
