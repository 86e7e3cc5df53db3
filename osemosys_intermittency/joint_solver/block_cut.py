"""Benders cuts from a block's prices: an inequality on the yearly columns that its hours imply.

Take any prices p(h) >= 0 for the nodes, m(h) for the stores, and c for each activity. Add up the
block's rows at those prices, and let each plant do whatever earns most. With

    margin(f, h) = sum of gives x price(h) + sum of later x price(h + 1) - weight x c

every dispatch of every plan then obeys, in means over the hours,

    sum of c x activity + sum over plants of capacity(h) x max(0, max over f of margin(f, h))
        + sum over stores of size x max(0, m(h + 1) - m(h)) + m(0) x first - m(H) x last
        >= sum of p(h) x load(h)

A store that backs a node has the p(h) of that node added to m(h + 1). An equation may have any p.
This holds whatever the prices, so a solver that stalls can weaken a cut but not make it wrong.
"""

from collections import defaultdict

import numpy as np

from ..arrays import Floats
from ..conversions import HOURS_PER_YEAR
from .block import BlockSolution
from .cut import Cut
from .problem import Block, Flow, Series

MOST_PASSES = 50
ROUNDING = 1e-13


def derive_cut(block: Block, solution: BlockSolution) -> Cut[int]:
    """Flows that are not in the solution are those that presolve has shown can never run."""
    costs = {flow: cost if flow.linked else 0.0 for flow, cost in solution.costs.items()}
    unlimited = [f for plant in block.plants if plant.capacity is None for f in plant.flows]
    prices = _bar_free_gains(block, solution.prices, {f: costs[f] for f in unlimited if f in costs})
    weights: dict[int | None, float] = defaultdict(float)

    def add(series: Series, by_hour: Floats) -> None:
        for term in series:
            weights[term.column] += term.scale * float(term.shape @ by_hour) / block.hours

    for plant in block.plants:
        gains = {flow: _gain(flow, prices) for flow in plant.flows if flow in costs}
        if plant.capacity is None:
            costs |= {f: float(gain.max()) for f, gain in gains.items() if f.linked}
        elif gains:
            margins = [gain - costs[flow] for flow, gain in gains.items()]
            add(plant.capacity, np.max(margins, axis=0).clip(min=0))
    highest: dict[tuple[int, ...], float] = {}
    for flow in (flow for flow in costs if flow.linked):
        highest[flow.activity] = max(costs[flow] / flow.weight, highest.get(flow.activity, -np.inf))
    for activity, cost in highest.items():
        for column in activity:
            weights[column] += cost
    for load, price in zip(block.loads, prices, strict=False):
        add(load, -price[:-1])
    for reservoir, value in zip(block.reservoirs, prices[len(block.loads) :], strict=True):
        backed = 0.0 if reservoir.backs is None else prices[reservoir.backs, :-1]
        add((reservoir.size,), (np.diff(value) + backed).clip(min=0))
        weights[reservoir.first] += value[0] * HOURS_PER_YEAR / block.hours
        weights[reservoir.last] -= value[-1] * HOURS_PER_YEAR / block.hours
    right = -weights.pop(None, 0.0)
    return Cut(right, {column: w for column, w in weights.items() if column is not None and w})


def _gain(flow: Flow, prices: Floats) -> Floats:
    none = np.zeros(prices.shape[1] - 1)
    later = sum((value * np.roll(prices[row, :-1], -1) for row, value in flow.later.items()), none)
    return sum((value * prices[row, :-1] for row, value in flow.gives.items()), later)


def _bar_free_gains(block: Block, given: Floats, costs: dict[Flow, float]) -> Floats:
    """Prices at which these flows, which have no capacity, earn nothing beyond their costs.

    The prices of what a flow gives are lowered until it does not. A solver's are nearly so already.
    No such flow touches a store or an equation, whose prices may be negative, or gives `later`.
    """
    prices = given.copy()
    nodes = sorted({*range(len(block.loads))} - {lag.node for lag in block.lags if lag.is_equation})
    prices[nodes] = prices[nodes].clip(min=0)
    for _ in range(MOST_PASSES):
        earning = np.zeros(block.hours, bool)
        for flow, cost in costs.items():
            outputs = [row for row, value in flow.gives.items() if value > 0]
            earned = sum((flow.gives[row] * prices[row, :-1] for row in outputs), 0.0 * earning)
            margin = np.minimum(_gain(flow, prices) - cost, earned)
            hours = np.flatnonzero(margin > ROUNDING * earned)
            prices[np.ix_(np.array(outputs, np.int64), hours)] *= 1 - margin[hours] / earned[hours]
            earning[hours] = True
        if not earning.any():
            break
    prices[:, np.flatnonzero(earning)] = 0.0
    return prices
