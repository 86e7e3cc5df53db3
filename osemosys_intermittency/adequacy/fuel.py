"""What a hazard asks of plants that have only so much fuel, water or right to emit.

What they can give is known from a replay under strain. Run without them, the sampler tells how much
is asked of them. A plant that runs nearly flat out cannot move its energy into other hours, so the
same is asked of the others alone: any group that is asked for more than it has leaves a shortage.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..guessing.names import HYDRO
from ..study.outages import Outages
from .network import Network, Node
from .trials import Hazard, Trials

LOAD_FACTORS = (np.inf, 0.85, 0.5)
"""The limited plants that run less than each of these are a group."""
ERRORS = 2.0
"""What outages ask for is taken so many standard errors above its mean."""
FEW_DRAWS = 2
"""In an unseen year, the weather varies the need of fuel far more than outages do."""


class Output(NamedTuple):
    energy: float
    load_factor: float


@dataclass(frozen=True)
class Allowance:
    """What a replay found with the share `strain` more demand in every hour."""

    strain: float
    limited: Mapping[str, Output]
    """The technologies that ran out."""
    unserved: Floats
    """In each hour, against mean demand."""
    is_derated: bool
    """Whether each plant had only its mean capacity in service."""
    delivered: float
    """The share of demand that those technologies gave, less the losses on the way to it."""


@dataclass(frozen=True, eq=False)
class FuelNeed:
    """Of one group. Energies are shares of demand: one for each unseen year, or else just one."""

    network: Network
    hazard: Hazard
    group: frozenset[str]
    supply: Floats
    """What the group gave under strain in each hour, against mean demand."""

    @cached_property
    def excess(self) -> Floats:
        """What is asked of the group, less what it can give."""
        others, hazard = self.network.without(self.group), self.hazard
        draws = min(hazard.draws, FEW_DRAWS) if hazard.weather else hazard.draws
        asked = Trials(others, replace(hazard, draws=draws)).run()
        if not hazard.weather and asked.std():
            steadier = _remove_luck(asked[0], others, hazard)
            asked = steadier[None] + ERRORS * steadier.std() / np.sqrt(len(steadier))
        return asked.mean(axis=1) - self.allowed

    @cached_property
    def allowed(self) -> Floats:
        """Dams have the water of each year."""
        if not self.hazard.weather:
            return np.array([self.supply.mean()])
        dams = (arc for arc in self.network.arcs if arc.technology in self.group)
        water = sum((arc.inflow for arc in dams if arc.inflow is not None), 0 * self.supply)
        water = water / self.without_group.demand
        return np.array(
            [
                np.mean((self.supply - water)[year.span] + year.vary(HYDRO, water[year.span]))
                for year in self.hazard.weather
            ]
        )

    @cached_property
    def without_group(self) -> Trials:
        """The others as a replay has them."""
        others = self.network.without(self.group)
        return Trials(average_outages(others, self.hazard.outages), Hazard())


def list_needs(network: Network, hazard: Hazard, allowance: Allowance) -> Iterator[FuelNeed]:
    limited = allowance.limited
    others = average_outages(
        network.without(limited), hazard.outages if allowance.is_derated else None
    )
    supply = Trials(others, Hazard()).run_by_hour(allowance.strain) - allowance.unserved
    # The replay may be short for reasons that the sampler does not see, and those take no fuel.
    supply += max(allowance.delivered - supply.mean(), 0.0)
    whole = sum(one.energy for one in limited.values())
    groups = (
        frozenset(name for name, one in limited.items() if one.load_factor < most)
        for most in LOAD_FACTORS
    )
    for group in filter(None, dict.fromkeys(groups)):
        share = sum(limited[name].energy for name in sorted(group)) / whole if whole else 1.0
        yield FuelNeed(network, hazard, group, share * supply)


def average_outages(network: Network, outages: Outages | None) -> Network:
    """With the mean of each plant in service."""
    if outages is None:
        return network
    arcs = (
        replace(a, capacity=a.capacity * outages.share_in_service(a.technology))
        if a.technology
        else a
        for a in network.arcs
    )
    return replace(network, arcs=tuple(arcs))


def _remove_luck(asked: Floats, network: Network, hazard: Hazard) -> Floats:
    """What each draw asks, had its units lost the energy that they lose on average.

    That loss is a control variate. It is found on a bus that is short in every hour.
    """
    assert hazard.outages is not None, "draws differ"
    plants = [replace(a, head=0) for a in network.arcs if a.tail is None and a.capacity < np.inf]
    demand = np.full(len(network.nodes[0].demand), sum(a.capacity * a.gives for a in plants) + 1)
    bus = Network((Node("", demand),), tuple(plants), network.year_starts)
    failures = {
        name: failure.model_copy(update={"maintenance_weeks": 0})
        for name, failure in hazard.outages.technologies.items()
    }
    forced = hazard.outages.model_copy(update={"technologies": failures})
    lost = Trials(bus, replace(hazard, outages=forced)).run()[0]
    luck = lost - Trials(average_outages(bus, forced), Hazard()).run().item()
    if luck.std() < 1e-12:
        return asked
    return asked - np.polyfit(luck, asked, 1)[0] * luck
