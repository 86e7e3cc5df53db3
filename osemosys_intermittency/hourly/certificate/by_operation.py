"""Every hour's operating limits, by arithmetic on each plant's output, capacity and reserve.

It shares the study's figures with `hourly/operation`, and none of the corners or rows made there.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...guessing.shapes import is_steady
from ...model.network.operating import USUAL_INERTIA, Need, OperatingLimits, Service
from ...model.network.scope import RegionMember
from ..own_rows import ModeKey
from .by_hour import YearCheck
from .schedule import Violation, YearSchedule


class OperationCheck:
    def __init__(self, check: YearCheck, limits: OperatingLimits) -> None:
        self.check, self.limits, self.scope, self.year = check, limits, check.scope, check.year
        self.hours, self.nothing = check.hours, 0 * check.scope.flat

    def find_violations(self) -> Iterator[Violation]:
        for place in sorted(self.limits.modes.keys() & self.scope.plants):
            yield from self._check_plant(place)
        for need in self.limits.needs:
            wanted, within = self._find_need(need), self.limits.list_within(need)
            given = sum((self.hours.missing.get(one, 0.0) for one in within), self.nothing)
            given = sum((self._find_supply(need, place) for place in self.limits.modes), given)
            yield self.check.measure(wanted - given, wanted.mean(), need.key)
        yield from self._check_backing()

    def _add_up(
        self,
        place: RegionMember,
        by_mode: Mapping[ModeKey, Floats],
        nodes: Collection[RegionMember] | None = None,
    ) -> Floats:
        return self.limits.add_up(place, self.year, by_mode, nodes)

    def _find_size(self, place: RegionMember) -> float:
        return float(self.check.capacity[place] * self.scope.dense("CapacityToActivityUnit")[place])

    def _check_plant(self, place: RegionMember) -> Iterator[Violation]:
        own, name = self.limits.of(place), self.scope.name("TECHNOLOGY", place)
        size, measure, giving = self._find_size(place), self.check.measure, self.limits.modes[place]
        available = size * self.scope.mapped.hourly_factor(*place, self.year)
        keys = [mode.key for mode in giving if self.limits.power(mode, self.year)]
        every, output, online, reserve = (
            sum((by_mode[key] for key in chosen if key in by_mode), self.nothing)
            for by_mode, chosen in (
                (self.check.rates, [mode.key for mode in self.scope.plants[place]]),
                (self.check.rates, keys),
                (self.hours.online, keys),
                (self.hours.reserve, keys),
            )
        )
        if reserve.any():
            yield measure(every + reserve - available, size, f"the room for reserve of {name}")
            most = own.reserve_share * (online if own.min_output else available)
            yield measure(reserve - most, size, f"the reserve_share of {name}")
        if online.any() and (own.min_output or own.start_cost):
            beyond = np.maximum(online - available, output + reserve - online)
            yield measure(beyond, size, f"the online capacity of {name}")
            yield measure(own.min_output * online - output, size, f"the min_output of {name}")
        if own.ramp is not None:
            size *= self.limits.find_best_power(place, self.year)
            change = self.limits.find_changes(self._add_up(place, self.check.rates))
            yield measure(np.abs(change) - own.ramp * size, size, f"the ramp of {name}")

    def _find_need(self, need: Need) -> Floats:
        scope, year, rates = self.scope, self.year, self.check.rates
        demand = sum((self.check.taken[at] for at in need.nodes), self.nothing)
        for place, modes in scope.plants.items():  # What chooses its hours is no demand.
            for mode in (mode for mode in modes if mode.key in rates):
                ratios = (
                    r[year] for fuel, r in mode.inputs.items() if (place[0], fuel) in need.nodes
                )
                demand = demand - sum(ratios) * rates[mode.key]
        weather = self.nothing
        for place in self.limits.weather:
            power = max(
                self.limits.power(mode, year, need.nodes) for mode in self.limits.modes[place]
            )
            most = power * self._find_size(place) * scope.mapped.hourly_factor(*place, year)
            weather = weather + (
                most if place in scope.plants else self._add_up(place, rates, need.nodes)
            )
        return need.of_demand * demand + need.of_weather * weather + need.fixed

    def _find_supply(self, need: Need, place: RegionMember) -> Floats:
        own = self.limits.of(place)
        if need.service is Service.RESERVE:
            return self._add_up(place, self.hours.reserve, need.nodes)
        if need.service is Service.SYNCHRONOUS:
            return bool(own.synchronous) * self._add_up(place, self.check.rates, need.nodes)
        spinning = self.hours.online if own.min_output else self.check.rates
        return own.inertia / USUAL_INERTIA * self._add_up(place, spinning, need.nodes)

    def _check_backing(self) -> Iterator[Violation]:
        scope, year, held = self.scope, self.year, self.hours.reserve
        asked = defaultdict[tuple[str, RegionMember], Floats](self.nothing.copy)
        for place, modes in self.limits.modes.items():
            for mode in (mode for mode in modes if mode.key in held):
                needs = (n for n in self.limits.needs if self.limits.power(mode, year, n.nodes))
                energy = max((need.hours for need in needs), default=0.0) * held[mode.key]
                for number, ratio in mode.from_storage.items():
                    asked["STORAGE", (mode.region, number)] += ratio[year] * energy
                asked["TECHNOLOGY", place] += energy
        levels = {("TECHNOLOGY", place): level for place, level in self.hours.water.items()}
        for store, level in self.hours.levels.items():
            least = self.check.storage[store] * scope.dense("MinStorageCharge")[*store, year]
            levels["STORAGE", store] = level - least
        for (of, place), level in levels.items():
            if (energy := asked[of, place]).any():
                what = f"the energy behind the reserve of {scope.name(of, place)}"
                yield self.check.measure(energy - HOURS_PER_YEAR * level, energy.max(), what)


def price_starts(limits: OperatingLimits, year: int, hours: YearSchedule) -> float:
    """What a year's starts count for in the objective."""
    scope, cost = limits.scope, 0.0
    for place in limits.dispatchable:
        own = limits.of(place)
        if own.start_cost and (
            own.min_output or not is_steady(scope.mapped.hourly_factor(*place, year))
        ):
            started = float(limits.find_starts(place, year, hours.online).mean())
            cost += limits.discount(place[0], year) * limits.price_start(own) * started
    return cost
