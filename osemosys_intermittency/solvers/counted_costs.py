"""Result tables that sum to the objective, even where a model file counts costs its own way."""

import math

import pandas as pd

from ..arrays import Floats
from ..dataset.dataset import VALUE
from ..dataset.grid import DataGrid, no_rows
from ..dataset.standard import otoole_definitions
from ..mathprog.matrix import Matrix
from .base import LpSolution

Results = dict[str, pd.DataFrame]

_SALVAGE = ("SalvageValue", "SalvageValueStorage")
_IN_OBJECTIVE = ("NewStorageCapacity", *_SALVAGE, *(f"Discounted{name}" for name in _SALVAGE))


def sums_to(objective: float, results: Results) -> bool:
    total = results["TotalDiscountedCost"][VALUE].sum()
    return math.isclose(total, objective, rel_tol=1e-6, abs_tol=1e-6)


def recount_costs(
    results: Results, grid: DataGrid, matrix: Matrix, solution: LpSolution
) -> Results:
    """The results with salvage and storage costs taken from the objective's own terms.

    That is where the fast family of model files departs from the standard equations. If the costs
    still do not sum to the objective, the results are returned as they were.
    """
    terms = matrix.variables(matrix.cost * solution.values, _IN_OBJECTIVE)
    values = matrix.variables(solution.values, _SALVAGE)

    def term(name: str) -> Floats:
        return read_array(terms, name, grid)

    salvage = -term("DiscountedSalvageValue")
    capital = term("NewStorageCapacity")
    credit = -term("SalvageValueStorage") - term("DiscountedSalvageValueStorage")
    by_technology = read_array(results, "DiscountedCostByTechnology", grid)
    by_technology += read_array(results, "DiscountedSalvageValue", grid) - salvage
    accounts = {
        **{name: read_array(values, name, grid) for name in _SALVAGE},
        "DiscountedSalvageValue": salvage,
        "DiscountedCostByTechnology": by_technology,
        "DiscountedCapitalInvestmentStorage": capital,
        "DiscountedSalvageValueStorage": credit,
        "DiscountedCostByStorage": capital - credit,
        "TotalDiscountedCost": by_technology.sum(axis=1) + (capital - credit).sum(axis=1),
    }
    counted = results | {
        name: grid.table(one, _get_indices(name)) for name, one in accounts.items()
    }
    return counted if sums_to(solution.objective, counted) else results


def read_array(tables: Results, name: str, grid: DataGrid) -> Floats:
    """One of otoole's results as an array. It is zero if absent, or indexed in another way."""
    indices = _get_indices(name)
    table = tables[name] if name in tables and is_standard(name, tables[name]) else no_rows(indices)
    return grid.summed(pd.DataFrame(grid.placed(table, indices)), indices)


def is_standard(name: str, table: pd.DataFrame) -> bool:
    """Whether a variable has as many indices as otoole's result of that name."""
    return table.shape[1] == len(_get_indices(name)) + 1


def _get_indices(name: str) -> tuple[str, ...]:
    return otoole_definitions()[name].indices
