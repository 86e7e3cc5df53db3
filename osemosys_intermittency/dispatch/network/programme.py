"""The least shortage as a linear programme, on steps of one or more hours.

A step of several hours pools their demand and supply, so the programme's shortage is a lower
bound, and its prices give a valid cut, whatever the steps.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ..allowance import Allowance
from ..steps_programme import StepsProgramme
from .grid import Grid

WEAR = 1e-7
"""A cost of drawing on a stock that breaks ties, as a share of the cost of shedding."""
FINER = 30.0
"""Sizes and prices are scaled up by this much, so that the ties are broken sharply."""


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
    lp = StepsProgramme(len(starts), nodes + plants + (aim.yearly is not None))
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

    values, prices = lp.solve(grid.unit / FINER, 1 / FINER)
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
