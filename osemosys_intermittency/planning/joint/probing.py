"""Probes: one year of the optimum planned again, with one kind of cost changed as an edit might.

A probe has no yearly rows. The weights of the year's own cut stand for them as costs, since those
include the price of every limit. Its hours are added up to steps.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...errors import SolverError
from ...hourly.formulation import YearBlocks
from ...joint_solver.block_cut import derive_cut
from ...joint_solver.problem import Term, YearlyLp
from ...joint_solver.solve import solve_jointly
from ...joint_solver.steps import add_up, choose_steps
from ...slicing.days import find_solar_series
from .lesson_terms import is_wire
from .optimum import Optimum, Solved

CHANGES = {
    "solar": (0.5, 2.0),
    "wind": (0.5, 2.0),
    "storage": (0.4, 3.0),
    "storage power": (8.0,),
    "wires": (8.0,),
    "running": (0.05, 0.6, 2.0),
}
"""The factors on each kind of cost. Where running is nearly free, only firm plant is built.
Wires and a store's power are cheap beside what their lack does, so their factor is large."""
REACH = 4.0
"""No quantity is more than this many times the plan's, and as many times mean demand besides."""
LEAST_COST = 0.01
"""Of capacity, in cost scales. What costs nothing would be built without end."""
STORE_HOURS = 4
"""The size of a store that counts for as much as its power."""
GAP = 1e-2


class Probes:
    def __init__(self, optimum: Optimum, year: YearBlocks, priced: Solved) -> None:
        self._hours, self._values = year.hours, optimum.solution.values
        self._worth, blocks = defaultdict[int, float](float), []
        for block, solved in priced:
            blocks.append(add_up(block, choose_steps(block, 0.0, solved.prices)))
            for column, weight in derive_cut(block, solved).weights.items():
                self._worth[column] += weight
        self._problem = replace(optimum.formulation.problem, blocks=blocks, investments={})
        self._limits, self._part = optimum.solution.yearly, optimum.formulation.part
        self._lower, self._upper = self._values.copy(), self._values.copy()
        self._cost, self._kinds = np.zeros(len(self._values)), defaultdict[str, list[int]](list)
        self._free_capacities()
        self._free_activities(year)
        for block in blocks:
            for j in [one.first for one in block.reservoirs] + [one.column for one in block.lags]:
                self._lower[j], self._upper[j] = 0.0, np.inf

    def solve(self) -> Iterator[tuple[Solved, Floats]]:
        """Each with its yearly values. One that fails is left out, and less is then learnt."""
        none = sparse.csr_array((0, len(self._cost))), np.zeros(0), np.zeros(0)
        for kind, factors in CHANGES.items():
            for factor in factors if self._cost[self._kinds[kind]].any() else ():
                cost = self._cost.copy()
                cost[self._kinds[kind]] *= factor
                yearly = YearlyLp(*none, self._lower, self._upper, cost)
                with suppress(SolverError):
                    found = solve_jointly(replace(self._problem, yearly=yearly, own_cost={}), GAP)
                    if found.is_feasible and not found.misses:
                        yield (
                            list(zip(self._problem.blocks, found.blocks, strict=True)),
                            found.values,
                        )

    def _free_capacities(self) -> None:
        hours, scope = self._hours, self._hours.scope
        solar = find_solar_series(scope.mapped.record)
        for place, term in hours.capacity.items():
            series = scope.mapped.series_of_technology.get(place)
            kind = "solar" if series in solar else "wind" if series else "other"
            if is_wire(scope, place):
                kind = "wires"
            elif any(mode.from_storage for mode in scope.plants[place]):
                kind = "storage"
                self._kinds["storage power"].append(term.column or 0)
            self._free_stock(term, 1, self._part.residual(place, hours.year, "TECHNOLOGY"), kind)
        for place, term in zip(scope.stores, hours.sizes, strict=True):
            standing = self._part.residual(place, hours.year, "STORAGE")
            self._free_stock(term, STORE_HOURS, standing, "storage")

    def _free_stock(self, term: Term, lasting: float, standing: float, kind: str) -> None:
        """What the plan does not build has its true cost, which is more than it would earn."""
        j, rate, problem = term.column, term.scale / lasting, self._problem
        if j is None or not rate or self._limits.lower[j] >= self._limits.upper[j]:
            return
        self._lower[j] = min(standing, self._values[j])
        self._upper[j] = self._find_most(j, self._hours.scale / rate)
        least = LEAST_COST * problem.price * problem.blocks[0].discount * rate
        self._cost[j] = max(self._worth[j], problem.own_cost.get(j, 0.0), least)
        self._kinds[kind].append(j)

    def _free_activities(self, year: YearBlocks) -> None:
        """As much may go unserved as in the plan, and other sectors take as much."""
        hours, operation = self._hours, self._hours.operation
        short = {*hours.shedding.values(), *(operation.missing.values() if operation else ())}
        for pool, flows in year.flows.items():
            if not pool.linked or (pool.modes and pool.modes[0][:2] in hours.scope.consumers):
                continue
            for j in (j for flow in flows for j in flow.activity):
                self._lower[j] = 0.0
                if pool in short:
                    continue
                self._upper[j] = self._find_most(j, hours.scale)
                if self._values[j] < 0.999 * self._upper[j]:  # What is at its limit stays cheap.
                    self._cost[j] = max(self._worth[j], 0.0)
                    self._kinds["running"].append(j)

    def _find_most(self, column: int, demand: float) -> float:
        value = self._values[column]
        return float(max(min(REACH * (value + demand), self._limits.upper[column]), value))
