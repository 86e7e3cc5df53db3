"""The figures of summary.json that any solved data set has."""

from typing import Any

import numpy as np

from ...arrays import Floats
from ...dataset.costs import in_service
from .sizes import Sizes


def summarise_last_year(sizes: Sizes) -> dict[str, Any]:
    """The capacities and the annual cost of the last year, in the model's own units."""
    grid, sets = sizes.grid, sizes.grid.dataset.sets
    last = sizes.last_year

    def by_name(members: str, values: Floats) -> dict[str, float]:
        totals = values[..., last].sum(axis=0).tolist()
        return dict(zip(map(str, sets.get(members, ())), totals, strict=True))

    def yearly_capital(built: str, cost: str, life: str) -> float:
        lives = grid.dense(life)
        standing = in_service(grid, sizes.array(built) * grid.dense(cost), lives)[..., last]
        return float((standing / np.where(lives > 0, lives, 1)).sum())

    figures = {
        "year": sets["YEAR"][last],
        "capacity": by_name("TECHNOLOGY", sizes.capacity),
        "storage_capacity": by_name("STORAGE", sizes.storage),
    }
    accounts = ("AnnualFixedOperatingCost", "AnnualVariableOperatingCost")
    if not all(name in sizes.tables for name in accounts):
        return figures
    return figures | {
        "annual_cost": float(sum(sizes.array(name)[..., last].sum() for name in accounts))
        + yearly_capital("NewCapacity", "CapitalCost", "OperationalLife")
        + yearly_capital("NewStorageCapacity", "CapitalCostStorage", "OperationalLifeStorage")
    }
