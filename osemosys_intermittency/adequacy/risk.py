"""The shortage to expect under a hazard, for lack of plant and for lack of fuel or water.

The sampler takes each hour as it comes, and lets every plant run as far as it is in service. That
gives the shortage for lack of plant, and `fuel` gives the other. An hour that is short for lack of
plant saves fuel, so the two do not add up: the larger one counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..guessing.names import HYDRO
from .fleet import FleetUnit, build_fleet
from .fuel import Allowance, FuelNeed, average_outages, list_needs
from .network import Network
from .rows import sum_demand
from .trials import Hazard, Trials
from .unseen import DEMAND

RESOLUTION = 1e-5
"""An allowance is known to about this share of demand, so a smaller excess is not counted."""
SEVERE = 3.5
"""A severe outage is so many standard deviations beyond the mean."""
RARE = 1e-5
"""It is no less than the loss of the largest units that are out together with this chance."""
LEAST_STRAIN, MOST_STRAIN = 0.01, 20.0


@dataclass(frozen=True, eq=False)
class Risk:
    """Shortages are shares of demand: one for each unseen year or, on the record, just one."""

    network: Network
    hazard: Hazard
    allowance: Allowance | None = None

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.network, self.hazard)

    @cached_property
    def shares(self) -> Floats:
        return np.maximum(self.for_lack_of_plant, self.for_lack_of_fuel)

    @cached_property
    def for_lack_of_plant(self) -> Floats:
        return self.trials.run().mean(axis=1)

    @cached_property
    def for_lack_of_fuel(self) -> Floats:
        """The largest groups go first, since they spare most trials of the others."""
        excess = np.full(len(self.hazard.weather) or 1, RESOLUTION)
        for need in sorted(self.needs, key=lambda need: -min(len(g.names) for g in need.layers)):
            excess = need.find_excess(excess)
        return np.where(excess > RESOLUTION, excess, 0.0)

    @cached_property
    def needs(self) -> list[FuelNeed]:
        return list(list_needs(self.network, self.hazard, self.allowance)) if self.allowance else []

    def serve_first(self, name: str) -> float:
        """The share that a node lacks all the same. The sampler has no rule on who goes short."""
        nodes = (replace(one, demand=one.demand * (one.name == name)) for one in self.network.nodes)
        return float(Trials(replace(self.network, nodes=tuple(nodes)), self.hazard).run().mean())

    @cached_property
    def on_record(self) -> Trials:
        """The network as a replay has it: on the record, with the mean of each plant in service."""
        return Trials(average_outages(self.network, self.hazard.outages), Hazard())


def find_strain(network: Network, hazard: Hazard) -> float:
    """So much more demand, as a share, asks about as much of the plant as the hazard at its worst.

    That is a severe outage that never ends or, if it asks more, the worst unseen year.
    """
    demand = float(sum_demand(network).mean()) or 1.0
    plants = [arc for arc in network.arcs if arc.tail is None and np.isfinite(arc.capacity)]
    power = {
        arc.technology: arc.capacity * arc.gives * arc.availability.mean() / demand
        for arc in plants
    }
    lost = variance = 0.0
    fleet = build_fleet(network, hazard.outages) if hazard.outages else []
    for unit in fleet:
        size, rate = min(unit.share * power.get(unit.technology, 0.0), 1.0), unit.failure.rate
        lost += (
            size
            * sum(end - first for first, end in unit.maintenance)
            / len(network.nodes[0].demand)
        )
        variance += size**2 * rate * (1 - rate)
    worst = max(SEVERE * variance**0.5, _find_largest_loss(network, fleet, demand))
    severe = max(lost + worst, LEAST_STRAIN)
    if not hazard.weather:
        return severe
    kinds, shares = hazard.weather[0].kinds, {DEMAND: -1.0}
    for arc in plants:
        if arc.inflow is not None:
            shares[HYDRO] = shares.get(HYDRO, 0.0) + arc.inflow.mean() / demand
        elif kind := kinds.get(arc.series):
            shares[kind] = shares.get(kind, 0.0) + power[arc.technology]
    used = 1 / max(sum(shares.values()) + 1, 1.0)
    deficits = (
        sum(
            share * (1.0 if kind == DEMAND else used) * (1 - year.levels.get(kind, 1.0))
            for kind, share in shares.items()
        )
        for year in hazard.weather
    )
    return max(lost + max(deficits), severe)


def _find_largest_loss(network: Network, fleet: Sequence[FleetUnit], demand: float) -> float:
    """As a share of the demand that each unit feeds, which on an island is little of the whole.

    Only so much more demand calls on the plant that stands by, and shows that plant's limits.
    """
    if not fleet:
        return 0.0
    sizes, reach = dict[str, float](), _find_reach(network)
    for arc in network.arcs:
        head = network.nodes[arc.head]
        if head.storage_size is None and (available := float(arc.availability.mean())):
            own = float(head.demand.mean()) * (arc.tail is not None)
            served = own or reach[arc.head] or demand
            size = arc.capacity * arc.gives * available / served
            sizes[arc.technology] = max(size, sizes.get(arc.technology, 0.0))
    units = ((one.share * sizes.get(one.technology, 0.0), one.failure.rate) for one in fleet)
    lost, chance = 0.0, 1.0
    for size, rate in sorted(units, reverse=True):
        if chance * rate >= RARE:
            lost, chance = lost + size, chance * rate
    return min(lost, MOST_STRAIN)


def _find_reach(network: Network) -> Floats:
    """For each node, about how much of the mean demand can be served from it."""
    own = np.array([float(node.demand.mean()) for node in network.nodes])
    is_bus = np.array([node.storage_size is None for node in network.nodes])
    carried = np.zeros((len(own), len(own)))
    for arc in network.arcs:
        if arc.tail is not None and is_bus[[arc.tail, arc.head]].all() and arc.availability.any():
            carried[arc.tail, arc.head] += arc.capacity * arc.gives
    leads_to = np.linalg.matrix_power((carried > 0) | np.eye(len(own), dtype=bool), len(own))
    connected, reach = leads_to @ own, own
    for _ in own:
        reach = np.minimum(own + np.minimum(carried, reach).sum(axis=1), connected)
    return reach
