"""Cuts on the energy expected unserved, from prices averaged over fixed samples or unseen years."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..dispatch.budget import UnservedBudget
from ..dispatch.bus_cuts import LEAST_STORE_SIZE, SCARCITY_SHARE
from ..dispatch.dispatch import dispatch
from ..dispatch.events import find_runs
from ..dispatch.system import PowerSystem
from ..joint_solver.cut import Cut
from ..profiles.record import Record
from ..study.outages import Outages
from .adequacy import assess
from .bus import as_network
from .fleet import build_fleet
from .network import Network
from .one_node import pack_bus, price_bus
from .rows import SHORTAGE_TOLERANCE, SupplyRows, build_rows, sum_demand
from .sampling import choose_samples, run_in_batches
from .trials import Hazard, Trials, choose_store_rule
from .unseen import UnseenYear


def lay_out_for_outages(system: PowerSystem, record: Record, hazard: Hazard) -> Network:
    """With its stores run as they will be when the plan is judged."""
    if sum(store.capacity > 0 for store in system.stores) < 2:
        return as_network(system, record)
    return choose_store_rule(as_network(system, record, dispatch(system).flow), hazard)


def outage_cut(
    system: PowerSystem, record: Record, hazard: Hazard, limit: UnservedBudget
) -> Cut[str] | None:
    """None if the plan keeps within the limit. Else the cut is on the span furthest beyond it."""
    settings, network = hazard.outages, lay_out_for_outages(system, record, hazard)
    assert settings is not None, "units fail"
    hourly = assess(network, record, settings, units=hazard.units).hourly
    if limit.is_met(hourly["unserved"].to_numpy()):
        return None
    unserved = np.add.reduceat(hourly["unserved"].to_numpy(), limit.starts)
    worst = np.argmax(unserved - limit.energy)
    shed_prices = (np.arange(len(unserved)) == worst).astype(float)
    weight = np.repeat(shed_prices, np.diff(limit.starts, append=len(record)))
    if system.stores and settings.method == "sampled":
        network = _size_unbuilt_stores(network, system)
        rows = build_rows(network, build_fleet(network, settings, hazard.units))
        samples = choose_samples(settings, rows)
        found = list(
            run_in_batches(lambda own: _price(network, rows, settings, own, weight), samples, rows)
        )
        prices, of_stores = (
            np.sum([one[n] for one in found], axis=0) / len(samples) for n in range(2)
        )
    else:
        prices, of_stores = weight * hourly["loss_of_load_probability"].to_numpy(), np.zeros((2, 0))
    worth = _value_capacities(system, network, settings, prices, of_stores)
    cut = _make_tight(system, float(unserved[worst]), worth, shed_prices)
    return replace(cut, droughts=find_runs(prices > SCARCITY_SHARE * prices.max()))


def unseen_cut(
    system: PowerSystem, record: Record, hazard: Hazard, limit: UnservedBudget
) -> Cut[str] | None:
    """None if the mean of the unseen years keeps within the share that the limit allows."""
    trials, settings = (
        Trials(_size_unbuilt_stores(as_network(system, record), system), hazard),
        hazard.outages or Outages(),
    )
    share, worth = 0.0, dict.fromkeys(system.capacities, 0.0)
    for case in trials.list_cases():
        if not (shares := trials.measure(case)).any():
            continue
        weight = np.full(case.rows.values.shape[1], 1 / len(hazard.weather) / len(case.samples))
        prices, of_stores = _price(case.network, case.rows, settings, case.samples, weight)
        share += shares.mean() / len(hazard.weather)
        values = _value_capacities(system, case.network, settings, prices, of_stores, case.year)
        worth = {name: worth[name] + values[name] * len(record) / len(weight) for name in worth}
    if share <= limit.share + 1e-12:
        return None
    return _make_tight(system, share * limit.demand.sum(), worth, np.ones(len(limit.starts)))


def _make_tight(
    system: PowerSystem, unserved: float, worth: Mapping[str, float], shed_prices: Floats
) -> Cut[str]:
    need = unserved + sum(worth[name] * size for name, size in system.capacities.items())
    return Cut(float(need), worth, shed_prices)


def _size_unbuilt_stores(network: Network, system: PowerSystem) -> Network:
    least, hours = LEAST_STORE_SIZE * system.demand.mean(), {s.name: s.hours for s in system.stores}
    nodes = (
        node
        if node.storage_size is None
        else replace(node, storage_size=max(node.storage_size, least * hours[node.name]))
        for node in network.nodes
    )
    arcs = (
        a if a.tail is None else replace(a, capacity=max(a.capacity, least)) for a in network.arcs
    )
    return replace(network, nodes=tuple(nodes), arcs=tuple(arcs))


def _price(
    network: Network, rows: SupplyRows, settings: Outages, samples: range, weight: Floats
) -> tuple[Floats, Floats]:
    bus, tolerance = pack_bus(network, rows), SHORTAGE_TOLERANCE * sum_demand(network).mean()
    assert bus is not None, "it is one bus"
    given = rows.values, rows.failing, bus, tolerance, settings.seed
    return price_bus(*given, samples.start, len(samples), weight)


def _value_capacities(
    system: PowerSystem,
    network: Network,
    settings: Outages,
    prices: Floats,
    of_stores: Floats,
    year: UnseenYear | None = None,
) -> dict[str, float]:
    """More capacity counts at its long-run availability: the units that it would add are not those
    whose failure made the shortage. A store that keeps to the replay counts by what it gives."""
    in_service = settings.share_in_service
    worth, hours = dict.fromkeys(system.capacities, 0.0), {s.name: s.hours for s in system.stores}
    for arc in (arc for arc in network.arcs if arc.tail is None and arc.technology):
        shape = year.vary_plant(arc.series, arc.availability) if year else arc.availability
        worth[arc.technology] = in_service(arc.technology) * float((shape * prices).sum())
    for node, (power, energy) in zip(network.nodes[1:], of_stores.T, strict=False):
        worth[node.name] = float(in_service(node.name) * power + hours[node.name] * energy)
    return worth
