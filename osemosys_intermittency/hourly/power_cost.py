"""The cost of what runs in the hours, as weights on the yearly columns.

It is the yardstick of the gap, since a model's objective may be nearly all cars or crops. Capital
counts as an annuity at a usual rate, and fuel at the price of its cheapest supply.
"""

from collections import defaultdict
from collections.abc import Iterable

from ..guessing.modes import USUAL_LOAD_FACTOR, find_annuities
from .year_hours import YearHours
from .yearly_part import YearlyBuilder


def weigh_power_cost(part: YearlyBuilder, years: Iterable[YearHours]) -> dict[int | None, float]:
    """The weight of each column, and under None a constant: what stands already is paid for."""
    weights: dict[int | None, float] = defaultdict(float)
    for hours in years:
        scope, year = hours.scope, hours.year
        dense, discount = scope.dense, float(scope.discounts[year])
        weights |= dict.fromkeys(
            hours.operation.start_costs.values() if hours.operation else (), discount
        )
        for place, modes in scope.plants.items():
            touched = {fuel for mode in modes for fuel in (*mode.inputs, *mode.outputs)}
            if not touched & scope.electricity:
                continue
            if term := hours.capacity.get(place):
                yearly = scope.prices.capacity_costs[*place, year] * USUAL_LOAD_FACTOR * term.scale
                capital = yearly - dense("FixedCost")[*place, year]
                weights[term.column] += discount * yearly
                weights[None] -= discount * capital * part.residual(place, year, "TECHNOLOGY")
            for mode in modes:
                if (column := part.activity(mode.key, year)) is not None:
                    weights[column] += discount * max(float(scope.costs[mode.key][year]), 0.0)
        for place, term in zip(scope.stores, hours.sizes, strict=True):
            if term.column is not None:
                annuity = find_annuities(dense("OperationalLifeStorage"))[place]
                capital = discount * annuity * dense("CapitalCostStorage")[*place, year]
                weights[term.column] += capital
                weights[None] -= capital * part.residual(place, year, "STORAGE")
    return weights
