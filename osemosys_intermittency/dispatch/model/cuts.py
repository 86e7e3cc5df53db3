"""A network's cut as a condition on the model's own variables."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...dataset.cut_data import CutRow
from ...dataset.dataset import Key
from ...model.sizes import Sizes
from ..network.cuts import NetworkCut
from ..network.graph import Network
from .networks import Networks, YearNetwork

NEGLIGIBLE = 1e-9


def cut_row(
    networks: Networks,
    own: YearNetwork,
    found: Sequence[tuple[NetworkCut, Network]],
    sizes: Sizes,
    slice_of_hour: Ints,
    allowed: float,
    scale: float,
) -> CutRow:
    """The sum of these cuts, each with the network that it is to be read on, within `allowed`.

    Every size is linear in the plan. So the row asks that the weighted variables rise from their
    present values by as much as the cuts are now short. `scale` multiplies both sides.
    """
    weights = _Weights(networks, own, sizes, scale)
    short = -allowed
    for cut, network in found:
        short += weights.add(cut, network, slice_of_hour)
    year = int(sizes.grid.dataset.sets["YEAR"][own.year])
    return CutRow(year, weights.now + short * scale, **weights.tables)


class _Weights:
    def __init__(self, networks: Networks, own: YearNetwork, sizes: Sizes, scale: float) -> None:
        self.networks, self.own, self.sizes, self.scale = networks, own, sizes, scale
        self.sets = sizes.grid.dataset.sets
        self.tables: dict[str, dict[Key, float]] = defaultdict(lambda: defaultdict(float))
        self.now = 0.0

    def add(self, cut: NetworkCut, network: Network, slice_of_hour: Ints) -> float:
        """Returns the least that the cut says goes unserved."""
        sizes, year, cut = self.sizes, self.own.year, cut.fitted_to(network)
        terms = cut.terms(network)
        power_worth = terms.arc_worth
        if network is not self.own.network:
            # New units would not fail just when the old ones did in this sample, only as often.
            pairs = zip(network.arcs, self.own.network.arcs, strict=True)
            up = [a.availability.mean() / (whole.availability.mean() or 1.0) for a, whole in pairs]
            power_worth = cut.terms(self.own.network).arc_worth * up
        worths = zip(self.own.wires, power_worth, terms.energy_worth, strict=True)
        for wire, power, energy in worths:
            if wire.role is None:
                continue
            r, t, _ = wire.role.mode.key
            weight = power * wire.gw_per_capacity + energy * wire.gwh_per_capacity
            self._put(
                "capacity", {"REGION": r, "TECHNOLOGY": t}, weight, sizes.capacity[r, t, year]
            )
            for mode in (wire.role.mode, *wire.role.other_modes) * bool(wire.gwh_per_activity):
                place = {"REGION": r, "TECHNOLOGY": t, "MODE_OF_OPERATION": mode.mode}
                activity = sizes.activity(mode.key)[year]
                self._put("activity", place, energy * wire.gwh_per_activity, activity)
        for node, n in self.networks.node.items():
            if node.is_store:
                weight = terms.holding_worth[n] * self.own.gwh_per_storage[n]
                held = sizes.storage[node.region, node.member, year]
                self._put("storage", {"REGION": node.region, "STORAGE": node.member}, weight, held)
        self._add_chosen(cut, slice_of_hour)
        return terms.left_by(network)

    def _add_chosen(self, cut: NetworkCut, slice_of_hour: Ints) -> None:
        """Demand that the model chooses weighs against the cut, and water into a store for it."""
        year, node = self.own.year, self.networks.node
        for role in self.networks.layout.roles:
            if role.kind == "demand" and role.tail:
                worth = -role.takes[year] * cut.demand_prices(node[role.tail])
            elif role.kind == "inflow" and role.head:
                worth = role.gives[year] * cut.prices[node[role.head]]
            else:
                continue
            by_slice = np.bincount(slice_of_hour, worth) * self.networks.mapped.units.gw_per_rate
            (r, t, m), rates = role.mode.key, self.sizes.rates(role.mode.key)[:, year]
            for n in np.flatnonzero(by_slice).tolist():
                place = {"REGION": r, "TIMESLICE": n, "TECHNOLOGY": t, "MODE_OF_OPERATION": m}
                self._put("rate", place, by_slice[n], rates[n])

    def _put(self, table: str, place: dict[str, int], weight: float, value: float) -> None:
        if abs(weight := float(weight * self.scale)) > NEGLIGIBLE:
            self.tables[table][tuple(self.sets[of][n] for of, n in place.items())] += weight
            self.now += weight * float(value)
