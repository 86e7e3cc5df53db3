"""The units of a network: the pieces of its technologies that fail, or are maintained, as one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from math import ceil, isinf

import numpy as np

from ..arrays import Ints
from ..errors import InputError
from ..study.outages import Failure, Outages
from ..study.units import MOST_UNITS, Unit
from .maintenance import Request, schedule
from .network import Network


@dataclass(frozen=True)
class FleetUnit:
    name: str
    technology: str
    share: float
    """Of the capacity of each of its technology's arcs."""
    failure: Failure
    key: int
    """Picks its random numbers. It stays the same whatever else is built."""
    away: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """A row for each spell of maintenance: its first hour, and the hour after its last."""


def fleet_of(network: Network, settings: Outages, listed: Sequence[Unit] = ()) -> list[FleetUnit]:
    """A `listed` unit keeps its size, but keys that `settings` gives its technology come first."""
    capacities: dict[str, float] = {}
    for arc in network.arcs:
        capacities[arc.technology] = max(arc.capacity, capacities.get(arc.technology, 0.0))
    by_technology = defaultdict(list)
    for unit in listed:
        by_technology[unit.technology].append(unit)

    fleet = []
    for technology, capacity in capacities.items():
        if capacity <= 0:
            continue
        failure = settings.failure_of(technology)
        if own := by_technology[technology]:
            pieces = _listed(own, failure)
        else:
            pieces = _cut_up(technology, capacity, failure or Failure())
        fleet += [
            FleetUnit(name, technology, share, fails, _key(technology, number))
            for number, (name, share, fails) in enumerate(pieces)
            if fails.rate or fails.maintenance_weeks
        ]
    requests = [Request(u.technology, u.share, u.failure.maintenance_weeks) for u in fleet]
    spells = schedule(network, requests)
    return [replace(unit, away=spells[n]) if n in spells else unit for n, unit in enumerate(fleet)]


def _listed(units: list[Unit], given: Failure | None) -> Iterator[tuple[str, float, Failure]]:
    total = sum(unit.capacity for unit in units)
    changes = given.model_dump(exclude_unset=True) if given else {}
    for unit in units:
        yield unit.name, unit.capacity / total, unit.failure.model_copy(update=changes)


def _cut_up(name: str, capacity: float, failure: Failure) -> Iterator[tuple[str, float, Failure]]:
    """Whole units, and a smaller one for what is left."""
    if failure.unit_size is None or isinf(capacity):
        yield name, 1.0, failure
        return
    if capacity > MOST_UNITS * failure.unit_size:
        raise InputError(
            f"outages.technologies: a unit_size of {failure.unit_size:g} cuts the {capacity:g} of "
            f"{name} into more than {MOST_UNITS:,} units. Give a larger one, in the same unit as "
            "the capacity."
        )
    share = failure.unit_size / capacity
    for number in range(max(ceil(1 / share - 1e-9), 1)):
        yield f"{name} {number + 1}", min(share, 1 - number * share), failure


def _key(technology: str, number: int) -> int:
    return int.from_bytes(blake2b(f"{number} {technology}".encode(), digest_size=8).digest())
