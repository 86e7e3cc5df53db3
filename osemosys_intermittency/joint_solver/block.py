"""One block's part in an interior-point iteration.

Seen from the yearly part a block is a small dense matrix: it turns steps in the prices of its
coupling rows into steps in its `outputs`, which are its ports and the sums of its linked flows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..conversions import HOURS_PER_YEAR
from . import condensing, sweeps
from .factors import Factors
from .layout import NO_PORT, BlockLayout
from .problem import Flow
from .recipe import write_recipe
from .sweeps import CHUNK


@dataclass(frozen=True)
class BlockSolution:
    """In the model's units. Prices are costs in the objective, for a unit of mean flow."""

    flows: dict[Flow, Floats]
    """Those that can run, in each hour."""
    levels: Floats
    """[store, hour], at the end of the hour, as energy."""
    prices: Floats
    """[row, hour], with one more hour for the value of each store's last level."""
    costs: dict[Flow, float]
    """The marginal cost that the yearly part puts on each linked flow."""


@dataclass(frozen=True)
class BlockIterate:
    """Where a block stood at some iteration, in its own scale."""

    shape: tuple[int, ...]
    point: sweeps.Steps
    prices: Floats
    ports: Floats
    emphasis: Floats


class BlockState:
    def __init__(self, layout: BlockLayout, weight: float, tie_breaking_cost: float) -> None:
        """`weight` is what its hours count for in the objective, beside those that count most."""
        self.weight = weight
        self.layout, self.on = layout, layout.columns()
        self.recipe, self._corner = write_recipe(layout)
        self.hours, self.width, self.nodes = self.on.hours, len(layout.entries), len(layout.loads)
        self.ports, self.links = len(layout.ports), np.zeros((len(layout.links), self.width))
        """What each column counts for in each link."""
        for weights, link in zip(self.links, layout.links.values(), strict=True):
            weights[[layout.flows[flow][0] for flow in link.flows]] = list(link.flows.values())
        self.size = self.ports + len(self.links)
        self._term_port = np.array([port for own in layout.capacities for _, port in own], np.int64)
        self._term_size = np.array(layout.term_sizes)
        self._tie_break = np.zeros(self.width)
        self._tie_break[[j for j, _ in layout.flows.values()]] = tie_breaking_cost * weight

    @property
    def variables(self) -> int:
        return self.hours * self.width

    @property
    def shape(self) -> tuple[int, ...]:
        return self.hours, self.width, self.nodes, len(self.layout.levels), self.ports

    @property
    def bytes(self) -> int:
        recipe, band = self.recipe, len(self.recipe.band)
        factors = len(recipe.border_row) + self.nodes + len(recipe.below_row) + band * (band + 2)
        return 8 * self.hours * (3 * self.width + factors + 3 * (len(recipe.node) + band))

    def start(self, ports: Floats, product: float) -> None:
        hours, levels, recipe = self.hours, len(self.layout.levels), self.recipe
        chunks = -(-hours // CHUNK)
        self.point = sweeps.allocate((chunks, 2, self.width, CHUNK))
        self.steps = sweeps.allocate(self.point.shape, np.float32)
        self.kept = Factors(
            sweeps.allocate((chunks, len(recipe.border_row), CHUNK)),
            np.empty((self.nodes, hours)),
            np.empty((len(recipe.below_row), hours)),
            np.empty((levels, hours + 1)),
            np.zeros((hours + 1, len(recipe.band), len(recipe.band) + 1)),
        )
        self.prices, self.step, self.residual = np.zeros((3, self.nodes + levels, hours + 1))
        self.values, self._port_step = ports.copy(), np.zeros(self.ports)
        self._emphasis = np.ones(hours)
        sweeps.start(self.point, self.on, self._sizes(self.values), product * self.weight)

    def copy_iterate(self) -> BlockIterate:
        point = self.point.astype(np.float32)
        return BlockIterate(
            self.shape, point, self.prices.copy(), self.values.copy(), self._emphasis
        )

    def resume(self, at: BlockIterate) -> None:
        """After `start`, go to the iterate of a block of the same shape."""
        self.point[:], self.prices[:], self.values[:] = at.point, at.prices, at.ports
        self._emphasis = at.emphasis

    def advance(self, primal: float, dual: float, kept: float, duals: Floats) -> Floats:
        """Take the step. Returns the sum of x v, the mean and the worst error, and their value."""
        self.values += primal * self._port_step
        self.prices += dual * self.step
        self._duals, self.residual[:] = duals, 0.0
        for node, terms in enumerate(self.layout.loads):
            for shape, port in terms:
                size = 1.0 if port == NO_PORT else self.values[port]
                self.residual[node, :-1] += size * self.on.shapes[shape]
        for rows, (first, last) in self._list_levels():
            self.residual[rows, 0] -= self.values[first]
            self.residual[rows[0], -1] += self.values[last]
        sums, rents = np.zeros(self.width), np.zeros(len(self._term_port))
        given = self.prices, self._bonus(duals) - self._tie_break, self._sizes(self.values)
        gap, error, worst, valued = sweeps.advance(
            self.point, self.steps, self.on, primal, dual, kept, *given, self.residual, sums, rents
        )
        self.residual[[row for rows in self.layout.arrivals for row in rows[1:]], -1] = 0.0
        self.outputs = np.concatenate([self.values, self.links @ sums])
        self.mispriced = duals[: self.ports] + self._by_port(rents) + self._price_of_ports()
        valued += np.abs(self.prices * self.residual).sum()
        valued += np.abs(self.mispriced * self.values).sum()
        errors = np.abs(self.residual)
        mean = (error + errors.sum()) / self.hours
        return np.array([gap, mean, max(worst, errors[: self.nodes].max(initial=0)), valued])

    def emphasise_scarcity(self, strength: float) -> None:
        """Weigh the barrier of each hour by its rank in price.

        The few scarce hours decide the capacities, and would otherwise cut every step short.
        """
        wanted = np.empty(self.hours)
        price = np.abs(self.prices[: self.nodes, :-1]).sum(axis=0)
        wanted[np.argsort(-price, kind="stable")] = 1 / np.arange(1, self.hours + 1)
        if price.any():
            self._emphasis = np.sqrt(self._emphasis * (1 + strength * wanted / wanted.mean()))

    @property
    def barrier_weight(self) -> float:
        """Of all its variables together."""
        return float(self._emphasis.sum()) * self.width * self.weight

    def condense(self, damping: float) -> Floats:
        """The dense matrix. A port is free, so it moves until its price is right."""
        self._damping = damping = damping * self.weight
        ports = self.ports
        sums, gram = np.zeros(self._corner.shape[1]), np.zeros((self.size, self.size))
        condensing.condense(self.point, self.on, self.recipe, damping, self.kept, sums, gram)
        schur = (self._corner @ sums).reshape(self.size, self.size)
        schur -= np.tril(gram) + np.tril(gram, -1).T
        stiffness = -schur[:ports, :ports]
        stiffness[np.diag_indices(ports)] *= 1 + 1e-13
        self._root = np.linalg.inv(np.linalg.cholesky(stiffness + 1e-14 * np.eye(ports)))
        self._coupled = np.hstack([self._root, self._root @ schur[:ports, ports:]])
        dense = self._coupled.T @ self._coupled
        dense[ports:, ports:] += schur[ports:, ports:]
        return dense

    def aim(self, target: float, trust: float) -> Floats:
        """Begin a direction. Returns the step in the outputs if no coupling row's price moves."""
        sums, rents = np.zeros(self.width), np.zeros(len(self._term_port))
        bonus, sizes = self._bonus(self._duals) - self._tie_break, self._sizes(self.values)
        targets = target * self.weight * self._emphasis
        self.step[:] = self.residual
        given = targets, trust, self._damping, self.prices, bonus, sizes
        sweeps.aim(self.point, self.steps, self.on, *given, self.step, sums, rents)
        condensing.solve_rows(self.recipe, self.kept, self.step)
        border = np.concatenate([self.mispriced + self._by_port(rents), self.links @ sums])
        condensing.add_border_of_rows(self.recipe, self.kept, self.step, border)
        self._pull, border[: self.ports] = self._root @ border[: self.ports], 0.0
        return border + self._coupled.T @ self._pull

    def direct(self, duals: Floats) -> tuple[float, float, float, float, float]:
        """Finish the direction for this step in the coupling rows' prices. See `sweeps.direct`."""
        self._port_step = self._root.T @ (self._pull + self._coupled @ duals)
        border, rows = np.concatenate([self._port_step, duals[self.ports :]]), 0 * self.step
        condensing.subtract_rows_of_border(self.recipe, self.kept, border, rows)
        condensing.solve_rows(self.recipe, self.kept, rows)
        self.step += rows
        sizes = self._sizes(self.values + self._port_step)
        return sweeps.direct(
            self.point, self.steps, self.on, self._damping, self.step, self._bonus(duals), sizes
        )

    def read_prices(self, cost_scale: float) -> BlockSolution:
        """The present prices and costs, with no flows or levels."""
        layout, bonus, money = self.layout, self._bonus(self._duals), self.hours / cost_scale
        costs = {f: -bonus[column] * money / unit for f, (column, unit) in layout.flows.items()}
        stores = layout.block.reservoirs
        prices = self.prices[: self.nodes + len(stores)] * money / layout.block.demand
        for row, store in enumerate(stores, self.nodes):
            prices[row] += 0.0 if store.backs is None else prices[store.backs]
        return BlockSolution({}, np.zeros((0, self.hours)), prices, costs)

    def finish(self, cost_scale: float) -> BlockSolution:
        """The present point. The working arrays are given up."""

        def hours(column: int) -> Floats:
            return self.point[:, sweeps.X, column].ravel()[: self.hours]

        layout = self.layout
        stores = layout.levels[: len(layout.block.reservoirs)]
        levels = np.reshape([hours(column) for column in stores], (-1, self.hours))
        solution = replace(
            self.read_prices(cost_scale),
            flows={flow: hours(column) * unit for flow, (column, unit) in layout.flows.items()},
            levels=levels * layout.block.demand * layout.block.step / HOURS_PER_YEAR,
        )
        del self.point, self.steps, self.kept, self.prices, self.step, self.residual
        return solution

    def _sizes(self, ports: Floats) -> Floats:
        return np.append(ports, 1.0)[self._term_port] * self._term_size

    def _by_port(self, rents: Floats) -> Floats:
        return np.bincount(self._term_port + 1, rents, self.ports + 1)[1:].astype(float)

    def _bonus(self, duals: Floats) -> Floats:
        return duals[self.ports :] @ self.links

    def _list_levels(self) -> Iterator[tuple[list[int], tuple[int, int]]]:
        return zip(self.layout.arrivals, self.layout.level_ports, strict=True)

    def _price_of_ports(self) -> Floats:
        """What the balance rows give for a unit of each port."""
        prices = np.zeros(self.ports)
        for node, terms in enumerate(self.layout.loads):
            for shape, port in terms:
                if port != NO_PORT:
                    prices[port] -= self.prices[node, :-1] @ self.on.shapes[shape]
        for rows, (first, last) in self._list_levels():
            prices[first] += self.prices[rows, 0].sum()
            prices[last] -= self.prices[rows[0], -1]
        return prices
