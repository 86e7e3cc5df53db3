"""A network's replay added up over its nodes, and set against what the plan allows."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ...model.sizes import Sizes
from ...profiles.record import HOURS_PER_YEAR
from ..dispatch import Dispatch
from ..network.dispatch import NetworkDispatch
from ..network.graph import Network
from ..system import Generator, PowerSystem, Store
from .networks import Networks, YearNetwork

NOTICEABLE = 1.02
SMALL = 1e-3
"""An excess counts if its plant's extra output is above this share of demand."""


def as_one_bus(network: Network, result: NetworkDispatch) -> Dispatch:
    """The totals that the one-bus figures are made from. Losses on lines are in none of them."""
    nodes, hours = network.nodes, len(result.wasted)
    stores = {n: np.zeros(hours) for n, node in enumerate(nodes) if node.holds}
    generators, output, power = [], [], dict.fromkeys(stores, 0.0)
    for arc, flow in zip(network.arcs, result.flow, strict=True):
        if arc.tail is None and nodes[arc.head].holds is None and arc.capacity:
            size = arc.capacity * arc.gives
            generators.append(Generator(arc.technology, size, arc.availability, 0, arc.variable))
            output.append(flow * arc.gives)
        elif arc.tail in stores:
            stores[arc.tail] += flow * arc.gives
            power[arc.tail] += arc.capacity * arc.gives
        elif arc.tail is not None and arc.head in stores:
            stores[arc.head] -= flow * arc.takes
    built = [n for n in stores if power[n]]
    system = PowerSystem(
        np.sum([node.demand for node in nodes], axis=0),
        tuple(generators),
        tuple(Store(nodes[n].name, power[n], (nodes[n].holds or 0) / power[n]) for n in built),
    )
    flows = np.reshape([stores[n] for n in built], (-1, hours))
    unserved, outputs = result.unserved.sum(axis=0), np.reshape(output, (-1, hours))
    return Dispatch(
        system, outputs, flows, result.level[built], unserved, result.wasted, np.zeros(hours)
    )


def excesses(
    networks: Networks, own: YearNetwork, result: NetworkDispatch, sizes: Sizes
) -> Iterator[tuple[str, str, float, float]]:
    """The kind, the name, what the plan allows and what the replay takes, in the model's units.

    A fuel is allowed what the plan burns of it. An emission is allowed its limit, if it has one.
    """
    sets, year = sizes.grid.dataset.sets, own.year
    to_activity = HOURS_PER_YEAR / networks.mapped.units.gwh
    demand = sum(node.demand.mean() for node in own.network.nodes) * to_activity
    planned: dict[tuple[str, int, int], float] = defaultdict(float)
    extra: dict[tuple[str, int, int], float] = defaultdict(float)
    weighty = set()
    for wire, flow in zip(own.wires, result.flow, strict=True):
        if wire.role is None or wire.role.kind != "generator" or wire.arc.variable:
            continue
        modes = (wire.role.mode, *wire.role.other_modes)
        activity: Floats = np.array([sizes.activity(mode.key)[year] for mode in modes])
        mix = activity / activity.sum() if activity.sum() else np.arange(len(modes)) == 0
        more = mix * (flow.mean() * to_activity - activity.sum())
        for mode, before, added in zip(modes, activity, more, strict=True):
            for kind, ratios in (("FUEL", mode.inputs), ("EMISSION", mode.emissions)):
                for member, ratio in ratios.items():
                    key = (kind, mode.region, member)
                    planned[key] += before * ratio[year]
                    extra[key] += added * ratio[year]
                    weighty |= {key} if added > SMALL * demand else set()
    for key in sorted(weighty):
        kind, region, member = key
        allowed, used = planned[key], planned[key] + extra[key]
        if kind == "EMISSION":
            place = (region, member, year)
            total = networks.dense("AnnualExogenousEmission")[place] + sum(
                sizes.activity(mode.key)[year] * mode.emissions[member][year]
                for mode in networks.layout.modes
                if mode.region == region and member in mode.emissions
            )
            limit = networks.dense("AnnualEmissionLimit")[place]
            allowed, used = (limit if 0 <= limit < 9e4 else total), total + extra[key]
        if used > NOTICEABLE * allowed and used > 0:
            yield kind.lower(), str(sets[kind][member]), float(allowed), float(used)
