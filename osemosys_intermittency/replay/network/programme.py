"""The least shortage as a linear programme, on steps of one or more hours.

A step of several hours pools their demand and supply, so the programme's shortage is a lower
bound, and its prices give a valid cut, whatever the steps.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...errors import SolverError
from ..allowance import Allowance
from .grid import Grid, span_of

WEAR = 1e-7
"""A cost of drawing on a stock that breaks ties, as a share of the cost of shedding."""
SCALES = (30.0, 1.0, 0.03)
"""Scaled up, the programme is solved until its ties are broken. Rounding may allow only less."""


@dataclass(frozen=True)
class Aim:
    """What shedding costs: 1 for each unit, or less within the allowance of a year."""

    yearly: Allowance | None = None
    within: float = 1.0
    impatience: float = 0.0
    """How much dearer it is in the first step than in the last, so that it comes in one piece."""

    def cost(self, unserved: Floats, starts: Ints) -> float:
        """Of what is unserved in the steps that begin at `starts`."""
        if self.yearly is None:
            return float(unserved.sum())
        by_year = np.add.reduceat(unserved, np.searchsorted(starts, self.yearly.starts))
        beyond = np.maximum(by_year - self.yearly.energy, 0).sum()
        return float(self.within * by_year.sum() + (1 - self.within) * beyond)


@dataclass(frozen=True)
class Solution:
    """Arrays of steps."""

    starts: Ints
    unserved: Floats
    change: Floats
    """What each stock gains, before any spill."""
    prices: Floats
    """At each node."""


def solve_steps(grid: Grid, starts: Ints, aim: Aim) -> Solution:
    """`starts` must include the first hour of every year."""
    nodes, plants = len(grid.demand), len(grid.plant)
    lp = _Programme(len(starts), nodes + plants + (aim.yearly is not None))
    demand, supply, limit, power = _pooled(grid, starts)
    at = lp.rows[:nodes]
    lp.right[at] = demand - supply

    inflow = supply + grid.unit
    np.add.at(inflow, grid.head, grid.gain[:, None] * limit)
    np.add.at(inflow, grid.plant, power)
    inflow[grid.reservoir] += grid.holds[:, None]
    spilt = lp.add(0.0, inflow, (at, -1.0))
    wear = WEAR * (grid.gain * np.isin(grid.tail, grid.reservoir))[:, None]
    lp.add(wear, limit, (at[grid.tail], -1.0), (at[grid.head], grid.gain[:, None]))
    own = at[grid.reservoir]
    held = lp.add(0.0, grid.holds[:, None], (own, -1.0), (np.roll(own, -1, axis=1), 1.0))

    left, years = lp.rows[nodes : nodes + plants], np.searchsorted(starts, grid.year_starts)
    given = lp.add(WEAR, power, (at[grid.plant], 1.0), (left, -1.0))
    usable = 2 * np.add.reduceat(power, years, axis=1) + grid.unit
    lp.add_budgets(left, years, np.minimum(grid.budget, usable), grid.unit)

    shed_cost = aim.within * (1 + aim.impatience * np.linspace(1, 0, len(starts)))
    if aim.yearly is None:
        shed = lp.add(shed_cost, demand, (at, 1.0))
    else:
        allowed, years = lp.rows[-1:], np.searchsorted(starts, aim.yearly.starts)
        shed = lp.add(shed_cost, demand, (at, 1.0), (allowed, -1.0))
        lp.add(1 - aim.within, demand.sum(axis=0) + grid.unit, (allowed, 1.0))
        lp.add_budgets(allowed, years, aim.yearly.energy[None], grid.unit)

    values, prices = lp.solve(grid.unit)
    gained = values[held] - np.roll(values[held], 1, axis=1) + values[spilt][grid.reservoir]
    change = np.vstack([-values[given], gained])
    return Solution(starts, values[shed].sum(axis=0), change, prices[at])


def _pooled(grid: Grid, starts: Ints) -> tuple[Floats, Floats, Floats, Floats]:
    """The sums of each step. The solver needs finite bounds, so all stop beyond what is of use."""
    demand, supply, limit, power = (
        np.add.reduceat(series, starts, axis=1)
        for series in (grid.demand, grid.supply, grid.limit, grid.power)
    )
    arriving = np.zeros_like(demand)
    np.add.at(arriving, grid.head, grid.gain[:, None] * limit)
    intake = np.minimum(arriving[grid.reservoir], grid.holds[:, None]).sum(axis=0)
    ample = 2 * (demand.sum(axis=0) + intake) / grid.worst_gain + grid.unit
    direct = np.zeros((len(demand), 1))
    direct[grid.reservoir, 0] = grid.holds
    return (
        demand,
        np.minimum(supply, ample + direct),
        np.minimum(limit, ample),
        np.minimum(power, ample + direct[grid.plant]),
    )


class _Programme:
    """Rows and variables come in blocks, whose columns are the steps."""

    def __init__(self, steps: int, kinds: int) -> None:
        # Steps go first, last, second, last but one ... so that the ring's ends are neighbours.
        step = np.arange(steps)
        place = np.minimum(2 * step, 2 * (steps - step) - 1)
        self.rows = place * kinds + np.arange(kinds)[:, None]
        self.right = np.zeros(self.rows.size)
        self._count = 0
        self._bounds: list[tuple[Floats, Floats]] = []
        self._entries: list[tuple[Floats, Ints, Ints]] = []

    def add(self, cost: ArrayLike, most: ArrayLike, *entries: tuple[Ints, ArrayLike]) -> Ints:
        """A block of variables, each of which adds a gain to each of its rows."""
        shape = entries[0][0].shape

        def flat(block: ArrayLike) -> Floats:
            return np.broadcast_to(block, shape).ravel()

        columns = self._count + np.arange(entries[0][0].size)
        self._count += len(columns)
        self._bounds.append((flat(cost), flat(most)))
        for rows, gain in entries:
            self._entries.append((flat(gain), np.broadcast_to(rows, shape).ravel(), columns))
        return columns.reshape(shape)

    def add_budgets(self, rows: Ints, firsts: Ints, budget: Floats, margin: float) -> None:
        """What is left of each budget passes from step to step, until `firsts` renew it."""
        span = span_of(firsts, np.arange(rows.shape[1]))
        carried = 1.0 * (span == np.append(span[1:], -1))
        self.right[rows[:, firsts]] = -budget
        self.add(0.0, budget[:, span] + margin, (rows, -1.0), (np.roll(rows, -1, axis=1), carried))

    def solve(self, unit: float) -> tuple[Floats, Floats]:
        """The value of each variable and the price of each row."""
        from scipy import sparse

        from ..interior_point import solve_banded_lp

        cost, most = (np.concatenate(part) for part in zip(*self._bounds, strict=True))
        gain, row, column = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = sparse.csc_array((gain, (row, column)), shape=(len(self.right), len(most)))
        free, values = np.flatnonzero(most > 0), np.zeros(len(most))

        def scaled_by(factor: float) -> tuple[Floats, Floats]:
            size = unit / factor
            best = solve_banded_lp(
                matrix[:, free], self.right / size, factor * cost[free], most[free] / size
            )
            values[free] = best.values * size
            return values, best.prices / factor

        for factor in SCALES[:-1]:
            with suppress(SolverError):
                return scaled_by(factor)
        return scaled_by(SCALES[-1])
