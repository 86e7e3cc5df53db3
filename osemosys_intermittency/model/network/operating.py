"""A study's `operation` in the terms of its model: who must supply what, and within what limits."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...dataset.costs import discount_running_costs
from ...guessing.modes import Mode
from ...study.operation import Operation, PlantLimits, Requirements
from ...study.patterns import look_up_in_region
from .scope import HourlyScope, RegionMember

USUAL_INERTIA = 5.0
"""Inertia is counted as so much capacity with this constant, in seconds: that of a large combined
cycle. So what is missing of it can be set against demand, as the rest is."""


class Service(StrEnum):
    RESERVE = "reserve"
    SYNCHRONOUS = "synchronous"
    INERTIA = "inertia"


@dataclass(frozen=True)
class Need:
    """What one area must have of one service in every hour, as a rate in the model's units."""

    service: Service
    area: str
    """Empty for the whole grid."""
    nodes: frozenset[RegionMember]
    of_demand: float = 0.0
    of_weather: float = 0.0
    fixed: float = 0.0
    hours: float = 0.0
    """For how long a store must back it."""

    @property
    def key(self) -> str:
        """The one in the study."""
        keys = {Service.SYNCHRONOUS: "min_synchronous_share", Service.INERTIA: "min_inertia"}
        area = f"areas.{self.area}." if self.area else ""
        return f"operation.{area}{keys.get(self.service, 'reserve')}"


@dataclass(frozen=True, eq=False)
class OperatingLimits:
    scope: HourlyScope
    given: Operation

    @cached_property
    def nodes(self) -> frozenset[RegionMember]:
        """Domestic electricity, in every region."""
        regions = range(len(self.scope.mapped.dataset.sets["REGION"]))
        return frozenset((region, fuel) for region in regions for fuel in self.scope.counted)

    @cached_property
    def modes(self) -> dict[RegionMember, list[Mode]]:
        """Of each plant and store, the modes that give electricity."""
        scope, years = self.scope, range(len(self.scope.discounts))
        found = {
            place: [mode for mode in modes if any(self.power(mode, year) for year in years)]
            for place, modes in (scope.plants | scope.followers).items()
            if place in scope.generators
        }
        return {place: modes for place, modes in found.items() if modes}

    @cached_property
    def dispatchable(self) -> set[RegionMember]:
        """Those that follow no series, and need not run."""
        return (
            self.modes.keys() & self.scope.plants
        ) - self.scope.mapped.series_of_technology.keys()

    @cached_property
    def weather(self) -> set[RegionMember]:
        """Wind and solar: whatever follows a series, unless the study calls it synchronous."""
        followed = self.modes.keys() & self.scope.mapped.series_of_technology
        return {place for place in followed if not self.scope.limits_of(place).synchronous}

    @cached_property
    def needs(self) -> list[Need]:
        found = list(self._list_needs(self.given, "", self.nodes))
        for name, area in self.given.areas.items():
            found += self._list_needs(area, name, self.find_nodes(area.nodes))
        return found

    def of(self, place: RegionMember) -> PlantLimits:
        """The limits of one of `modes`, with every default filled in.

        What has no size of its own holds no reserve.
        """
        scope, given = self.scope, self.scope.limits_of(place)
        is_stored = any(mode.from_storage for mode in self.modes[place])
        is_synchronous = not (is_stored or place in scope.mapped.series_of_technology)
        holds = place in self.dispatchable and not scope.costless[place]
        own = given if place in self.dispatchable else PlantLimits(inertia=given.inertia)
        filled = {
            "synchronous": is_synchronous if given.synchronous is None else given.synchronous,
            "reserve_share": min(given.reserve_share, 1 - given.min_output) if holds else 0.0,
        }
        return own.model_copy(update=filled)

    def power(self, mode: Mode, year: int, nodes: Collection[RegionMember] | None = None) -> float:
        """The electricity that a unit of activity gives at these nodes, less its own use."""
        nodes = self.nodes if nodes is None else nodes
        gives, takes = (
            sum(float(ratio[year]) for fuel, ratio in side.items() if (mode.region, fuel) in nodes)
            for side in (mode.outputs, mode.inputs)
        )
        return max(gives - takes, 0.0)

    def add_up(
        self,
        place: RegionMember,
        year: int,
        by_mode: Mapping[tuple[int, int, int], Floats],
        nodes: Collection[RegionMember] | None = None,
    ) -> Floats:
        """A plant's hourly output, reserve or online capacity, from its activity to electricity."""
        modes = (mode for mode in self.modes[place] if mode.key in by_mode)
        return sum(
            (self.power(m, year, nodes) * by_mode[m.key] for m in modes), 0 * self.scope.flat
        )

    def find_best_power(self, place: RegionMember, year: int) -> float:
        """The electric capacity in a unit of a plant's capacity for activity."""
        return max(self.power(mode, year) for mode in self.modes[place])

    def find_starts(
        self, place: RegionMember, year: int, online: Mapping[tuple[int, int, int], Floats]
    ) -> Floats:
        """The electric capacity that is brought online in each hour. A change of mode is none."""
        keys = (m.key for m in self.modes[place] if m.key in online and self.power(m, year))
        whole = sum((online[key] for key in keys), 0 * self.scope.flat)
        return self.find_best_power(place, year) * self.find_changes(whole).clip(min=0)

    def discount(self, region: int, year: int) -> float:
        """What a running cost counts for in the objective."""
        return float(self._discounts[region, 0, year])

    @cached_property
    def _discounts(self) -> Floats:
        return discount_running_costs(self.scope.mapped.grid, np.ones(1))

    def list_within(self, need: Need) -> list[Need]:
        """It, and those of its kind in areas inside its own. What they lack is not lacked twice."""
        return [n for n in self.needs if n.service is need.service and n.nodes <= need.nodes]

    def find_changes(self, hourly: Floats) -> Floats:
        """Each hour less the one before it. Each weather year is a cycle of its own."""
        years = np.split(hourly, self.scope.mapped.record.year_starts[1:])
        return np.concatenate([own - np.roll(own, 1) for own in years])

    def price_start(self, limits: PlantLimits) -> float:
        """In the model's money. To start a MW costs what a MWh at that price would."""
        return limits.start_cost / self.scope.mapped.units.usd_per_mwh

    def find_nodes(self, patterns: Collection[str]) -> frozenset[RegionMember]:
        sets, given = self.scope.mapped.dataset.sets, dict.fromkeys(patterns, True)
        return frozenset(
            (region, fuel)
            for region, fuel in self.nodes
            if look_up_in_region(given, sets["FUEL"][fuel], sets["REGION"][region])
        )

    def _list_needs(
        self, asked: Requirements, area: str, nodes: frozenset[RegionMember]
    ) -> Iterator[Need]:
        gw, reserve = self.scope.mapped.units.gw_per_rate, asked.reserve
        if reserve and (reserve.demand or reserve.wind_and_solar or reserve.largest_unit):
            parts = reserve.demand, reserve.wind_and_solar, reserve.largest_unit / gw
            yield Need(Service.RESERVE, area, nodes, *parts, reserve.hours)
        if asked.min_synchronous_share:
            yield Need(Service.SYNCHRONOUS, area, nodes, asked.min_synchronous_share)
        if asked.min_inertia:
            yield Need(Service.INERTIA, area, nodes, fixed=asked.min_inertia / USUAL_INERTIA / gw)


def read_limits(scope: HourlyScope) -> OperatingLimits | None:
    return OperatingLimits(scope, scope.operation) if scope.operation else None
