"""Cuts on a network: linear conditions on its sizes that every adequate plan meets.

Take any prices p(n, t) >= 0, and count each node's balance at its price. Then every dispatch has

    sum p unserved >= sum p demand - sum size x worth

where worth is the most that a unit of an arc, of a yearly energy or of a reservoir can earn at
those prices. So a cut holds for any network on the same nodes and hours. The prices of a network's
optimal dispatch make it tight at that network.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from ..allowance import Allowance
from ..cuts import SCARCE
from ..events import runs_of
from .graph import Arc, Network
from .grid import grid_of, is_limited, span_of, year_shares
from .optimum import kinds_of_hours, optimise
from .programme import Aim, Solution
from .reliable import run_reliably

SEED = 1e-6
"""What is not built is priced at this share of mean demand, to learn what it is worth."""
SEED_HOURS = 4.0
WITHIN_ALLOWANCE = 1e-6
"""The cost of shedding within a year's allowance: next to nothing, but more than wear."""
NEGLIGIBLE_PRICE = 2e-6


@dataclass(frozen=True)
class CutTerms:
    """need - sum of worth x size <= shed prices . unserved energy by span, for every sizing."""

    need: float
    arc_worth: Floats
    """For a unit of each arc's capacity. It is 0 where that is infinite."""
    energy_worth: Floats
    """For a unit of each arc's yearly energy. It is 0 where there is no such limit."""
    holding_worth: Floats
    """For a unit of what each node holds. It is 0 where the node is no reservoir."""

    def left_by(self, network: Network) -> float:
        """What this network's sizes leave of the need."""
        sizes = [
            *(arc.capacity for arc in network.arcs),
            *(arc.yearly_energy or 0.0 for arc in network.arcs),
            *(node.holds or 0.0 for node in network.nodes),
        ]
        worth = np.concatenate([self.arc_worth, self.energy_worth, self.holding_worth])
        return self.need - float((np.where(worth > 0, sizes, 0.0) * worth).sum())


@dataclass(frozen=True)
class NetworkCut:
    """Prices are kept for steps: runs of hours within a year in which none of them changes."""

    nodes: tuple[str, ...]
    starts: Ints
    hours: int
    step_prices: Floats
    shed_prices: Floats
    """For each span of the allowance: at most 1."""
    span_starts: Ints
    droughts: Ints
    """The first hour of each run of scarce hours, and the hour after its last."""

    @property
    def prices(self) -> Floats:
        """By node and hour. That of a reservoir is the value of what it holds."""
        return self._hourly(self.step_prices)

    def demand_prices(self, node: str | int) -> Floats:
        """What a unit more of demand in each hour adds to the need, at a node's name or place."""
        row = self.nodes.index(node) if isinstance(node, str) else node
        return self._hourly(self._demand_prices()[row])

    def terms(self, network: Network) -> CutTerms:
        cut = self.fitted_to(network)
        prices, years = cut.step_prices, np.searchsorted(self.starts, network.year_starts)
        need = (cut._demand_prices() * self._sums([node.demand for node in network.nodes])).sum()
        arc_worth, energy_worth = np.zeros((2, len(network.arcs)))
        for a, arc in enumerate(network.arcs):
            earns = arc.gives * prices[arc.head]
            if arc.tail is not None:
                earns = earns - arc.takes * prices[arc.tail]
            available = np.add.reduceat(arc.availability, self.starts)
            if is_limited(arc):
                shares = year_shares(network)
                value = _energy_values(arc, earns, available, years, shares)
                energy_worth[a] = (value * shares).sum()
                earns = earns - np.repeat(value, np.diff(years, append=len(earns)))
            if arc.capacity < np.inf:
                arc_worth[a] = (available * np.maximum(earns, 0)).sum()
        rises = np.maximum(np.roll(prices, -1, axis=1) - prices, 0).sum(axis=1)
        holding_worth = np.where([node.holds is not None for node in network.nodes], rises, 0.0)
        return CutTerms(float(need), arc_worth, energy_worth, holding_worth)

    def fitted_to(self, network: Network) -> Self:
        """With the nodes in this network's order, and prices at which nothing infinite earns.

        Where supply is endless the price is 0. Elsewhere a route's tail is raised to its head.
        """
        names = tuple(node.name for node in network.nodes)
        prices = self.step_prices[[self.nodes.index(name) for name in names]]
        endless = [
            (arc, np.add.reduceat(arc.availability, self.starts) > 0)
            for arc in network.arcs
            if arc.capacity == np.inf and not is_limited(arc)
        ]
        flooded = np.zeros(prices.shape, bool)
        for arc, is_open in endless * len(names):
            flooded[arc.head] |= is_open if arc.tail is None else is_open & flooded[arc.tail]
        prices[flooded] = 0.0
        for arc, is_open in endless * len(names):
            if arc.tail is not None:
                fetches = is_open * prices[arc.head] * arc.gives / arc.takes
                prices[arc.tail] = np.maximum(prices[arc.tail], fetches)
        for row, node in zip(prices, network.nodes, strict=True):
            if node.holds == np.inf:
                row[:] = row.max()
        return replace(self, nodes=names, step_prices=prices)

    def _demand_prices(self) -> Floats:
        """Demand that is dearer than shedding is shed."""
        return np.minimum(
            self.step_prices, self.shed_prices[span_of(self.span_starts, self.starts)]
        )

    def _sums(self, series: list[Floats]) -> Floats:
        return np.array([np.add.reduceat(row, self.starts) for row in series])

    def _hourly(self, by_step: Floats) -> Floats:
        return np.repeat(by_step, np.diff(self.starts, append=self.hours), axis=-1)


