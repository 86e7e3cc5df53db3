"""A scenario's costs in each year, as investors see them then."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..conversions import MWH_PER_KW_YEAR
from ..study.pathway import Scenario
from ..study.patterns import matches_any, value_for
from .costs import Prices, annuity, learning_exponent, with_interest
from .sector import Role, Sector, Store
from .storage import StoreTerms, best_power, cost_with_store


@dataclass(frozen=True)
class PriceList:
    """A year is its place among the sector's. Arrays have a row for each plant."""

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
        return np.array([annuity(self.sector.discount_rate, p.life) for p in self.sector.plants])

    @cached_property
    def _by_year(self) -> Floats:
        """Capital, fixed and running cost."""
        rate = self.sector.discount_rate
        return np.array(
            [
                (
                    p.capital_cost * with_interest(rate, p.traits.construction_years) * paid,
                    p.fixed_cost,
                    p.variable_cost + p.emissions * self.tax,
                )
                for p, paid in zip(self.sector.plants, self.annuities, strict=True)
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
    def _grid(self) -> tuple[Floats, Floats]:
        weather = self.sector.are(Role.VARIABLE, Role.SOLAR_THERMAL)
        paid = self.annuities * np.where(weather, self.scenario.variable_grid_factor, 1.0)
        own = np.array([plant.traits.grid_cost for plant in self.sector.plants])
        return own * paid, self.sector.settings.grid_cost * paid

    @cached_property
    def _may_back_up(self) -> Bools:
        return self.may_order & np.array([plant.traits.backup for plant in self.sector.plants])

    def depletion(self, generated: Floats) -> Floats:
        """The USD/MWh that dearer fuel adds, once each plant has generated so many TWh."""
        added = np.zeros(len(generated))
        for fuel, burn in zip(self.sector.settings.fuels.values(), self._burn, strict=True):
            used, rises = np.array(sorted(({0.0: 0.0} | fuel.cost_rise).items())).T
            added += burn * np.interp(burn @ generated, used, rises)
        return added

    @cached_property
    def _burn(self) -> list[Floats]:
        """For each fuel, the MWh of it that each plant burns for a MWh of electricity."""
        return [
            np.array([1 / (value_for(fuel.burnt_by, name) or np.inf) for name in self.sector.names])
            for fuel in self.sector.settings.fuels.values()
        ]

    def at(self, year: int, built: Floats | float = 0.0, added: Floats | float = 0.0) -> Prices:
        """`built` is the capacity opened since the first year, which costs have learnt from.

        `added` comes on top of the running costs.
        """
        capital, fixed, running = self._by_year[:, :, year].T
        experience, exponent = self._learning
        learnt = (1 + built / experience) ** exponent
        storage = self.sector.store.cost if self.sector.store else 0.0
        costs = capital * learnt, fixed, running + added, *self._grid, storage
        return Prices(*costs, self._may_back_up, float(self.tax[year]))


def store_terms(sector: Sector, store: Store) -> StoreTerms:
    """A store competes with the plant that is cheapest to keep, in the middle year, untaxed.

    With no such plant to be built, it has the least size that it may.
    """
    middle = len(sector.years) // 2
    prices = PriceList(sector, Scenario()).at(middle)
    available = np.array([plant.availability[middle] for plant in sector.plants])
    keep = (prices.capital + prices.fixed) / available.clip(1e-9, 1 - sector.settings.forced_outage)
    peak_value = saving = 0.0
    if len(rivals := np.flatnonzero(prices.may_back_up & sector.are(Role.DISPATCHABLE))):
        peaker = rivals[keep[rivals].argmin()]
        peak_value = keep[peaker]
        saving = max(prices.running[peaker] - store.variable_cost, 0.0) * MWH_PER_KW_YEAR
    sizes = (store.least / sector.mean_demand).min(), (store.most / sector.mean_demand).max()
    return StoreTerms(store.hours, store.efficiency, store.cost, peak_value, saving, *sizes)


def best_store_first(sector: Sector) -> Sector:
    """That which saves most where wind and solar, in equal parts, could meet all of demand."""
    residual = sector.demand_shape.copy()
    for name in sector.sources:
        residual -= sector.record[name] / sector.record[name].mean() / len(sector.sources)

    def cost(store: Store) -> float:
        terms = store_terms(sector, store)
        power = best_power(residual, terms)
        return cost_with_store(residual, power, terms) - terms.least * terms.cost

    return replace(sector, stores=tuple(sorted(sector.stores, key=cost)))
