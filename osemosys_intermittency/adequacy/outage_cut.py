"""A cut on the energy expected unserved, from prices averaged over a fixed set of samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..dispatch.budget import UnservedBudget
from ..dispatch.bus_cuts import LEAST_STORE_SIZE, SCARCITY_SHARE
from ..dispatch.events import find_runs
from ..dispatch.system import PowerSystem
from ..joint_solver.cut import Cut
from ..profiles.record import Record
from ..study.outages import Outages
from ..study.units import Unit
from .adequacy import assess
from .bus import as_network
from .fleet import build_fleet
from .one_node import pack_bus, price_bus
from .rows import SHORTAGE_TOLERANCE, build_rows
from .sampling import choose_samples, run_in_batches


def outage_cut(
    system: PowerSystem,
    record: Record,
    settings: Outages,
    units: Sequence[Unit],
    limit: UnservedBudget,
) -> Cut[str] | None:
    """None if the plan keeps within the limit. Else the cut is on the span furthest beyond it.

    The cut is tight at this plan. More capacity counts at its long-run availability: the units
    that it would add are not those whose failure made the shortage.
    """
    hourly = assess(as_network(system, record), record, settings, units=units).hourly
    if limit.is_met(hourly["unserved"].to_numpy()):
        return None
    unserved = np.add.reduceat(hourly["unserved"].to_numpy(), limit.starts)
    worst = np.argmax(unserved - limit.energy)
    shed_prices = (np.arange(len(unserved)) == worst).astype(float)
    weight = np.repeat(shed_prices, np.diff(limit.starts, append=len(record)))
    if system.stores and settings.method == "sampled":
        prices, of_stores = _with_stores(system, record, settings, units, weight)
    else:
        prices = weight * hourly["loss_of_load_probability"].to_numpy()
        of_stores = np.zeros((2, len(system.stores)))

    def in_service(name: str) -> float:
        failure = settings.failure_of(name)
        return 1 - failure.rate if failure else 1.0

    worth = {
        g.name: in_service(g.name) * float((g.availability * prices).sum())
        for g in system.generators
    }
    for store, (power, energy) in zip(system.stores, of_stores.T, strict=True):
        worth[store.name] = float(in_service(store.name) * power + store.hours * energy)
    need = float(unserved[worst]) + sum(worth[name] * x for name, x in system.capacities.items())
    return Cut(need, worth, shed_prices, False, find_runs(prices > SCARCITY_SHARE * prices.max()))


def _with_stores(
    system: PowerSystem, record: Record, settings: Outages, units: Sequence[Unit], weight: Floats
) -> tuple[Floats, Floats]:
    mean = system.demand.mean()
    stores = tuple(
        replace(s, capacity=max(s.capacity, LEAST_STORE_SIZE * mean)) for s in system.stores
    )
    network = as_network(replace(system, stores=stores), record)
    rows = build_rows(network, build_fleet(network, settings, units))
    bus, samples = pack_bus(network, rows), choose_samples(settings, rows)
    assert bus is not None
    given = rows.values, rows.failing, bus, SHORTAGE_TOLERANCE * mean, settings.seed
    prices, worth = np.zeros(len(record)), np.zeros((2, len(stores)))
    for more in run_in_batches(lambda b: price_bus(*given, b.start, len(b), weight), samples, rows):
        prices += more[0]
        worth += more[1]
    return prices / len(samples), worth / len(samples)
