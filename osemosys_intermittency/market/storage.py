"""A store in the market: it captures surplus, and buys what it sold in the pre-dispatch."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..compiling import compiled
from ..dispatch.cyclic import cyclic_levels
from ..dispatch.system import Store


@dataclass(frozen=True)
class Schedule:
    """GW in each hour. Over the year, `given` is the efficiency times `captured` and `bought`."""

    given: Floats
    captured: Floats
    bought: Floats
    level: Floats | None = None
    """GWh at the end of each hour, if the reservoir is followed."""


@dataclass(frozen=True)
class Opening:
    """What the market has left for a store, in GW in each hour."""

    deficit: Floats
    surplus: Floats
    supply: Floats
    """The plant's offers, less what the pumps of other stores take."""

    def after(self, schedule: Schedule) -> "Opening":
        return Opening(
            np.maximum(self.deficit - schedule.given, 0),
            np.maximum(self.surplus - schedule.captured, 0),
            self.supply - schedule.bought,
        )


def schedule(store: Store, opening: Opening, sold: Floats, shape: Floats, follow: bool) -> Schedule:
    """`sold` is the store's part of the pre-dispatch, and `shape` the profile of its pumping.

    Pumps keep within their power and the plant's spare offers. What cannot be pumped is not sold,
    and the sales that avert a shortage are the last to go.
    """
    intake = store.capacity / store.efficiency
    outlet = np.minimum(opening.deficit, store.capacity)
    captured = np.minimum(opening.surplus, intake)
    if follow:
        free = _held(store, Schedule(outlet, captured, np.zeros_like(captured)))
        returned, captured = free.given, free.captured
    else:
        returned = spread(captured.sum() * store.efficiency, opening.deficit, outlet)
        captured = _scaled_to(captured, returned.sum() / store.efficiency)
    sold = np.minimum(sold, outlet - returned)
    spare = opening.supply - opening.deficit
    room = np.minimum(intake - captured, np.maximum(spare, 0))
    bought = spread(sold.sum() / store.efficiency, shape, room)  # eq. 3
    backed = bought.sum() * store.efficiency
    needed = _scaled_to(np.minimum(sold, np.maximum(-spare - returned, 0)), backed)
    sold = needed + _scaled_to(sold - needed, max(backed - needed.sum(), 0))
    planned = Schedule(returned + sold, captured, bought)
    return _held(store, planned) if follow else planned


def _scaled_to(power: Floats, energy: float) -> Floats:
    total = power.sum()
    return power * (energy / total) if total > energy else power


def _held(store: Store, wish: Schedule) -> Schedule:
    """A full reservoir stops the buying, then the capture. An empty one stops the turbines."""
    gain = (wish.captured + wish.bought) * store.efficiency - wish.given
    wanted = cyclic_levels(gain, store.energy) + gain
    level = wanted.clip(0.0, store.energy)
    refused = wanted - level
    too_much = np.maximum(refused, 0) / store.efficiency
    not_bought = np.minimum(too_much, wish.bought)
    return Schedule(
        np.maximum(wish.given + np.minimum(refused, 0), 0),
        np.maximum(wish.captured - (too_much - not_bought), 0),
        wish.bought - not_bought,
        level,
    )


@compiled(fastmath=True)
def spread(energy: float, shape: Floats, limit: Floats) -> Floats:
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
