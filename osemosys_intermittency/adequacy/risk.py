"""The shortage to expect under a hazard, for lack of plant and for lack of fuel or water.

The sampler takes each hour as it comes, and lets every plant run as far as it is in service. That
gives the shortage for lack of plant. What yearly limits allow is known from a replay under strain.
Run without the plants that were limited there, the sampler tells how much is asked of them, and
whatever is beyond their allowance goes unserved too. An hour that is short for lack of plant saves
fuel, so the two do not add up: the larger one counts.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..guessing.names import HYDRO
from ..study.outages import Outages
from .fleet import build_fleet
from .network import Network
from .rows import sum_demand
from .trials import Hazard, Trials
from .unseen import DEMAND

RESOLUTION = 5e-3
"""An allowance is known to about this share of itself, so a smaller excess is not counted."""
SEVERE = 3.5
"""A severe outage is so many standard deviations beyond the mean."""
LEAST_STRAIN = 0.01
FEW_DRAWS = 2
"""In an unseen year, the weather varies the need of fuel far more than outages do."""


@dataclass(frozen=True)
class Allowance:
    """What a replay found with the share `strain` more demand in every hour."""

    strain: float
    limited: frozenset[str]
    """The technologies that ran out of fuel, water or the right to emit."""
    unserved: Floats
    """In each hour, against mean demand."""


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
        if self.allowance is None:
            return np.zeros(len(self.hazard.weather) or 1)
        asked, allowed = self._asked, self.allowed
        chance = 0.0 if self.hazard.weather else 2 * asked.std() / np.sqrt(asked.size)
        return np.where(
            self.excess > RESOLUTION * allowed.clip(min=0) + chance + 1e-9, self.excess, 0.0
        )

    @property
    def excess(self) -> Floats:
        """What is asked of the limited plants, less their allowance."""
        return self._asked.mean(axis=1) - self.allowed

    @cached_property
    def allowed(self) -> Floats:
        """The energy that the limited plants can give. Dams have that of the year's water."""
        assert self.allowance is not None, "some plant is limited"
        hourly = self.without_limited.run_by_hour(self.allowance.strain) - self.allowance.unserved
        if not self.hazard.weather:
            return np.array([hourly.mean()])
        dams = (arc for arc in self.network.arcs if arc.technology in self.allowance.limited)
        water = sum((arc.inflow for arc in dams if arc.inflow is not None), 0 * hourly)
        water = water / self.trials.demand
        return np.array(
            [
                np.mean(hourly[year.span] + year.vary(HYDRO, water[year.span]) - water[year.span])
                for year in self.hazard.weather
            ]
        )

    @cached_property
    def on_record(self) -> Trials:
        """The network as a replay has it: on the record, with the mean of each plant in service."""
        return Trials(average_outages(self.network, self.hazard.outages), Hazard())

    @cached_property
    def without_limited(self) -> Trials:
        """Likewise, without the limited plants."""
        return Trials(average_outages(self._unlimited, self.hazard.outages), Hazard())

    @cached_property
    def _asked(self) -> Floats:
        draws = min(self.hazard.draws, FEW_DRAWS) if self.hazard.weather else self.hazard.draws
        return Trials(self._unlimited, replace(self.hazard, draws=draws)).run()

    @property
    def _unlimited(self) -> Network:
        return self.network.without(self.allowance.limited if self.allowance else ())


def average_outages(network: Network, outages: Outages | None) -> Network:
    def in_service(technology: str) -> float:
        failure = outages.failure_of(technology) if outages and technology else None
        return 1 - failure.rate if failure else 1.0

    arcs = (replace(a, capacity=a.capacity * in_service(a.technology)) for a in network.arcs)
    return replace(network, arcs=tuple(arcs))


def find_strain(network: Network, hazard: Hazard) -> float:
    """So much more demand, as a share, asks about as much of the plant as the hazard at its worst.

    That is the worst unseen year or, on the record, a severe outage that never ends.
    """
    demand = float(sum_demand(network).mean()) or 1.0
    plants = [arc for arc in network.arcs if arc.tail is None and np.isfinite(arc.capacity)]
    power = {
        arc.technology: arc.capacity * arc.gives * arc.availability.mean() / demand
        for arc in plants
    }
    lost = variance = 0.0
    for unit in build_fleet(network, hazard.outages) if hazard.outages else ():
        size, rate = min(unit.share * power.get(unit.technology, 0.0), 1.0), unit.failure.rate
        lost += (
            size
            * sum(end - first for first, end in unit.maintenance)
            / len(network.nodes[0].demand)
        )
        variance += size**2 * rate * (1 - rate)
    if not hazard.weather:
        return max(lost + SEVERE * variance**0.5, LEAST_STRAIN)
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
    return max(lost + max(deficits), LEAST_STRAIN)