def network_cut(network: Network, allowance: Allowance) -> NetworkCut | None:
    """The cut that this network is furthest from, or None if it meets the allowance."""
    grid = grid_of(network)
    first = run_reliably(grid)
    if allowance.is_met(first.unserved):
        return None
    aim = Aim(allowance, WITHIN_ALLOWANCE) if allowance.is_yearly else Aim()
    kinds, seeded = kinds_of_hours(grid, first), _seeded(network, SEED * grid.unit)
    # The seeds could hide a slight shortage, so only the network itself can be found adequate.
    for priced in (grid_of(seeded), grid) if seeded else (grid,):
        cut = _cut(network, optimise(priced, kinds, aim)[0], allowance)
        allowed = (cut.shed_prices * (allowance.energy + allowance.rounding)).sum()
        if cut.terms(network).left_by(network) > allowed:
            return cut
    return None


def _seeded(network: Network, least: float) -> Network | None:
    """None if everything has a size."""
    if all(arc.capacity for arc in network.arcs) and all(n.holds != 0 for n in network.nodes):
        return None
    nodes = [replace(n, holds=SEED_HOURS * least) if n.holds == 0 else n for n in network.nodes]
    arcs = [replace(arc, capacity=arc.capacity or least) for arc in network.arcs]
    return replace(network, nodes=tuple(nodes), arcs=tuple(arcs))


def _cut(network: Network, solution: Solution, allowance: Allowance) -> NetworkCut:
    prices = np.where(solution.prices > NEGLIGIBLE_PRICE, solution.prices, 0.0)
    breaks = np.isin(solution.starts, [*network.year_starts, *allowance.starts])
    kept = breaks | np.diff(prices, prepend=0).any(axis=0)
    cut = NetworkCut(
        nodes=tuple(node.name for node in network.nodes),
        starts=solution.starts[kept],
        hours=len(network.nodes[0].demand),
        step_prices=prices[:, kept],
        shed_prices=np.ones(len(allowance.starts)),
        span_starts=allowance.starts,
        droughts=np.empty((0, 2), np.int64),
    ).fitted_to(network)

    demand = cut._sums([node.demand for node in network.nodes])
    at_loads = np.where(demand > 0, cut._demand_prices(), 0.0)
    span = span_of(allowance.starts, cut.starts)
    shed_prices = [
        _marginal_price(at_loads[:, span == s].ravel(), demand[:, span == s].ravel(), energy)
        for s, energy in enumerate(allowance.energy * allowance.is_yearly)
    ]
    scarce = cut._hourly(at_loads.max(axis=0)) > SCARCE * at_loads.max()
    return replace(cut, shed_prices=np.array(shed_prices), droughts=runs_of(scarce))


def _energy_values(
    arc: Arc, earns: Floats, available: Floats, years: Ints, shares: Floats
) -> Floats:
    """What the last unit of each year's energy earns, if the best hours get it first."""
    # Without capacity no hour takes any, and with an infinite one the best hour takes all.
    most = np.multiply(arc.capacity, available, out=np.zeros_like(available), where=available > 0)
    parts = zip(np.split(earns, years[1:]), np.split(most, years[1:]), shares, strict=True)
    energy = arc.yearly_energy or 0.0
    return np.array(
        [_marginal_price(price, takes, energy * share) for price, takes, share in parts]
    )


def _marginal_price(prices: Floats, amounts: Floats, budget: float) -> float:
    """The price at which `budget` runs out, if it goes to the dearest `amounts` first."""
    order = np.argsort(-prices, kind="stable")
    return float(prices[order][amounts[order].cumsum() > budget].max(initial=0.0))
