"""Presolve: what the yearly part settles by itself, and the flows that can therefore never run.

An interior-point method needs an interior, and a national model has little of one: it is full of
plant that may not be built and limits of zero. The reductions are the classic ones of Andersen and
Andersen (1995), Math. Program. 71, 221-245. Columns that a block reads keep their meaning. Others
may be given up, since no value of theirs is asked for afterwards.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from .problem import Block, Flow, HourlyProblem, Series, YearlyLp

ROUNDING = 1e-9
MOST_PASSES = 50


def presolve(problem: HourlyProblem) -> tuple[YearlyLp, list[frozenset[Flow]]]:
    """The yearly part with the same columns and fewer rows, and each block's flows that can run."""
    reduction = _Reduction(problem)
    while True:
        reduction.run()
        running = [_running(block, reduction.upper) for block in problem.blocks]
        idle = [
            column
            for block, flows in zip(problem.blocks, running, strict=True)
            for column in _list_activities(f for plant in block.plants for f in plant.flows)
            - _list_activities(flows)
            if reduction.upper[column] > reduction.lower[column] == 0
        ]
        if not idle:
            return reduction.result(), running
        reduction.upper[idle] = 0.0


def find_read_columns(block: Block) -> Iterator[int]:
    """The yearly columns that a block's hours depend on."""
    series = [*block.loads, *(plant.capacity or () for plant in block.plants)]
    for reservoir in block.reservoirs:
        yield from (reservoir.first, reservoir.last)
        series.append((reservoir.size,))
    yield from (lag.column for lag in block.lags)
    yield from (term.column for terms in series for term in terms if term.column is not None)
    for plant in block.plants:
        yield from (column for flow in plant.flows if flow.linked for column in flow.activity)


def find_idle_lags(block: Block, running: Iterable[Flow]) -> set[int]:
    """The lagged nodes to which no flow gives `later` and, in a block of steps, all of them."""
    used = {node for flow in running for node in flow.later} if block.step == 1 else set()
    return {lag.node for lag in block.lags} - used


def _list_activities(flows: Iterable[Flow]) -> set[int]:
    return {column for flow in flows for column in flow.activity}


def _running(block: Block, upper: Floats) -> frozenset[Flow]:
    """Flows that have capacity, are allowed some activity, can be fed, and fill no dead end."""

    def is_nothing(series: Series | None) -> bool:
        return series is not None and not any(
            term.scale and (term.column is None or upper[term.column] > 0) and term.shape.any()
            for term in series
        )

    waiting = [
        flow
        for plant in block.plants
        if not is_nothing(plant.capacity)
        for flow in plant.flows
        if not flow.linked or any(upper[column] > 0 for column in flow.activity)
    ]
    while True:
        running = _fed(block, waiting)
        drawn = {row for flow in running for row, value in flow.gives.items() if value < 0}
        dead_ends = set(range(len(block.loads), len(block.loads) + len(block.reservoirs))) - drawn
        waiting = [flow for flow in running if dead_ends.isdisjoint(flow.gives)]
        working = {flow for flow in waiting if not flow.stands_by}
        dead = {f for plant in block.plants if working.isdisjoint(plant.flows) for f in plant.flows}
        waiting = [flow for flow in waiting if flow not in dead]
        if len(waiting) == len(running):
            idle = find_idle_lags(block, running)
            return frozenset(f for f in running if not (f.gives and idle >= f.gives.keys()))


def _fed(block: Block, waiting: list[Flow]) -> list[Flow]:
    fed = {row for row, load in enumerate(block.loads) if any(term.scale < 0 for term in load)}
    fed |= {lag.node for lag in block.lags}
    fed |= {store.backs for store in block.reservoirs if store.backs is not None}
    running: list[Flow] = []
    while ready := [f for f in waiting if all(v > 0 or row in fed for row, v in f.gives.items())]:
        running += ready
        fed.update(row for flow in ready for row, value in flow.gives.items() if value > 0)
        waiting = [flow for flow in waiting if flow not in ready]
    return running


