"""Ending with nothing built that the optimum does not need.

An interior point has a little of every investment. Those that the optimum leaves at zero shrink with
the gap, while the others come to rest: this is the indicator of Tapia, as in El-Bakry, Tapia and
Zhang (1994), SIAM Review 36, 45-72. The first kind is then made dearer, step by step, and the same
iteration goes on until the second has taken its place.
"""

import logging
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from .interior_point import InteriorPoint, Iterate

log = logging.getLogger(__name__)

EARLIER, SHRINKING = 5.0, 0.5
"""A column is unwanted if it is below this share of what it was at so many times the gap."""
NEGLIGIBLE = 1e-7
"""All unwanted columns together are to cost no more than this share of the whole."""
FIRST_SURCHARGE, GROWTH, MOST_STEPS = 0.3, 4.0, 12
"""What is first added to a column's cost, as a share of it, and how each step multiplies that."""


class Cleaner:
    def __init__(self, method: InteriorPoint, costs: Floats) -> None:
        """`costs` is that of each of the first columns if it is an investment, and otherwise 0."""
        self._method, self._columns = method, np.flatnonzero(costs)
        self._costs, self._history = costs[self._columns], list[tuple[float, Floats]]()
        self._unwanted: Ints = np.zeros(0, np.int64)

    def watch(self, iterates: Iterator[Iterate]) -> Iterator[Iterate]:
        for at in iterates:
            self._history.append((at.gap, self._measure()))
            yield at

    def finds_unwanted(self) -> bool:
        gap, now = self._history[-1]
        earlier = next((own for then, own in self._history[::-1] if then >= EARLIER * gap), now)
        self._unwanted = np.flatnonzero(now < SHRINKING * earlier)
        return bool(len(self._unwanted))

    def price_out(self, iterates: Iterator[Iterate], whole: float) -> Iterator[Iterate]:
        """The iterates that follow once the unwanted columns are negligible beside this cost."""
        unwanted, surcharge = self._unwanted, FIRST_SURCHARGE
        for _ in range(MOST_STEPS):
            left = self._measure()[unwanted] * self._costs[unwanted] / whole
            log.debug("%d unwanted investments are %.1e of the cost", len(unwanted), left.sum())
            if left.sum() < NEGLIGIBLE:
                break
            chosen = unwanted[left > NEGLIGIBLE / len(unwanted)]
            self._method.raise_costs(self._columns[chosen], surcharge * self._costs[chosen])
            surcharge *= GROWTH
            next(iterates)
        yield from iterates

    def _measure(self) -> Floats:
        return self._method.room[0, self._columns].copy()
