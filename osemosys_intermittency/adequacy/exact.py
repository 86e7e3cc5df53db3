"""The risk in each hour by convolution: a table of what may be broken at once, and how likely."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError, listing
from .network import Network
from .rows import ROUNDING, Failing, Rows, total_demand

MOST_STATES = 100_000
"""A longer table has its nearest states merged, at their mean."""
UNLIKELY = 1e-22
MOST_TABLES = 1000


@dataclass(frozen=True)
class Convolution:
    """The tables of one fleet, which serve for any margin."""

    tables: list[tuple[np.ndarray, Floats, Floats, Floats]]
    """Its hours; each outage, rising; the chance of that or more; and their expected size."""
    tiny: float

    def risk(self, margin: Floats) -> Floats:
        """Two rows of hours: the chance of a shortage, and the energy expected unserved."""
        risk = np.zeros((2, len(margin)))
        for hours, outage, chance, size in self.tables:
            beyond = np.searchsorted(outage, margin[hours] + self.tiny, side="right")
            risk[:, hours] = chance[beyond], size[beyond] - chance[beyond] * margin[hours]
        return risk


def convolve(network: Network, rows: Rows) -> Convolution:
    _check(network)
    failing, tiny = rows.failing, ROUNDING * total_demand(network).mean()
    on_bus = np.array([node.holds is None for node in network.nodes])
    counts = np.isin(failing.row, np.flatnonzero(on_bus))
    state = _states(failing)
    if state.max() >= MOST_TABLES:
        raise InputError(
            "outages.method is 'exact', which cannot follow units that fail and also vary from "
            "hour to hour. Give wind and solar no rate, or use `method: sampled`."
        )
    steady = counts & (failing.shape == 0) & (np.diff(failing.first_spell) == 0)
    common = _added(np.zeros(1), np.ones(1), failing.size[steady], failing.rate[steady], tiny)
    owner = np.repeat(np.arange(len(steady)), np.diff(failing.first_spell))
    tables = []
    for hours in (np.flatnonzero(state == s) for s in range(state.max() + 1)):
        t = hours[0]
        sizes = failing.size * failing.shapes[failing.shape, t]
        sizes[owner[(failing.spells[:, 0] <= t) & (t < failing.spells[:, 1])]] = 0.0
        others = counts & ~steady & (sizes > 0)
        outage, chance = _added(*common, sizes[others], failing.rate[others], tiny)
        tables.append((hours, outage, _from_the_end(chance), _from_the_end(chance * outage)))
    return Convolution(tables, tiny)


def _check(network: Network) -> None:
    nodes, reasons = network.nodes, []
    in_use = [arc for arc in network.arcs if arc.capacity > 0]
    drawn_on = {arc.tail for arc in in_use}
    if stores := [
        node.name for n, node in enumerate(nodes) if node.holds is not None and n in drawn_on
    ]:
        reasons.append(f"stores ({listing(stores)})")
    if limited := [arc.technology for arc in in_use if arc.yearly_energy is not None]:
        reasons.append(f"yearly limits on energy ({listing(limited)})")
    if len(buses := [node.name for node in nodes if node.holds is None]) > 1:
        reasons.append(f"several nodes ({listing(buses)})")
    if reasons:
        raise InputError(
            "outages.method is 'exact', which takes each hour alone on one node, and this system "
            f"has {' and '.join(reasons)}. Use `method: sampled`."
        )


def _states(failing: Failing) -> np.ndarray:
    """A number for each hour, the same where the same units may fail with the same sizes."""
    hours = np.arange(failing.shapes.shape[1])
    state = np.searchsorted(np.unique(failing.spells), hours, side="right")
    if len(failing.spells):
        starts = np.flatnonzero(np.diff(state, prepend=-1))
        away = np.zeros((len(starts), len(failing.key)), bool)
        owners = np.repeat(np.arange(len(failing.key)), np.diff(failing.first_spell))
        for owner, (first, end) in zip(owners, failing.spells, strict=True):
            away[:, owner] |= (first <= starts) & (starts < end)
        state = np.unique(away, axis=0, return_inverse=True)[1][state - state[0]]
    return np.unique(np.vstack([state, failing.shapes]), axis=1, return_inverse=True)[1]


def _added(
    outage: Floats, chance: Floats, sizes: Floats, rates: Floats, step: float
) -> tuple[Floats, Floats]:
    """The table with these units in it too."""
    for size, rate in zip(sizes, rates, strict=True):
        outage = np.concatenate([outage, outage + size])
        chance = np.concatenate([chance * (1 - rate), chance * rate])
        order = np.argsort(outage, kind="stable")
        order = order[chance[order] > UNLIKELY]
        outage, chance = outage[order], chance[order]
        firsts = np.flatnonzero(np.diff(outage, prepend=-np.inf) > step / 10)
        if len(firsts) > MOST_STATES:
            cell = np.floor(outage / outage[-1] * (MOST_STATES - 1))
            firsts = np.flatnonzero(np.diff(cell, prepend=-1))
        merged = np.add.reduceat(chance, firsts)
        outage, chance = np.add.reduceat(chance * outage, firsts) / merged, merged
    return outage, chance


def _from_the_end(terms: Floats) -> Floats:
    """The sum of each term and all after it, and then 0."""
    return np.append(np.cumsum(terms[::-1])[::-1], 0.0)
