"""One replay over a network: what every arc and reservoir does in every hour."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..allowance import Allowance
from .economic import run_economically
from .graph import Network
from .grid import Grid, grid_of, is_limited, most_flow
from .optimum import NOISE, kinds_of_hours, optimise
from .programme import Aim
from .reliable import least_reserves, run_reliably

IMPATIENCE = 1e-4
WITHIN_ALLOWANCE = 0.01
"""What shedding costs within a year's allowance, as a share of what it costs beyond it."""


@dataclass(frozen=True)
class NetworkDispatch:
    """Arrays of hours, with a row for each arc or node in the network's order.

    At every node, what arrives and is unserved covers demand, what leaves, and the rise in level.
    The rest is spilt.
    """

    flow: Floats
    level: Floats
    """At the end of the hour."""
    unserved: Floats
    wasted: Floats
    """Energy that variable generators could have given, and did not."""


def dispatch_network(network: Network, allowance: Allowance | None = None) -> NetworkDispatch:
    """The least unserved energy and, within that, the merit order.

    Given an `allowance` for each year, it moves shortage between years if that helps to keep
    within it.
    """
    grid = grid_of(network)
    operation = run_economically(network, grid, _reserves(grid, allowance))
    hours = grid.demand.shape[1]
    flow, wasted = np.empty((len(network.arcs), hours)), np.zeros(hours)
    outputs, links = iter(operation.output), iter(operation.flow)
    for arc, own in zip(network.arcs, flow, strict=True):
        if arc.tail is not None:
            own[:] = next(links) / arc.takes
            continue
        own[:] = next(outputs) / arc.gives
        if arc.must_run and not is_limited(arc):
            own[:] = most_flow(arc)
        if arc.variable:
            wasted += arc.gives * np.maximum(most_flow(arc) - own, 0)
    level = np.zeros_like(grid.demand)
    level[grid.reservoir] = operation.level[len(grid.plant) :]
    unserved = np.where(operation.unserved > NOISE * grid.unit, operation.unserved, 0.0)
    return NetworkDispatch(flow, level, unserved, wasted)


def _reserves(grid: Grid, allowance: Allowance | None) -> Floats:
    """Routing is exact within an hour, so any run that keeps these leaves the least unserved."""
    best = run_reliably(grid)
    if best.unserved.any() and len(best.level):
        kinds = kinds_of_hours(grid, best)
        _, best = optimise(grid, kinds, Aim(impatience=IMPATIENCE))
        if allowance and allowance.is_yearly and not allowance.is_met(best.unserved):
            _, best = optimise(grid, kinds, Aim(allowance, WITHIN_ALLOWANCE, IMPATIENCE))
    return least_reserves(best.change, grid.holds, grid.year_starts)
