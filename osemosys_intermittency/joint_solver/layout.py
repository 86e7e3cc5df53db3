"""A block as the arrays that the kernels read, scaled so that its mean demand is 1.

A block's border has a column for each *port*, a yearly quantity that its hours read, and for each
*link*, a sum of flows over the hours that the yearly part reads. Each has a coupling row in the
yearly part: the port or the sum, less its weighted yearly columns, is a constant.

Only *levels* reach from one hour into the next. A store has one. So has each lagged node: what the
flows give to it `later` is gathered in a row of its own, whose level arrives at the node. A node
that a store backs has the store's row added to it, and so reads the level of the hour before too.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from .problem import Block, Flow, Series, YearlyLp
from .sweeps import Columns

LEAST_CAPACITY = 1e-9
"""Added to every capacity, so that there is an interior in the hours when it is zero."""
NO_PORT = -1


@dataclass
class Coupling:
    weights: Mapping[int, float]
    constant: float = 0.0


@dataclass
class Link(Coupling):
    flows: dict[Flow, float] = field(default_factory=dict)
    """What the column of each counts for in the sum."""


@dataclass
class BlockLayout:
    """Columns are in the order of `sweeps`. Rows are the nodes, and then the levels' own."""

    block: Block
    yearly: YearlyLp
    ports: list[Coupling] = field(default_factory=list)
    links: dict[tuple[int, ...], Link] = field(default_factory=dict)
    """By activity."""
    flows: dict[Flow, tuple[int, float]] = field(default_factory=dict)
    """The column of each flow that runs, and the model's units in one of the column's."""
    levels: list[int] = field(default_factory=list)
    """The column of each level: the stores', and then the lags'."""
    arrivals: list[list[int]] = field(default_factory=list)
    """The rows in which each level arrives. After the last hour, only the first of them does."""
    level_ports: list[tuple[int, int]] = field(default_factory=list)
    entries: list[list[tuple[int, int, float]]] = field(default_factory=list)
    """Each column's rows, lags and values."""
    plant_starts: list[int] = field(default_factory=lambda: [0])
    capacities: list[list[tuple[int, int]]] = field(default_factory=list)
    loads: list[list[tuple[int, int]]] = field(default_factory=list)
    """For each plant and each node, the shapes of its terms and their ports."""
    term_sizes: list[float] = field(default_factory=list)
    """What the shape of each term of a capacity is multiplied by, besides its port."""
    shapes: list[Floats] = field(default_factory=list)

    def __post_init__(self) -> None:
        block, unit, nodes = self.block, self.block.demand, len(self.block.loads)
        self._flat = np.ones(block.hours)
        for plant in sorted(block.plants, key=lambda plant: plant.capacity is None):
            if plant.capacity is None:
                self._close_plants()
            largest = max((abs(v) for f in plant.flows for v in f.gives.values()), default=1.0)
            for flow in plant.flows:
                self._add_flow(flow, unit / largest)
            if plant.capacity is not None:
                self._add_capacity(plant.capacity, largest / unit)
        self._close_plants()
        for lag in block.lags:
            self._add_level([lag.node])
            self.level_ports.append((self._port({lag.column: 1 / unit}, 0.0),) * 2)
        equations = {lag.node for lag in block.lags if lag.is_equation}
        self.entries += [[(n, 0, -1.0)] for n in range(nodes) if n not in equations]  # The spill.
        self.loads = [self._terms(load, 1 / unit, 0.0) for load in block.loads]

    def columns(self) -> Columns:
        shapes = np.array(self.shapes).reshape(-1, self.block.hours)
        self.shapes = list(shapes)  # Keep one copy.
        entries = np.array([entry for own in self.entries for entry in own]).reshape(-1, 3)
        return Columns(
            self.block.hours,
            np.array(self.plant_starts, np.int64),
            find_starts(self.entries),
            entries[:, 0].astype(np.int64),
            entries[:, 1].astype(np.int64),
            entries[:, 2].copy(),
            find_starts(self.capacities),
            np.array([shape for own in self.capacities for shape, _ in own], np.int64),
            shapes,
        )

    def _close_plants(self) -> None:
        """Stores' levels come after the last plant that has a capacity."""
        unit, nodes = self.block.demand, len(self.block.loads)
        for reservoir in self.block.reservoirs[len(self.levels) :]:
            backed = [] if reservoir.backs is None else [reservoir.backs]
            self._add_level([nodes + len(self.levels), *backed])
            self._add_capacity((reservoir.size,), 1 / unit)
            ports = {
                column: self._port({column: HOURS_PER_YEAR / unit / self.block.step}, 0.0)
                for column in dict.fromkeys([reservoir.first, reservoir.last])
            }
            self.level_ports.append((ports[reservoir.first], ports[reservoir.last]))

    def _add_level(self, arrivals: list[int]) -> None:
        row = len(self.block.loads) + len(self.levels)
        self.levels.append(len(self.entries))
        self.arrivals.append(arrivals)
        self.entries.append([(row, 0, -1.0), *((arrival, 1, 1.0) for arrival in arrivals)])

    def _add_flow(self, flow: Flow, unit: float) -> None:
        block, gives = self.block, dict(flow.gives)
        for row, store in enumerate(block.reservoirs, len(block.loads)):
            if store.backs is not None and row in gives:
                gives[store.backs] = gives.get(store.backs, 0.0) + gives[row]
        for row, lag in enumerate(block.lags, len(block.loads) + len(block.reservoirs)):
            if lag.node in flow.later:
                gives[row] = flow.later[lag.node]
        self.flows[flow] = len(self.entries), unit
        self.entries.append([(row, 0, value * unit / block.demand) for row, value in gives.items()])
        if flow.linked:
            own = Link(dict.fromkeys(flow.activity, block.hours / (unit * flow.weight)))
            link = self.links.setdefault(flow.activity, own)
            link.flows[flow] = link.weights[flow.activity[0]] / own.weights[flow.activity[0]]

    def _add_capacity(self, series: Series, scale: float) -> None:
        self.entries.append([])
        self.plant_starts.append(len(self.entries))
        terms, size = self._terms(series, scale, LEAST_CAPACITY), 1.0
        if terms[-1][1] == NO_PORT and not np.ptp(self.shapes[-1]):
            # Most of a replay's capacities are the same in every hour, and can share one shape.
            size = float(self.shapes.pop()[0])
            terms[-1] = self._shape(self._flat), NO_PORT
        self.capacities.append(terms)
        self.term_sizes += [*[1.0] * (len(terms) - 1), size]

    def _terms(self, series: Series, scale: float, least: float) -> list[tuple[int, int]]:
        """All that is fixed as one shape, and a port for each shape of the rest."""
        lower, upper = self.yearly.lower, self.yearly.upper
        fixed = np.full(self.block.hours, least)
        shapes = {id(term.shape): term.shape for term in series}
        weights: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for term in series:
            if term.column is None or lower[term.column] == upper[term.column]:
                fixed += scale * term.at(lower)
            elif term.scale and term.shape.any():
                weights[id(term.shape)][term.column] += scale * term.scale
        terms = [(self._shape(shapes[key]), self._port(own, 0.0)) for key, own in weights.items()]
        shape = self.shapes[terms[0][0]] if terms else 0 * fixed
        if np.ptp(fixed) == 0 and shape.min() > 0.01 and (fixed[0] == least or not np.ptp(shape)):
            self.ports[terms[0][1]].constant = fixed[0] / shape[0]
            return terms
        return [*terms, (self._shape(fixed), NO_PORT)] if fixed.any() else terms

    def _shape(self, shape: Floats) -> int:
        for number, known in enumerate(self.shapes):
            if known is shape:
                return number
        self.shapes.append(shape)
        return len(self.shapes) - 1

    def _port(self, weights: Mapping[int, float], constant: float) -> int:
        self.ports.append(Coupling(weights, constant))
        return len(self.ports) - 1


def find_starts(lists: Sequence[Sized]) -> Ints:
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)
