"""The symbolic factorisation of one hour: which sums of products `condensing` has to form.

Once its capacity row is eliminated, a plant adds to the normal equations

    sum over columns i < j of  theta[i] theta[j] / sum(theta)  x  (a[i] - a[j]) (a[i] - a[j])'

where a is a column with its link. It follows a port of its capacity by theta[j] / sum(theta).
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement
from typing import Any

import numpy as np
from scipy import sparse

from .factors import Recipe
from .layout import NO_PORT, BlockLayout, find_starts

Vector = dict[int, float]
"""Entries by row of the block. Column k of the border counts as row `rows + k`."""
Uses = dict[tuple[int, int], float]
"""A product's weight at each place. The weight of a level has the row `LEVEL`, and how that
level follows the store's size has the row `FOLLOWS`."""
LEVEL, FOLLOWS = -2, -1


def write_recipe(layout: BlockLayout) -> tuple[Recipe, sparse.csr_array]:
    """The recipe, and what turns the sums of its products into the border's own corner."""
    writer = _Writer(layout)
    writer.add_products()
    return writer.finish()


class _Writer:
    def __init__(self, layout: BlockLayout) -> None:
        self.layout, self.nodes = layout, len(layout.loads)
        self.rows = self.nodes + len(layout.levels)
        self.size = len(layout.ports) + len(layout.links)
        self.link = {
            layout.flows[flow][0]: {row: weight}
            for row, link in enumerate(layout.links.values(), self.rows + len(layout.ports))
            for flow, weight in link.flows.items()
        }
        self.factors: list[tuple[int, int, int]] = []
        self.uses: list[Uses] = []
        self.corner: list[tuple[int, int, float]] = []
        self.size_port = [NO_PORT] * len(layout.levels)

    def add_products(self) -> None:
        layout, width = self.layout, len(self.layout.entries)
        ones = width + len(layout.shapes)
        for plant, terms in enumerate(layout.capacities):
            columns = range(*layout.plant_starts[plant : plant + 2])
            share, ports = ones + 1 + plant, [(width + s, p) for s, p in terms if p != NO_PORT]
            for (shape, port), (other, second) in combinations_with_replacement(ports, 2):
                self._add((shape, other, share), {(self.rows + port, self.rows + second): -1.0})
            if columns[0] in layout.levels:
                store = layout.levels.index(columns[0])
                self._add((columns[0], columns[1], share), {(LEVEL, store): 1.0})
                for shape, self.size_port[store] in ports:
                    self._add((columns[0], shape, share), {(FOLLOWS, store): 1.0})
                continue
            for i, j in combinations(columns, 2):
                apart = defaultdict(float, self._vector(i))
                for row, value in self._vector(j).items():
                    apart[row] -= value
                self._add((i, j, share), _square(apart))
            for shape, port in ports:
                for j in columns[:-1]:
                    uses = {(row, self.rows + port): v for row, v in self._vector(j).items()}
                    self._add((j, shape, share), uses)
        for j in range(layout.plant_starts[-1], width):
            if j in layout.levels:
                self._add((j, ones, ones), {(LEVEL, layout.levels.index(j)): 1.0})
            else:
                self._add((j, ones, ones), _square(self._vector(j)))
        for node, terms in enumerate(layout.loads):
            for shape, port in terms:
                if port != NO_PORT:
                    self._add((width + shape, ones, ones), {(node, self.rows + port): -1.0})

    def finish(self) -> tuple[Recipe, sparse.csr_array]:
        rows, arrivals = self.rows, self.layout.arrivals
        reached = sorted(row for own in arrivals for row in own if row < self.nodes)
        band = [*reached, *range(self.nodes, rows)]
        places = [key for uses in self.uses for key in uses if key[0] >= 0]
        border = sorted({key for key in places if key[1] >= rows})
        slots = {key: number for number, key in enumerate(border)}

        def slot(i: int, j: int) -> int:
            return slots.setdefault((min(i, j), max(i, j)), len(slots))

        neighbours: dict[int, set[int]] = {row: set() for row in range(rows)}
        for i, j in places:
            if i != j:
                neighbours[i].add(j)
                neighbours.get(j, set()).add(i)
        order, below, updates = [], [], []
        for node in _by_least_fill(neighbours, set(range(self.nodes)) - set(reached), rows):
            order.append(node)
            below.append([(row, slot(node, row)) for row in sorted(neighbours[node]) if row < rows])
            for row, _ in below[-1]:
                others = [other for other in sorted(neighbours[node]) if other >= row]
                updates.append([(slot(row, other), slot(node, other)) for other in others])
        across = [
            [(slot(row, k), k - rows) for k in sorted(neighbours[row]) if k >= rows]
            for row in (*order, *band)
        ]
        uses = [[(slot(*key), weight) for key, weight in own.items()] for own in self.uses]
        pivots = [slot(node, node) for node in order]
        among = [[slot(s, t) for t in band] for s in band]
        levels = [[slot(which, s) for which in (LEVEL, FOLLOWS)] for s in range(len(arrivals))]
        sources = {row: s for s, own in enumerate(arrivals, len(reached)) for row in own}
        closed = [(own[0], s) for s, own in enumerate(arrivals, len(reached))]
        ends = zip(self.size_port, self.layout.level_ports, strict=True)

        def table(values: object, width: int) -> np.ndarray:
            return np.array(values, np.int64).reshape(-1 if width else 0, width)

        def part(lists: Sequence[Sequence[Any]], which: int, kind: type = np.int64) -> np.ndarray:
            return np.array([item[which] for own in lists for item in own], kind)

        recipe = Recipe(
            factors=table(self.factors, 3),
            product_starts=find_starts(uses),
            product_slot=part(uses, 0),
            product_weight=part(uses, 1, float),
            slots=len(slots),
            border_row=part([border], 0),
            border_column=part([border], 1) - rows,
            node=np.array(order, np.int64),
            pivot_slot=np.array(pivots, np.int64),
            below_starts=find_starts(below),
            below_row=part(below, 0),
            below_slot=part(below, 1),
            update_starts=find_starts(updates),
            update=table([pair for own in updates for pair in own], 2),
            across_starts=find_starts(across),
            across_slot=part(across, 0),
            across_column=part(across, 1),
            band=table([(row, sources.get(row, -1)) for row in band], 2),
            closing=table([(-1, -1)] * len(reached) + closed, 2),
            band_slot=table(among, len(band)),
            level_slot=table(levels, 2),
            level_column=table([(size, *ports) for size, ports in ends], 3),
        )
        place, product = part([self.corner], 0), part([self.corner], 1)
        shape = (self.size**2, len(self.factors))
        return recipe, sparse.csr_array((part([self.corner], 2, float), (place, product)), shape)

    def _vector(self, column: int) -> Vector:
        vector = {row: value for row, _, value in self.layout.entries[column]}
        return vector | self.link.get(column, {})

    def _add(self, factors: tuple[int, int, int], uses: Uses) -> None:
        """Uses within the border are the same in every hour, so only their sum is needed."""
        hourly: Uses = {}
        for key, weight in uses.items():
            if key[0] >= self.rows:
                i, j = (k - self.rows for k in key)
                for place in {i * self.size + j, j * self.size + i}:
                    self.corner.append((place, len(self.factors), weight))
            else:
                hourly[key] = weight
        self.factors.append(factors)
        self.uses.append(hourly)


def _square(vector: Vector) -> dict[tuple[int, int], float]:
    entries = sorted((row, value) for row, value in vector.items() if value)
    return {(i, j): a * b for (i, a), (j, b) in combinations_with_replacement(entries, 2)}


def _by_least_fill(neighbours: dict[int, set[int]], left: set[int], rows: int) -> Iterator[int]:
    """These nodes in a minimum-degree order. Each leaves `neighbours` once it is given."""
    while left:
        node = min(
            left, key=lambda n: (sum(k < rows for k in neighbours[n]), len(neighbours[n]), n)
        )
        yield node
        left.remove(node)
        for row in (k for k in neighbours[node] if k < rows):
            neighbours[row] |= neighbours[node]
            neighbours[row] -= {row, node}
