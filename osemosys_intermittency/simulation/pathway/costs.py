"""Levelised costs, by equations 3 and 4 of de Boer and van Vuuren (2017).

Yearly costs are in USD/kW.
"""

from dataclasses import dataclass
from math import log, log2

import numpy as np

from ...arrays import Bools, Floats
from ...conversions import MWH_PER_KW_YEAR
from .dispatch import MarginalKw

COMPONENTS = ("backup", "curtailment", "load_factor_reduction", "storage", "grid")
"""The integration costs, which come on top of a plant's basic levelised cost."""


@dataclass(frozen=True)
class InvestorPrices:
    """What investors see in one year, for each plant."""

    capital: Floats
    """The annuity of a new kW, with interest during construction."""
    fixed: Floats
    running: Floats
    """USD/MWh, with carbon tax."""
    connection: Floats
    """The annuity of its own grid cost."""
    firm_grid: Floats
    """The annuity of the grid for a kW of its capacity credit."""
    storage: float
    """The yearly cost of a kW of the store."""
    may_back_up: Bools
    tax: float = 0.0
    """USD for a tonne of CO2. It is included in `running` already."""


def compound_construction_interest(rate: float, construction_years: float) -> float:
    """What each dollar has grown to when the plant opens, if they are spent at an even pace."""
    growth = construction_years * log(1 + rate)
    return float(np.expm1(growth) / growth) if growth else 1.0


def learning_exponent(learning_rate: float) -> float:
    """Cost goes as experience to this power."""
    return log2(1 - learning_rate)


def cost_backup(
    prices: InvestorPrices, marginal: MarginalKw, capacity: Floats, energy: Floats
) -> Floats:
    """The yearly cost of supplying these kW of firm `capacity` and of mean output (`energy`).

    It is that of the cheapest plant which may serve as backup, or 0 if there is none.
    """
    eligible = prices.may_back_up & (marginal.credit > 0)
    if not eligible.any():
        return np.zeros_like(energy)
    output = marginal.load_factor * marginal.quality * (1 - marginal.curtailed)
    size = np.maximum(
        capacity[..., None] / marginal.credit[eligible], energy[..., None] / output[eligible]
    )
    fuel = energy[..., None] * MWH_PER_KW_YEAR * prices.running[eligible]
    return (size * (prices.capital + prices.fixed)[eligible] + fuel).min(axis=-1)


def split_cost(prices: InvestorPrices, marginal: MarginalKw, bands: Floats) -> dict[str, Floats]:
    """Split the levelised cost of each plant into its parts, in USD/MWh.

    `basic` is equation 3, and with the `COMPONENTS` it adds up to equation 4. A load band is a
    layer of the load duration curve, which is needed for some share of the year: its load factor.
    `bands` holds those load factors, and its last axis runs over the plants, or has length 1.

    To serve one kW of a band, one kW of the plant is built. Where that gives less firm capacity or
    less energy than the band needs, backup plant supplies the rest. Poorer sites, and then
    curtailment, are each charged with all that they add to the cost of a MWh.
    """
    own = np.minimum(bands, marginal.load_factor)
    at_site = bands - own * (1 - marginal.quality)
    delivered = at_site - own * marginal.quality * marginal.curtailed
    generated, at_site, delivered = (MWH_PER_KW_YEAR * x for x in (bands, at_site, delivered))
    basic = prices.capital + prices.fixed + own * MWH_PER_KW_YEAR * prices.running
    added = {
        "backup": cost_backup(prices, marginal, 1 - marginal.credit, bands - own),
        "storage": prices.storage * marginal.storage,
        "grid": prices.connection + prices.firm_grid * marginal.credit,
    }
    total = basic + sum(added.values())
    return {
        "basic": basic / generated,
        **{name: cost / generated for name, cost in added.items()},
        "load_factor_reduction": total / at_site - total / generated,
        "curtailment": total / delivered - total / at_site,
    }


def sum_cost(prices: InvestorPrices, marginal: MarginalKw, bands: Floats) -> Floats:
    """The levelised cost with all integration costs, in USD/MWh: equation 4."""
    return np.sum(list(split_cost(prices, marginal, bands).values()), axis=0)
