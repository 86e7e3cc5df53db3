"""Small systems with outages, and their answers by counting every history."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pandas as pd

from osemosys_intermittency.adequacy.adequacy import assess
from osemosys_intermittency.adequacy.draws import draw_outages
from osemosys_intermittency.adequacy.fleet import build_fleet
from osemosys_intermittency.adequacy.network import Arc, Network, SampledNode
from osemosys_intermittency.adequacy.rows import build_rows
from osemosys_intermittency.profiles.record import Record
from osemosys_intermittency.study.outages import Outages

ONE_IN_TEN = {"rate": 0.1, "repair_hours": 1 / 0.9}
"""Fails with probability 0.1 an hour, and is repaired with 0.9."""


def record_of(hours, start="2021-01-01"):
    index = pd.date_range(start, periods=hours, freq="h", name="time")
    return Record(pd.DataFrame({"demand": np.ones(hours)}, index))


def one_node(demand, store=None, **generators):
    """A generator is a capacity, or one for each hour. A store is its power and its energy."""
    steady = np.ones(len(demand))
    nodes = [SampledNode("bus", np.array(demand, float))]
    arcs = [
        Arc(name, None, 0, float(np.max(size)), steady * size / np.max(size))
        for name, size in generators.items()
    ]
    if store:
        nodes.append(SampledNode("store", 0 * steady, store[1]))
        arcs += [Arc("store", 0, 1, store[0], steady), Arc("store", 1, 0, store[0], steady)]
    return Network(tuple(nodes), tuple(arcs), np.array([0]))


def routed(network):
    """The same system with a node that does nothing, which takes it off the one-node path."""
    return replace(
        network, nodes=(*network.nodes, SampledNode("idle", 0 * network.nodes[0].demand))
    )


def totals(network, technologies=None, start=None, **keys):
    """Each figure over the whole record, with its standard error."""
    record = record_of(len(network.nodes[0].demand))
    settings = Outages(technologies=technologies or {}, **keys)
    figures = assess(network, record, settings, start=start, mwh_per_unit=1).figures
    return {name: np.array(estimate) * record.years for name, estimate in figures.items()}


def assert_near(estimate, expected):
    value, se = estimate
    assert abs(value - expected) <= 3.5 * se + 1e-12
    assert se < 0.05 * expected


def histories(hours, rate, repair_hours):
    """Every way in which one unit can be in service (1) or not in these hours, with its chance."""
    repair = 1 / repair_hours
    leaves = (repair, repair * rate / (1 - rate))
    for states in product((0, 1), repeat=hours):
        chance = 1 - rate if states[0] else rate
        for before, after in pairwise(states):
            chance *= 1 - leaves[before] if before == after else leaves[before]
        yield np.array(states), chance


def sampled_networks(network, settings, seed, count):
    """The network in each of the first samples, with the outages in its availabilities."""
    # A unit of each arc feeds a node of its own, whose row is then that arc's availability.
    nodes = tuple(SampledNode(arc.technology, 0 * arc.availability) for arc in network.arcs)
    probes = tuple(
        Arc(arc.technology, None, n, 1.0, arc.availability) for n, arc in enumerate(network.arcs)
    )
    rows = build_rows(replace(network, nodes=nodes, arcs=probes), build_fleet(network, settings))
    for sample in range(count):
        shares = rows.values.copy()
        draw_outages(rows.values, rows.failing, seed, sample, shares)
        shares[shares < 1e-12] = 0.0
        arcs = (replace(a, availability=row) for a, row in zip(network.arcs, shares, strict=True))
        yield replace(network, arcs=tuple(arcs))
