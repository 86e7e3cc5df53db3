"""A store in the market: it captures surplus, and buys what it sold in the pre-dispatch."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...compiling import compiled
from ...dispatch.cyclic import find_cyclic_levels
from ...dispatch.system import Store


@dataclass(frozen=True)
class StoreSchedule:
    """What a store gives, captures from surplus and buys from plant, in GW in each hour.

    Over the year, `given` is the efficiency times the sum of `captured` and `bought`.
    """

    given: Floats
    captured: Floats
    bought: Floats
    level: Floats | None = None
    """GWh at the end of each hour, if the reservoir is followed."""


@dataclass(frozen=True)
class StoreOpportunity:
    """What the market has left for a store, in GW in each hour."""

    deficit: Floats
    surplus: Floats
    supply: Floats
    """The plant's offers, less what the pumps of other stores take."""

    def subtract(self, schedule: StoreSchedule) -> "StoreOpportunity":
        """What is left for the next store, once one has this schedule."""
        return StoreOpportunity(
            np.maximum(self.deficit - schedule.given, 0),
            np.maximum(self.surplus - schedule.captured, 0),
            self.supply - schedule.bought,
        )


def schedule_store(
    store: Store, opportunity: StoreOpportunity, sold: Floats, shape: Floats, follow: bool
) -> StoreSchedule:
    """Decide what a store gives and takes in each hour.

    `sold` is its part of the pre-dispatch, `shape` the profile of its pumping, and `follow` whether
    the size of its reservoir counts. Pumps keep within their power and the plant's spare offers.
    What cannot be pumped is not sold, and the sales that avert a shortage are the last to be cut.
    """
    intake = store.capacity / store.efficiency
    outlet = np.minimum(opportunity.deficit, store.capacity)
    captured = np.minimum(opportunity.surplus, intake)
    if follow:
        free = _keep_within_reservoir(
            store, StoreSchedule(outlet, captured, np.zeros_like(captured))
        )
        returned, captured = free.given, free.captured
    else:
        returned = spread_energy(captured.sum() * store.efficiency, opportunity.deficit, outlet)
        captured = _scale_down_to(captured, returned.sum() / store.efficiency)
    sold = np.minimum(sold, outlet - returned)
    spare = opportunity.supply - opportunity.deficit
    room = np.minimum(intake - captured, np.maximum(spare, 0))
    bought = spread_energy(sold.sum() / store.efficiency, shape, room)  # eq. 3
    backed = bought.sum() * store.efficiency
    needed = _scale_down_to(np.minimum(sold, np.maximum(-spare - returned, 0)), backed)
    sold = needed + _scale_down_to(sold - needed, max(backed - needed.sum(), 0))
    planned = StoreSchedule(returned + sold, captured, bought)
    return _keep_within_reservoir(store, planned) if follow else planned


def _scale_down_to(power: Floats, energy: float) -> Floats:
    total = power.sum()
    return power * (energy / total) if total > energy else power


def _keep_within_reservoir(store: Store, wish: StoreSchedule) -> StoreSchedule:
    """Cut a schedule down to what a cyclic store of this size can do.

    A full reservoir stops the buying, and then the capture. An empty one stops the turbines.
    """
    gain = (wish.captured + wish.bought) * store.efficiency - wish.given
    wanted = find_cyclic_levels(gain, store.energy) + gain
    level = wanted.clip(0.0, store.energy)
    refused = wanted - level
    too_much = np.maximum(refused, 0) / store.efficiency
    not_bought = np.minimum(too_much, wish.bought)
    return StoreSchedule(
        np.maximum(wish.given + np.minimum(refused, 0), 0),
        np.maximum(wish.captured - (too_much - not_bought), 0),
        wish.bought - not_bought,
        level,
    )


@compiled(fastmath=True)
def spread_energy(energy: float, shape: Floats, limit: Floats) -> Floats:
    """As much of the energy as fits, in proportion to `shape` but nowhere above `limit`."""
    scale = 0.0
    for _ in range(len(shape) + 1):
        at_limit = free = 0.0
        for t in range(len(shape)):
            full = scale * shape[t] > limit[t]
            at_limit += limit[t] if full else 0.0
            free += 0.0 if full else shape[t]
        if free == 0.0 or energy - at_limit <= scale * free:
            break
        last, scale = scale, (energy - at_limit) / free
        if scale == last:
            break
    power = np.empty(len(shape))
    for t in range(len(shape)):
        power[t] = min(scale * shape[t], limit[t])
    return power
