"""Starting a solve from an iterate of the last one, where only loads and capacities have changed.

The last optimum itself would jam, since it lies on its bounds. An iterate from half way is still
well inside them, and has the size of every flow and price about right (Yildirim and Wright 2002,
SIAM J. Optim. 12, 782-810). Those sizes are what the first half of a cold start is spent on.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Bools, Floats, Ints
from .block import BlockIterate
from .interior_point import InteriorPoint, Tuning

HALF_WAY = 0.2
"""The iterate that is kept is the first whose complementarity is below this share of the cost."""


@dataclass(frozen=True)
class Waypoint:
    """The yearly part is in the model's units, since each problem is scaled in its own way."""

    tuning: Tuning
    columns: Ints
    has: Bools
    values: Floats
    room: Floats
    bound_duals: Floats
    duals: Floats
    blocks: list[BlockIterate]

    @classmethod
    def take(cls, method: InteriorPoint) -> Self:
        units, factors = method.form.units
        return cls(
            method.tuning,
            method.form.columns,
            method.has,
            method.values * units,
            method.room * units,
            method.bound_duals / units,
            method.duals * factors,
            [block.copy_iterate() for block in method.blocks],
        )

    def fits(self, method: InteriorPoint) -> bool:
        return (
            np.array_equal(self.columns, method.form.columns)
            and np.array_equal(self.has, method.has)
            and len(self.duals) == len(method.form.right)
            and [one.shape for one in self.blocks] == [block.shape for block in method.blocks]
        )

    def place(self, method: InteriorPoint) -> None:
        """A column with two bounds keeps its place between them, wherever they now are."""
        form, has, (units, factors) = method.form, method.has, method.form.units
        room, is_boxed = np.where(has, self.room / units, 1.0), has.all(axis=0)
        room[:, is_boxed] *= (form.upper - form.lower)[is_boxed] / room[:, is_boxed].sum(axis=0)
        from_bounds = [form.lower + room[0], form.upper - room[1]]
        is_nearer = has[0] & ~(has[1] & (room[1] < room[0]))
        method.values = np.select([is_nearer, has[1]], from_bounds, self.values / units)
        method.room, method.bound_duals = room, self.bound_duals * units
        method.duals = self.duals / factors
        for block, iterate in zip(method.blocks, self.blocks, strict=True):
            block.resume(iterate)


@dataclass
class WarmStart:
    """Is handed to one solve after another. Each that starts cold leaves a waypoint in it."""

    waypoint: Waypoint | None = None
