"""How much is ordered, and of what: the paper's equations 1, 2 and 5, and early retirement."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..conversions import MWH_PER_KW_YEAR
from .costs import Prices, full_cost
from .dispatch import Margin, energy_above

LOAD_BANDS = 20
LEAST_LOAD_FACTOR = 1e-6
TREND_YEARS = 5
BACKUP_LOAD_FACTOR = 0.1
"""Plant that runs less than this is kept for the peak, and is never retired early."""


def expected_demand(history: Floats, years_ahead: int) -> float:
    """Investors carry on the growth of the last few years."""
    recent = history[-TREND_YEARS - 1 :]
    growth = (recent[-1] / recent[0]) ** (1 / max(len(recent) - 1, 1))
    return float(recent[-1] * growth**years_ahead)


def ordered_capacity(capacity: float, firm: float, needed: float) -> float:
    """Equations 1 and 2: the fleet grows in the ratio of the firm capacity needed to its own."""
    required = capacity * needed / firm if firm > 0 else capacity
    # A fleet that is yet to be built has no ratio, and needs at least what is missing.
    return max(required - capacity, needed - firm, 0.0)


def load_bands(load: Floats, duration: Floats) -> tuple[Floats, Floats]:
    """The size and load factor of equal bands, from the base to the peak."""
    edges = np.linspace(0, load.max(), LOAD_BANDS + 1)
    factors = -np.diff(energy_above(load, duration, edges)) / (edges[1] or 1.0)
    return np.diff(edges), factors.clip(LEAST_LOAD_FACTOR, 1)


def logit_shares(costs: Floats, sizes: Floats, sharpness: float, offered: Bools) -> Floats:
    """Equation 5, for a row of costs in each band. Only gaps to the cheapest are exponentiated."""
    gaps = costs[:, offered] - costs[:, offered].min(axis=1, keepdims=True)
    weights = np.exp(-np.minimum(sharpness * gaps, 700.0))
    shares = np.zeros(len(offered))
    shares[offered] = sizes @ (weights / weights.sum(axis=1, keepdims=True)) / sizes.sum()
    return shares


def early_retirement(
    prices: Prices,
    margin: Margin,
    load_factor: Floats,
    offered: Bools,
    scarce: Floats | float = 0.0,
) -> Floats:
    """The share of each plant that closes: what a new one would save, of the cost to run it.

    A new one also pays `scarce`, in USD/MWh, for fuel or water that others already use up.
    """
    bands = load_factor.clip(min=BACKUP_LOAD_FACTOR)
    keep = prices.fixed / (bands * MWH_PER_KW_YEAR) + prices.running
    dearer = replace(prices, running=prices.running + scarce)
    new = full_cost(dearer, margin, bands[:, None]).min(axis=1, where=offered, initial=np.inf)
    saving = (keep - new).clip(min=0)
    share = saving / np.maximum(np.abs(keep), saving).clip(min=1e-9)
    return share * (load_factor >= BACKUP_LOAD_FACTOR)
