"""Random hourly problems, and the same programmes written out for HiGHS.

The rows follow the docstring of `joint_solver/problem.py`, and share no code with the solver.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from osemosys_intermittency.joint_solver.problem import (
    Block,
    Flow,
    HourlyProblem,
    Lag,
    Plant,
    Reservoir,
    Term,
    YearlyLp,
)

HOURS_PER_YEAR = 8760
SHED = 200.0


@dataclass(frozen=True)
class Kind:
    hours: int = 30
    nodes: int = 2
    stores: int = 0
    blocks: int = 1
    free: float = 0.6
    """The chance that a capacity is the solver's to choose."""
    varying_sizes: bool = False
    chained: bool = False
    """Each block's stores start where those of the block before end, and not at their own end."""
    starts: bool = False
    ramps: bool = False
    reserve: bool = False
    """Gas has a minimum output and a cost of starting, or a ramp. Stores back a reserve."""


class Programme:
    """A linear programme that grows by columns, and by rows given as {column: weight}."""

    def __init__(self):
        self.columns, self.rows = [], []

    def column(self, cost=0.0, lower=0.0, upper=np.inf):
        self.columns.append((cost, lower, upper))
        return len(self.columns) - 1

    def row(self, weights, lower=-np.inf, upper=np.inf):
        self.rows.append((weights, lower, upper))

    def finish(self, constant=0.0):
        cost, lower, upper = np.array(self.columns, float).T.copy()
        entries = [(i, j, v) for i, (row, *_) in enumerate(self.rows) for j, v in row.items()]
        i, j, values = np.array(entries, float).reshape(-1, 3).T
        shape = len(self.rows), len(cost)
        matrix = sparse.csr_array((values, (i.astype(int), j.astype(int))), shape)
        sides = np.array([row[1:] for row in self.rows], float).reshape(-1, 2).T.copy()
        return YearlyLp(matrix, *sides, lower, upper, cost, constant)


def extend(yearly):
    programme = Programme()
    programme.columns += zip(yearly.cost, yearly.lower, yearly.upper, strict=True)
    for row, *sides in zip(
        yearly.matrix.toarray(), yearly.row_lower, yearly.row_upper, strict=True
    ):
        programme.row({j: row[j] for j in np.flatnonzero(row)}, *sides)
    return programme


def least_cost(yearly):
    is_equation = yearly.row_lower == yearly.row_upper
    above, below = (np.isfinite(s) & ~is_equation for s in (yearly.row_upper, yearly.row_lower))
    found = linprog(
        yearly.cost,
        sparse.vstack([yearly.matrix[above], -yearly.matrix[below]]),
        np.concatenate([yearly.row_upper[above], -yearly.row_lower[below]]),
        yearly.matrix[is_equation],
        yearly.row_lower[is_equation],
        np.column_stack([yearly.lower, yearly.upper]),
    )
    assert found.success, found.message
    return found.fun + yearly.constant


def write_out(problem):
    """The whole programme, with a column for each flow and each level in each hour."""
    programme = extend(problem.yearly)

    def add_row(entries, series, hour, lower, upper):
        """lower <= entries - series <= upper."""
        weights, fixed = defaultdict(float), 0.0
        for column, value in entries:
            weights[column] += value
        for term in series:
            if term.column is None:
                fixed += term.scale * term.shape[hour]
            else:
                weights[term.column] -= term.scale * term.shape[hour]
        programme.row(weights, lower + fixed, upper + fixed)

    for block in problem.blocks:
        hours, nodes = range(block.hours), len(block.loads)
        flows = [flow for plant in block.plants for flow in plant.flows]
        x = {flow: [programme.column() for _ in hours] for flow in flows}
        e = [[programme.column() for _ in hours] for _ in block.reservoirs]
        for h in hours:
            given = defaultdict(list)
            for flow in flows:
                for row, value in flow.gives.items():
                    given[row].append((x[flow][h], value))
                for row, value in flow.later.items():
                    given[row].append((x[flow][h - 1], value))
            for store, level in zip(block.reservoirs, e, strict=True):
                given[store.backs].append((level[h], 1))
            equations = {lag.node for lag in block.lags if lag.is_equation}
            for node, load in enumerate(block.loads):
                add_row(given[node], load, h, 0, 0 if node in equations else np.inf)
            for n, (store, level) in enumerate(zip(block.reservoirs, e, strict=True)):
                before = (level[h - 1], 1) if h else (store.first, HOURS_PER_YEAR)
                add_row([*given[nodes + n], before, (level[h], -1)], (), h, 0, 0)
                add_row([(level[h], 1)], (store.size,), h, -np.inf, 0)
            for plant in block.plants:
                if plant.capacity is not None:
                    add_row(
                        [(x[flow][h], 1) for flow in plant.flows], plant.capacity, h, -np.inf, 0
                    )
        for store, level in zip(block.reservoirs, e, strict=True):
            programme.row({level[-1]: 1, store.last: -HOURS_PER_YEAR}, 0, 0)
        means = defaultdict(dict)
        for flow in flows:
            if flow.linked:
                means[flow.activity] |= dict.fromkeys(x[flow], flow.weight / block.hours)
        for activity, mean in means.items():
            programme.row(mean | dict.fromkeys(activity, -1), 0, 0)
    return programme.finish(problem.yearly.constant)


