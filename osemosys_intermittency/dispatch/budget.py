"""The unserved-energy budget: how much may go unserved, over all hours or in each weather year."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class UnservedBudget:
    """The hours in one or more spans, each of which may lose `share` of its demand."""

    share: float
    starts: Ints
    """The first hour of each span."""
    demand: Floats
    """The demand of each span, in GWh."""

    @property
    def energy(self) -> Floats:
        """The GWh that may go unserved in each span."""
        return self.share * self.demand

    @property
    def is_yearly(self) -> bool:
        return len(self.starts) > 1

    @property
    def rounding(self) -> Floats:
        """What arithmetic alone may leave unserved in each span."""
        return 1e-12 * self.demand

    def is_met(self, unserved: Floats) -> bool:
        return bool(np.all(np.add.reduceat(unserved, self.starts) <= self.energy + self.rounding))


def make_budget(share: float, demand: Floats, year_of_hour: Ints | None = None) -> UnservedBudget:
    """One budget for all hours or, given the year of each hour, one for each year."""
    years = np.zeros(1) if year_of_hour is None else year_of_hour
    starts = np.unique(years, return_index=True)[1]
    return UnservedBudget(share, starts, np.add.reduceat(demand, starts))
