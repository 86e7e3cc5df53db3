"""The network of one model year, in GW and GWh, and how its sizes follow the plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import inf

import numpy as np

from ...arrays import Floats, Ints
from ...model.roles import Layout, Place, Role
from ...model.sizes import Sizes
from ...profiles.record import HOURS_PER_YEAR
from ..network.graph import Arc, Network, Node

SCARCE_ENERGY = 0.7
"""A lower AvailabilityFactor is a limit on energy, as for hydro. A higher one is maintenance."""
NEARLY_ALL = 0.95
"""A plant that must make this share of all it can is must-run."""


@dataclass(frozen=True)
class Wire:
    """An arc, with what a unit more of its technology's capacity or activity adds to it."""

    arc: Arc
    role: Role | None
    gw_per_capacity: float = 0.0
    gwh_per_capacity: float = 0.0
    gwh_per_activity: float = 0.0


@dataclass(frozen=True)
class YearNetwork:
    year: int
    """Its place in YEAR."""
    network: Network
    wires: tuple[Wire, ...]
    gwh_per_storage: Floats
    """By node: what a unit more of storage capacity lets it hold."""


class Networks:
    """Mapped series keep the model's annual totals. All else follows the model's own slices."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.mapped = layout, layout.mapped
        self.node = {place: number for number, place in enumerate(layout.places)}
        self.dense = cache(self.mapped.grid.dense)
        self._year_starts = np.unique(self.mapped.record.weather_year, return_index=True)[1]

    def of(self, year: int, sizes: Sizes, slice_of_hour: Ints | None) -> YearNetwork:
        """`slice_of_hour` is for the plan's slices, or None if those are the model's own."""
        demand = [self._demand(place, year) for place in self.layout.places]
        wires = list(self._trade(year))
        for role in self.layout.roles:
            if role.kind == "backstop" or not role.takes[year] * role.gives[year] > 0:
                continue
            if role.kind not in ("demand", "inflow"):
                wires.append(self._wire(role, year, sizes))
                continue
            gw = self._planned(role, year, sizes, slice_of_hour)
            if role.tail is not None:
                demand[self.node[role.tail]] = demand[self.node[role.tail]] + gw * role.takes[year]
            else:
                peak = float(gw.max())
                wires.append(Wire(self._arc(role, year, peak, gw / (peak or 1.0)), role))
        usable = np.array([self._usable(place, year) for place in self.layout.places])
        nodes = tuple(
            Node(
                self.layout.place_name(place),
                demand[n],
                usable[n] * sizes.storage[place.region, place.member, year]
                if place.is_store
                else None,
            )
            for place, n in self.node.items()
        )
        network = Network(nodes, tuple(wire.arc for wire in wires), self._year_starts)
        return YearNetwork(year, network, tuple(wires), usable)

    def _demand(self, place: Place, year: int) -> Floats:
        mapped, key = self.mapped, (place.region, place.member, year)
        if place.is_store:
            return np.zeros(len(mapped.record))
        specified, shape = self.dense("SpecifiedAnnualDemand")[key], mapped.hourly_demand(*key)
        # OSeMOSYS lets what meets the specified demand count towards the accumulated one.
        steady = max(self.dense("AccumulatedAnnualDemand")[key] - specified, 0.0)
        return (specified * shape + steady) * mapped.units.gw_per_rate

    def _planned(self, role: Role, year: int, sizes: Sizes, slice_of_hour: Ints | None) -> Floats:
        rate = sizes.rates(role.mode.key)[:, year] * self.mapped.units.gw_per_rate
        if slice_of_hour is not None:
            return rate[slice_of_hour]
        name = f"The activity of {self.layout.technology_name(role.mode)}"
        return self.mapped.old.hourly(rate, sizes.year_split[:, year], name, most=inf)

    def _usable(self, place: Place, year: int) -> float:
        if not place.is_store:
            return 0.0
        least = self.dense("MinStorageCharge")[place.region, place.member, year]
        return float(1 - least) * self.mapped.units.gwh

    def _trade(self, year: int) -> Iterator[Wire]:
        """A route has no limit and no loss."""
        routes, always = self.dense("TradeRoute")[..., year], np.ones(len(self.mapped.record))
        for source, target, fuel in np.argwhere(routes + routes.transpose(1, 0, 2)).tolist():
            if source != target and (tail := Place(source, fuel)) in self.node:
                head = Place(target, fuel)
                name = "trade: " + " and ".join(sorted(map(self.layout.place_name, (tail, head))))
                yield Wire(Arc(name, self.node[tail], self.node[head], inf, always), None)

    def _wire(self, role: Role, year: int, sizes: Sizes) -> Wire:
        key = (role.mode.region, role.mode.technology, year)
        gw = self.dense("CapacityToActivityUnit")[key[:2]] * self.mapped.units.gw_per_rate
        arc = self._arc(role, year, sizes.capacity[key] * gw, self._availability(role, year))
        if role.kind == "generator":
            return self._generator(Wire(arc, role, gw), role, year, sizes)
        if role.kind == "line" and self._is_free(key):
            return Wire(replace(arc, capacity=inf), role)
        if (most := self._rate_limit(role, year)) <= arc.capacity:
            return Wire(replace(arc, capacity=most), role)
        return Wire(arc, role, gw)

    def _arc(self, role: Role, year: int, capacity: float, availability: Floats) -> Arc:
        assert role.head is not None, "only demand has no head, and it is no arc"
        return Arc(
            self.layout.technology_name(role.mode),
            None if role.tail is None else self.node[role.tail],
            self.node[role.head],
            float(capacity),
            availability,
            float(role.takes[year]),
            float(role.gives[year]),
            cost=0.0 if role.kind == "inflow" else max(float(role.cost[year]), 0.0),
            must_run=role.kind == "inflow",
        )

    def _generator(self, wire: Wire, role: Role, year: int, sizes: Sizes) -> Wire:
        key, arc = (role.mode.region, role.mode.technology, year), wire.arc
        gwh, treatment = self.mapped.units.gwh, self.layout.treatment(role.mode)
        share = min(float(self.mapped.availability[key]), 1.0)
        if key[:2] in self.mapped.series_of_technology and not treatment:
            return replace(
                wire, arc=replace(arc, availability=arc.availability * share, variable=True)
            )

        per_capacity = wire.gw_per_capacity * HOURS_PER_YEAR * arc.availability.mean() * share
        possible = per_capacity * sizes.capacity[key]
        least = self.dense("TotalTechnologyAnnualActivityLowerLimit")[key] * gwh
        if treatment == "must-run" or (not treatment and 0 < NEARLY_ALL * possible <= least):
            return replace(
                wire, arc=replace(arc, availability=arc.availability * share, must_run=True)
            )

        def limited(
            energy: float, gwh_per_capacity: float = 0, gwh_per_activity: float = 0
        ) -> Wire:
            capped = replace(arc, yearly_energy=float(energy))
            return Wire(capped, role, wire.gw_per_capacity, gwh_per_capacity, gwh_per_activity)

        if treatment == "dispatchable":
            return wire
        if treatment == "energy-limited":
            planned = sum(sizes.activity(m.key)[year] for m in (role.mode, *role.other_modes))
            return limited(planned * gwh, gwh_per_activity=gwh)
        if (most := self._yearly_limit(role, year) * gwh) < possible or most == 0:
            return limited(most)
        return limited(possible, gwh_per_capacity=per_capacity) if share < SCARCE_ENERGY else wire

    def _yearly_limit(self, role: Role, year: int) -> float:
        """The plant's own, or that on all supply of a fuel that it cannot do without."""
        region, limits = role.mode.region, self.dense("TotalTechnologyAnnualActivityUpperLimit")

        def most(technology: int) -> float:
            limit = float(limits[region, technology, year])
            return limit if limit >= 0 else inf

        def supply(fuel: int) -> float:
            makers = [m for m in self.layout.modes if m.region == region and fuel in m.outputs]
            ratios = [(m.technology, m.outputs[fuel][year]) for m in makers]
            return sum(most(technology) * ratio for technology, ratio in ratios if ratio > 0)

        needs = {} if role.other_modes else role.mode.inputs
        traded = self.dense("TradeRoute")[:, region, :, year].sum(axis=0)
        fed = [supply(f) / r[year] for f, r in needs.items() if r[year] > 0 and not traded[f]]
        return min([most(role.mode.technology), *fed])

    def _is_free(self, key: tuple[int, int, int]) -> bool:
        """Capacity that costs nothing and has no cap is no limit, whatever size it was given."""
        caps = ("TotalAnnualMaxCapacity", "TotalAnnualMaxCapacityInvestment")
        is_capped = any(0 <= self.dense(name)[key] < 9e4 for name in caps)
        return not (is_capped or self.dense("CapitalCost")[key] or self.dense("FixedCost")[key])

    def _rate_limit(self, role: Role, year: int) -> float:
        charging = role.kind == "charging"
        name = "StorageMaxChargeRate" if charging else "StorageMaxDischargeRate"
        store, ratio = (role.head, role.gives) if charging else (role.tail, role.takes)
        if store is None or not store.is_store or not self.mapped.grid.has(name):
            return inf
        most = self.dense(name)[store.region, store.member]
        return float(most / ratio[year]) * self.mapped.units.gw_per_rate if most >= 0 else inf

    def _availability(self, role: Role, year: int) -> Floats:
        return self.mapped.hourly_factor(*role.mode.key[:2], year)
