"""One model year's hours: its nodes, loads, plants and stores, over all the weather years."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats
from ..conversions import HOURS_PER_YEAR
from ..dataset.standard import STORAGE_RATE_LIMITS
from ..guessing.modes import Mode
from ..guessing.placeholders import PLACEHOLDER_RATES
from ..joint_solver.problem import Series, Term
from ..model.network.scope import RegionMember, Scope
from .unserved import find_sheddable_fuels
from .yearly_part import YearlyPart

ModeKey = tuple[int, int, int]

NEVER_BINDING = 20.0
"""A store's rate this many times mean demand, or size this many times a year's, never binds."""
ROOM_TO_SHED = 1e-4
"""A node that nothing feeds must shed all, and the solver needs a little room beyond that."""
NEGLIGIBLE_COST = 1e-4
"""A variable cost below this share of the usual price is a placeholder."""


@dataclass(frozen=True, eq=False)
class Pool:
    """A mode, or several that nothing tells apart but their capacity, run as one flow."""

    modes: tuple[ModeKey, ...]
    columns: tuple[int, ...]
    gives: dict[int, float]
    linked: bool


@dataclass(frozen=True)
class Dam:
    """A hydro plant's water balance, counted in the plant's activity."""

    row: int
    size: Term
    inflow: Term
    """What the reservoir does not take of it is spilt."""


@dataclass(frozen=True)
class Choices:
    """What the yearly part says about each technology."""

    unlimited: Bools
    """By region and technology: whether its capacity is no limit."""
    is_read: Bools
    """By region, technology, mode and year: whether a limit may depend on that activity."""
    limit_rates: bool
    """Whether stores keep to their highest rates of charge and discharge."""


class YearHours:
    """The loads, plants and stores of one model year, from which its blocks are built.

    Its rows are the nodes, then the limits on stores' rates, the stores, and the dams.
    """

    def __init__(self, scope: Scope, part: YearlyPart, choices: Choices, year: int) -> None:
        self.scope, self.year, self._part, self._choices = scope, year, part, choices
        self.flat = scope.flat
        self.node = self._find_nodes()
        """The row of each fuel in each region. Regions that trade a fuel share one."""
        self.demand: dict[RegionMember, list[Term]] = defaultdict(list)
        """What can go unserved: specified demand, and what followers take."""
        self.loads: list[list[Term]] = [[] for _ in set(self.node.values())]
        self.followers: dict[ModeKey, Term] = {}
        self._add_demand()
        counted = [own for (_, fuel), own in self.demand.items() if fuel in scope.counted]
        fixed = [term for own in counted for term in own if term.column is None]
        self.mean_demand = sum(term.scale * float(term.shape.mean()) for term in fixed)
        self.scale = self.mean_demand or self._guess_demand()
        self.rate_rows = dict(self._limit_rates()) if choices.limit_rates else {}
        self.store = {place: len(self.loads) + n for n, place in enumerate(scope.stores)}
        self.sizes = [self._size(place) for place in scope.stores]
        self.dams = dict(self._add_dams())
        self.capacity: dict[RegionMember, Term] = {}
        """What each technology can do in each hour, where that is limited."""
        self.shedding: dict[RegionMember, Pool] = {}
        self.plants = [*self._pool_plants(), *self._add_shedding()]

    def _find_nodes(self) -> dict[RegionMember, int]:
        routes, rows = self.scope.dense("TradeRoute")[..., self.year], dict[RegionMember, int]()
        for fuel in sorted(self.scope.hourly_fuels):
            taken = len(set(rows.values()))
            groups = range(len(routes))
            if routes[:, :, fuel].any():
                groups = connected_components(routes[:, :, fuel], directed=False)[1].tolist()
            rows |= {(region, fuel): taken + group for region, group in enumerate(groups)}
        return rows

    def _add_demand(self) -> None:
        scope, year = self.scope, self.year
        for place, row in self.node.items():
            specified = scope.dense("SpecifiedAnnualDemand")[*place, year]
            if specified:
                term = Term(scope.mapped.hourly_demand(*place, year), specified)
                self.demand[place].append(term)
                self.loads[row].append(term)
            # The yearly part asks for the rest of an accumulated demand, in whichever hours.
            rest = scope.dense("AccumulatedAnnualDemand")[*place, year] - specified
            if rest > 0 and place[1] in scope.counted:
                self.demand[place].append(Term(self.flat, rest))
        for place, modes in scope.followers.items():
            shape = scope.profile(place, year)
            for mode in modes:
                if (column := self._part.activity(mode.key, year)) is None:
                    continue
                self.followers[mode.key] = Term(shape, 1.0, column)
                for node, value in self.net(mode).items():
                    self.loads[self.node[node]].append(term := Term(shape, -value, column))
                    if value < 0:
                        self.demand[node].append(term)

    def _guess_demand(self) -> float:
        """A scale for a year with no final demand for electricity.

        Where all power goes to other sectors, their demands give the scale.
        """
        if not any(fuel in self.scope.counted for _, fuel in self.demand):
            return 0.0
        return float(self.scope.dense("SpecifiedAnnualDemand")[..., self.year].sum())

    def _limit_rates(self) -> Iterator[tuple[tuple[str, RegionMember], int]]:
        grid = self._part.translated.grid
        for name in filter(grid.has, STORAGE_RATE_LIMITS):
            for place in self.scope.stores:
                rate = self.scope.dense(name)[place]
                is_placeholder = rate in PLACEHOLDER_RATES and rate > 2 * self.scale
                if 0 <= rate < NEVER_BINDING * self.scale and not is_placeholder:
                    self.loads.append([Term(self.flat, -rate)])
                    yield (name, place), len(self.loads) - 1

    def _size(self, place: RegionMember) -> Term:
        usable = 1 - self.scope.dense("MinStorageCharge")[*place, self.year]
        residual = self._part.residual(place, self.year, "STORAGE")
        energy = self.scale * self.scope.mapped.record.years
        if residual * usable > NEVER_BINDING * energy:
            return Term(self.flat, 2 * energy * HOURS_PER_YEAR)
        column = self._part.capacity(place, self.year, "STORAGE")
        return Term(self.flat, usable * HOURS_PER_YEAR, column)

    def _add_dams(self) -> Iterator[tuple[RegionMember, Dam]]:
        """The water balance of each hydro plant that has one.

        Water and reservoir grow with the capacity, as the model's own yield does.
        """
        scope, part = self.scope, self._part
        waters = {place: scope.mapped.water(*place, self.year) for place in scope.mapped.hydro}
        stored = [place for place in scope.plants if place in waters and waters[place].is_stored]
        for row, place in enumerate(stored, len(self.loads) + len(self.store)):
            water, capacity = waters[place], part.capacity(place, self.year)
            unit = float(scope.dense("CapacityToActivityUnit")[place])
            inflow = Term(water.shape, water.gross * water.mean_yield * unit, capacity)
            if np.isfinite(water.limit):
                mean_yield = part.add_column(upper=water.limit)
                part.add_row({mean_yield: 1.0, capacity: -water.mean_yield * unit}, -np.inf, 0.0)
                inflow = Term(water.shape, water.gross, mean_yield)
            yield place, Dam(row, Term(self.flat, water.reservoir_hours * unit, capacity), inflow)

    def net(self, mode: Mode) -> dict[RegionMember, float]:
        """What a unit of activity gives of each hourly fuel, less what it takes."""
        net: dict[RegionMember, float] = defaultdict(float)
        for sign, ratios in ((1, mode.outputs), (-1, mode.inputs)):
            for fuel in ratios.keys() & self.scope.hourly_fuels:
                net[mode.region, fuel] += sign * float(ratios[fuel][self.year])
        return {place: value for place, value in sorted(net.items()) if value}

    def gives(self, mode: Mode) -> dict[int, float]:
        """What a unit of activity adds to each row."""
        gives = defaultdict(float, {self.node[at]: value for at, value in self.net(mode).items()})
        for sign, name, ratios in (
            (1, "StorageMaxChargeRate", mode.to_storage),
            (-1, "StorageMaxDischargeRate", mode.from_storage),
        ):
            for store, ratio in ratios.items():
                if (place := (mode.region, store)) in self.store:
                    gives[self.store[place]] += sign * float(ratio[self.year])
                    if (name, place) in self.rate_rows:
                        gives[self.rate_rows[name, place]] -= float(ratio[self.year])
        if dam := self.dams.get(mode.key[:2]):
            gives[dam.row] = -1.0
        return {row: value for row, value in gives.items() if value}

    def _pool_plants(self) -> Iterator[tuple[list[Pool], Series | None]]:
        scope, year, part = self.scope, self.year, self._part
        alike: dict[Hashable, list[tuple[RegionMember, list[Pool]]]] = defaultdict(list)
        for place, modes in scope.plants.items():
            columns = [(mode, part.activity(mode.key, year)) for mode in modes]
            pools = [
                Pool((mode.key,), (column,), self.gives(mode), self._is_linked(mode))
                for mode, column in columns
                if column is not None
            ]
            if not self._choices.unlimited[place]:
                unit = scope.dense("CapacityToActivityUnit")[place]
                shape = scope.mapped.hourly_factor(*place, year)
                self.capacity[place] = Term(shape, unit, part.capacity(place, year))
            is_plain = len(pools) == len(modes) == 1 and place in self.capacity.keys() - self.dams
            is_plain = is_plain and not self._choices.is_read[*modes[0].key, year]
            alike[self._characterise(modes[0]) if is_plain else place].append((place, pools))
        for members in alike.values():
            (place, pools), *others = members
            if others:
                keys = tuple(own[0].modes[0] for _, own in members)
                pooled = tuple(own[0].columns[0] for _, own in members)
                pools = [Pool(keys, pooled, pools[0].gives, pools[0].linked)]
            is_limited = place in self.capacity
            yield pools, tuple(self.capacity[p] for p, _ in members) if is_limited else None

    def _characterise(self, mode: Mode) -> Hashable:
        sides = mode.inputs, mode.outputs, mode.emissions, mode.to_storage, mode.from_storage
        ratios = [sorted((n, ratio[self.year]) for n, ratio in side.items()) for side in sides]
        return str((mode.region, self.scope.dense("VariableCost")[*mode.key, self.year], ratios))

    def _is_linked(self, mode: Mode) -> bool:
        scope = self.scope
        cost = scope.dense("VariableCost")[*mode.key, self.year]
        return bool(
            self._choices.is_read[*mode.key, self.year]
            or mode.emissions
            or not 0 <= cost <= NEGLIGIBLE_COST * scope.usual_price
            or not scope.hourly_fuels >= {*mode.inputs, *mode.outputs}
            or any((mode.region, s) not in self.store for s in mode.to_storage | mode.from_storage)
        )

    def _add_shedding(self) -> Iterator[tuple[list[Pool], Series]]:
        technologies = self._part.translated.grid.dataset.sets["TECHNOLOGY"]
        names = find_sheddable_fuels(self.scope)
        for place, terms in self.demand.items():
            key = (place[0], technologies.index(names[place[1]]), 0)
            column = self._part.activity(key, self.year)
            assert column is not None, "unserved energy has a technology in every region"
            self.shedding[place] = Pool((key,), (column,), {self.node[place]: 1.0}, True)
            roomy = tuple(replace(term, scale=term.scale * (1 + ROOM_TO_SHED)) for term in terms)
            yield [self.shedding[place]], roomy


def average_term(term: Term, span: slice) -> Floats:
    return term.scale * term.shape[span].mean()
