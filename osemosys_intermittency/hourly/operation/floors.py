"""Floors on synchronous output and on inertia. With p output and u online capacity, in every hour:

    sum of synchronous p + missing >= min_synchronous_share x the area's demand
    sum of inertia x u + 5 s x missing >= min_inertia

Plant with no minimum output could be online for nothing, so its inertia counts on p instead.
"""

from ...model.network.operating import USUAL_INERTIA, Service
from ...study.operation import PlantLimits
from .rows import OperatingRows, Quantity, scale_term


def add_floors(rows: OperatingRows) -> None:
    limits, year = rows.limits, rows.year
    for need in (need for need in limits.needs if need.service is not Service.RESERVE):
        must_run = [
            scale_term(term, -count * limits.power(mode, year, need.nodes))
            for place, modes in limits.modes.items()
            if (count := _count(need.service, limits.of(place)))
            for mode in modes
            for term in rows.loads.followers.get(mode.key, ())
        ]
        node = rows.add_need(need, must_run)
        for cluster, mode, power in rows.list_power(need):
            is_online = need.service is Service.INERTIA and cluster.limits.min_output
            quantity = Quantity.ONLINE if is_online else Quantity.OUTPUT
            rows.weigh(mode, quantity, node, power * _count(need.service, cluster.limits))


def _count(service: Service, limits: PlantLimits) -> float:
    return (
        limits.inertia / USUAL_INERTIA
        if service is Service.INERTIA
        else 1.0 * bool(limits.synchronous)
    )
