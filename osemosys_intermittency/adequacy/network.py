"""A power system as a graph, in one unit of power and that unit times hours for energy.

A store is a node that can hold energy. Its pump and turbine are arcs like any line, and a river
is a generator that feeds it.
"""

from dataclasses import dataclass

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Node:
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


@dataclass(frozen=True)
class Network:
    """A power system with fixed capacities, over all the hours of its weather data."""

    nodes: tuple[Node, ...]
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
