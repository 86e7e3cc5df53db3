"""Ending with nothing built that the optimum does not need.

An interior point has a little of every investment. Each one's size, times its reduced cost, goes to
zero with the gap, so the smaller of the two is the one that is zero at the optimum (El-Bakry, Tapia
and Zhang, 1994, SIAM Review 36, 45-72). Investments of that kind are made dearer, step by step, and
the same iteration goes on until others have taken their place.
"""

import logging
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from .interior_point import InteriorPoint, Iterate

log = logging.getLogger(__name__)

NEGLIGIBLE = 1e-6
"""All unwanted columns together are to cost no more than this share of the whole."""
FIRST_GROWTH, GROWTH = 2.0, 4.0
"""How many times dearer a step makes a column."""
MOST_PAID = 1.5
"""An unwanted column shrinks as fast as it gets dearer. One that comes to pay so many times what it
did may be needed after all, and gets no dearer unless it shrinks."""
MOST_STEPS, PATIENCE = 20, 4
"""A column that has not shrunk in so many steps is given up, as are all if their sum has not."""


def find_unwanted(method: InteriorPoint, costs: Floats, whole: float) -> Ints:
    """`costs` is that of each of the first columns if it is an investment, and otherwise 0."""
    columns = np.flatnonzero(costs)
    sizes = method.room[0, columns] * costs[columns] / whole
    return columns[sizes < method.bound_duals[0, columns] / costs[columns]]


def price_out(
    method: InteriorPoint,
    iterates: Iterator[Iterate],
    unwanted: Ints,
    costs: Floats,
    whole: float,
) -> Iterator[Iterate]:
    """The iterates that follow once the unwanted columns are negligible beside the `whole` cost."""
    costs, factors = costs[unwanted], np.ones(len(unwanted))
    first, sums = method.room[0, unwanted] * costs / whole, [np.inf] * PATIENCE
    for step in range(MOST_STEPS):
        left = method.room[0, unwanted] * costs / whole
        if step >= PATIENCE:
            left *= left < first * MOST_PAID / FIRST_GROWTH
        sums.append(left.sum())
        log.debug("%d unwanted investments are %.1e of the cost", np.count_nonzero(left), sums[-1])
        if not NEGLIGIBLE < sums[-1] < 0.9 * sums[-1 - PATIENCE]:
            break
        is_chosen = (left > NEGLIGIBLE / len(unwanted) / 2) & (factors * left < MOST_PAID * first)
        more = is_chosen * factors * (np.where(factors > 1, GROWTH, FIRST_GROWTH) - 1)
        method.raise_costs(unwanted, more * costs)
        factors += more
        next(iterates)
    yield from iterates
