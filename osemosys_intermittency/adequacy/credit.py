"""Capacity credit: what a technology is worth against shortage, as a share of its capacity.

Its ELCC is the steady demand that can be added with it before as much goes unserved as did
without it. Its EFC is the capacity that never fails which could take its place.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from math import isfinite, nan, sqrt

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..profiles.record import Record
from ..study.outages import Outages
from ..study.patterns import matches
from ..study.units import Unit
from .estimates import Estimate
from .exact import convolve
from .fleet import FleetUnit, fleet_of
from .network import Network
from .rows import pooled_rows, total_demand
from .sampling import calendar_of, samples_of, tallies
from .tally import UNSERVED

COLUMNS = ["capacity", "elcc", "elcc_se", "efc", "efc_se"]
PRECISION = 1e-5
"""Of a credit, as a share of capacity."""
GROUPS = 64
"""Samples are summed in this many groups, whose spread gives a credit's standard error."""

Unserved = Callable[[float], Floats]
"""From the steady demand that is added to the mean unserved energy of each group of samples."""


def capacity_credits(
    network: Network,
    record: Record,
    settings: Outages | None,
    technologies: Sequence[str],
    *,
    units: Sequence[Unit] = (),
    start: float | None = None,
) -> pd.DataFrame:
    """A row for each technology that a name or pattern matches, with `COLUMNS`.

    A credit is NaN if the technology is not built, or if nothing goes unserved even without it.
    """
    settings, units = (settings, units) if settings else (Outages(), ())
    fleet, demand = fleet_of(network, settings, units), total_demand(network)
    whole = _unserved(network, record, settings, fleet, start)
    rows = {}
    for name in dict.fromkeys(arc.technology for arc in network.arcs):
        if not any(matches(pattern, name) for pattern in technologies):
            continue
        capacity = _capacity(network, name)
        rows[name] = [capacity, nan, nan, nan, nan]
        arcs = tuple(replace(a, capacity=0.0) if a.technology == name else a for a in network.arcs)
        without = _unserved(replace(network, arcs=arcs), record, settings, fleet, start)
        if capacity > 0 and isfinite(capacity) and without(0.0).any():
            elcc = _load_at(whole, without(0.0), capacity, float(demand.max()))
            efc = _load_at(without, whole(0.0), -capacity, float(demand.max()))
            rows[name][1:] = [*elcc, *efc]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="technology"), COLUMNS, dtype=float)


def _capacity(network: Network, technology: str) -> float:
    """What it can give: for a store, its turbine."""
    arcs = [arc for arc in network.arcs if arc.technology == technology]
    giving = [arc for arc in arcs if network.nodes[arc.head].holds is None]
    return max(arc.capacity * arc.gives for arc in giving or arcs)


def _unserved(
    network: Network, record: Record, settings: Outages, fleet: list[FleetUnit], start: float | None
) -> Unserved:
    """Nodes share the added demand as they share all demand. Every call has the same failures."""
    rows = pooled_rows(network, fleet)
    margin = rows.margin(network)
    if settings.method == "exact":
        tables = convolve(network, rows)
        return lambda load: tables.risk(margin - load)[1].sum(keepdims=True)

    shares = np.zeros((len(rows.values), 1))
    shares[: len(network.nodes), 0] = [node.demand.sum() for node in network.nodes]
    shares /= shares.sum()
    calendar, samples = calendar_of(record, margin), samples_of(settings, rows)

    @cache
    def unserved(load: float) -> Floats:
        loaded, sums, done = replace(rows, values=rows.values - load * shares), np.zeros(GROUPS), 0
        for tally in tallies(network, loaded, calendar, samples, settings.seed, start):
            groups = np.arange(done, done := done + len(tally.totals)) % GROUPS
            sums += np.bincount(groups, tally.totals[:, UNSERVED], GROUPS)
        used = min(done, GROUPS)
        return sums[:used] * used / done

    return unserved


def _load_at(unserved: Unserved, target: Floats, capacity: float, peak: float) -> Estimate:
    """The added demand that leaves `target` unserved, as a share of `capacity`, with its sign."""
    from scipy.optimize import brentq

    def beyond(share: float) -> float:
        """Unserved energy grows so steeply that a root of it is much nearer to a straight line."""
        gap = unserved(share * capacity).mean() ** 0.25 - target.mean() ** 0.25
        return np.sign(capacity) * (gap or -1e-12 * peak**0.25)

    if beyond(0.0) >= 0 or unserved(0.0).mean() == target.mean():
        return Estimate(0.0)
    most = 1.0
    while beyond(most) < 0:
        if most * abs(capacity) > 1e3 * peak:
            return Estimate(nan, nan)
        most *= 2
    share = brentq(beyond, 0.0, most, xtol=PRECISION)
    share = 1.0 if abs(share - 1) < 2 * PRECISION else share
    here, step = unserved(share * capacity), 0.01 * abs(capacity)
    if len(gaps := here - target) == 1:
        return Estimate(share)
    slope = (unserved(share * capacity + step) - here).mean() / 0.01
    error = np.std(gaps, ddof=1) / sqrt(len(gaps))
    return Estimate(share, float(error / slope) if slope > 0 else nan)
