"""What the next kW of each plant would earn in a year, and what it would cost, in USD."""

import numpy as np

from ..arrays import Floats
from ..conversions import MWH_PER_KW_YEAR
from .costs import Prices
from .dispatch import Operator, Position

SURPLUS = 1e-3
"""A step with less load than this share of mean demand is one of surplus."""


def yearly_cost(prices: Prices, position: Position) -> Floats:
    """With its grid, and the storage that comes with it."""
    margin = position.margin
    grid = prices.connection + prices.firm_grid * margin.credit
    return prices.capital + prices.fixed + grid + prices.storage * margin.storage


def energy_rent(operator: Operator, position: Position, running: Floats, price: Floats) -> Floats:
    """The running cost that it saves other plant, less its own. `price` is that of each step.

    Wind and solar earn the mean price of the steps in which they blow and shine, on the part of
    their output that is neither curtailed nor lost in storage.
    """
    curve, margin = position.curve, position.margin
    available = operator.in_service(position)
    for place, shape in zip(operator.curves.weather.shapes, curve.shapes, strict=True):
        available[place] = shape * operator.firm_share[place] * margin.quality[place]
    rent = (available * (price - running[:, None]).clip(min=0)) @ curve.duration

    weights = curve.sources * curve.duration * (curve.load > SURPLUS)
    captured = operator.follows @ (weights @ price / weights.sum(axis=1).clip(min=1e-12))
    delivered = margin.load_factor * margin.quality * (1 - margin.curtailed)
    variable = operator.follows.any(axis=1)
    return np.where(variable, delivered * (captured - running), rent) * MWH_PER_KW_YEAR
