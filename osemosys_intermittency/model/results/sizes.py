"""What a plan builds and runs, from otoole's result tables or a solver's variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dataset.costs import in_service
from ...dataset.grid import DataGrid, no_rows
from ...dataset.standard import otoole_definitions

LIMIT_TOLERANCE = 1e-4
"""A limit is exceeded only beyond this share of it, since result files may have six digits."""
NEGLIGIBLE_SIZE = 1e-9
"""A size is a solver's rounding below this share of the smallest demand or, on one bus, in GW."""


@dataclass(frozen=True)
class Sizes:
    """A plan's capacities and activities.

    Arrays by region, technology or store, and year. `grid` has the plan's own slices.
    """

    grid: DataGrid
    tables: Mapping[str, pd.DataFrame]

    @classmethod
    def from_built(cls, grid: DataGrid, built: Floats, built_storage: Floats) -> Self:
        """The plan that builds this much, with no activities."""
        arrays = {"NewCapacity": built, "NewStorageCapacity": built_storage}
        known = otoole_definitions()
        return cls(
            grid, {name: grid.table(own, known[name].indices) for name, own in arrays.items()}
        )

    def array(self, name: str) -> Floats:
        return self.grid.summed(self._locate(name), otoole_definitions()[name].indices)

    @cached_property
    def built(self) -> Floats:
        """The new capacity of each year.

        Results that give only total capacities had as much built as it takes to reach those.
        """
        if "NewCapacity" in self.tables or "TotalCapacityAnnual" not in self.tables:
            return self.array("NewCapacity").clip(min=0)
        wanted = self.array("TotalCapacityAnnual") - self.grid.dense("ResidualCapacity")
        built, life = np.zeros_like(wanted), self.grid.dense("OperationalLife")
        for year in np.argsort(self.grid.dataset.sets["YEAR"]):
            built[..., year] = (wanted - in_service(self.grid, built, life))[..., year].clip(min=0)
        return built

    @cached_property
    def capacity(self) -> Floats:
        total = self._add_up(self.built, "OperationalLife", "ResidualCapacity")
        energy = total * self.grid.dense("CapacityToActivityUnit")[..., None]
        is_real = np.where(energy > 0, energy > self._negligible_energy, total > 0)
        return np.where(is_real, total, 0.0)

    @cached_property
    def built_storage(self) -> Floats:
        return self.array("NewStorageCapacity").clip(min=0)

    @cached_property
    def storage(self) -> Floats:
        built = self.built_storage
        total = self._add_up(built, "OperationalLifeStorage", "ResidualStorageCapacity")
        return np.where(total > self._negligible_energy, total, 0.0)

    @property
    def last_year(self) -> int:
        """Its position in YEAR, which need not be in order."""
        return int(np.argmax(self.grid.dataset.sets["YEAR"]))

    @cached_property
    def year_split(self) -> Floats:
        return self.grid.dense("YearSplit")

    @cached_property
    def activity(self) -> Floats:
        """The yearly activity by region, technology, mode and year."""
        return self.array("TotalAnnualTechnologyActivityByMode")

    def _add_up(self, built: Floats, life: str, residual: str) -> Floats:
        new = in_service(self.grid, built, self.grid.dense(life))
        return new + (self.grid.dense(residual) if self.grid.has(residual) else 0.0)

    @cached_property
    def _negligible_energy(self) -> float:
        demands = map(self.grid.dense, ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand"))
        largest = np.concatenate([own.max(axis=(0, 2), initial=0.0) for own in demands])
        return NEGLIGIBLE_SIZE * float(min(largest[largest > 0], default=0.0))

    def _locate(self, name: str) -> pd.DataFrame:
        indices = otoole_definitions()[name].indices
        return pd.DataFrame(self.grid.placed(self.tables.get(name, no_rows(indices)), indices))
