"""Levelised costs: the paper's equations 3 and 4. Yearly costs are in USD/kW."""

from dataclasses import dataclass
from math import log, log2

import numpy as np

from ..arrays import Bools, Floats
from ..conversions import MWH_PER_KW_YEAR
from .dispatch import Margin

COMPONENTS = ("backup", "curtailment", "load_factor_reduction", "storage", "grid")


@dataclass(frozen=True)
class Prices:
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
    """For a kW of the store."""
    may_back_up: Bools
    tax: float = 0.0
    """USD a tonne. It is in `running`."""


def annuity(rate: float, life: float) -> float:
    """The share of an investment that is paid in each year of its life."""
    return rate / (1 - (1 + rate) ** -life) if rate > 1e-9 else 1 / life


def with_interest(rate: float, construction_years: float) -> float:
    """What each dollar has grown to when the plant opens, if they are spent at an even pace."""
    growth = construction_years * log(1 + rate)
    return float(np.expm1(growth) / growth) if growth else 1.0


def learning_exponent(learning_rate: float) -> float:
    """Cost goes as experience to this power."""
    return log2(1 - learning_rate)


def backup_cost(prices: Prices, margin: Margin, capacity: Floats, energy: Floats) -> Floats:
    """The least that any plant asks a year for these kW of firm capacity and of mean output.

    With nothing that may back up, nothing is charged.
    """
    can = prices.may_back_up & (margin.credit > 0)
    if not can.any():
        return np.zeros_like(energy)
    output = margin.load_factor * margin.quality * (1 - margin.curtailed)
    size = np.maximum(capacity[..., None] / margin.credit[can], energy[..., None] / output[can])
    fuel = energy[..., None] * MWH_PER_KW_YEAR * prices.running[can]
    return (size * (prices.capital + prices.fixed)[can] + fuel).min(axis=-1)


def cost_parts(prices: Prices, margin: Margin, bands: Floats) -> dict[str, Floats]:
    """In USD/MWh: `basic` is equation 3, and with the `COMPONENTS` it adds up to equation 4.

    `bands` holds load factors, and its last axis runs over the plants, or has length 1. A kW of
    band gets a kW of the plant, and backup for the capacity and the energy which that lacks.
    Poorer sites, and then curtailment, are charged with all that they add to a MWh's cost.
    """
    own = np.minimum(bands, margin.load_factor)
    at_site = bands - own * (1 - margin.quality)
    delivered = at_site - own * margin.quality * margin.curtailed
    generated, at_site, delivered = (MWH_PER_KW_YEAR * x for x in (bands, at_site, delivered))
    basic = prices.capital + prices.fixed + own * MWH_PER_KW_YEAR * prices.running
    added = {
        "backup": backup_cost(prices, margin, 1 - margin.credit, bands - own),
        "storage": prices.storage * margin.storage,
        "grid": prices.connection + prices.firm_grid * margin.credit,
    }
    total = basic + sum(added.values())
    return {
        "basic": basic / generated,
        **{name: cost / generated for name, cost in added.items()},
        "load_factor_reduction": total / at_site - total / generated,
        "curtailment": total / delivered - total / at_site,
    }


def full_cost(prices: Prices, margin: Margin, bands: Floats) -> Floats:
    return np.sum(list(cost_parts(prices, margin, bands).values()), axis=0)
