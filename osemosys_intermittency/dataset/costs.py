"""The cost accounts of a plan, by the equations of OSeMOSYS.

Arrays run over region, then technology or store, then year.
"""

import numpy as np

from ..arrays import Bools, Floats
from .grid import DataGrid

STRAIGHT_LINE = 2
"""As a value of DepreciationMethod."""
_NEGLIGIBLE_RATE = 1e-9
"""Below this, an annuity's formula loses more to rounding than discounting would change it."""


def in_service(grid: DataGrid, built: Floats, life: Floats) -> Floats:
    """For each year, the sum of what was built up to then and has not reached its life."""
    years = _years(grid)
    total = np.zeros_like(built)
    for place, year in enumerate(years):
        standing = (years >= year) & (years - year < life[..., None])
        total += built[..., place, None] * standing
    return total


def technology_costs(
    grid: DataGrid, built: Floats, capacity: Floats, activity: Floats, emissions: Floats
) -> dict[str, Floats]:
    """The accounts of each technology. `activity` is by mode, and `emissions` by emission."""
    rate = grid.dense("DiscountRate")[:, None, None]
    life = grid.dense("OperationalLife")[..., None]
    age = _age(grid)
    investment = grid.dense("CapitalCost") * built * _financing(grid, rate, life)
    fixed = grid.dense("FixedCost") * capacity
    variable = (grid.dense("VariableCost") * activity).sum(axis=2)
    penalty = (grid.dense("EmissionsPenalty")[:, None] * emissions).sum(axis=2)
    salvage = investment * _share_left(grid, rate, life, _is_straight_line(grid))

    capital_now = investment / (1 + rate) ** age
    running_now = (fixed + variable) / (1 + rate) ** (age + 0.5)
    penalty_now = penalty / (1 + rate) ** (age + 0.5)
    salvage_now = salvage / (1 + rate) ** (age.max(initial=0) + 1)
    return {
        "CapitalInvestment": investment,
        "AnnualFixedOperatingCost": fixed,
        "AnnualVariableOperatingCost": variable,
        "SalvageValue": salvage,
        "DiscountedCapitalInvestment": capital_now,
        "DiscountedOperationalCost": running_now,
        "DiscountedTechnologyEmissionsPenalty": penalty_now,
        "DiscountedSalvageValue": salvage_now,
        "DiscountedCostByTechnology": capital_now + running_now + penalty_now - salvage_now,
    }


def count_emissions(grid: DataGrid, activity: Floats) -> Floats:
    """By region, technology, emission and year, from the activity of each mode."""
    emissions = np.zeros(grid.shape(["REGION", "TECHNOLOGY", "EMISSION", "YEAR"]))
    ratios = grid.sparse("EmissionActivityRatio")
    names = ("REGION", "TECHNOLOGY", "EMISSION", "MODE_OF_OPERATION", "YEAR")
    r, t, e, m, y = (ratios[name].to_numpy() for name in names)
    np.add.at(emissions, (r, t, e, y), ratios["VALUE"].to_numpy() * activity[r, t, m, y])
    return emissions


def price_activity(grid: DataGrid, activity: Floats) -> float:
    """The part of the objective that depends on the dispatch."""
    nothing = 0 * activity[:, :, 0]
    costs = technology_costs(grid, nothing, nothing, activity, count_emissions(grid, activity))
    return float(costs["DiscountedCostByTechnology"].sum())


def discount_running_costs(grid: DataGrid, spent: Floats) -> Floats:
    """What costs that are spread over each year count for in the objective."""
    return spent / (1 + grid.dense("DiscountRate")[:, None, None]) ** (_age(grid) + 0.5)


def storage_costs(grid: DataGrid, built: Floats) -> dict[str, Floats]:
    """The accounts of each store. Dialects without a rate for stores use the region's."""
    rate = grid.dense("DiscountRateStorage", grid.dense("DiscountRate")[:, None])[..., None]
    life = grid.dense("OperationalLifeStorage")[..., None]
    age = _age(grid)
    # MUIO, known by its annuity factors, writes off every store in a straight line.
    is_muio = grid.has("PvAnnuity") and not grid.has("DepreciationMethod")
    investment = grid.dense("CapitalCostStorage") * built
    salvage = investment * _share_left(grid, rate, life, _is_straight_line(grid) | is_muio)

    capital_now = investment / (1 + rate) ** age
    salvage_now = salvage / (1 + rate) ** (age.max(initial=0) + 1)
    return {
        "CapitalInvestmentStorage": investment,
        "SalvageValueStorage": salvage,
        "DiscountedCapitalInvestmentStorage": capital_now,
        "DiscountedSalvageValueStorage": salvage_now,
        "DiscountedCostByStorage": capital_now - salvage_now,
    }


def _financing(grid: DataGrid, rate: Floats, life: Floats) -> Floats:
    """What a unit of capital costs when it is repaid at the technology's own rate."""
    if grid.has("CapitalRecoveryFactor") and grid.has("PvAnnuity"):
        return (grid.dense("CapitalRecoveryFactor") * grid.dense("PvAnnuity"))[..., None]
    own_rate = grid.dense("DiscountRateIdv", rate[..., 0])[..., None]
    return _ratio(annuity(rate, life), annuity(own_rate, life))


def annuity(rate: Floats, years: Floats) -> Floats:
    """The present value of 1 at the start of each of these years."""
    discounted = _ratio((1 - (1 + rate) ** -years) * (1 + rate), rate)
    return np.where(np.abs(rate) < _NEGLIGIBLE_RATE, years, discounted)


def capital_recovery_factor(rate: float, years: float) -> float:
    """The payment at the end of each of these years that repays an investment of 1."""
    return float((1 + rate) / annuity(np.array(rate, float), np.array(years, float)))


def _share_left(grid: DataGrid, rate: Floats, life: Floats, straight_line: Bools) -> Floats:
    """The share of an investment that is not yet written off at the end of the last year."""
    age = _age(grid)
    used = age.max(initial=0) - age + 1
    sinking_fund = _ratio((1 + rate) ** used - 1, (1 + rate) ** life - 1)
    written_off = np.where(straight_line | (rate == 0), _ratio(used, life), sinking_fund)
    return np.where(life > used, 1 - written_off, 0.0)


def _is_straight_line(grid: DataGrid) -> Bools:
    return grid.dense("DepreciationMethod")[:, None, None] == STRAIGHT_LINE


def _ratio(above: Floats, below: Floats) -> Floats:
    """A quotient, or 1 where there is nothing to divide by."""
    return np.where(below == 0, 1.0, above / np.where(below == 0, 1.0, below))


def _years(grid: DataGrid) -> Floats:
    return np.array(grid.dataset.sets.get("YEAR", ()), float)


def _age(grid: DataGrid) -> Floats:
    """Years since the first."""
    years = _years(grid)
    return years - years.min(initial=np.inf)
