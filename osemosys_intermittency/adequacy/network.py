"""A power system as a graph, in one unit of power and that unit times hours for energy.

A store is a node that can hold energy. Its pump and turbine are arcs like any line, and a river
is a generator that feeds it.
"""

from dataclasses import dataclass

from ..arrays import Floats, Ints


@dataclass(frozen=True)
class Node:
    name: str
    demand: Floats
    """In each hour. It is all zero at a reservoir."""
    holds: float | None = None
    """The energy that a reservoir can hold, between its least and its most charge."""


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
    cost: float = 0.0
    """Of a unit of flow, fuel included. It sets the merit order."""
    variable: bool = False
    """A generator that follows the weather: it runs first, and what it does not give is wasted."""
    must_run: bool = False
    yearly_energy: float | None = None
    """For a generator: the most flow in 8,760 hours, which each weather year has pro rata."""


@dataclass(frozen=True)
class Network:
    """The record is a ring: each reservoir ends at the level at which it starts."""

    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]
    year_starts: Ints
    """The first hour of each weather year."""
