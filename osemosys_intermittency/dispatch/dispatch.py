"""One replay: what every generator and store does in every hour."""

from dataclasses import dataclass
from itertools import compress
from math import prod
from typing import Literal

import numpy as np

from ..arrays import Floats
from . import one_store, several_stores
from .budget import UnservedBudget
from .cyclic import CYCLE_TOLERANCE, MAX_LAPS
from .kernel import dispatch_greedily
from .system import MeritOrder, PowerSystem, Store, sort_by_merit

SHEDDING_PENALTY = 100.0
"""How many times dearer than any other choice shedding is, so that no saving of fuel buys it."""


@dataclass(frozen=True)
class BusDispatch:
    """What a power system does in every hour.

    The arrays of generators and stores have a row for each, in the system's order. In every hour,
    output + flow + unserved - spilt = demand.
    """

    system: PowerSystem
    output: Floats
    flow: Floats
    """From each store to the grid. It is negative when the store charges."""
    level: Floats
    """At the end of the hour."""
    unserved: Floats
    wasted: Floats
    """Curtailment: wind and solar energy that was available and not used."""
    spilt: Floats
    """Must-run output that nothing took."""

    @property
    def running_cost(self) -> float:
        """The part of the cost that depends on the dispatch, in GWh x USD/MWh."""
        plant = [0.0 if g.must_run else g.cost for g in self.system.generators]
        stores = [store.cost for store in self.system.stores]
        given = np.maximum(self.flow, 0).sum(axis=1)
        return float(np.dot(plant, self.output.sum(axis=1)) + np.dot(stores, given))


def dispatch(
    system: PowerSystem,
    rule: Literal["optimal", "paper"] = "optimal",
    start: float | None = None,
    budget: UnservedBudget | None = None,
) -> BusDispatch:
    """Run a power system through its hours.

    `start` is the share of each store that is full at first, or None for cyclic storage.
    The optimal rule leaves the least unserved and, within that, costs the least. Given a
    `budget` for each year, it moves shortage between years if that helps to keep within it.
    """
    merit = sort_by_merit(system, weather_first=rule == "paper")
    empty = np.zeros((len(system.stores), len(system.demand)))
    full = empty + np.array([store.energy for store in system.stores])[:, None]
    best = _run(system, merit, empty, full, start)
    built = [store.capacity > 0 for store in system.stores]
    stores = tuple(compress(system.stores, built))
    if rule == "paper" or not stores or not (best.unserved.any() or best.running_cost):
        return best

    def following(levels: Floats) -> BusDispatch:
        """The greedy rule, with these levels in reserve, does no worse than they did.

        It fills the stores whenever that is free, but for those that cost something to run.
        """
        reserve = empty.copy()
        reserve[built] = np.minimum(levels, full[built])
        costly = np.array([[store.cost > 0] for store in system.stores])
        return _run(system, merit, reserve, np.where(costly, reserve, full), start)

    shed_cost = SHEDDING_PENALTY * find_highest_cost(merit, stores)
    if len(stores) > 1:
        best = following(several_stores.optimise_levels(merit, stores, shed_cost, start))
    elif merit.plant:
        best = following(one_store.optimise_levels(merit, stores[0], shed_cost, start))
    if budget and budget.is_yearly and not budget.is_met(best.unserved):
        best = following(several_stores.optimise_levels(merit, stores, shed_cost, start, budget))
    return best


def find_highest_cost(merit: MeritOrder, stores: tuple[Store, ...]) -> float:
    """The cost of the dearest plant's energy once it has been through every store, or else 1."""
    dearest = float(merit.costs.max(initial=0.0)) + sum(store.cost for store in stores)
    return dearest / prod(store.efficiency for store in stores) or 1.0


def _run(
    system: PowerSystem, merit: MeritOrder, reserve: Floats, ceiling: Floats, start: float | None
) -> BusDispatch:
    power, energy, efficiency = (
        np.array([getattr(store, name) for store in system.stores], dtype=float)
        for name in ("capacity", "energy", "efficiency")
    )
    first = ceiling[:, -1].copy() if start is None else start * energy
    for _ in range(MAX_LAPS):
        level, flow, plant_output, gap = dispatch_greedily(
            merit.net_load, merit.available, power, efficiency, first, reserve, ceiling
        )
        last = level[:, -1]
        if start is not None or np.allclose(last, first, rtol=0, atol=CYCLE_TOLERANCE * energy):
            break
        # A store that met no limit would drift on, lap after lap, so it goes straight to its limit.
        above, below = (ceiling - level).min(axis=1), (level - reserve).min(axis=1)
        drift = np.sign(last - first) * (np.minimum(above, below) > 1e-9 * energy)
        first = last + drift * np.where(drift > 0, above, below)
    return _account(system, merit, plant_output, gap, flow, level.clip(0, energy[:, None]))


def _account(
    system: PowerSystem,
    merit: MeritOrder,
    plant_output: Floats,
    gap: Floats,
    flow: Floats,
    level: Floats,
) -> BusDispatch:
    """Share out the outcome of the kernel among the generators.

    Wind and solar give way to a surplus in proportion, before must-run output is spilt.
    """
    dispatched = dict(zip((g.name for g in merit.plant), plant_output, strict=True))
    generators = system.generators
    output = np.array([dispatched.get(g.name, g.available) for g in generators])
    gives_way = [g.variable and not g.must_run and g.name not in dispatched for g in generators]
    surplus, free = np.maximum(-gap, 0), output[gives_way].sum(axis=0)
    curtailed = np.minimum(surplus, free)
    output[gives_way] *= 1 - np.divide(curtailed, free, out=np.zeros_like(free), where=free > 0)
    unused = (g.available - used for g, used in zip(generators, output, strict=True) if g.variable)
    not_used = sum(unused, np.zeros_like(gap))
    return BusDispatch(
        system, output, flow, level, np.maximum(gap, 0), not_used, surplus - curtailed
    )
