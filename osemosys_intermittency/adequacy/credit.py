"""Capacity credit: how much a technology helps against shortage, as a share of its capacity.

Its effective load carrying capability (ELCC) is the steady demand that can be added with it before
as much goes unserved as did without it. Its equivalent firm capacity (EFC) is the capacity that
never fails which could take its place.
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
from ..study.units import GeneratingUnit
from .estimates import Estimate
from .exact import convolve
from .fleet import FleetUnit, build_fleet
from .network import Network
from .rows import build_rows, sum_demand
from .sampling import build_calendar, choose_samples, run_samples
from .tally import UNSERVED

COLUMNS = ["capacity", "elcc", "elcc_se", "efc", "efc_se"]
CREDIT_TOLERANCE = 1e-5
"""How closely a credit is found, as a share of capacity: well below the digits that are shown."""
SAMPLE_GROUPS = 64
"""Samples are summed in this many groups, whose spread gives a credit's standard error."""
MAX_LOAD_PER_PEAK = 1e3
"""The search gives up at this many times peak demand, beyond any credit that has a meaning."""
SLOPE_STEP = 0.01
"""The share of capacity over which the curve's slope is taken, to span many hours of shortage."""

UnservedCurve = Callable[[float], Floats]
"""Takes a steady added demand, and gives the mean unserved energy of each group of samples."""


def capacity_credits(
    network: Network,
    record: Record,
    settings: Outages | None,
    technologies: Sequence[str],
    *,
    units: Sequence[GeneratingUnit] = (),
    start: float | None = None,
) -> pd.DataFrame:
    """Find the ELCC and EFC of each technology that a name or pattern matches.

    The table has a row for each, with `COLUMNS`. A credit is NaN if the technology is not built, or
    if nothing goes unserved even without it.
    """
    settings, units = (settings, units) if settings else (Outages(), ())
    fleet, demand = build_fleet(network, settings, units), sum_demand(network)
    with_all = _make_unserved_curve(network, record, settings, fleet, start)
    rows = {}
    for name in dict.fromkeys(arc.technology for arc in network.arcs):
        if not any(matches(pattern, name) for pattern in technologies):
            continue
        capacity = _find_output_capacity(network, name)
        rows[name] = [capacity, nan, nan, nan, nan]
        arcs = tuple(replace(a, capacity=0.0) if a.technology == name else a for a in network.arcs)
        without = _make_unserved_curve(replace(network, arcs=arcs), record, settings, fleet, start)
        if capacity > 0 and isfinite(capacity) and without(0.0).any():
            elcc = _find_equivalent_load(with_all, without(0.0), capacity, float(demand.max()))
            efc = _find_equivalent_load(without, with_all(0.0), -capacity, float(demand.max()))
            rows[name][1:] = [*elcc, *efc]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="technology"), COLUMNS, dtype=float)


def _find_output_capacity(network: Network, technology: str) -> float:
    """The most power that a technology can deliver: for a store, that of its turbine."""
    arcs = [arc for arc in network.arcs if arc.technology == technology]
    giving = [arc for arc in arcs if network.nodes[arc.head].storage_size is None]
    return max(arc.capacity * arc.gives for arc in giving or arcs)


def _make_unserved_curve(
    network: Network, record: Record, settings: Outages, fleet: list[FleetUnit], start: float | None
) -> UnservedCurve:
    """Make the function that tells how unserved energy grows as steady demand is added.

    Nodes share the added demand as they share all demand. Every call sees the same failures.
    """
    rows = build_rows(network, fleet)
    margin = rows.margin(network)
    if settings.method == "exact":
        tables = convolve(network, rows)
        return lambda load: tables.risk(margin - load)[1].sum(keepdims=True)

    shares = np.zeros((len(rows.values), 1))
    shares[: len(network.nodes), 0] = [node.demand.sum() for node in network.nodes]
    shares /= shares.sum()
    calendar, samples = build_calendar(record, margin), choose_samples(settings, rows)

    @cache
    def unserved(load: float) -> Floats:
        loaded = replace(rows, values=rows.values - load * shares)
        sums = np.zeros(SAMPLE_GROUPS)
        done = 0
        for tally in run_samples(network, loaded, calendar, samples, settings.seed, start):
            groups = (done + np.arange(len(tally.totals))) % SAMPLE_GROUPS
            done += len(tally.totals)
            sums += np.bincount(groups, tally.totals[:, UNSERVED], SAMPLE_GROUPS)
        used = min(done, SAMPLE_GROUPS)
        return sums[:used] * used / done

    return unserved


def _find_equivalent_load(
    unserved: UnservedCurve, target: Floats, capacity: float, peak: float
) -> Estimate:
    """Find the added demand that leaves `target` unserved, as a share of `capacity`.

    A negative `capacity` looks for demand to take away, which is the same as firm capacity to add.
    """
    from scipy.optimize import brentq

    def measure_excess(share: float) -> float:
        """How far unserved energy is past the target, in fourth roots, which rise more evenly.

        A tie counts as just short of the target, so that the search ends at the edge of a flat
        stretch.
        """
        gap = unserved(share * capacity).mean() ** 0.25 - target.mean() ** 0.25
        return np.sign(capacity) * (gap or -1e-12 * peak**0.25)

    if measure_excess(0.0) >= 0 or unserved(0.0).mean() == target.mean():
        return Estimate(0.0)
    upper = 1.0
    while measure_excess(upper) < 0:
        if upper * abs(capacity) > MAX_LOAD_PER_PEAK * peak:
            return Estimate(nan, nan)
        upper *= 2
    share = brentq(measure_excess, 0.0, upper, xtol=CREDIT_TOLERANCE)
    share = 1.0 if abs(share - 1) < 2 * CREDIT_TOLERANCE else share
    here, step = unserved(share * capacity), SLOPE_STEP * abs(capacity)
    if len(gaps := here - target) == 1:
        return Estimate(share)
    slope = (unserved(share * capacity + step) - here).mean() / SLOPE_STEP
    error = np.std(gaps, ddof=1) / sqrt(len(gaps))
    return Estimate(share, float(error / slope) if slope > 0 else nan)
