"""A `system` with several stores, planned in one joint solve of its capacities and its hours.

Benders' loop would dispatch the stores by a linear programme dozens of times. The joint solve
takes about as long as a few of those, and its prices give the one cut that proves the bound.
"""

from dataclasses import dataclass
from time import monotonic

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..dataset.costs import annuity
from ..dispatch.allowance import Allowance
from ..dispatch.cuts import Cut, cut_at_prices
from ..dispatch.joint.solve import solve_jointly
from ..dispatch.system import PowerSystem
from ..errors import SolverError
from ..model.formulation import PLANNING_PENALTY
from ..model.hourly_problem import Block, Flow, HourlyProblem, Plant, Reservoir, Term, Yearly
from ..profiles.record import Record
from ..study.system import System

LEAST_COST = 1e-7
"""On capacity, in usual prices, so that what costs nothing does not grow without end."""


@dataclass(frozen=True)
class JointPlan:
    capacities: dict[str, float]
    cost: float
    cut: Cut


@dataclass(frozen=True)
class JointPlanner:
    system: System
    hours: PowerSystem
    record: Record
    deadline: float

    def plan(self, target: Allowance, gap: float) -> JointPlan | None:
        """None if the solver finds no plan that meets the target. The loop then says why."""
        builder = _Builder(self.system, self.hours, self.record)
        problem = builder.finish(target)
        try:
            found = solve_jointly(problem, gap, lambda _: monotonic() < self.deadline)
        except SolverError:
            return None
        excess = found.values[builder.excess].sum() / self.hours.demand.mean()
        if not found.is_feasible or found.gap > 100 * gap or excess > 1e-3 * gap:
            return None
        blocks = zip(found.blocks, problem.blocks, strict=True)
        prices = np.hstack([own.prices[:, :-1] / block.share for own, block in blocks])
        prices = prices.clip(min=0) / TWH_PER_GW_YEAR
        has_cost = self.hours.has_running_cost
        return JointPlan(
            {name: float(found.values[column]) for name, column in builder.capacity.items()},
            float(problem.yearly.cost @ found.values) / (1 + self.system.discount_rate) ** 0.5,
            cut_at_prices(self.hours, prices[0], prices[1:], target, on_cost=has_cost),
        )


class _Builder:
    """The hourly problem in GW, with a block for each weather year and costs in MUSD a year."""

    def __init__(self, system: System, hours: PowerSystem, record: Record) -> None:
        self.hours, self.columns = hours, list[tuple[float, float, float]]()
        """The least, the most and the cost of each yearly column."""
        self.shed, self.excess = list[int](), list[int]()
        costs = _capacity_costs(system, hours)
        self.price = 3 * float(np.median([cost for cost in costs.values() if cost] or [1.0]))
        self.capacity = {
            name: self._add(costs[name], own.least, np.inf if own.most is None else own.most)
            for name, own in system.technologies.items()
        }
        self.starts = np.unique(record.weather_year, return_index=True)[1]
        ends = [*self.starts[1:], len(record)]
        levels = [[self._add() for _ in hours.stores] for _ in ends]
        self.blocks = tuple(
            self._block(slice(start, end), levels[n - 1], levels[n])
            for n, (start, end) in enumerate(zip(self.starts, ends, strict=True))
        )

    def finish(self, target: Allowance) -> HourlyProblem:
        """With a row for each budget of unserved energy, which can be passed at a dear price."""
        self.excess = [self._add() for _ in target.starts]
        rows = np.zeros((len(self.excess), len(self.columns)))
        budget = np.searchsorted(target.starts, self.starts, side="right") - 1
        rows[budget, self.shed] = [block.share for block in self.blocks]
        rows[range(len(rows)), self.excess] = -1.0
        lower, upper, cost = np.array(self.columns).T.copy()
        sides = np.full(len(rows), -np.inf), target.energy / len(self.hours.demand)
        penalties = dict.fromkeys(self.excess, PLANNING_PENALTY * len(self.blocks) * self.price)
        penalties |= {j: LEAST_COST * self.price for j in self.capacity.values() if not cost[j]}
        yearly = Yearly(sparse.csr_array(rows), *sides, lower, upper, cost)
        return HourlyProblem(yearly, self.blocks, self.price, penalties)

    def _add(self, cost: float = 0.0, least: float = 0.0, most: float = np.inf) -> int:
        self.columns.append((least, most, cost))
        return len(self.columns) - 1

    def _block(self, span: slice, first: list[int], last: list[int]) -> Block:
        hours, demand = self.hours, self.hours.demand[span]
        flat, share = np.ones(len(demand)), len(demand) / len(hours.demand)

        def flow(gives: dict[int, float], cost: float = 0.0) -> Flow:
            if not cost:
                return Flow(gives, (), linked=False)
            return Flow(gives, (self._add(cost * TWH_PER_GW_YEAR * share),))

        self.shed.append(self._add())
        load, plants = [Term(demand)], [Plant((Flow({0: 1.0}, (self.shed[-1],)),), None)]
        for one in hours.generators:
            shape, column = one.availability[span], self.capacity[one.name]
            if one.must_run or not one.cost:
                load.append(Term(shape, -1.0, column))
            else:
                plants.append(Plant((flow({0: 1.0}, one.cost),), (Term(shape, 1.0, column),)))
        reservoirs = []
        for n, store in enumerate(hours.stores):
            column = self.capacity[store.name]
            flows = flow({0: 1, 1 + n: -1}, store.cost), flow({0: -1 / store.efficiency, 1 + n: 1})
            plants.append(Plant(flows, (Term(flat, 1.0, column),)))
            reservoirs.append(Reservoir(Term(flat, store.hours, column), first[n], last[n]))
        scale = float(hours.demand.mean())
        return Block(len(demand), (tuple(load),), tuple(reservoirs), tuple(plants), scale, share)


def _capacity_costs(system: System, hours: PowerSystem) -> dict[str, float]:
    """Of a GW for a year, valued at mid-year as running costs are."""
    rate = system.discount_rate
    lives: Floats = np.array([own.life or 1.0 for own in system.technologies.values()])
    repayments = (1 + rate) ** 0.5 / annuity(np.array(rate), lives)
    costs = {
        name: own.investment * float(repayment) + own.fixed_cost
        for (name, own), repayment in zip(system.technologies.items(), repayments, strict=True)
    }
    for one in hours.generators:
        costs[one.name] += one.must_run * one.cost * TWH_PER_GW_YEAR * one.availability.mean()
    return costs
