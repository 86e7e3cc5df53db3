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
from ..study.units import MOST_UNITS, GeneratingUnit
from .maintenance import MaintenanceRequest, schedule_maintenance
from .network import Network


@dataclass(frozen=True)
class FleetUnit:
    """A generating unit, or a like part of a store or a line."""

    name: str
    technology: str
    share: float
    """Its share of the capacity of each of its technology's arcs."""
    failure: Failure
    key: int
    """Picks its random numbers. It stays the same whatever else is built."""
    maintenance: Ints = field(default_factory=lambda: np.zeros((0, 2), np.int64))
    """A row for each spell of maintenance: its first hour, and the hour after its last."""


def build_fleet(
    network: Network, settings: Outages, listed: Sequence[GeneratingUnit] = ()
) -> list[FleetUnit]:
    """Split each technology into the units that can fail, and schedule their maintenance.

    A `listed` unit keeps its size, but any key that `settings` gives its technology replaces the
    unit's own.
    """
    by_technology = defaultdict(list)
    for unit in listed:
        by_technology[unit.technology].append(unit)

    fleet, units = [], {arc.technology: arc.unit for arc in network.arcs}
    for technology, capacity in network.capacities.items():
        if capacity <= 0 or not technology:
            continue
        failure = settings.failure_of(technology)
        if own := by_technology[technology]:
            pieces = _split_as_listed(own, failure)
        else:
            pieces = _split_by_unit_size(
                technology, capacity / units[technology], failure or Failure()
            )
        fleet += [
            FleetUnit(name, technology, share, fails, _derive_key(technology, number))
            for number, (name, share, fails) in enumerate(pieces)
            if fails.rate or fails.maintenance_weeks
        ]
    requests = [
        MaintenanceRequest(u.technology, u.share, u.failure.maintenance_weeks) for u in fleet
    ]
    spells = schedule_maintenance(network, requests)
    return [
        replace(unit, maintenance=spells[n]) if n in spells else unit
        for n, unit in enumerate(fleet)
    ]


def _split_as_listed(
    units: list[GeneratingUnit], given: Failure | None
) -> Iterator[tuple[str, float, Failure]]:
    """The name, share and failure data of each unit in the study's list."""
    total = sum(unit.capacity for unit in units)
    changes = given.model_dump(exclude_unset=True) if given else {}
    for unit in units:
        yield unit.name, unit.capacity / total, unit.failure.model_copy(update=changes)


def _split_by_unit_size(
    name: str, capacity: float, failure: Failure
) -> Iterator[tuple[str, float, Failure]]:
    """The name, share and failure data of whole units, and of a smaller one for what is left."""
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


def _derive_key(technology: str, number: int) -> int:
    """A number that is the same in every run, which Python's own `hash` is not."""
    return int.from_bytes(blake2b(f"{number} {technology}".encode(), digest_size=8).digest())
