"""What a hazard asks of plants that have only so much fuel, water or right to emit.

What they can give is known from a replay under strain. Run without them, the sampler tells how much
is asked of them. A plant that runs nearly flat out cannot move its energy into other hours, so the
same is asked of the others alone: any group that is asked for more than it has leaves a shortage.

Under a shared limit the thriftiest plants run first. With w for what a plant burns for its energy,
against whichever is taken to be the last that gets any fuel:

    shortage >= integral over t from 0 to 1 of what is asked of the plants with w >= t
                - sum of w x what each gave under strain
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..guessing.names import HYDRO
from ..study.outages import Outages
from .network import Network, SampledNode
from .trials import Hazard, Trials

LOAD_FACTORS = (np.inf, 0.85, 0.5, 0.1, 0.01)
"""The limits whose plants run less than each of these are a group."""
CLASSES = 3
"""Plants under shared limits are sorted into so many, by what they burn."""
ERRORS = 2.0
"""What outages ask for is taken so many standard errors above its mean."""
FEW_DRAWS = 2
"""In an unseen year, the weather varies the need of fuel far more than outages do."""


class Output(NamedTuple):
    energy: float
    most: float
    """What it would give flat out."""
    weight: float = 1.0
    """What it takes of its limit for that energy, against the plant that takes the most."""


Limit = dict[str, Output]
"""The technologies that are under it."""


@dataclass(frozen=True)
class Allowance:
    """What a replay found with the share `strain` more demand in every hour."""

    strain: float
    limits: Sequence[Limit]
    """Those that were reached. A technology may be under its own and under a shared one."""
    unserved: Floats
    """In each hour, against mean demand."""
    is_derated: bool
    """Whether each plant had only its mean capacity in service."""
    delivered: float
    """The share of demand that those technologies gave, less the losses on the way to it."""
    overcounted: Mapping[str, float]
    """The plants of which it had more than their mean in service, and by what factor."""
    asked: dict[tuple[frozenset[str], int], Floats] = field(default_factory=dict)
    """What its hazard has been found to ask, by group and number of draws."""


@dataclass(frozen=True, eq=False)
class Group:
    """Energies are shares of demand: one for each unseen year, or else just one."""

    network: Network
    hazard: Hazard
    allowance: Allowance
    names: frozenset[str]

    @property
    def most_asked(self) -> Floats:
        """What is known without sampling: no more is asked of a group than of one that holds it."""
        known = self.allowance.asked.items()
        draws, unknown = self.hazard.draws, np.full(len(self.hazard.weather) or 1, np.inf)
        larger = (own for (names, n), own in known if n == draws and names >= self.names)
        return np.min([unknown, *larger], axis=0)

    def find_asked(self, wanted: Bools) -> Floats:
        """In the `wanted` cases, at least. In others it may be infinite."""
        key = self.names, self.hazard.draws
        asked = self.allowance.asked.setdefault(key, np.full(len(wanted), np.inf))
        if (unknown := wanted & np.isinf(asked)).any():
            asked[unknown] = self._sample_without(unknown)
        return asked

    def _sample_without(self, wanted: Bools) -> Floats:
        others, hazard = self.network.without(self.names), self.hazard
        draws = min(hazard.draws, FEW_DRAWS) if hazard.weather else hazard.draws
        asked = Trials(others, replace(hazard, draws=draws)).run(wanted=wanted)
        if not hazard.weather and asked.std():
            steadier = _remove_luck(asked[0], others, hazard)
            asked = steadier[None] + ERRORS * steadier.std() / np.sqrt(len(steadier))
        return asked.mean(axis=1)

    @cached_property
    def others(self) -> Trials:
        """As a replay has them."""
        others, overcounted = self.network.without(self.names), self.allowance.overcounted
        return Trials(average_outages(others, self.hazard.outages, overcounted), Hazard())


@dataclass(frozen=True, eq=False)
class FuelNeed:
    layers: Mapping[Group, float]
    """From all the plants to the most wasteful, each group with its step in weight."""
    supply: Floats
    """What they gave under strain in each hour, weighted, and against mean demand."""

    def find_excess(self, least: Floats | float = -np.inf) -> Floats:
        """What is asked of them less what they can give, or `least` if that is more."""
        layers = self.layers.items()
        wanted = sum((step * group.most_asked for group, step in layers), -self.allowed) > least
        excess = sum((step * group.find_asked(wanted) for group, step in layers), -self.allowed)
        return np.maximum(least, np.where(wanted, excess, least))

    @cached_property
    def allowed(self) -> Floats:
        """Dams have the water of each year."""
        whole = next(iter(self.layers))
        if not whole.hazard.weather:
            return np.array([self.supply.mean()])
        dams = (arc for arc in whole.network.arcs if arc.technology in whole.names)
        water = sum((arc.inflow for arc in dams if arc.inflow is not None), 0 * self.supply)
        water = water / whole.others.demand
        return np.array(
            [
                np.mean((self.supply - water)[year.span] + year.vary(HYDRO, water[year.span]))
                for year in whole.hazard.weather
            ]
        )

    def ask_on_record(self, more: Floats) -> float:
        """What a replay would ask of them, with this share more demand."""
        return float(sum(step * one.others.run(more).mean() for one, step in self.layers.items()))


def list_needs(network: Network, hazard: Hazard, allowance: Allowance) -> Iterator[FuelNeed]:
    energies = {name: one.energy for limit in allowance.limits for name, one in limit.items()}
    outages, overcounted = hazard.outages if allowance.is_derated else None, allowance.overcounted
    others = average_outages(network.without(energies), outages, overcounted)
    supply = Trials(others, Hazard()).run_by_hour(allowance.strain) - allowance.unserved
    # The replay may be short for reasons that the sampler does not see, and those take no fuel.
    supply += max(allowance.delivered - supply.mean(), 0.0)
    whole, group = sum(energies.values()), cache(partial(Group, network, hazard, allowance))
    for pairs in dict.fromkeys(tuple(sorted(w.items())) for w in _list_weights(allowance.limits)):
        levels = sorted({min(weight, 1.0) for _, weight in pairs})
        layers = (group(frozenset(n for n, weight in pairs if weight >= t)) for t in levels)
        share = sum(weight * energies[n] for n, weight in pairs) / whole if whole else 1.0
        yield FuelNeed(dict(zip(layers, np.diff([0, *levels]), strict=True)), share * supply)


def _list_weights(limits: Sequence[Limit]) -> Iterator[dict[str, float]]:
    """For each group: of the limits of single plants, and then with the shared ones."""
    for most in LOAD_FACTORS:
        group = [limit for limit in limits if _find_load_factor(limit) < most]
        if single := {name: 1.0 for limit in group if len(limit) == 1 for name in limit}:
            yield single
        shared = _merge_weights([limit for limit in group if len(limit) > 1])
        for last in sorted({weight for own in shared for weight in own.values()}):
            yield single | {
                name: weight / max(last, min(own.values()))
                for own in shared
                for name, weight in own.items()
            }


def _find_load_factor(limit: Limit) -> float:
    burnt = sum(one.weight * one.energy for one in limit.values())
    return burnt / sum(one.weight * one.most for one in limit.values())


def _merge_weights(shared: Sequence[Limit]) -> list[dict[str, float]]:
    """Each weight takes a trial of its own, so like plants get the mean of theirs."""
    plants = {name: one for limit in shared for name, one in limit.items()}
    weights, sizes = np.reshape([(one.weight, one.most) for one in plants.values()], (-1, 2)).T
    classes = np.digitize(weights, np.histogram_bin_edges(weights, CLASSES)[1:-1])
    sizes = sizes.clip(1e-12, 1e12)
    means = (np.average(weights, weights=sizes * (classes == own)) for own in classes)
    merged = dict(zip(plants, map(float, means), strict=True))
    return [{name: merged[name] for name in limit} for limit in shared]


def average_outages(
    network: Network, outages: Outages | None, overcounted: Mapping[str, float] | None = None
) -> Network:
    """With the mean of each plant in service or, if it is `overcounted`, so many times that."""
    if outages is None:
        return network

    def find_share(name: str) -> float:
        return outages.share_in_service(name) * (overcounted or {}).get(name, 1.0)

    arcs = (
        replace(a, capacity=a.capacity * find_share(a.technology)) if a.technology else a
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
    bus = Network((SampledNode("", demand),), tuple(plants), network.year_starts)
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
