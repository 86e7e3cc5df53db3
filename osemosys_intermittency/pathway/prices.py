"""A scenario's costs in each year, as investors see them then."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats
from ..conversions import MWH_PER_KW_YEAR
from ..study.pathway import Scenario
from ..study.patterns import matches_any, value_for
from .costs import Prices, annuity, learning_exponent, with_interest
from .sector import Role, Sector
from .storage import StoreTerms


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
    def storage(self) -> float:
        if self.sector.store is None:
            return 0.0
        _, store = self.sector.store
        capital = store.investment * annuity(self.sector.discount_rate, store.life or 1)
        return capital + store.fixed_cost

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
        return Prices(
            capital * learnt, fixed, running + added, *self._grid, self.storage, self._may_back_up
        )


def store_terms(sector: Sector) -> StoreTerms | None:
    """The store competes with the plant that is cheapest to keep, in the middle year, untaxed."""
    price_list = PriceList(sector, Scenario())
    prices = price_list.at(len(sector.years) // 2)
    rivals = np.flatnonzero(prices.may_back_up & sector.are(Role.DISPATCHABLE))
    if sector.store is None or not len(rivals):
        return None
    (_, store), keep = sector.store, prices.capital + prices.fixed
    peaker = rivals[keep[rivals].argmin()]
    firm = min(sector.plants[peaker].availability, 1 - sector.settings.forced_outage)
    saving = max(prices.running[peaker] - store.variable_cost, 0.0) * MWH_PER_KW_YEAR
    return StoreTerms(
        store.hours, store.efficiency, price_list.storage, keep[peaker] / firm, saving
    )
