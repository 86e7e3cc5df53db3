"""A Benders cut: a linear condition on yearly quantities that the hours imply."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from ..arrays import Floats, Ints

Column = TypeVar("Column")


@dataclass(frozen=True)
class Cut(Generic[Column]):
    """The condition: sum of weight x quantity + shed prices . unserved-energy budget >= right.

    That is a feasibility cut. An optimality cut has the running cost on the left too. Where the
    budget and the running cost are yearly quantities themselves, they are among the weights.
    """

    right: float
    """The right-hand side: what the demand costs at the prices that gave the cut."""
    weights: Mapping[Column, float]
    """The marginal value of each capacity or activity, at the prices that gave the cut."""
    shed_prices: Floats = field(default_factory=lambda: np.zeros(0))
    """The highest price in each span of the budget."""
    is_optimality: bool = False
    droughts: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """The first hour of each run of scarce hours, and the hour after its last."""

    def bound(self, budget: Floats) -> float:
        """What the weighted sum must reach, if so much may go unserved."""
        return self.right - float(self.shed_prices @ budget)

    def violation(self, quantities: Mapping[Column, float], budget: Floats) -> float:
        """What these leave of the bound: for an optimality cut, the least running cost."""
        return self.bound(budget) - sum(self.weights[key] * x for key, x in quantities.items())
