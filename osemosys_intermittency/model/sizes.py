"""What a plan builds and runs, from otoole's result tables or a solver's variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dataset.costs import in_service
from ..dataset.dataset import VALUE
from ..dataset.grid import Grid, no_rows
from ..dataset.standard import otoole_definitions

DUST = 1e-9
"""A size below this is a solver's rounding."""
_MODE = ["REGION", "TECHNOLOGY", "MODE_OF_OPERATION"]


@dataclass(frozen=True)
class Sizes:
    """Arrays by region, technology or store, and year. `grid` has the plan's own slices."""

    grid: Grid
    tables: Mapping[str, pd.DataFrame]

    def array(self, name: str) -> Floats:
        return self.grid.summed(self._placed(name), otoole_definitions()[name].indices)

    @cached_property
    def capacity(self) -> Floats:
        if "TotalCapacityAnnual" in self.tables and "NewCapacity" not in self.tables:
            return self.array("TotalCapacityAnnual").clip(min=0)
        return self._standing("NewCapacity", "OperationalLife", "ResidualCapacity")

    @cached_property
    def storage(self) -> Floats:
        return self._standing(
            "NewStorageCapacity", "OperationalLifeStorage", "ResidualStorageCapacity"
        )

    @cached_property
    def year_split(self) -> Floats:
        return self.grid.dense("YearSplit")

    def rates(self, mode: tuple[int, int, int]) -> Floats:
        """A mode's rate of activity by slice and year."""
        return self._rates.get(mode, np.zeros_like(self.year_split))

    def activity(self, mode: tuple[int, int, int]) -> Floats:
        return (self.rates(mode) * self.year_split).sum(axis=0)

    @cached_property
    def _rates(self) -> dict[tuple[int, int, int], Floats]:
        rows, found = self._placed("RateOfActivity"), {}
        slices, years, values = (rows[name].to_numpy() for name in ("TIMESLICE", "YEAR", VALUE))
        for mode, own in rows.groupby(_MODE).indices.items():
            found[mode] = np.zeros_like(self.year_split)
            found[mode][slices[own], years[own]] = values[own] * (values[own] > DUST)
        return found

    def _standing(self, built: str, life: str, residual: str) -> Floats:
        new = in_service(self.grid, self.array(built).clip(min=0), self.grid.dense(life))
        total = new + (self.grid.dense(residual) if self.grid.has(residual) else 0.0)
        return np.where(total > DUST, total, 0.0)

    def _placed(self, name: str) -> pd.DataFrame:
        indices = otoole_definitions()[name].indices
        return pd.DataFrame(self.grid.placed(self.tables.get(name, no_rows(indices)), indices))
