"""The cheapest use of several stores together, or within yearly budgets, as a linear programme.

No fixed order of stores is optimal: a seasonal store may have to refill a battery before a peak.
"""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from .budget import UnservedBudget
from .steps_programme import StepsProgramme
from .system import MeritOrder, Store

MOST_STORES_TO_MERGE = 4
"""Like hours are told by 3^stores thresholds. With more stores than this, few hours are alike."""
CHARGING_COST = 1e-7
"""A cost of charging that breaks ties, as a share of the cost of shedding."""
EARLY_SHEDDING_COST = 1e-3
"""How much dearer shedding is in the first hour than in the last, as a share of the least cost."""
OVER_BUDGET_PENALTY = 100.0
"""How many times dearer shedding is once a year's budget is used up."""


def optimise_levels(
    merit: MeritOrder,
    stores: tuple[Store, ...],
    shed_cost: float,
    start: float | None,
    yearly: UnservedBudget | None = None,
) -> Floats:
    """Each store's level at the end of each hour.

    Of the optima, this one charges least and sheds latest, as the greedy rule does.
    """
    hours = np.arange(len(merit.net_load))
    programme = _Programme(merit, stores, hours, yearly)
    cheapest = min(cost for cost in (shed_cost, *merit.costs, *(s.cost for s in stores)) if cost)
    shed = shed_cost + EARLY_SHEDDING_COST * cheapest * (1 - hours / len(hours))
    programme.add_shedding(shed, shed * OVER_BUDGET_PENALTY if yearly else shed)
    levels = [
        programme.add_store(n, store, start, CHARGING_COST * shed_cost)
        for n, store in enumerate(stores)
    ]
    values, _ = programme.lp.solve(programme.unit, shed_cost)
    return np.array([values[columns] for columns in levels]).reshape(len(stores), len(hours))


def find_prices(
    merit: MeritOrder,
    stores: tuple[Store, ...],
    shed_cost: float,
    compare_with: float,
    yearly: UnservedBudget | None = None,
) -> tuple[Floats, Floats]:
    """The price of each hour and the value of energy in each store, with cyclic storage.

    They are only as exact as it takes to tell the least cost from `compare_with`.
    """
    starts = _group_like_hours(merit, stores)
    if yearly:
        starts = np.union1d(starts, yearly.starts)
    programme = _Programme(merit, stores, starts, yearly)
    programme.add_shedding(0.0, shed_cost)
    for number, store in enumerate(stores):
        programme.add_store(number, store, None)
    _, prices = programme.lp.solve(programme.unit, shed_cost, compare_with)
    by_step = np.maximum(prices[programme.lp.rows[: 1 + len(stores)]], 0)
    hourly = np.repeat(by_step, programme.lengths, axis=1)
    return np.minimum(hourly[0], shed_cost), hourly[1:]


def _group_like_hours(merit: MeritOrder, stores: tuple[Store, ...]) -> Ints:
    """The first hour of each run that can be solved as one step with no loss.

    Hours are alike if their load lies on the same side of every total that plant and stores can
    reach at their limits. Whatever the run can do as a whole, its hours can then share out
    without any store changing direction, so no level is passed unseen.
    """
    if len(stores) > MOST_STORES_TO_MERGE:
        return np.arange(len(merit.net_load))
    limits = [(-store.capacity / store.efficiency, 0.0, store.capacity) for store in stores]
    totals = np.unique([sum(choice) for choice in product(*limits)])
    left = merit.net_load - np.vstack([0 * merit.net_load, merit.available.cumsum(axis=0)])
    changes = np.diff(np.searchsorted(totals, left), prepend=-1).any(axis=0)
    return np.flatnonzero(changes)


class _Programme:
    """Steps of one or more hours, each with a row for the grid, each store and the budget."""

    def __init__(
        self,
        merit: MeritOrder,
        stores: tuple[Store, ...],
        starts: Ints,
        budget: UnservedBudget | None,
    ) -> None:
        self.starts, self.budget = starts, budget
        self.lengths = np.diff(starts, append=len(merit.net_load))
        self.lp = StepsProgramme(len(starts), 1 + len(stores) + (budget is not None))
        self.grid = self.lp.rows[0]
        self.lp.right[self.grid] = net_load = np.add.reduceat(merit.net_load, starts)
        self.unit = float(np.abs(merit.net_load).mean()) or 1.0
        charging = sum(store.capacity / store.efficiency for store in stores)
        self.upper_bound = np.abs(net_load) + (charging + self.unit) * self.lengths
        self.lp.add(0.0, self.upper_bound, (self.grid, -1.0))  # Spilling.
        for available, cost in zip(merit.available, merit.costs, strict=True):
            self.lp.add(cost, np.add.reduceat(available, starts), (self.grid, 1.0))

    def add_shedding(self, within: ArrayLike, beyond: ArrayLike) -> None:
        """Its cost within the budget, if there is one, and beyond.

        What is left of a budget passes from step to step, until the next year renews it.
        """
        self.lp.add(beyond, self.upper_bound, (self.grid, 1.0))
        if self.budget:
            left, firsts = self.lp.rows[-1], np.searchsorted(self.starts, self.budget.starts)
            year = np.searchsorted(firsts, np.arange(len(left)), side="right") - 1
            most, carried = self.budget.energy[year] + self.unit, year == np.append(year[1:], -1)
            self.lp.right[left[firsts]] = -self.budget.energy
            self.lp.add(within, self.upper_bound, (self.grid, 1.0), (left, -1.0))
            self.lp.add(0.0, most, (left, -1.0), (np.roll(left, -1), 1.0 * carried))

    def add_store(
        self, number: int, store: Store, start: float | None, tie_break: float = 0.0
    ) -> Ints:
        """Returns where the store's levels are among the values."""
        own, power = self.lp.rows[1 + number], store.capacity * self.lengths
        loss = 1 / store.efficiency
        self.lp.add(tie_break * loss, power, (self.grid, -loss), (own, 1.0))
        self.lp.add(store.cost, power, (self.grid, 1.0), (own, -1.0))
        carried = np.ones(len(own))
        if start is not None:
            carried[-1], self.lp.right[own[0]] = 0.0, -start * store.energy
        return self.lp.add(0.0, store.energy, (own, -1.0), (np.roll(own, -1), carried))
