"""How much may go unserved, over the whole record or in each of its years."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Allowance:
    """The record in one or more spans of hours, each of which may lose `share` of its demand."""

    share: float
    starts: Ints
    """The first hour of each span."""
    demand: Floats
    """The demand of each span, in GWh."""

    @property
    def energy(self) -> Floats:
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


def allowance_of(share: float, demand: Floats, year_of_hour: Ints | None = None) -> Allowance:
    years = np.zeros(1) if year_of_hour is None else year_of_hour
    starts = np.unique(years, return_index=True)[1]
    return Allowance(share, starts, np.add.reduceat(demand, starts))
