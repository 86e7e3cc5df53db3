"""The water of a hydro plant: its river scaled to the model's yield, and what it can make of it.

For each unit of capacity, in every hour h, with output x and the reservoir's level e:

    e(h) <= e(h - 1) + inflow(h) - x(h),    0 <= x(h) <= turbines,    0 <= e(h) <= reservoir hours

The rest is spilt. A model's yield is one of output, so the inflow is scaled until the most output
that these allow, over all the river's years, is that yield.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..profiles.inflow import River

UNCONSTRAINED_YIELD = 0.9
"""A yield of this share of what the turbines can do stands for maintenance, not for water."""
MOST_GROSS = 100.0
"""No plant is built on a river that spills more than so many times its yield."""

DRY = 0.9
"""A dry year has less than this share of the mean inflow."""


@dataclass(frozen=True, eq=False)
class Water:
    """A hydro plant's water in one model year. Rates are shares of its capacity."""

    river: River
    shape: Floats = field(repr=False)
    """The river's flow in each hour of the weather, against its long-run mean."""
    mean_yield: float
    gross: float
    """The mean inflow for each unit of yield. What it has above 1 must be spilt."""
    turbines: float
    reservoir_hours: float
    limit: float
    """The model's limit on yearly activity, beyond which more capacity brings no more water."""

    @property
    def is_stored(self) -> bool:
        """Whether it needs a water balance. Otherwise its `factor` says all."""
        return self.reservoir_hours > 0 or bool(np.isfinite(self.limit))

    @property
    def factor(self) -> Floats:
        """The most that it could give in each hour."""
        return np.minimum(self._inflow + self.reservoir_hours, self.turbines)

    @cached_property
    def most_output(self) -> float:
        """Its highest mean output on this weather."""
        return float(self.most_by_slice(np.zeros(len(self.shape), np.int64), 1)[0])

    def most_by_slice(self, of_hour: Ints, slices: int) -> Floats:
        """Its mean output in each slice, if it saved all the water it could for that slice."""
        return _maximise_by_slice(
            self._inflow, self.turbines, self.reservoir_hours, of_hour, slices
        )

    @property
    def _inflow(self) -> Floats:
        return self.shape * (self.mean_yield * self.gross)


def find_gross_inflow(
    river: River, mean_yield: float, turbines: float, hours: float
) -> float | None:
    """The mean inflow that a unit of this yield takes. None if the river is dry for too long."""
    from scipy.optimize import brentq

    flow = river.flow.to_numpy() * mean_yield
    all_hours = np.zeros(len(flow), np.int64)

    def lacking(gross: float) -> float:
        return mean_yield - _maximise_by_slice(gross * flow, turbines, hours, all_hours, 1)[0]

    if mean_yield >= UNCONSTRAINED_YIELD * turbines or lacking(1.0) <= 1e-9 * mean_yield:
        return 1.0
    return None if lacking(MOST_GROSS) > 0 else brentq(lacking, 1.0, MOST_GROSS, xtol=1e-10)


def _maximise_by_slice(
    inflow: Floats, turbines: float, size: float, of_hour: Ints, slices: int
) -> Floats:
    """The highest mean output in each slice. A slice that has no hour takes the mean inflow."""
    order = np.argsort(of_hour, kind="stable")
    counts = np.bincount(of_hour, minlength=slices)
    from .release import release_water

    totals = release_water(np.append(0.0, inflow.cumsum()), turbines, size, order, counts)
    return np.where(counts > 0, totals / counts.clip(min=1), min(inflow.mean(), turbines))
