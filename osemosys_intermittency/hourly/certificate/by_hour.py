"""Every hour's balances, capacities and store levels, by arithmetic on the model's data.

An error counts at its worst hour against the mean demand for electricity, and over all hours
against the size of its own row, so neither a small node nor a single hour can hide one.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...model.network.end_uses import EndUses
from ...model.network.scope import HourlyScope, RegionMember
from .schedule import Schedule, Violation

LEAST_SIZE = 1e-2
"""No row is taken to be smaller than this share of the mean demand for electricity."""


class YearCheck:
    """`capacity` and `storage` are by region, and technology or store."""

    def __init__(
        self, end_uses: EndUses, schedule: Schedule, year: int, capacity: Floats, storage: Floats
    ) -> None:
        self.scope: HourlyScope = end_uses.scope
        self.schedule, self.year, self.hours = schedule, year, schedule.years[year]
        self.end_uses, self.capacity, self.storage = end_uses, capacity, storage
        weights = self.scope.mapped.weigh_slices(year)
        spread = {key: weights.spread(rates) for key, rates in self.hours.by_slice.items()}
        self.rates = {**self.hours.rates, **self.hours.end_uses, **spread}
        shared = self.scope.shared_backstops
        self.modes = [mode for mode in self.scope.all_modes if mode.key[:2] not in shared]
        self.modes += [mode for mode in self.scope.modes if mode.key[:2] in shared]
        """As the data has them, but that no backstop's electricity counts."""
        self.given, self.taken = self._add_up_fuels()
        counted = [own.mean() for at, own in self.taken.items() if at[1] in self.scope.counted]
        self.scale = float(max(counted, default=0.0)) or 1.0

    def find_violations(self) -> Iterator[Violation]:
        yield from self._check_balances()
        yield from self._check_capacities()
        yield from self._check_must_run()
        yield from self._check_totals()
        for store in self.scope.stores:
            yield from self._check_store(store)

    def measure(
        self, beyond: Floats, size: float, what: str, kind: Literal["hours", "store rate"] = "hours"
    ) -> Violation:
        beyond, size = (
            np.nan_to_num(beyond, nan=np.inf).clip(min=0),
            max(size, LEAST_SIZE * self.scale),
        )
        share = max(beyond.max() / max(size, self.scale), beyond.mean() / size)
        return Violation(
            float(share), f"{what} in {self.scope.mapped.dataset.sets['YEAR'][self.year]}", kind
        )

    def _add_up_fuels(self) -> tuple[dict[RegionMember, Floats], dict[RegionMember, Floats]]:
        scope, year, nothing = self.scope, self.year, 0 * self.scope.flat
        given = defaultdict(lambda: nothing, self.hours.unserved)
        taken: dict[RegionMember, Floats] = defaultdict(lambda: nothing)
        for mode in (mode for mode in self.modes if mode.key in self.rates):
            for side, ratios in ((given, mode.outputs), (taken, mode.inputs)):
                for fuel in ratios.keys() & set(self.schedule.fuels):
                    side[mode.region, fuel] = (
                        side[mode.region, fuel] + ratios[fuel][year] * self.rates[mode.key]
                    )
        for at in ((r, f) for r in range(len(self.capacity)) for f in self.schedule.fuels):
            specified, yearly = (
                scope.dense(f"{k}AnnualDemand")[*at, year] for k in ("Specified", "Accumulated")
            )
            if specified:
                taken[at] = taken[at] + specified * scope.mapped.hourly_demand(*at, year)
            if yearly > specified and at[1] in scope.electricity:
                taken[at] = taken[at] + (yearly - specified) * self.end_uses.shape_demand(*at, year)
        return given, taken

    def _check_balances(self) -> Iterator[Violation]:
        for fuel in self.schedule.fuels:
            routes, groups = (
                self.scope.dense("TradeRoute")[:, :, fuel, self.year],
                np.arange(len(self.capacity)),
            )
            if routes.any():
                groups = connected_components(routes, directed=False)[1]
            for regions in (np.flatnonzero(groups == group).tolist() for group in set(groups)):
                given, taken = (
                    np.sum([side[r, fuel] for r in regions], axis=0)
                    for side in (self.given, self.taken)
                )
                name = self.scope.name("FUEL", (regions[0], fuel))
                yield self.measure(taken - given, taken.mean(), f"the hourly balance of {name}")

    def _check_capacities(self) -> Iterator[Violation]:
        used: dict[RegionMember, list[Floats]] = defaultdict(list)
        for key in (key for key in self.hours.rates if key[1] < self.capacity.shape[1]):
            used[key[:2]].append(self.rates[key])
        for place, rates in used.items():
            most = self.capacity[place] * self.scope.dense("CapacityToActivityUnit")[place]
            beyond = np.sum(rates, axis=0) - most * self.scope.mapped.hourly_factor(
                *place, self.year
            )
            what = f"the hourly capacity of {self.scope.name('TECHNOLOGY', place)}"
            yield self.measure(np.maximum(beyond, -np.min(rates, axis=0)), most, what)

    def _check_must_run(self) -> Iterator[Violation]:
        """All that it can give: by its factors and outages, up to the limit on its activity."""
        scope, year, derated = self.scope, self.year, self.schedule.derated
        for place in (place for place in scope.must_run if not scope.costless[place]):
            size = self.capacity[place] * scope.dense("CapacityToActivityUnit")[place]
            in_service = 1.0 if derated is None else derated[*place, year]
            due = size * scope.mapped.hourly_factor(*place, year)
            due = due * min(scope.mapped.availability[*place, year], in_service)
            limit = scope.dense("TotalTechnologyAnnualActivityUpperLimit")[*place, year]
            if 0 <= limit < due.mean():
                due = due * limit / due.mean()
            given = sum(self.rates.get(mode.key, 0.0) for mode in scope.followers[place])
            what = f"the must-run output of {scope.name('TECHNOLOGY', place)}"
            yield self.measure(due - given, size, what)

    def _check_totals(self) -> Iterator[Violation]:
        """Whatever touches an hourly fuel must have hours, whose mean is its yearly activity."""
        fuels, activity = set(self.schedule.fuels), self.schedule.activity[..., self.year]
        for mode in self.modes:
            ratios = (side[f] for side in (mode.inputs, mode.outputs) for f in fuels & side.keys())
            if mode.key in self.rates or any(ratio[self.year] for ratio in ratios):
                mean = self.rates[mode.key].mean() if mode.key in self.rates else 0.0
                what = f"the yearly activity of {self.scope.name('TECHNOLOGY', mode.key[:2])}"
                yield self.measure(
                    np.abs([mean - activity[mode.key]]), max(mean, 0.1 * self.scale), what
                )

    def _check_store(self, store: RegionMember) -> Iterator[Violation]:
        """Levels are taken in hours of a rate, so that an error is one of power."""
        scope, name = self.scope, self.scope.name("STORAGE", store)
        flows = []
        for side, limit in (
            ("to_storage", "StorageMaxChargeRate"),
            ("from_storage", "StorageMaxDischargeRate"),
        ):
            flow = 0 * scope.flat
            for mode in (
                m for m in scope.all_modes if m.region == store[0] and m.key in self.rates
            ):
                if (ratio := getattr(mode, side).get(store[1])) is not None:
                    flow += ratio[self.year] * self.rates[mode.key]
            flows.append(flow)
            if (
                most := scope.dense(limit)[store]
            ) >= 0 and limit in scope.mapped.dataset.parameters:
                yield self.measure(flow - most, most, f"the {limit} of {name}", "store rate")
        level, size = (
            HOURS_PER_YEAR * self.hours.levels[store],
            HOURS_PER_YEAR * self.storage[store],
        )
        least = size * scope.dense("MinStorageCharge")[*store, self.year]
        most = np.full(len(level), size)
        if scope.mapped.daily_stores[store[1]]:
            most[np.roll(scope.mapped.old.day_starts, -1)] = least
        reach = float(np.ptp(level))
        yield self.measure(np.maximum(level - most, least - level), reach, f"the size of {name}")
        slip = np.abs(level - np.roll(level, 1) - flows[0] + flows[1])
        yield self.measure(slip, max(flows[0].max(), flows[1].max()), f"the hourly level of {name}")