def draw_problem(seed, kind):
    """Nodes in a row, each with gas, wind and shedding. All blocks share the capacities."""
    random, yearly = np.random.default_rng(seed), Programme()
    number, flat, share = random.uniform, np.ones(kind.hours), 1 / kind.blocks

    def draw_capacity(price, usual):
        """The scale and column of each term: a number, a fixed column, or old and new plant."""
        if random.random() < kind.free:
            return [(1.0, yearly.column(price * number(0.5, 1.5))), (number(0, usual / 5), None)]
        size = usual * number(0.5, 1.5)
        return [(size, None) if random.random() < 0.5 else (1.0, yearly.column(price, size, size))]

    def series(capacity, shape=flat):
        return tuple(Term(shape, scale, column) for scale, column in capacity)

    def priced(gives, price, **more):
        return Flow(gives, (yearly.column(price * share),), **more)

    def unlinked(gives):
        return Flow(gives, (), linked=False)

    gas, wind = ([draw_capacity(p, 1) for _ in range(kind.nodes)] for p in (3, 1.5))
    lines = [draw_capacity(0.3, 0.3) for _ in range(kind.nodes - 1)]
    powers = [draw_capacity(0.2, 0.5) for _ in range(kind.stores)]
    sizes = [draw_capacity(0.05, 2)[0] for _ in range(kind.stores)]
    levels = [[yearly.column() for _ in range(kind.blocks)] for _ in range(kind.stores)]
    blocks, burnt = [], {}
    for b in range(kind.blocks):
        loads = [(Term(number(0.5, 1.5, kind.hours), number(0.5, 1)),) for _ in range(kind.nodes)]
        # A factory that must take a tenth as much in each hour, in proportion to a yearly column.
        loads[0] += (Term(number(0.5, 1.5, kind.hours), 0.1, yearly.column(lower=1)),)
        plants, reservoirs, lags = [], [], []
        started = (yearly.column(share),) if kind.starts else ()

        def add_node(*load, loads=loads):
            loads.append(load)
            return len(loads) - 1

        held = add_node(Term(flat, 0.2)) if kind.reserve else None
        backed = [add_node() if kind.reserve else None for _ in range(kind.stores)]
        for node, load in enumerate(loads[: kind.nodes]):
            cheap, dear = (yearly.column(number(*ends) * share) for ends in ((4, 6), (7, 12)))
            burnt[cheap] = number(0.5, 1) * share
            gusts = (number(0, 1, kind.hours // 5 + 1).repeat(5)[: kind.hours] - 0.2).clip(min=0)
            points = [(1.0, {})]
            if kind.starts:
                lags.append(Lag(online := add_node(), yearly.column()))
                points = [(1.0, {online: 1.0}), (number(0.3, 0.6), {online: 1.0})]
                plants.append(Plant((Flow({online: 1.0}, started, weight=number(1, 20)),), None))
            if kind.ramps:
                lags.append(Lag(ramp := add_node(), yearly.column(), is_equation=True))
                points = [(p, later | {ramp: p}) for p, later in points]
                most = series(gas[node], number(0.05, 0.3) * flat)
                plants.append(Plant((unlinked({ramp: 1.0}), unlinked({ramp: -1.0})), most))
            burning = tuple(
                Flow(
                    {node: p}
                    | {row: -value for row, value in later.items()}
                    | ({held: 0.2} if kind.reserve and p < 1 else {}),
                    (cheap, dear),
                    weight=p,
                    later=later,
                )
                for p, later in points
            )
            plants += [
                Plant(burning, series(gas[node])),
                Plant((unlinked({node: 1.0}),), series(wind[node], gusts)),
                Plant((priced({node: 1.0}, SHED, sheds=True),), load),
            ]
        for node, line in enumerate(lines):
            there, back = {node: -1.0, node + 1: 0.95}, {node: 0.95, node + 1: -1.0}
            plants.append(Plant((unlinked(there), priced(back, 0.1)), series(line)))
        plants.append(Plant((priced({0: 1.0}, 60),), None))
        if kind.reserve:
            plants.append(Plant((priced({held: 1.0}, SHED),), None))
        for n, (power, size, own) in enumerate(zip(powers, sizes, levels, strict=True)):
            node, row = n % kind.nodes, len(loads) + n
            fill = unlinked({node: -number(1.05, 1.4), row: 1.0})
            flows = [fill, priced({node: 1.0, row: -1.0}, 0.05)]
            flows += [unlinked({held: 1.0, backed[n]: -2.0})] * kind.reserve
            plants.append(Plant(tuple(flows), series(power)))
            shape = number(0.3, 1, kind.hours) if kind.varying_sizes else flat
            last = own[(b + kind.chained) % kind.blocks]
            reservoirs.append(Reservoir(Term(shape, *size), own[b], last, backs=backed[n]))
        demand = sum(load[0].scale for load in loads[: kind.nodes])
        parts = tuple(loads), tuple(reservoirs), tuple(plants)
        blocks.append(Block(kind.hours, *parts, demand, share, lags=tuple(lags)))
    yearly.row(burnt, upper=0.1 * kind.nodes)
    return HourlyProblem(yearly.finish(constant=number(0, 3)), tuple(blocks), price=8.0)
