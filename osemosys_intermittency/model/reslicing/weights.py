"""How much each hour counts for each of a model's own slices.

Whole hours never fall into the slices exactly by YearSplit. So a slice that has too many lends the
rest to those that have too few, to one at the same time of day if it can. Energy is then the same
on the slices and in the hours, what is steady stays steady, and no peak grows on the way.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class SliceWeights:
    of_hour: Ints
    """The slice in which each hour is placed. If that is unknown, all are in the first."""
    year_split: Floats
    brackets: Ints
    _means: dict[int, tuple[Floats, Floats]] = field(default_factory=dict)

    @cached_property
    def placed(self) -> Floats:
        """The share of the hours that is placed in each slice."""
        return np.bincount(self.of_hour, minlength=len(self.brackets)) / len(self.of_hour)

    @cached_property
    def overlap(self) -> Floats:
        """[k, l]: the share of all hours that is placed in slice k, and counts for slice l."""
        wanted = self.year_split / self.year_split.sum()
        overlap = np.diag(np.minimum(self.placed, wanted))
        for group in (*(self.brackets == n for n in np.unique(self.brackets)), True):
            spare = (self.placed - overlap.sum(axis=1)).clip(min=0) * group
            lacking = (wanted - overlap.sum(axis=0)).clip(min=0) * group
            if min(spare.sum(), lacking.sum()) > 1e-12:
                overlap += np.outer(spare, lacking) / max(spare.sum(), lacking.sum())
        return overlap

    @cached_property
    def averaging(self) -> Floats:
        """[l, k]: what turns the means over the hours placed in each slice into the slices' own."""
        totals = self.overlap.sum(axis=0)[:, None]
        return np.where(totals > 0, self.overlap.T / np.where(totals, totals, 1), self.placed)

    def average(self, hourly: Floats) -> Floats:
        """The mean of an hourly series in each slice."""
        # Summed as differences, so that a steady value stays just what it is.
        sums = np.bincount(self.of_hour, hourly - hourly[0], len(self.placed)) / len(hourly)
        means = hourly[0] + self.averaging @ (sums / np.where(self.placed, self.placed, 1))
        return np.where(np.abs(means) < 1e-12 * abs(hourly[0]), 0.0, means)

    def average_shared(self, hourly: Floats) -> Floats:
        """The same, worked out once for an array that many technologies and years share."""
        if id(hourly) not in self._means:
            self._means[id(hourly)] = hourly, self.average(hourly).clip(hourly.min(), hourly.max())
        return self._means[id(hourly)][1]

    def spread(self, rates: Floats) -> Floats:
        """The hourly series that has the energy of these rates by slice."""
        by_placing = self.overlap @ rates / np.where(self.placed, self.placed, 1)
        return by_placing[self.of_hour] * self.year_split.sum()
