"""The hourly problem as a linear programme: one yearly part, and a block for each year of hours.

    minimise    cost . z + constant
    subject to  row_lower <= matrix z <= row_upper,  lower <= z <= upper            (yearly)

and in every hour h of every block, with flows x >= 0 and store levels e >= 0:

    sum of gives x(h) + sum of later x(h - 1) >= load(h)    for each node
    sum of gives x(h) + e(h - 1) - e(h) = 0                 for each store
    sum of x(h) over a plant's flows <= capacity(h)         for each plant
    e(h) <= size(h)                                         for each store
    mean over h of the sum of weight x(h) = sum of z        for the linked flows of an activity

A node that a store `backs` has that store's e(h) on its left side too. For flows, the hour before a
block's first is its last.

Loads, capacities and sizes are `Series`, which are linear in z. So a block touches the rest only
through a few capacities and yearly activities. Flows are rates in the model's units, energy a year,
and a level is such a rate times hours.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from ..arrays import Floats

MOST_SIZE = 1.2e7
"""Plants times hours. Several weather years of more than this are not held in memory at once."""


@dataclass(frozen=True, eq=False)
class YearlyLp:
    """The part of the problem that has no hours."""

    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    cost: Floats
    constant: float = 0.0


@dataclass(frozen=True, eq=False)
class Term:
    """`scale` x `shape` in each hour, times a yearly column if there is one."""

    shape: Floats
    scale: float = 1.0
    column: int | None = None

    def size(self, values: Floats) -> float:
        """What its shape is multiplied by, for these values of the yearly columns."""
        return self.scale * (1.0 if self.column is None else float(values[self.column]))

    def at(self, values: Floats) -> Floats:
        return self.shape * self.size(values)


Series = tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Flow:
    """One way to run a plant."""

    gives: Mapping[int, float]
    """What a unit of it adds to each row of its block: the nodes, and then the stores."""
    activity: tuple[int, ...]
    """The yearly columns whose sum is its mean. Flows that have the same ones add up to it."""
    linked: bool = True
    """False if nothing in the yearly part depends on that mean, which spares the solver a row."""
    sheds: bool = False
    """It is unserved demand, within the one budget, and its capacity is its node's load."""
    weight: float = 1.0
    """What a unit of it counts for in its activity. It is above zero."""
    stands_by: bool = False
    """It is its plant's readiness to run, which there is not if no other flow of it can."""
    later: Mapping[int, float] = field(default_factory=dict)
    """What a unit of it adds to the nodes of `Block.lags` in the next hour. It takes nothing."""


@dataclass(frozen=True, eq=False)
class Plant:
    """A technology in the hours: its flows, which share one capacity."""

    flows: tuple[Flow, ...]
    capacity: Series | None
    """What its flows share. None is no limit."""


@dataclass(frozen=True, eq=False)
class Reservoir:
    """A store in the hours. Its level stays between zero and its size."""

    size: Term
    first: int
    last: int
    """The yearly columns of its level before the first hour and after the last, as energy."""
    hours: float = 0.0
    """How long it takes at least to empty, if that is known. The order of nearer hours matters
    little to it."""
    backs: int | None = None
    """The node to which its level is a supply."""


@dataclass(frozen=True)
class Lag:
    """A node that limits how the flows that give to it `later` change from hour to hour.

    It has no load, and holds by itself when those do not run. Steps leave it out: see `steps`.
    """

    node: int
    column: int
    """A yearly column for the solver's own use, in which the last hour gives to the first."""
    is_equation: bool = False


@dataclass(frozen=True, eq=False)
class Block:
    """One model year in one weather year."""

    hours: int
    loads: tuple[Series, ...]
    """For each node."""
    reservoirs: tuple[Reservoir, ...]
    plants: tuple[Plant, ...]
    demand: float
    """The mean demand for electricity, which is the scale of all tolerances."""
    share: float = 1.0
    """Its part of its model year."""
    discount: float = 1.0
    """What a cost in its year counts for in the objective."""
    year: int = 0
    """Its model year."""
    step: float = 1.0
    """The true hours in a mean one of its own, if it is the sum of a longer block: see `steps`."""
    lags: tuple[Lag, ...] = ()


@dataclass(frozen=True, eq=False)
class HourlyProblem:
    """The whole programme, with the scales and the small prices that guide its solver."""

    yearly: YearlyLp
    blocks: Sequence[Block]
    price: float
    """The cost scale: about what a unit of electricity costs."""
    penalties: Mapping[int, float] = field(default_factory=dict)
    """Prices on columns, such as unserved energy, that are penalties and no real cost."""
    tie_breaking_cost: float = 0.0
    """Such a price on every flow, in cost scales, so that power does not go round in circles."""
    own_cost: Mapping[int | None, float] = field(default_factory=dict)
    """The cost of what is in the hours, as weights on columns and a constant under None. The gap is
    a share of that, or of the objective if it is less."""
    investments: Mapping[int, float] = field(default_factory=dict)
    """Columns that are to end at zero if the optimum has them so, and what a unit of each costs."""
    tolerance: float = np.inf
    """The most error that an hour's rows may have on average, as a share of mean demand."""

    @property
    def size(self) -> int:
        """Its plants times its hours, over all blocks."""
        return sum(block.hours * len(block.plants) for block in self.blocks)

    @property
    def weather_years(self) -> int:
        """The blocks in each model year."""
        return len(self.blocks) // len({block.year for block in self.blocks})

    @property
    def is_long(self) -> bool:
        """Whether its weather years are too many to hold in memory at once."""
        return self.weather_years > 1 and self.size > MOST_SIZE


def sum_series(series: Series, values: Floats, hours: int) -> Floats:
    """A series in each hour, for these values of the yearly columns."""
    return sum((term.at(values) for term in series), np.zeros(hours))


def sum_weights(weights: Mapping[int | None, float], values: Floats) -> float:
    """The weighted sum of these values of the yearly columns, with the constant under None."""
    return float(sum(w * (1.0 if j is None else values[j]) for j, w in weights.items()))
