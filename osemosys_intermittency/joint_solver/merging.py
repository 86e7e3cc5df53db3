"""Presolve within the hours: nodes that only pass power on are merged into others.

Models with many sectors have a fuel for each kind of customer, fed by a technology with no cost and
no limit. Call such a flow a *tie*, and a node that has no supply but ties *passive*. A passive node
with one tie can be merged into the node that feeds it, and passive nodes that are fed alike can be
merged with each other. Demand that is shed at one node then becomes one flow. None of this changes
the optimum, and each flow and price of the original block is recovered from the smaller one's.

Rows between hours cost the most, so those of stores and of plant that do not run are left out.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from .block import BlockSolution
from .presolve import find_idle_lags
from .problem import Block, Flow, Plant, Series, sum_series

Ties = dict[tuple[int, float], Flow]
"""A node's ties, by the node that each draws on and what it takes for a unit delivered."""


@dataclass(frozen=True)
class _Merge:
    """A node as it was when it was merged into its `host`."""

    node: int
    host: int
    ratio: float
    """What a unit at the node takes from the host."""
    load: Series
    gives: dict[Flow, float]
    """What each flow that touches the node gives to it."""
    ties: Ties
    ties_of_host: Ties
    """Empty if the host is what feeds the node."""
    gives_to_host: dict[Flow, float]


