"""What the next kW of each plant would earn in a year, and what it would cost, in USD."""

import numpy as np

from ...arrays import Floats
from ...conversions import MWH_PER_KW_YEAR
from .costs import InvestorPrices
from .dispatch import Operator, PreDispatch

SURPLUS_LOAD = 1e-3
"""A step with less load than this share of mean demand counts as one of surplus.

Interpolation leaves a trace of load in such steps.
"""


def find_yearly_cost(prices: InvestorPrices, pre_dispatch: PreDispatch) -> Floats:
    """The yearly cost of the next kW of each plant, with its grid and the storage that it
    brings.
    """
    marginal = pre_dispatch.marginal
    grid = prices.connection + prices.firm_grid * marginal.credit
    return prices.capital + prices.fixed + grid + prices.storage * marginal.storage


def find_energy_rent(
    operator: Operator, pre_dispatch: PreDispatch, running: Floats, price: Floats
) -> Floats:
    """What the next kW of each plant earns in a year above its running cost, at each step's
    `price`.

    Wind and solar earn the mean price of the steps in which they blow and shine, on the part of
    their output that is neither curtailed nor lost in storage.
    """
    curve, marginal = pre_dispatch.curve, pre_dispatch.marginal
    available = operator.in_service(pre_dispatch)
    for index, shape in zip(operator.curves.weather.shapes, curve.shapes, strict=True):
        available[index] = shape * operator.firm_share[index] * marginal.quality[index]
    rent = (available * (price - running[:, None]).clip(min=0)) @ curve.duration

    weights = curve.sources * curve.duration * (curve.load > SURPLUS_LOAD)
    captured = operator.follows @ (weights @ price / weights.sum(axis=1).clip(min=1e-12))
    delivered = marginal.load_factor * marginal.quality * (1 - marginal.curtailed)
    variable = operator.follows.any(axis=1)
    return np.where(variable, delivered * (captured - running), rent) * MWH_PER_KW_YEAR
