"""The exact risk in each hour, from a capacity outage probability table built by convolution."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, listing
from .network import Network
from .rows import SHORTAGE_TOLERANCE, FailingUnits, SupplyRows, sum_demand

MAX_STATES = 100_000
"""A longer table has its nearest states merged at their mean, to bound time and memory."""
NEGLIGIBLE_PROBABILITY = 1e-22
"""Less likely states are dropped. Even a full table of them adds up to less than rounding."""
MAX_TABLES = 1000
"""Each set of hours with the same units needs a table. With more, sampling is the better way."""


class OutageTable(NamedTuple):
    """How much capacity may be broken at once, in a set of hours that have the same units."""

    hours: Ints
    outage: Floats
    """Each amount that may be broken, rising."""
    chance: Floats
    """The probability that this amount or more is broken."""
    expected: Floats
    """The sum of amount x probability, over this amount and all larger ones."""


@dataclass(frozen=True)
class Convolution:
    """The outage tables of one fleet, which give the risk for any margin of supply over demand."""

    tables: list[OutageTable]
    tolerance: float

    def risk(self, margin: Floats) -> Floats:
        """Two rows of hours: the chance of a shortage, and the energy expected unserved."""
        risk = np.zeros((2, len(margin)))
        for hours, outage, chance, expected in self.tables:
            beyond = np.searchsorted(outage, margin[hours] + self.tolerance, side="right")
            risk[:, hours] = chance[beyond], expected[beyond] - chance[beyond] * margin[hours]
        return risk


def convolve(network: Network, rows: SupplyRows) -> Convolution:
    """Build an outage table for each set of hours in which the same units may fail."""
    _refuse_unsupported(network)
    failing, tolerance = rows.failing, SHORTAGE_TOLERANCE * sum_demand(network).mean()
    on_bus = np.array([node.storage_size is None for node in network.nodes])
    on_a_bus = np.isin(failing.row, np.flatnonzero(on_bus))
    state = _classify_hours(failing)
    if state.max() >= MAX_TABLES:
        raise InputError(
            "outages.method is 'exact', which cannot handle plant that has an outage rate and "
            "whose output can also vary from hour to hour, such as wind or solar. Take the `rate` "
            "off such plant, or use `method: sampled`."
        )
    steady = on_a_bus & (failing.shape == 0) & (np.diff(failing.first_spell) == 0)
    common = _add_units(
        np.zeros(1), np.ones(1), failing.size[steady], failing.rate[steady], tolerance
    )
    owner = np.repeat(np.arange(len(steady)), np.diff(failing.first_spell))
    tables = []
    for hours in (np.flatnonzero(state == s) for s in range(state.max() + 1)):
        t = hours[0]
        sizes = failing.size * failing.shapes[failing.shape, t]
        sizes[owner[(failing.spells[:, 0] <= t) & (t < failing.spells[:, 1])]] = 0.0
        others = on_a_bus & ~steady & (sizes > 0)
        outage, chance = _add_units(*common, sizes[others], failing.rate[others], tolerance)
        tables.append(OutageTable(hours, outage, _sum_tails(chance), _sum_tails(chance * outage)))
    return Convolution(tables, tolerance)


def _refuse_unsupported(network: Network) -> None:
    nodes, reasons = network.nodes, []
    in_use = [arc for arc in network.arcs if arc.capacity > 0]
    drawn_on = {arc.tail for arc in in_use}
    if stores := [
        node.name for n, node in enumerate(nodes) if node.storage_size is not None and n in drawn_on
    ]:
        reasons.append(f"stores ({listing(stores)})")
    if len(buses := [node.name for node in nodes if node.storage_size is None]) > 1:
        reasons.append(f"several nodes ({listing(buses)})")
    if reasons:
        raise InputError(
            "outages.method is 'exact', which works only for a system with one node and no "
            f"storage. This system has {' and '.join(reasons)}. Use `method: sampled`."
        )


def _classify_hours(failing: FailingUnits) -> np.ndarray:
    """A number for each hour, the same where the same units may fail with the same sizes."""
    hours = np.arange(failing.shapes.shape[1])
    state = np.searchsorted(np.unique(failing.spells), hours, side="right")
    if len(failing.spells):
        starts = np.flatnonzero(np.diff(state, prepend=-1))
        in_maintenance = np.zeros((len(starts), len(failing.key)), bool)
        owners = np.repeat(np.arange(len(failing.key)), np.diff(failing.first_spell))
        for owner, (first, end) in zip(owners, failing.spells, strict=True):
            in_maintenance[:, owner] |= (first <= starts) & (starts < end)
        state = np.unique(in_maintenance, axis=0, return_inverse=True)[1][state - state[0]]
    return np.unique(np.vstack([state, failing.shapes]), axis=1, return_inverse=True)[1]


def _add_units(
    outage: Floats, chance: Floats, sizes: Floats, rates: Floats, step: float
) -> tuple[Floats, Floats]:
    """Convolve a table with more units. Outages within a tenth of `step` become one state."""
    for size, rate in zip(sizes, rates, strict=True):
        outage = np.concatenate([outage, outage + size])
        chance = np.concatenate([chance * (1 - rate), chance * rate])
        order = np.argsort(outage, kind="stable")
        order = order[chance[order] > NEGLIGIBLE_PROBABILITY]
        outage, chance = outage[order], chance[order]
        firsts = np.flatnonzero(np.diff(outage, prepend=-np.inf) > step / 10)
        if len(firsts) > MAX_STATES:
            cell = np.floor(outage / outage[-1] * (MAX_STATES - 1))
            firsts = np.flatnonzero(np.diff(cell, prepend=-1))
        merged = np.add.reduceat(chance, firsts)
        outage, chance = np.add.reduceat(chance * outage, firsts) / merged, merged
    return outage, chance


def _sum_tails(terms: Floats) -> Floats:
    """The sum of each term and all after it, and then 0."""
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)
