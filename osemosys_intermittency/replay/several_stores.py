"""The cheapest use of several stores together, or within yearly allowances, as a linear programme.

No fixed order of stores is optimal: a seasonal store may have to refill a battery before a peak.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from .allowance import Allowance
from .system import MeritOrder, Store

MOST_STORES_TO_MERGE = 4
WEAR = 1e-7
"""A cost of charging that breaks ties, as a share of the cost of shedding."""
IMPATIENCE = 1e-3
"""How much dearer shedding is in the first hour than in the last, as a share of the least cost."""
BEYOND_ALLOWANCE = 100.0
"""How many times dearer shedding is once a year's allowance is used up."""


def best_levels(
    merit: MeritOrder,
    stores: tuple[Store, ...],
    shed_cost: float,
    start: float | None,
    yearly: Allowance | None = None,
) -> Floats:
    """Each store's level at the end of each hour.

    Of the optima, this one charges least and sheds latest, as the greedy rule does.
    """
    hours = np.arange(len(merit.net_load))
    programme = _Programme(merit, stores, shed_cost, hours, spans=yearly is not None)
    cheapest = min(cost for cost in (shed_cost, *merit.costs, *(s.cost for s in stores)) if cost)
    shed = shed_cost + IMPATIENCE * cheapest * (1 - hours / len(hours))
    programme.add_shedding(shed * BEYOND_ALLOWANCE if yearly else shed)
    if yearly:
        programme.add_allowances(yearly, shed)
    levels = [
        programme.add_store(n, store, start, WEAR * shed_cost) for n, store in enumerate(stores)
    ]
    values, _ = programme.solve()
    return np.array([values[columns] for columns in levels]).reshape(len(stores), len(hours))


def best_prices(
    merit: MeritOrder,
    stores: tuple[Store, ...],
    shed_cost: float,
    compare_with: float,
    yearly: Allowance | None = None,
) -> tuple[Floats, Floats]:
    """The price of each hour and the value of energy in each store, on the ring.

    They are only as exact as it takes to tell the least cost from `compare_with`.
    """
    starts = _runs_of_like_hours(merit, stores)
    if yearly:
        starts = np.union1d(starts, yearly.starts)
    programme = _Programme(merit, stores, shed_cost, starts, spans=yearly is not None)
    programme.add_shedding(shed_cost)
    if yearly:
        programme.add_allowances(yearly, 0.0)
    for number, store in enumerate(stores):
        programme.add_store(number, store, None)
    _, prices = programme.solve(compare_with)
    by_step = np.maximum(prices[programme.rows[: 1 + len(stores)]], 0)
    hourly = np.repeat(by_step, programme.lengths, axis=1)
    return np.minimum(hourly[0], shed_cost), hourly[1:]


def _runs_of_like_hours(merit: MeritOrder, stores: tuple[Store, ...]) -> Ints:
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


@dataclass(frozen=True)
class _Columns:
    """A variable for each step, which adds `gain` to each of its rows."""

    cost: Floats
    most: Floats
    entries: list[tuple[Ints, Floats]]


class _Programme:
    """Steps of one or more hours, each with a row for the grid, each store and the allowance."""

    def __init__(
        self,
        merit: MeritOrder,
        stores: tuple[Store, ...],
        shed_cost: float,
        starts: Ints,
        spans: bool,
    ) -> None:
        self.starts, self.shed_cost = starts, shed_cost
        self.lengths = np.diff(starts, append=len(merit.net_load))
        self.columns: list[_Columns] = []
        # Steps go first, last, second, last but one ... so that the ring's ends are neighbours.
        step, kinds = np.arange(len(starts)), 1 + len(stores) + spans
        place = np.minimum(2 * step, 2 * (len(step) - step) - 1)
        self.rows = place * kinds + np.arange(kinds)[:, None]
        self.grid = self.rows[0]
        self.right = np.zeros(self.rows.size)
        self.right[self.grid] = net_load = np.add.reduceat(merit.net_load, starts)

        self.unit = float(np.abs(merit.net_load).mean()) or 1.0
        charging = sum(store.capacity / store.efficiency for store in stores)
        self.ample = np.abs(net_load) + (charging + self.unit) * self.lengths
        self._add(0.0, self.ample, (self.grid, -1.0))  # Spilling.
        for available, cost in zip(merit.available, merit.costs, strict=True):
            self._add(cost, np.add.reduceat(available, starts), (self.grid, 1.0))

    def add_shedding(self, cost: ArrayLike) -> None:
        self._add(cost, self.ample, (self.grid, 1.0))

    def add_allowances(self, allowance: Allowance, cost: ArrayLike) -> None:
        """Cheap shedding, whose running total starts anew in each span and stays within it."""
        used = self.rows[-1]
        span = np.searchsorted(allowance.starts, self.starts, side="right") - 1
        carried = span == np.append(span[1:], -1)
        self._add(cost, self.ample, (self.grid, 1.0), (used, 1.0))
        most = np.maximum(allowance.energy[span], 1e-12 * self.unit)
        self._add(0.0, most, (used, -1.0), (np.roll(used, -1), carried))

    def add_store(self, number: int, store: Store, start: float | None, wear: float = 0.0) -> slice:
        """Returns where the store's levels are among the values."""
        own, power = self.rows[1 + number], store.capacity * self.lengths
        loss = 1 / store.efficiency
        self._add(wear * loss, power, (self.grid, -loss), (own, 1.0))
        self._add(store.cost, power, (self.grid, 1.0), (own, -1.0))
        carried = np.ones(len(own))
        if start is not None:
            carried[-1], self.right[own[0]] = 0.0, -start * store.energy
        self._add(0.0, store.energy, (own, -1.0), (np.roll(own, -1), carried))
        return slice((len(self.columns) - 1) * len(own), len(self.columns) * len(own))

    def solve(self, compare_with: float | None = None) -> tuple[Floats, Floats]:
        """The value of each variable and the price of each row."""
        from scipy import sparse

        from .interior_point import solve_banded_lp

        steps = len(self.starts)
        entries = [
            (gain, rows, np.arange(steps) + n * steps)
            for n, columns in enumerate(self.columns)
            for rows, gain in columns.entries
        ]
        gain, row, column = (np.concatenate(part) for part in zip(*entries, strict=True))
        cost = np.concatenate([columns.cost for columns in self.columns])
        most = np.concatenate([columns.most for columns in self.columns])
        matrix = sparse.csc_array((gain, (row, column)), shape=(len(self.right), len(most)))
        free = np.flatnonzero(most > 0)
        scaled = solve_banded_lp(
            matrix[:, free],
            self.right / self.unit,
            cost[free] / self.shed_cost,
            most[free] / self.unit,
            None if compare_with is None else compare_with / self.unit / self.shed_cost,
        )
        values = np.zeros(len(most))
        values[free] = scaled.values * self.unit
        return values, scaled.prices * self.shed_cost

    def _add(self, cost: ArrayLike, most: ArrayLike, *entries: tuple[Ints, ArrayLike]) -> None:
        def each_step(value: ArrayLike) -> Floats:
            return np.broadcast_to(np.asarray(value, dtype=float), len(self.starts))

        gains = [(rows, each_step(gain)) for rows, gain in entries]
        self.columns.append(_Columns(each_step(cost), each_step(most), gains))