class MergedBlock:
    """`block` is the smaller one, and `restore` turns its solution into one of the original."""

    def __init__(self, original: Block, running: Collection[Flow]) -> None:
        self._original, self._merges = original, list[_Merge]()
        self._loads = dict(enumerate(original.loads))
        flows = [(flow, plant) for plant in original.plants for flow in plant.flows]
        idle = find_idle_lags(original, running)
        self._gives = {
            flow: {row: value for row, value in flow.gives.items() if row not in idle}
            for flow, _ in flows
            if flow in running
        }
        touched, stores = {row for gives in self._gives.values() for row in gives}, {}
        for row, store in enumerate(original.reservoirs, len(original.loads)):
            if row in touched or store.backs in touched:
                stores[row] = store
        self._loads = {node: load for node, load in self._loads.items() if node not in idle}
        self._unlimited = {flow for flow, plant in flows if plant.capacity is None}
        while merge := self._find_merge():
            self._apply(merge)
        self._rows = {row: number for number, row in enumerate([*self._loads, *stores])}
        self._members: dict[Flow, list[tuple[Flow, Series | None]]] = {}
        """The original flows that each new one stands for, with their capacities."""
        self.block = replace(
            original,
            loads=tuple(self._loads.values()),
            plants=tuple(self._rebuild_plants()),
            reservoirs=tuple(
                one if one.backs is None else replace(one, backs=self._rows[one.backs])
                for one in stores.values()
            ),
            lags=tuple(
                replace(lag, node=self._rows[lag.node])
                for lag in original.lags
                if lag.node not in idle
            ),
        )

    def name_flow(self, flow: Flow) -> Flow:
        """The original flow, or the first of those that were pooled."""
        return self._members[flow][0][0]

    def restore_prices(self, solution: BlockSolution) -> BlockSolution:
        """The prices and costs of the original block, with no flows."""
        costs = {flow: solution.costs[new] for new, own in self._members.items() for flow, _ in own}
        nodes, stores = len(self._original.loads), len(self._original.reservoirs)
        prices = np.zeros((nodes + stores, self.block.hours + 1))
        prices[list(self._rows)] = solution.prices
        for merge in reversed(self._merges):
            prices[merge.node] = merge.ratio * prices[merge.host]
            costs |= dict.fromkeys(merge.ties.values(), 0.0)
        return BlockSolution({}, solution.levels, prices, costs)

    def restore(self, solution: BlockSolution, values: Floats) -> BlockSolution:
        """`values` are those of the yearly columns."""
        hours, flows = self.block.hours, dict[Flow, Floats]()
        for pooled, members in self._members.items():
            if len(members) == 1:
                flows[members[0][0]] = solution.flows[pooled]
                continue
            sizes = {
                flow: sum_series(own or (), values, hours).clip(min=0) for flow, own in members
            }
            use = _divide(solution.flows[pooled], sum(sizes.values(), np.zeros(hours)))
            flows |= {flow: use * size for flow, size in sizes.items()}
        for merge in reversed(self._merges):
            need = sum_series(merge.load, values, hours)
            for flow in (flow for flow in merge.gives if flow not in merge.ties.values()):
                need -= merge.gives[flow] * flows[flow]
            flows |= _supply(merge, need.clip(min=0), flows)
        nodes, stores = len(self._original.loads), len(self._original.reservoirs)
        levels = np.zeros((stores, hours))
        levels[[row - nodes for row in self._rows if row >= nodes]] = solution.levels
        return replace(self.restore_prices(solution), flows=flows, levels=levels)

    def _find_merge(self) -> _Merge | None:
        touching = defaultdict[int, dict[Flow, float]](dict)
        for flow, gives in self._gives.items():
            for row, value in gives.items():
                touching[row][flow] = value
        fed_alike: dict[frozenset[tuple[int, float]], tuple[int, Ties]] = {}
        for node, load in self._loads.items():
            if not (ties := self._find_ties(node, touching[node])):
                continue
            if len(ties) == 1:
                (host, ratio), theirs = next(iter(ties)), Ties()
            else:
                (host, theirs), ratio = fed_alike.setdefault(frozenset(ties), (node, ties)), 1.0
            if host != node and touching[node].keys() & touching[host].keys() <= {*ties.values()}:
                return _Merge(node, host, ratio, load, touching[node], ties, theirs, touching[host])
        return None

    def _find_ties(self, node: int, touching: dict[Flow, float]) -> Ties:
        """Empty unless the node is passive."""
        ties: Ties = {}
        for flow in (flow for flow, value in touching.items() if value > 0 and not flow.sheds):
            others = [(row, value) for row, value in self._gives[flow].items() if row != node]
            if flow.linked or flow not in self._unlimited or len(others) != 1:
                return {}
            source, takes = others[0][0], -others[0][1] / touching[flow]
            if takes <= 0 or source not in self._loads or (source, takes) in ties:
                return {}
            ties[source, takes] = flow
        return ties if all(term.scale >= 0 for term in self._loads[node]) else {}

    def _apply(self, merge: _Merge) -> None:
        self._merges.append(merge)
        moved = (replace(t, scale=t.scale * merge.ratio) for t in self._loads.pop(merge.node))
        self._loads[merge.host] += tuple(moved)
        for flow in merge.gives:
            self._gives[flow][merge.host] = self._gives[flow].pop(merge.node) * merge.ratio
        for tie in merge.ties.values():
            del self._gives[tie]

    def _rebuild_plants(self) -> list[Plant]:
        place, plants = self._rows, []
        sheds = defaultdict[tuple[tuple[int, float], ...], list[tuple[Flow, Series | None]]](list)

        def rebuild(members: list[tuple[Flow, Series | None]]) -> Flow:
            first = members[0][0]
            gives = {place[row]: value for row, value in self._gives[first].items()}
            activity = tuple(column for flow, _ in members for column in flow.activity)
            later = {place[row]: value for row, value in first.later.items() if row in place}
            new = replace(first, gives=gives, activity=activity, later=later)
            self._members[new] = members
            return new

        for plant in self._original.plants:
            flows = [flow for flow in plant.flows if flow in self._gives]
            if flows and flows[0].sheds:
                sheds[tuple(self._gives[flows[0]].items())].append((flows[0], plant.capacity))
            elif flows:
                rebuilt = tuple(rebuild([(flow, plant.capacity)]) for flow in flows)
                plants.append(Plant(rebuilt, plant.capacity))
        for members in sheds.values():
            capacity = tuple(term for _, own in members for term in own or ())
            plants.append(Plant((rebuild(members),), capacity or None))
        return plants


def _supply(merge: _Merge, need: Floats, flows: dict[Flow, Floats]) -> dict[Flow, Floats]:
    """The flows of a node's ties. Fed like its host, it takes a share of each of the host's."""
    if not merge.ties_of_host:
        return {tie: need / merge.gives[tie] for tie in merge.ties.values()}
    theirs = merge.ties_of_host.items()
    delivered = {key: flows[tie] * merge.gives_to_host[tie] for key, tie in theirs}
    share = _divide(need, sum(delivered.values(), 0 * need)).clip(max=1)
    own = {tie: share * delivered[key] / merge.gives[tie] for key, tie in merge.ties.items()}
    return own | {tie: (1 - share) * flows[tie] for tie in merge.ties_of_host.values()}


def _divide(part: Floats, whole: Floats) -> Floats:
    return part / np.where(whole > 0, whole, np.inf)
