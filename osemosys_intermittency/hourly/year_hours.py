"""One model year's hours: its nodes, loads, plants and stores, over all the weather years."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from ..dataset.standard import STORAGE_RATE_LIMITS
from ..guessing.modes import Mode
from ..guessing.placeholders import PLACEHOLDER_RATES
from ..joint_solver.problem import Series, Term
from ..model.network.end_uses import EndUses
from ..model.network.operating import OperatingLimits
from ..model.network.scope import RegionMember
from .loads import Loads
from .operation.assemble import add_operation
from .operation.rows import OperatingRows
from .options import FormulationOptions, Restored
from .own_rows import ModeKey, OwnRow, list_load
from .pools import Pool
from .shortcuts import Choices
from .unserved import find_sheddable_fuels
from .yearly_part import YearlyBuilder

NEVER_BINDING = 20.0
"""A rate of this many times mean demand, or a store of this many times a year's, is no limit. So
that is also the most that is built of plant that is free and unlimited."""
ROOM_TO_SHED = 1e-4
"""A node that nothing feeds must shed all, and the solver needs a little room beyond that."""
ROOM_TO_DRAIN = 1e-6
"""The like for a flexible use, whose demand takes from its buffer all that it can in every hour."""
ROOM_TO_METER = 1e-6
"""And for a meter, which reads so much more than a plant does, as a share of the plant's size."""
NEGLIGIBLE_COST = 1e-4
"""A variable cost below this share of the cost scale is a placeholder."""


@dataclass(frozen=True)
class Dam:
    """A hydro plant's water balance, counted in the plant's activity."""

    row: int
    size: Term
    inflow: Term
    """What the reservoir does not take of it is spilt."""
    hours: float


@dataclass(frozen=True)
class Setting:
    """What the hours of every model year are built from."""

    end_uses: EndUses
    part: YearlyBuilder
    groups: Ints
    choices: Choices
    restored: Restored
    own_rows: dict[int, list[OwnRow]]
    options: FormulationOptions
    limits: OperatingLimits | None


