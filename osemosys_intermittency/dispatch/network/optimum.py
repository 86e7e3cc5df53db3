"""The least shortage, from a linear programme on as few steps as will do.

The programme on merged hours gives a lower bound. A run through all hours that keeps its reserves
gives an upper bound. Until the two meet, the steps that the run could not follow are split.
"""

from itertools import count

import numpy as np

from ...arrays import Bools, Floats, Ints
from .grid import Grid, span_of
from .programme import Aim, Solution, solve_steps
from .reliable import Run, least_reserves, run_reliably

ALONE, AMPLE, CALM = range(3)
"""Neighbouring hours of one kind are one step, unless they are to be left alone."""
GAP = 1e-6
"""The bounds have met if they differ by this share, beside `NOISE`."""
NOISE = 1e-8
"""What the solver may leave of a step's balance, as a share of mean demand."""
PATIENCE = 3
"""After this many rounds, a step that fails has its whole year split into hours."""


def kinds_of_hours(grid: Grid, first: Run) -> Ints:
    """Two rows of kinds, from a `first` run: those to try, and those to fall back on."""
    fine = np.where(first.ample, AMPLE, ALONE)
    return np.array([np.where(_calm(grid, first), CALM, fine), fine])


def optimise(grid: Grid, kinds: Ints, aim: Aim) -> tuple[Solution, Run]:
    """The programme's solution, and a run that does as well."""
    kind, fine = kinds.copy()
    hours = np.arange(len(kind))
    year = span_of(grid.year_starts, hours)
    breaks = np.union1d(grid.year_starts, aim.yearly.starts if aim.yearly else [0])
    for rounds in count(1):
        starts = np.union1d(np.flatnonzero((kind == ALONE) | (kind != np.roll(kind, 1))), breaks)
        lengths = np.diff(starts, append=len(hours))
        solution = solve_steps(grid, starts, aim)
        reserve = _reserves(grid, solution, lengths)
        run = run_reliably(grid, reserve)
        failed = np.repeat(_failures(grid, solution, run, reserve, aim) & (lengths > 1), lengths)
        if not failed.any():
            break
        unsettled = np.isin(year, year[failed & (kind == CALM)]) & (kind == CALM)
        if rounds >= PATIENCE:
            failed = np.isin(year, year[failed & (kind == AMPLE)])
        kind[failed] = ALONE
        kind[unsettled] = fine[unsettled]
    return solution, run


def _calm(grid: Grid, run: Run) -> Bools:
    """The stretches from one moment with all reservoirs full to the next that had no trouble.

    Trouble is a shortage, or a draw on limited energy in a short year in which some ran out.
    """
    plants, short = len(grid.plant), run.unserved > 0
    year = span_of(grid.year_starts, np.arange(len(short)))
    ran_out = (run.level[:plants] <= NOISE * grid.unit) & (grid.budget[:, year] > 0)
    tight = np.intersect1d(year[ran_out.any(axis=0)], year[short])
    trouble = short | (np.isin(year, tight) & run.change[:plants].any(axis=0))
    full = np.all(run.level[plants:] >= grid.holds[:, None] - NOISE * grid.unit, axis=0)
    stretch = (np.cumsum(full) - full) % max(full.sum(), 1)
    return np.bincount(stretch, trouble)[stretch] == 0


def _reserves(grid: Grid, solution: Solution, lengths: Ints) -> Floats:
    """By hour. Within a step, a reservoir is free to do as it likes."""
    years, plants = np.searchsorted(solution.starts, grid.year_starts), len(grid.plant)
    by_step = least_reserves(solution.change, grid.holds, years)
    reserve = np.zeros((len(by_step), lengths.sum()))
    reserve[:plants] = np.repeat(by_step[:plants], lengths, axis=1)
    reserve[:, solution.starts + lengths - 1] = by_step
    return reserve


def _failures(grid: Grid, solution: Solution, run: Run, reserve: Floats, aim: Aim) -> Bools:
    """The steps in which the run did worse than the programme: none, if it made up for them."""
    starts, noise = solution.starts, NOISE * grid.unit
    unserved = np.add.reduceat(run.unserved, starts)
    lacking = np.maximum.reduceat((reserve - run.level).max(axis=0, initial=0.0), starts)
    least = aim.cost(solution.unserved, starts)
    closed = lacking[-1] <= GAP * grid.unit
    if closed and aim.cost(unserved, starts) <= least * (1 + GAP) + noise:
        return np.zeros(len(starts), bool)
    return np.maximum(unserved - solution.unserved, lacking) > noise
