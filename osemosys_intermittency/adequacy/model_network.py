"""A model's dispatched year as a network on which units can fail.

Every plant can rise as far as its capacity and its pipelines allow, and `risk` then checks that it
has the fuel. Plant that must run, or has several outputs, keeps its schedule and can only fail.
What another sector takes is a demand. If it is flexible, a store beside it has what it may put off.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Bools, Floats
from ..guessing.modes import Mode
from ..hourly.availability import find_full_output
from ..hourly.year_hours import NEVER_BINDING
from ..hourly.year_solution import YearSolution
from ..model.network.scope import RegionMember
from ..study.outages import Outages
from .fuel import Limit, Output
from .network import Arc, Network, SampledNode
from .shared_limits import Sources, list_sharers
from .unseen import INFLOW

FLAT_OUT = 0.999
"""A plant with this load factor is held by its capacity, whatever limit has the price."""
RUN_OUT = 0.99
"""A rough replay that takes this share of a limit has reached it."""

Room = tuple[Mode, float, Floats]
"""A mode that touches a row, what it gives to it, and how much more it could run."""


def build_network(
    year: YearSolution, outages: Outages | None, keeps_limits: bool = False
) -> Network:
    """Make the nodes and arcs of a dispatched model year, in GW and GWh.

    With `keeps_limits`, a plant whose fuel, water or emissions the replay found scarce keeps its
    schedule too.
    """
    builder = _Builder(year, outages, keeps_limits)
    arcs = [arc for item in builder.scope.plants.items() for arc in builder.connect(*item)]
    arcs += [arc for place in builder.scope.must_run for arc in builder.connect_must_run(place)]
    starts = np.array([span.start for span in year.formulation.spans])
    return Network((*builder.nodes(), *builder.buffers), tuple(arcs), starts)


def find_limited(year: YearSolution) -> list[Limit]:
    """What kept plants from lessening a shortage: their fuel, water or emissions.

    A source is a shared limit if it is dear to all who draw on it, and holds one of them back.
    """
    builder, scope = _Builder(year, None, True), year.hours.scope
    giving = {
        p: own for p in scope.plants if p in scope.generators and (own := builder.list_giving(p))
    }
    outputs = {place: builder.measure(place, own) for place, own in giving.items()}
    alone = [
        place
        for place, output in outputs.items()
        if output.energy < FLAT_OUT * output.most and builder.is_scarce(giving[place])
    ]
    held_back = {place for place in alone if not builder.has_run_out(place)}
    sources, limits = Sources(scope, year.hours.year), list[dict[RegionMember, float]]()
    draws = {p: sources.find_least(own) for p, own in giving.items() if p not in year.hours.dams}
    for weights in list_sharers(draws):
        if (
            held_back & weights.keys()
            and all(weights.keys().isdisjoint(other) for other in limits)
            and all(builder.is_scarce(giving[place], weight) for place, weight in weights.items())
        ):
            limits.append(weights)
    sharing = held_back & {place for weights in limits for place in weights}
    return [
        {scope.name("TECHNOLOGY", p): outputs[p]._replace(weight=w) for p, w in weights.items()}
        for weights in (*limits, *({place: 1.0} for place in alone if place not in sharing))
    ]


def name_node(year: YearSolution, place: RegionMember) -> str:
    """The name of the node of a fuel in a region. Regions that trade the fuel are one node."""
    rows = year.hours.node
    return " and ".join(year.hours.scope.name("FUEL", p) for p in rows if rows[p] == rows[place])


class _Builder:
    def __init__(self, year: YearSolution, outages: Outages | None, keeps_limits: bool) -> None:
        self.outages, self.keeps_limits, self._rooms = (
            outages,
            keeps_limits,
            dict[int, list[Room]](),
        )
        self.year, self.hours, self.scope = year, year.hours, year.hours.scope
        self.gw = self.scope.mapped.units.gw_per_rate
        self.buses = {row: at for at, row in self.hours.node.items() if at[1] in self.scope.counted}
        self.stores = {row: at for at, row in self.hours.store.items() if self._is_plain(row)}
        self.number = {row: n for n, row in enumerate([*self.buses, *self.stores])}
        # No closure over self: a cycle would keep the hours of every year until it is collected.
        self.demand: dict[int, Floats] = defaultdict(partial(np.zeros_like, self.hours.flat))
        self.buffers: list[SampledNode] = []
        for place, demand in year.demand.items():
            self.demand[self.hours.node[place]] += self.gw * demand

    def nodes(self) -> Iterator[SampledNode]:
        for row, place in self.buses.items():
            yield SampledNode(name_node(self.year, place), self.demand[row])
        for place in self.stores.values():
            size = self.hours.sizes[self.scope.stores.index(place)].size(self.year.solution.values)
            name = f"{self.scope.name('STORAGE', place)} (store)"
            yield SampledNode(name, 0 * self.hours.flat, size * self.gw)

    def connect(self, place: RegionMember, every_mode: list[Mode]) -> Iterator[Arc]:
        """A technology's arcs. What it must take, come what may, is added to the demand."""
        modes = [mode for mode in every_mode if self.year.can_run(mode)]
        links = [mode for mode in modes if self._find_ends(mode) and self._is_link(mode)]
        for mode in links:
            (tail, takes), (head, gives) = sorted(self._find_ends(mode).items(), key=lambda e: e[1])
            most = np.where(
                self._is_unconstrained(mode), self._find_max_rate(place, mode), self._get_rate(mode)
            )
            arc = self._make_arc(place, most, head, gives, tail, -takes)
            is_of_store = not self.stores.keys().isdisjoint((head, tail))
            yield replace(arc, replayed=self.gw * self._get_rate(mode)) if is_of_store else arc

        others = [mode for mode in modes if mode not in links]
        scheduled: dict[int, Floats] = defaultdict(lambda: 0 * self.hours.flat)
        for mode in others:
            is_use = any(mode is one for one in self.scope.consumers.get(place, ()))
            for row, value in self._find_ends(mode).items():
                if is_use and value < 0 and self.scope.flexibility(place[1]):
                    yield from self._connect_flexible(place, mode, row, -value)
                    continue
                # Any other load, such as an export, gives way unless what it makes is scarce too.
                is_kept = value > 0 or self._value_outside_network(mode) > self.year.scarcity_price
                scheduled[row] += value * self._get_rate(mode) * (is_kept | is_use)
        for row, flow in scheduled.items():
            self.demand[row] += self.gw * (-flow).clip(min=0)
            most = flow.clip(min=0) + self._find_headroom(place, others, row)
            if most.any() or len(scheduled) == 1:
                yield self._make_arc(place, most, row)

    def _connect_flexible(
        self, place: RegionMember, mode: Mode, row: int, takes: float
    ) -> Iterator[Arc]:
        """What a use puts off, it must make up with the capacity that it has to spare."""
        taken, hours = self.gw * takes * self._get_rate(mode), self.scope.flexibility(place[1])
        if not (mean := float(taken.mean())):
            return
        due = mean * self.hours.flat
        if isinstance(hours, float):
            due *= next(c[mode.key] for c in self.hours.consumers.values() if mode.key in c).shape
        else:
            hours = len(due) / len(self.year.formulation.spans)
        used = sum(self.year.rates.get(one.key, 0.0) for one in self.scope.plants[place])
        room = (self._find_own_limit(place, mode) - used).clip(0, NEVER_BINDING * self.hours.scale)
        spare = (self.gw * takes * room + taken - due).clip(min=0)
        bus, store = self.number[row], len(self.number) + len(self.buffers)
        self.demand[row] += due
        name = f"{self.scope.name('TECHNOLOGY', place)} (flexible use)"
        self.buffers.append(SampledNode(name, 0 * due, hours * mean))
        for tail, head, most, flow in (
            (store, bus, due, due - taken),
            (bus, store, spare, taken - due),
        ):
            size = float(most.max()) or mean
            yield Arc("", tail, head, size, most / size, replayed=flow.clip(min=0))

    def connect_must_run(self, place: RegionMember) -> Iterator[Arc]:
        """The replay may have only the mean of its units in service."""
        year, flows = self.hours.year, defaultdict[int, Floats](lambda: 0 * self.hours.flat)
        whole = find_full_output(self.scope, self.outages, place, year)
        whole /= self.year.formulation.options.share_in_service(place, year)
        for mode in (mode for mode in self.scope.followers[place] if mode.key in self.year.rates):
            for row, value in self._find_ends(mode).items():
                flows[row] += whole * max(value, 0) * self._get_rate(mode)
        return (self._make_arc(place, flow, row) for row, flow in flows.items() if flow.any())

    def list_giving(self, place: RegionMember) -> list[tuple[Mode, float]]:
        """The modes in which a plant can generate, with what a unit of each gives."""
        modes = (m for m in self.scope.plants[place] if self.year.can_run(m))
        ends = ((m, self._find_ends(m).values()) for m in modes if not self._is_link(m))
        return [(mode, gives) for mode, own in ends if (gives := max(own, default=0.0)) > 0]

    def measure(self, place: RegionMember, giving: list[tuple[Mode, float]]) -> Output:
        energy = sum(gives * self._get_rate(mode).mean() for mode, gives in giving)
        most = max(self._find_own_limit(place, mode).mean() for mode, _ in giving)
        used = self._sum_activity(place)
        return Output(float(energy), float(most * (energy / used if energy else giving[0][1])))

    def is_scarce(self, giving: list[tuple[Mode, float]], weight: float = 1.0) -> bool:
        """Whether, in some year, none of these modes could run more."""
        is_free = np.any([self._is_unconstrained(mode, weight) for mode, _ in giving], axis=0)
        return any(is_free[span].mean() < 0.5 for span in self.year.formulation.spans)

    def has_run_out(self, place: RegionMember) -> bool:
        """Whether a plant is at a yearly limit of its own."""
        year = self.hours.year
        most = self.scope.dense("TotalTechnologyAnnualActivityUpperLimit")[*place, year]
        most = most if most >= 0 else np.inf
        if (share := self.scope.mapped.availability[*place, year]) < 1:
            most = min(most, share * np.mean(self.year.capacity.get(place, np.inf)))
        return bool(self._sum_activity(place) >= RUN_OUT * most)

    def _sum_activity(self, place: RegionMember) -> float:
        modes = (m for m in self.scope.plants[place] if self.year.can_run(m))
        return float(sum(self._get_rate(m).mean() for m in modes if not self._is_link(m)))

    def _find_headroom(self, place: RegionMember, modes: list[Mode], row: int) -> Floats:
        """What spare capacity could add at this node, in the best mode that feeds it alone."""
        used = sum((self._get_rate(mode) for mode in modes), 0 * self.hours.flat)
        room = 0 * used
        for mode in (
            m for m in modes if list(self._find_ends(m)) == [row] and self._find_ends(m)[row] > 0
        ):
            spare = (self._find_max_rate(place, mode) - used).clip(min=0) * self._find_ends(mode)[
                row
            ]
            room = np.maximum(room, np.where(self._is_unconstrained(mode), spare, 0.0))
        return room

    def _make_arc(
        self,
        place: RegionMember,
        most: Floats,
        head: int,
        gives: float = 1.0,
        tail: int | None = None,
        takes: float = 1.0,
    ) -> Arc:
        """Make an arc that can carry `most` in each hour.

        Its capacity is at least the technology's own, so that a `unit_size` splits it into the same
        units.
        """
        size, term = float(most.max()), self.hours.capacity.get(place)
        if term is not None and term.column is not None:
            size = max(size, term.size(self.year.solution.values))
        elif place in self.scope.must_run and not self.scope.costless[place]:
            standing = self.year.formulation.part.find_most(place, self.hours.year)
            size = max(size, standing * self.scope.dense("CapacityToActivityUnit")[place])
        shares = (most > 0).astype(float) if np.isinf(size) else most / (size or 1.0)
        name, start = self.scope.name("TECHNOLOGY", place), None
        if tail is not None:
            start = self.number[tail]
        unit = self.gw * float(self.scope.dense("CapacityToActivityUnit")[place]) or 1.0
        arc = Arc(name, start, self.number[head], size * self.gw, shares, takes, gives, unit)
        if dam := self.hours.dams.get(place):
            water = dam.inflow.at(self.year.solution.values)
            gross = self.scope.mapped.water(*place, self.hours.year).gross
            return replace(arc, inflow=self.gw * water / gross)
        series = self.scope.mapped.series_of_technology.get(place, "")
        return replace(arc, series=INFLOW if place in self.scope.mapped.hydro else series)

    def _find_max_rate(self, place: RegionMember, mode: Mode) -> Floats:
        """The most that a mode can run in each hour, with the fuel that can be brought to it."""
        return np.minimum(
            self._find_own_limit(place, mode), self._get_rate(mode) + self._find_fuel(mode)
        )

    def _find_fuel(self, mode: Mode, seen: frozenset[int] = frozenset()) -> Floats:
        """How much more a mode could run on what pipelines have to spare.

        Those that draw on one fuel share it, by how much more each could take.
        """
        more, fuels = np.inf * self.hours.flat, set(self.hours.node.values()) - self.number.keys()
        for row, value in self.hours.gives(mode).items():
            if row in fuels and value < 0:
                spare, wanted = 0 * self.hours.flat, 0 * self.hours.flat
                for other, ratio, room in self._list_room(row):
                    if ratio < 0:
                        wanted = wanted - ratio * room
                    elif row not in seen and not other.from_storage:
                        spare = spare + ratio * np.minimum(
                            room, self._find_fuel(other, seen | {row})
                        )
                own = next((room for other, _, room in self._list_room(row) if other is mode), 0.0)
                more = np.minimum(more, own * spare / np.maximum(wanted, spare).clip(min=1e-300))
        return more

    def _list_room(self, row: int) -> list[Room]:
        if row not in self._rooms:
            self._rooms[row] = list(self._find_room(row))
        return self._rooms[row]

    def _find_room(self, row: int) -> Iterator[Room]:
        for place, modes in self.scope.plants.items():
            for mode in modes:
                if (ratio := self.hours.gives(mode).get(row)) and self.year.can_run(mode):
                    used = sum(self.year.rates.get(one.key, 0.0) for one in modes)
                    room = self._find_own_limit(place, mode) - used
                    yield mode, ratio, room.clip(0, NEVER_BINDING * self.hours.scale)

    def _find_own_limit(self, place: RegionMember, mode: Mode) -> Floats:
        """A mode's capacity in each hour, within any limit on a store's rate."""
        most = self.year.capacity.get(place, np.inf * self.hours.flat)
        most = most * find_full_output(self.scope, self.outages, place, self.hours.year)
        gives = self.hours.gives(mode)
        for row in gives.keys() & set(self.hours.rate_rows.values()):
            most = np.minimum(most, self.hours.loads[row][0].scale / gives[row])
        return most

    def _get_rate(self, mode: Mode) -> Floats:
        return self.year.rates[mode.key]

    def _find_ends(self, mode: Mode) -> dict[int, float]:
        """What a unit of a mode's activity gives to each node that it touches: negative if it
        takes.
        """
        return {row: value for row, value in self.hours.gives(mode).items() if row in self.number}

    def _is_link(self, mode: Mode) -> bool:
        """Whether a mode takes from one node and gives to one other, as a line or a pump does."""
        return sorted(np.sign(list(self._find_ends(mode).values()))) == [-1, 1]

    def _value_outside_network(self, mode: Mode) -> Floats:
        """The value of a unit of activity outside the network. It is negative if it burns fuel."""
        rates = set(self.hours.rate_rows.values())
        others = self.hours.gives(mode).items()
        values = (v * self.year.prices[r] for r, v in others if r not in self.number.keys() | rates)
        return sum(values, -self.year.marginal_cost(mode))

    def _is_unconstrained(self, mode: Mode, weight: float = 1.0) -> Bools:
        """The hours in which a mode could run more, since nothing that it uses is scarce."""
        if not self.keeps_limits:
            return self.hours.flat > 0
        gives = max(self._find_ends(mode).values())
        return -self._value_outside_network(mode) < weight * gives * self.year.scarcity_price

    def _is_plain(self, row: int) -> bool:
        """Whether a store is filled only from a bus or a river, and drawn on only for a bus."""
        stores = set(self.hours.store.values())
        for mode in (mode for modes in self.scope.plants.values() for mode in modes):
            gives = self.hours.gives(mode)
            buses = [value for other, value in gives.items() if other in self.buses]
            if row in gives:
                is_inflow = gives[row] > 0 and not buses
                is_exchange = len(buses) == 1 and buses[0] * gives[row] < 0
                if len(gives.keys() & stores) > 1 or not (is_inflow or is_exchange):
                    return False
        return True