class _Reduction:
    def __init__(self, problem: HourlyProblem) -> None:
        self.yearly = yearly = problem.yearly
        entries = yearly.matrix.tocoo()
        kept = entries.data != 0
        self.rows, self.columns = entries.row[kept], entries.col[kept]
        self.values = entries.data[kept]
        self.lower, self.upper = yearly.lower.copy(), yearly.upper.copy()
        self.row_lower, self.row_upper = yearly.row_lower.copy(), yearly.row_upper.copy()
        self.cost, self.constant = yearly.cost.copy(), yearly.constant
        self.spare = np.ones(len(self.cost), bool)
        self.spare[[column for block in problem.blocks for column in find_read_columns(block)]] = (
            False
        )
        self.spare[list(problem.penalties)] = False

    def run(self) -> None:
        for _ in range(MOST_PASSES):
            before = len(self.values)
            for step in (self._bound_by_rows, self._fix_dominated, self._remove_slacks):
                self._tidy()
                step()
            self._tidy()
            if len(self.values) == before:
                return

    def result(self) -> YearlyLp:
        used, rows = np.unique(self.rows, return_inverse=True)
        matrix = sparse.csr_array((self.values, (rows, self.columns)), (len(used), len(self.cost)))
        sides = {"row_lower": self.row_lower[used], "row_upper": self.row_upper[used]}
        bounds = {"lower": self.lower, "upper": self.upper}
        return replace(
            self.yearly, matrix=matrix, cost=self.cost, constant=self.constant, **sides, **bounds
        )

    def _by_row(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.rows, values, len(self.row_lower)).astype(float)

    def _by_column(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.columns, values, len(self.cost)).astype(float)

    def _keep(self, entries: Bools) -> None:
        self.rows, self.columns = self.rows[entries], self.columns[entries]
        self.values = self.values[entries]

    def _free(self, rows: Ints | Bools) -> None:
        self.row_lower[rows], self.row_upper[rows] = -np.inf, np.inf

    def _tidy(self) -> None:
        """Move fixed columns to the rows' sides, and drop rows that have no side."""
        size = np.abs(np.where(np.isfinite(self.lower), self.lower, 0.0))
        fixed = self.upper - self.lower <= ROUNDING * (1e-3 + size)
        self.lower[fixed & (np.abs(self.lower) < ROUNDING)] = 0.0
        self.upper[fixed] = self.lower[fixed]
        shift = self._by_row(self.values * np.where(fixed, self.lower, 0.0)[self.columns])
        for side in (self.row_lower, self.row_upper):
            side -= shift
            side[np.abs(side) < 1e-12 * np.abs(shift)] = 0.0
        is_bounded = np.isfinite(self.row_lower) | np.isfinite(self.row_upper)
        self._keep(~fixed[self.columns] & is_bounded[self.rows])

    def _bound_by_rows(self) -> None:
        """Rows that are bounds, that cannot bind, or that force all their columns to a bound."""
        rising = self.values > 0
        for_least = np.where(rising, self.lower[self.columns], self.upper[self.columns])
        for_most = np.where(rising, self.upper[self.columns], self.lower[self.columns])
        least, most = (self._by_row(self.values * ends) for ends in (for_least, for_most))
        for ends, forced in (
            (for_least, least >= self.row_upper - 1e-3 * ROUNDING),
            (for_most, most <= self.row_lower + 1e-3 * ROUNDING),
        ):
            columns = self.columns[forced[self.rows]]
            self.lower[columns] = self.upper[columns] = ends[forced[self.rows]]

        single = self._by_row(np.ones(len(self.rows)))[self.rows] == 1
        rows, columns = self.rows[single], self.columns[single]
        ends = np.array([self.row_lower[rows], self.row_upper[rows]]) / self.values[single]
        np.maximum.at(self.lower, columns, np.minimum(ends.min(axis=0), self.upper[columns]))
        np.minimum.at(self.upper, columns, np.maximum(ends.max(axis=0), self.lower[columns]))
        self._free(rows)
        is_range = self.row_lower < self.row_upper
        self.row_lower[is_range & (least >= self.row_lower)] = -np.inf
        self.row_upper[is_range & (most <= self.row_upper)] = np.inf

    def _fix_dominated(self) -> None:
        """A column that costs nothing to move one way, and that no row holds back, goes there."""
        has_lower = np.isfinite(self.row_lower)[self.rows]
        has_upper = np.isfinite(self.row_upper)[self.rows]
        for sign, bound in ((-1, self.lower), (1, self.upper)):
            held = self._by_column(np.where(sign * self.values > 0, has_upper, has_lower)) > 0
            goes = self.spare & ~held & (sign * self.cost <= 0) & (self.lower < self.upper)
            endless = goes & np.isinf(bound) & (self.cost == 0)
            self._free(self.rows[endless[self.columns]])
            goes &= np.isfinite(bound)
            self.lower[goes] = self.upper[goes] = bound[goes]
            self.lower[endless] = self.upper[endless] = 0.0

    def _remove_slacks(self) -> None:
        """A column that is in one equation and nowhere else only gives that row a range."""
        single = self.spare & (self._by_column(np.ones(len(self.rows))) == 1)
        is_equation = (self.row_lower == self.row_upper)[self.rows]
        entries = np.flatnonzero(single[self.columns] & is_equation)
        entries = entries[np.unique(self.rows[entries], return_index=True)[1]]
        rows, columns, values = self.rows[entries], self.columns[entries], self.values[entries]
        price = np.zeros(len(self.row_lower))
        price[rows] = self.cost[columns] / values
        self.constant += float(price[rows] @ self.row_lower[rows])
        self.cost -= self._by_column(self.values * price[self.rows])
        ends = self.row_lower[rows] - values * np.array([self.lower[columns], self.upper[columns]])
        self.row_lower[rows], self.row_upper[rows] = ends.min(axis=0), ends.max(axis=0)
        self.lower[columns] = self.upper[columns] = self.cost[columns] = 0.0