class YearHours(Loads):
    """The loads, plants and stores of one model year, from which its blocks are built.

    Its rows are the fuels' nodes; the nodes that stand for limits on stores' rates, for the model
    file's own constraints, for meters and for operating limits; and the stores, the dams and the
    buffers.
    """

    def __init__(self, setting: Setting, year: int, has_hours: bool) -> None:
        super().__init__(setting.end_uses, setting.part, setting.groups, year)
        scope, self._choices, self._restored = self.scope, setting.choices, setting.restored
        self._gives: dict[ModeKey, dict[int, float]] = defaultdict(dict)
        """What modes add to rows that are neither fuels nor the model's stores."""
        self.plants: list[tuple[list[Pool], Series | None]] = []
        self.rate_rows = {} if setting.options.relaxes_limits else dict(self._limit_rates())
        for row in setting.own_rows.get(year, []) if has_hours else ():
            self._add_node(row.gives, list(list_load(row, scope, self._part, year, self.scale)))
        self.meters: dict[int, tuple[ModeKey, Floats]] = {}
        """For each meter's column, its mode and the hours in which it is open."""
        for place in sorted(setting.restored.metered & scope.plants.keys()) if has_hours else ():
            self._add_meters(place)
        self.capacity = dict(self._list_capacities())
        """What each technology can do in each hour, where that is limited."""
        waters = {place: scope.mapped.water(*place, year) for place in scope.mapped.hydro}
        self._waters = {p: waters[p] for p in scope.plants if p in waters and waters[p].is_stored}
        self._question, self._limits = setting.options, setting.limits if has_hours else None
        alike = self._group_plants()
        self.operation = OperatingRows(self._limits, self, self._part) if self._limits else None
        if self.operation:
            add_operation(self.operation, alike, self.capacity, self._list_draws, setting.options)
            self.plants += self.operation.plants
        self.store = {place: len(self.loads) + n for n, place in enumerate(scope.stores)}
        self.sizes = [self._size(place) for place in scope.stores]
        self.dams = dict(self._add_dams())
        self.buffers = list(self._add_buffers())
        self.shedding: dict[RegionMember, Pool] = {}
        self.plants = [*self._pool_plants(alike), *self._add_shedding(), *self.plants]

    def _add_node(self, gives: dict[ModeKey, float], load: list[Term]) -> int:
        for key, value in gives.items():
            self._gives[key][len(self.loads)] = value
        self.loads.append(load)
        return len(self.loads) - 1

    def _limit_rates(self) -> Iterator[tuple[tuple[str, RegionMember], int]]:
        grid = self._part.translated.grid
        for name in filter(grid.has, STORAGE_RATE_LIMITS):
            for place in self.scope.stores:
                rate = self.scope.dense(name)[place]
                is_far = rate > (2 if rate in PLACEHOLDER_RATES else NEVER_BINDING) * self.scale
                if rate >= 0 and (self._restored.store_rates or not is_far):
                    yield (name, place), self._add_node({}, [Term(self.flat, -rate)])

    def _add_meters(self, place: RegionMember) -> None:
        """Tie each mode's rate in each slice to its hours.

        The mode draws on a node that has a supply for each slice, open in that slice's hours alone.
        """
        part, weights = self._part, self.scope.mapped.weigh_slices(self.year)
        placed = np.flatnonzero(weights.placed).tolist()
        shares = weights.averaging[:, placed] / weights.placed[placed] / weights.year_split.sum()
        rates = part.translated.columns("RateOfActivity")[place[0], :, place[1], :, self.year]
        for mode in (mode for mode in self.scope.plants[place] if (rates[:, mode.mode] >= 0).all()):
            unit = max(map(abs, self.net(mode).values()), default=1.0)
            row, read = self._add_node({mode.key: -unit}, []), [part.add_column() for _ in placed]
            for number, column in zip(placed, read, strict=True):
                most = Term(1.0 * (weights.of_hour == number), NEVER_BINDING * self.scale / unit)
                self.plants.append(([Pool((), (column,), {row: unit}, True)], (most,)))
                self.meters[column] = mode.key, most.shape
            for rate, own in zip(rates[:, mode.mode].tolist(), shares.tolist(), strict=True):
                row_of_slice = {rate: -1.0} | {j: w for j, w in zip(read, own, strict=True) if w}
                room = ROOM_TO_METER * float(part.translated.matrix.sizes[1][rate])
                part.add_row(row_of_slice, room, room)

    def _size(self, place: RegionMember) -> Term:
        """A daily store is empty when each day begins, as MUIO's equations have it."""
        scope, shape = self.scope, self.flat
        if scope.mapped.daily_stores[place[1]]:
            shape = np.where(np.roll(scope.mapped.old.day_starts, -1), 0.0, 1.0)
        usable = 1 - scope.dense("MinStorageCharge")[*place, self.year]
        residual = self._part.residual(place, self.year, "STORAGE")
        energy = self.scale * scope.mapped.record.years
        if residual * usable > NEVER_BINDING * energy:
            return Term(shape, 2 * energy * HOURS_PER_YEAR)
        return Term(
            shape, usable * HOURS_PER_YEAR, self._part.capacity(place, self.year, "STORAGE")
        )

    def _add_buffers(self) -> Iterator[Term]:
        """A use that can move by some hours fills a store of so many hours of its mean activity,
        which its demand drains. Gives the size of each."""
        row = len(self.loads) + len(self.store) + len(self.dams)
        for place, modes in self.scope.consumers.items():
            if not isinstance(hours := self.scope.flexibility(place[1]), float):
                continue
            for mode in modes:
                if (column := self._part.activity(mode.key, self.year)) is not None:
                    unit = max(map(abs, self.net(mode).values()), default=1.0)
                    drain = Term(self._end_uses.shape(place, self.year), 1 + ROOM_TO_DRAIN, column)
                    self._gives[mode.key][row] = unit
                    self.plants.append(([Pool((), (), {row: -unit}, False)], (drain,)))
                    row += 1
                    yield Term(self.flat, hours * unit, column)

    def _add_dams(self) -> Iterator[tuple[RegionMember, Dam]]:
        """The water balance of each hydro plant that has one.

        Water and reservoir grow with the capacity, as the model's own yield does.
        """
        scope, part = self.scope, self._part
        for row, (place, water) in enumerate(
            self._waters.items(), len(self.loads) + len(self.store)
        ):
            capacity = part.capacity(place, self.year)
            unit = float(scope.dense("CapacityToActivityUnit")[place])
            inflow = Term(water.shape, water.gross * water.mean_yield * unit, capacity)
            if np.isfinite(water.limit):
                mean_yield = part.add_column(upper=water.limit)
                part.add_row({mean_yield: 1.0, capacity: -water.mean_yield * unit}, -np.inf, 0.0)
                inflow = Term(water.shape, water.gross, mean_yield)
            self.plants.append(([Pool((), (), {row: 1.0}, False)], (inflow,)))
            size = Term(self.flat, water.reservoir_hours * unit, capacity)
            yield place, Dam(row, size, inflow, water.reservoir_hours)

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
        return {
            row: value for row, value in (gives | self._gives.get(mode.key, {})).items() if value
        }

    def _list_capacities(self) -> Iterator[tuple[RegionMember, Term]]:
        for place in (place for place in self.scope.plants if not self._choices.unlimited[place]):
            unit = self.scope.dense("CapacityToActivityUnit")[place]
            shape = self.scope.mapped.hourly_factor(*place, self.year)
            yield place, Term(shape, unit, self._part.capacity(place, self.year))

    def _group_plants(self) -> list[list[RegionMember]]:
        """Plants that differ only in their capacity are run as one."""
        alike: dict[Hashable, list[RegionMember]] = defaultdict(list)
        for place, modes in self.scope.plants.items():
            is_plain = len(modes) == 1 and place in self.capacity and place not in self._waters
            is_plain = is_plain and self._can_run(modes[0]) and not self._is_read(modes[0])
            alike[self._characterise(modes[0]) if is_plain else place].append(place)
        return list(alike.values())

    def _can_run(self, mode: Mode) -> bool:
        return self._part.activity(mode.key, self.year) is not None

    def _list_draws(self, mode: Mode) -> Iterator[tuple[int, int | None, float]]:
        """The reservoirs that a mode draws on, as `operation.reserve.Draws` has them."""
        stores = self.scope.stores
        for store, ratio in mode.from_storage.items():
            if (place := (mode.region, store)) in stores:
                rate = self.rate_rows.get(("StorageMaxDischargeRate", place))
                yield stores.index(place), rate, float(ratio[self.year])
        if mode.key[:2] in self._waters:
            yield len(stores) + list(self._waters).index(mode.key[:2]), None, 1.0

    def _make_pool(self, modes: list[Mode]) -> Pool:
        first, keys = modes[0], tuple(mode.key for mode in modes)
        found = (self._part.activity(key, self.year) for key in keys)
        columns, gives = tuple(j for j in found if j is not None), self.gives(first)
        points = self.operation.list_points(first.key, gives) if self.operation else {}
        return Pool(keys, columns, gives, self._is_linked(first), points=points)

    def _pool_plants(
        self, alike: list[list[RegionMember]]
    ) -> Iterator[tuple[list[Pool], Series | None]]:
        for members in alike:
            by_mode = zip(*(self.scope.plants[place] for place in members), strict=True)
            pools = [self._make_pool(list(modes)) for modes in by_mode if self._can_run(modes[0])]
            place = members[0]
            if place in self.capacity:
                yield pools, tuple(self.capacity[p] for p in members)
            elif any(row >= len(self.loads) for pool in pools for row in pool.gives):
                unit = min(max(map(abs, pool.gives.values())) for pool in pools if pool.gives)
                yield (
                    pools,
                    (Term(self.flat, NEVER_BINDING * self.scale / unit),),
                )  # As a cut needs.
            else:
                yield pools, None

    def _is_read(self, mode: Mode) -> bool:
        is_tied = mode.key in self._gives or mode.key[:2] in self.scope.consumers
        return is_tied or bool(self._choices.is_read[*mode.key, self.year])

    def _characterise(self, mode: Mode) -> Hashable:
        sides = mode.inputs, mode.outputs, mode.emissions, mode.to_storage, mode.from_storage
        ratios = [sorted((n, ratio[self.year]) for n, ratio in side.items()) for side in sides]
        cost, place = self.scope.dense("VariableCost")[*mode.key, self.year], mode.key[:2]
        if self._limits is None or place not in self._limits.modes:
            return str((mode.region, cost, ratios))
        limits, shape = self._limits.of(place), self.capacity[place].shape
        is_timed = limits.start_cost or limits.ramp
        own = (
            limits,
            self._question.share_in_service(place, self.year),
            is_timed and hash(shape.tobytes()),
        )
        return str((mode.region, cost, ratios, own))

    def _is_linked(self, mode: Mode) -> bool:
        scope = self.scope
        cost = scope.dense("VariableCost")[*mode.key, self.year]
        return bool(
            self._is_read(mode)
            or mode.emissions
            or not 0 <= cost <= NEGLIGIBLE_COST * scope.cost_scale
            or not scope.hourly_fuels >= {*mode.inputs, *mode.outputs}
            or any((mode.region, s) not in self.store for s in mode.to_storage | mode.from_storage)
        )

    def _add_shedding(self) -> Iterator[tuple[list[Pool], Series]]:
        technologies = self._part.translated.grid.dataset.sets["TECHNOLOGY"]
        names = find_sheddable_fuels(self.scope)
        for place, terms in self.list_sheddable():
            key = (place[0], technologies.index(names[place[1]]), 0)
            column = self._part.activity(key, self.year)
            assert column is not None, "unserved energy has a technology in every region"
            gives = {self.node[place]: 1.0} | self._gives.get(key, {})
            self.shedding[place] = Pool((key,), (column,), gives, True)
            roomy = tuple(replace(term, scale=term.scale * (1 + ROOM_TO_SHED)) for term in terms)
            yield [self.shedding[place]], roomy
