"""How much is ordered, of what, and what closes early.

These are equations 1, 2 and 5 of de Boer and van Vuuren (2017).
"""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats
from ...conversions import MWH_PER_KW_YEAR
from .costs import InvestorPrices, sum_cost
from .dispatch import MarginalKw, energy_above

LOAD_BANDS = 20
"""How many layers of equal height the load duration curve is cut into: each is 5% of the peak."""
MIN_LOAD_FACTOR = 1e-6
"""That of a band which is never needed. It keeps the cost of a MWh there finite."""
TREND_YEARS = 5
"""Investors look this far back for the growth of demand, so that no single year decides."""
BACKUP_LOAD_FACTOR = 0.1
"""Plant that runs less than this is kept for the peak, and is never retired early."""
MAX_EXPONENT = 700.0
"""Beyond this, an exponential leaves the range of floating-point numbers."""


def extrapolate_demand(history: Floats, years_ahead: int) -> float:
    """The demand that investors expect, if it goes on growing as in the last few years."""
    recent = history[-TREND_YEARS - 1 :]
    growth = (recent[-1] / recent[0]) ** (1 / max(len(recent) - 1, 1))
    return float(recent[-1] * growth**years_ahead)


def size_order(capacity: float, firm: float, needed: float) -> float:
    """The GW to order so that firm capacity grows to what is `needed`: equations 1 and 2."""
    required = capacity * needed / firm if firm > 0 else capacity
    # A fleet that is yet to be built has no ratio, and needs at least what is missing.
    return max(required - capacity, needed - firm, 0.0)


def cut_load_bands(load: Floats, duration: Floats) -> tuple[Floats, Floats]:
    """The size and load factor of equal bands, from the base to the peak."""
    edges = np.linspace(0, load.max(), LOAD_BANDS + 1)
    factors = -np.diff(energy_above(load, duration, edges)) / (edges[1] or 1.0)
    return np.diff(edges), factors.clip(MIN_LOAD_FACTOR, 1)


def share_by_logit(costs: Floats, sizes: Floats, sharpness: float, offered: Bools) -> Floats:
    """Each plant's share of an order, by a multinomial logit on its costs: equation 5.

    `costs` has a row for each load band, and the bands are weighted by their `sizes`.
    """
    gaps = costs[:, offered] - costs[:, offered].min(axis=1, keepdims=True)
    weights = np.exp(-np.minimum(sharpness * gaps, MAX_EXPONENT))
    shares = np.zeros(len(offered))
    shares[offered] = sizes @ (weights / weights.sum(axis=1, keepdims=True)) / sizes.sum()
    return shares


def find_retiring_share(
    prices: InvestorPrices,
    marginal: MarginalKw,
    load_factor: Floats,
    offered: Bools,
    scarce: Floats | float = 0.0,
) -> Floats:
    """The share of each plant that closes early, because a new plant would be cheaper.

    It is the saving, as a share of the cost of keeping the old plant running. A new plant also pays
    `scarce`, in USD/MWh, for fuel or water that others already use up.
    """
    bands = load_factor.clip(min=BACKUP_LOAD_FACTOR)
    keep = prices.fixed / (bands * MWH_PER_KW_YEAR) + prices.running
    dearer = replace(prices, running=prices.running + scarce)
    new = sum_cost(dearer, marginal, bands[:, None]).min(axis=1, where=offered, initial=np.inf)
    saving = (keep - new).clip(min=0)
    share = saving / np.maximum(np.abs(keep), saving).clip(min=1e-9)
    return share * (load_factor >= BACKUP_LOAD_FACTOR)
