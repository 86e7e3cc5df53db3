"""A power system as a graph, in one unit of power and that unit times hours for energy.

A store is a node that can hold energy. Its pump and turbine are arcs like any line, and a river
is a generator that feeds it.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class SampledNode:
    """A bus, or the reservoir of a store."""

    name: str
    demand: Floats
    """In each hour. It is zero throughout at a reservoir."""
    storage_size: float | None = None
    """The energy that a reservoir can hold above its minimum charge. None for a bus."""


@dataclass(frozen=True)
class Arc:
    """One way in which a technology or a trade route can move energy.

    Its flow is at most `capacity` x `availability`. A unit of flow takes `takes` from the node
    `tail`, if there is one, and gives `gives` to the node `head`. The two directions of a line,
    or a store's pump and turbine, are two arcs with one `technology`.
    """

    technology: str
    tail: int | None
    head: int
    capacity: float
    """Infinite for a trade route."""
    availability: Floats
    takes: float = 1.0
    gives: float = 1.0
    unit: float = 1.0
    """What a unit of capacity, as the study counts it, is in the units of `capacity`."""
    series: str = ""
    """The weather that its availability follows, if any."""
    inflow: Floats | None = None
    """For a dam: the water of each hour, as the power that it would give."""
    replayed: Floats | None = None
    """For a pump or a turbine: its flow in the replay."""


@dataclass(frozen=True)
class Network:
    """A power system with fixed capacities, over all the hours of its weather data."""

    nodes: tuple[SampledNode, ...]
    arcs: tuple[Arc, ...]
    year_starts: Ints
    """The first hour of each weather year."""

    @property
    def capacities(self) -> dict[str, float]:
        """The capacity of each technology, which is that of its largest arc."""
        capacities: dict[str, float] = {}
        for arc in self.arcs:
            capacities[arc.technology] = max(arc.capacity, capacities.get(arc.technology, 0.0))
        return capacities

    def cut(self, span: slice) -> Self:
        """The network in these hours alone."""

        def during(hourly: Floats | None) -> Floats | None:
            return None if hourly is None else hourly[span]

        nodes = tuple(replace(node, demand=node.demand[span]) for node in self.nodes)
        arcs = tuple(
            replace(a, availability=a.availability[span], inflow=during(a.inflow), replayed=None)
            for a in self.arcs
        )
        return replace(self, nodes=nodes, arcs=arcs, year_starts=np.zeros(1, np.int64))

    def without(self, technologies: Collection[str]) -> Self:
        return replace(self, arcs=tuple(a for a in self.arcs if a.technology not in technologies))

    def following_replay(self, stores: Collection[int]) -> Self:
        """The network in which the stores at these nodes keep to the replay, whatever fails."""
        kept = {
            n: new for new, n in enumerate(n for n in range(len(self.nodes)) if n not in stores)
        }
        arcs = []
        for arc in self.arcs:
            if arc.head in kept and (arc.tail is None or arc.tail in kept):
                arcs.append(replace(arc, head=kept[arc.head], tail=kept.get(arc.tail)))  # type: ignore[arg-type]
            elif arc.replayed is not None and arc.head in kept:
                shares = arc.replayed / (size := arc.capacity if 0 < arc.capacity < np.inf else 1.0)
                arcs.append(
                    replace(arc, tail=None, head=kept[arc.head], capacity=size, availability=shares)
                )
            elif arc.replayed is not None and arc.tail is not None and arc.tail in kept:
                arcs.append(Arc("", None, kept[arc.tail], 1.0, -arc.takes * arc.replayed))
        return replace(self, nodes=tuple(self.nodes[n] for n in kept), arcs=tuple(arcs))
