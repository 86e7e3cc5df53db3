"""Many hours at the cost of a few: hours that are alike are added up into steps.

A step has the sum of its hours' loads and capacities. The sum of any dispatch of the hours keeps
the step's rows, so the steps ask less than the hours do, and as much if the hours of each step have
one price. That price, given to each of them, makes a cut for the true block (Song and Luedtke 2015,
SIAM J. Optim. 25, 1344-1367). The scarce hours decide the plan, so they get the shortest steps.

With a battery, only neighbours are added up. Without any store, hours may be a year apart.

Steps differ in length, so they cannot tell how fast a flow changes, and lagged nodes are left out.
A store backs the sum of a step's hours, which asks more than the hours do. The cut stays true.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from ..arrays import Floats, Ints
from .block import BlockSolution
from .problem import Block, Flow, HourlyProblem, Series
from .solve import Solution, Watcher, solve_jointly
from .spool import OnDemand
from .warm_start import WarmStart

FEWEST_STEPS, FEWEST_IN_ORDER = 250, 1460
"""In a block, and in one that must keep the order of its hours: six hours, on average."""
LEAST_WINDOW = 48
"""A store that is emptied in less than twice so many hours needs them in their order."""
SCARCEST = 0.003
"""The weight of an hour is the inverse of its rank in scarcity, as a share of all, plus this."""


def solve_in_steps(
    problem: HourlyProblem,
    share: float,
    gap: float,
    watcher: Watcher,
    split: bool = False,
    guide: Sequence[BlockSolution] | None = None,
    warm: WarmStart | None = None,
) -> Solution:
    """Solve with this share of the hours as steps. The answer has each step's values in its hours.

    `guide` has the blocks of a nearby solution, whose prices tell which hours are alike.
    """
    steps, blocks = list[Ints](), list[Block]()
    for number, block in enumerate(problem.blocks):
        chosen = choose_steps(block, share, guide[number].prices if guide else None)
        steps.append(chosen.astype(np.int16))
        blocks.append(add_up(block, chosen))
    found = solve_jointly(replace(problem, blocks=blocks), gap, watcher, split, warm=warm)

    def spread(own: Sequence[BlockSolution]) -> Sequence[BlockSolution]:
        return OnDemand(len(own), lambda n: _spread(own[n], blocks[n], steps[n]))

    return replace(found, blocks=spread(found.blocks), priced=spread(found.priced))


def choose_steps(block: Block, share: float, prices: Floats | None = None) -> Ints:
    """The step of each hour. Steps are numbered in the order of time."""
    lasting = (store.hours / 2 for store in block.reservoirs if store.size.scale)
    window = min(lasting, default=block.hours)
    count = max(
        ceil(share * block.hours), FEWEST_STEPS if window >= LEAST_WINDOW else FEWEST_IN_ORDER
    )
    if count >= block.hours:
        return np.arange(block.hours)
    features, weights = _describe_hours(block, prices)
    if window < LEAST_WINDOW:
        return _merge_neighbours(features, weights, count)
    windows = np.arange(block.hours) // max(int(window), 4 * block.hours // count)
    steps = _split_clusters(features, weights, windows, count)
    when = np.bincount(steps, np.arange(block.hours)) / np.bincount(steps)
    return when.argsort(kind="stable").argsort()[steps]


def add_up(block: Block, steps: Ints) -> Block:
    """The block with an hour for each step. Means over its hours are those over the true ones."""
    count, shapes = int(steps.max()) + 1, dict[int, Floats]()
    step, last = block.hours / count, np.zeros(count, np.int64)
    np.maximum.at(last, steps, np.arange(block.hours))

    def add(series: Series) -> Series:
        for term in (term for term in series if id(term.shape) not in shapes):
            shapes[id(term.shape)] = np.bincount(steps, term.shape) / step
        return tuple(replace(term, shape=shapes[id(term.shape)]) for term in series)

    return replace(
        block,
        hours=count,
        step=step,
        loads=tuple(map(add, block.loads)),
        plants=tuple(replace(p, capacity=p.capacity and add(p.capacity)) for p in block.plants),
        reservoirs=tuple(
            replace(store, size=replace(store.size, shape=store.size.shape[last] / step))
            for store in block.reservoirs
        ),
    )


def _spread(solution: BlockSolution, block: Block, steps: Ints) -> BlockSolution:
    hours = np.bincount(steps)
    each = len(steps) / len(hours) / hours
    flows: dict[Flow, Floats] = {flow: (own * each)[steps] for flow, own in solution.flows.items()}
    prices = solution.prices[:, np.append(steps, -1)]
    for node in (store.backs for store in block.reservoirs if store.backs is not None):
        prices[node] *= np.append(hours[steps] == 1, False)
    return replace(solution, flows=flows, levels=solution.levels[:, steps], prices=prices)


def _describe_hours(block: Block, prices: Floats | None) -> tuple[Floats, Floats]:
    """Rows of what tells the hours apart, and how much each hour matters."""

    def list_shapes(every: Sequence[Series], known: dict[int, Floats]) -> dict[int, Floats]:
        shapes = {id(term.shape): term.shape for series in every for term in series}
        return {k: s / s.mean() for k, s in shapes.items() if k not in known and np.ptp(s) > 0}

    loads, flat = list_shapes(block.loads, {}), np.ones(block.hours)
    offers = [
        *(plant.capacity or () for plant in block.plants),
        *((r.size,) for r in block.reservoirs),
    ]
    supplies = list_shapes(offers, loads)
    demand = sum(
        (t.scale * t.shape for own in block.loads for t in own if t.column is None), 0 * flat
    )
    supply = np.mean([*supplies.values()] or [flat], axis=0)
    features = [flat, *loads.values(), *map(np.sqrt, supplies.values())]
    scarcities = [demand / (firm + supply) for firm in (0.1, 1.0, 10.0)]
    if prices is not None:
        own = np.abs(prices[: len(block.loads), :-1]).mean(axis=0)
        features.append(np.log(own + 0.1 * own.mean() + 1e-300))
        scarcities += [own] * len(scarcities)
    ranks = np.argsort(np.argsort(-np.array(scarcities), kind="stable"))
    return np.array(features), (1 / (ranks / block.hours + SCARCEST)).mean(axis=0)


def _split_clusters(features: Floats, weights: Floats, steps: Ints, count: int) -> Ints:
    """Halve the steps whose hours differ most, by the feature in which they do."""
    hours = np.arange(len(steps))
    while (known := int(steps.max()) + 1) < count:
        means = np.array([np.bincount(steps, weights * own) for own in features])
        apart = features - (means / np.bincount(steps, weights))[:, steps]
        spreads = np.array([np.bincount(steps, weights * own**2) for own in apart])
        worst = spreads.max(axis=0)
        chosen = np.argsort(-worst, kind="stable")[: min(count - known, (known + 1) // 2)]
        if not len(chosen := chosen[worst[chosen] > 1e-12]):
            break
        other = np.arange(known)
        other[chosen] = known + np.arange(len(chosen))
        steps = np.where(apart[spreads.argmax(axis=0)[steps], hours] > 0, other[steps], steps)
    return steps


def _merge_neighbours(features: Floats, weights: Floats, count: int) -> Ints:
    """Ward's clustering of neighbours, with many pairs that do not touch merged in each round."""
    sums, lengths = features * weights, np.ones(len(weights), np.int64)
    while (known := len(weights)) > count:
        costs = (np.diff(sums / weights) ** 2).sum(axis=0) / (1 / weights[1:] + 1 / weights[:-1])
        order = np.lexsort((np.arange(known - 1) % 2, costs))
        ranks = np.pad(order.argsort(), 1, constant_values=known)
        is_least = (ranks[1:-1] < ranks[:-2]) & (ranks[1:-1] < ranks[2:])
        cheap = order[: known // 3]
        firsts = np.delete(np.arange(known), cheap[is_least[cheap]][: known - count] + 1)
        sums, weights, lengths = (np.add.reduceat(a, firsts, -1) for a in (sums, weights, lengths))
    return np.arange(len(lengths)).repeat(lengths)
