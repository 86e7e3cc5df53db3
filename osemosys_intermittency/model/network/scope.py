"""What in a model runs hour by hour, what follows a demand's profile, and what stays yearly.

Members are positions in their sets. All is read from the data, whatever the year and the plan.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...arrays import Bools, Floats
from ...guessing.modes import Mode, find_reachable, find_running_costs
from ...guessing.names import is_export
from ...guessing.placeholders import PLACEHOLDER_LIMIT, is_round_placeholder
from ...guessing.shapes import is_steady
from ...study.operation import Operation, PlantLimits
from ...study.patterns import look_up_by_pattern, look_up_in_region, matches_any
from ..mapped import Mapped
from .cost_scale import CostScale

OWN_USE = 0.5
"""A technology that takes less electricity than this share of what it gives is a plant that uses
some of its own output. One that takes more is a line."""
TOKEN_COST = 1e-3
"""Capacity that adds less than this share of the cost scale to a unit of activity is taken to cost
nothing. The certificate then counts what it does cost."""
UNSERVED_PREFIX = "UNSERVED_"

_LOOKS_LIKE_WATER = re.compile(r"(?i)hy[dr](?!rogen)|^..hy|dam|ror|wat|river")

RegionMember = tuple[int, int]
"""A region, and a technology, a fuel or a store."""


@dataclass(frozen=True)
class HourlyScope:
    """The part of a model that the hourly problem dispatches, and the scale of its prices."""

    mapped: Mapped
    sized: frozenset[RegionMember] = frozenset()
    """Technologies whose cost or limit looked like a placeholder, and proved not to be one."""
    operation: Operation | None = None

    @property
    def dense(self) -> Callable[[str], Floats]:
        return self.mapped.dense

    def name(self, of: str, place: RegionMember) -> str:
        return self.mapped.name(of, place)

    def treatment(self, technology: int) -> str | None:
        return self.mapped.get_treatment(technology)

    @cached_property
    def flat(self) -> Floats:
        """The shape of whatever is the same in every hour."""
        return np.ones(len(self.mapped.record))

    @cached_property
    def all_modes(self) -> list[Mode]:
        return self.mapped.survey.modes

    @cached_property
    def electricity(self) -> set[int]:
        return self.mapped.electricity.fuels

    @cached_property
    def counted(self) -> set[int]:
        """The fuels whose demand the share unserved is of: electricity, less exports."""
        return self.electricity - self.mapped.electricity.exports

    @cached_property
    def switched_off(self) -> set[RegionMember]:
        """Electricity's backstops, which give way to unserved energy, and what is to be ignored."""
        names = self.mapped.dataset.sets["TECHNOLOGY"]
        patterns = [*self.mapped.model.backstops, f"{UNSERVED_PREFIX}*"]
        return {
            mode.key[:2]
            for mode in self.all_modes
            if self.treatment(mode.technology) == "ignored"
            or (
                matches_any(patterns, names[mode.technology])
                and self.electricity & set(mode.outputs)
                and mode.key[:2] not in self.shared_backstops
            )
        }

    @cached_property
    def shared_backstops(self) -> set[RegionMember]:
        """Backstops of electricity and of another sector at once. They stay for that sector."""
        names = self.mapped.dataset.sets["TECHNOLOGY"]
        made: dict[RegionMember, set[int]] = defaultdict(set)
        for mode in self.all_modes:
            if matches_any(self.mapped.model.backstops, names[mode.technology]):
                made[mode.key[:2]] |= mode.outputs.keys()
        return {
            place
            for place, fuels in made.items()
            if fuels & self.electricity and fuels - self.electricity
        }

    @cached_property
    def other_backstops(self) -> list[Mode]:
        """The backstops of other sectors. They stay, for what no electricity could supply."""
        names, patterns = self.mapped.dataset.sets["TECHNOLOGY"], self.mapped.model.backstops
        return [mode for mode in self.modes if matches_any(patterns, names[mode.technology])]

    def flexibility(self, technology: int) -> float | Literal["year"] | None:
        """How far the study lets a technology's use of electricity move. None is not at all."""
        name = self.mapped.dataset.sets["TECHNOLOGY"][technology]
        return look_up_by_pattern(self.mapped.model.flexible, name) or None

    def limits_of(self, place: RegionMember) -> PlantLimits:
        """A technology's operating limits, as far as the study gives them."""
        sets, given = self.mapped.dataset.sets, self.operation.plants if self.operation else {}
        names = sets["TECHNOLOGY"][place[1]], sets["REGION"][place[0]]
        return look_up_in_region(given, *names) or PlantLimits()

    @cached_property
    def modes(self) -> list[Mode]:
        """The modes that can run. Backstops, and what is treated as a demand, give no power."""

        def as_treated(mode: Mode) -> Mode:
            is_backstop = mode.key[:2] in self.shared_backstops
            if self.treatment(mode.technology) != "demand" and not is_backstop:
                return mode
            outputs = {f: ratio for f, ratio in mode.outputs.items() if f not in self.electricity}
            return replace(mode, outputs=outputs)

        return [as_treated(m) for m in self.all_modes if m.key[:2] not in self.switched_off]

    @cached_property
    def stores(self) -> list[RegionMember]:
        return [
            (region, store) for region, store in np.argwhere(self.mapped.working_stores).tolist()
        ]

    @cached_property
    def hourly_fuels(self) -> set[int]:
        """Fuels that balance in every hour.

        Beside electricity and mapped demands, these are: fuels on a way from electricity back to
        it, whose yearly balance would be a store that nobody paid for; by-products with a profile,
        such as a CHP plant's heat, or with an outlet of limited capacity, such as a line abroad;
        and plants' fuels whose supply has a shape or a capacity.
        """
        is_specified = self.mapped.demanded.sum(axis=(0, 2)) > 0
        fuels = {fuel for _, fuel in self.mapped.series_of_fuel if is_specified[fuel]}
        fuels |= self.electricity | self._power_to_power | self._limited_by_products
        while True:
            supplying = [mode for mode in self.modes if self._supplies(mode, fuels)]
            more = {
                f for m in supplying for f in m.outputs if is_specified[self.find_served({f})].any()
            }
            more |= {f for mode in supplying for f in mode.main_inputs} - self._plentiful
            if more <= fuels:
                return fuels
            fuels |= more

    @cached_property
    def plants(self) -> dict[RegionMember, list[Mode]]:
        """The technologies that are dispatched in each hour, with all their modes."""
        return {place: own for place, own in self._touching.items() if place not in self.followers}

    @cached_property
    def followers(self) -> dict[RegionMember, list[Mode]]:
        """End uses that cannot choose their hours, and what must run."""
        is_specified = self.mapped.demanded.sum(axis=(0, 2)) > 0
        taken = {fuel for mode in self.modes for fuel in mode.inputs}

        def follows(place: RegionMember, modes: list[Mode]) -> bool:
            if self.treatment(place[1]) == "must-run":
                return True
            if self.flexibility(place[1]) or any(
                self._supplies(m, self.hourly_fuels) for m in modes
            ):
                return False
            made = {fuel for mode in modes for fuel in mode.outputs}
            used = {fuel for mode in modes for fuel in mode.inputs} & self.hourly_fuels
            is_electric = any(self.electricity & mode.inputs.keys() for mode in modes)
            is_wanted = bool(made) or self._is_forced(place, modes)
            is_shaped = bool(made & taken and not used <= self._limited_by_products)
            is_shaped |= bool(is_specified[self.find_served(made)].any())
            return (is_electric and is_wanted) or is_shaped

        return {place: modes for place, modes in self._touching.items() if follows(place, modes)}

    @cached_property
    def must_run(self) -> list[RegionMember]:
        return [place for place in self.followers if self.treatment(place[1]) == "must-run"]

    @cached_property
    def consumers(self) -> dict[RegionMember, list[Mode]]:
        """The modes of plants that take electricity for another sector, in hours they choose."""
        returning = self.electricity | self._power_to_power
        found = {
            place: [
                mode
                for mode in modes
                if self.counted & mode.inputs.keys() and not mode.to_storage
                if (mode.outputs or self.flexibility(place[1]))
                and not returning & mode.outputs.keys()
            ]
            for place, modes in self.plants.items()
        }
        return {place: modes for place, modes in found.items() if modes}

    @cached_property
    def is_free(self) -> Bools:
        """By region and technology: whether its capacity seems to have no cost and no limit."""
        dense = self.dense
        caps = np.array(
            [dense("TotalAnnualMaxCapacity"), dense("TotalAnnualMaxCapacityInvestment")]
        )
        is_none = (caps < 0) | (caps >= PLACEHOLDER_LIMIT) | is_round_placeholder(caps)
        is_free = is_none.all(axis=(0, 3))
        usable = np.where(self.mapped.availability > 0, self.mapped.availability, 1.0)
        is_free &= (
            np.abs(self.prices.capacity_costs / usable).max(axis=2) <= TOKEN_COST * self.cost_scale
        )
        is_free &= (dense("OperationalLife") > 0) & (dense("CapacityToActivityUnit") > 0)
        for place in (
            *self.sized,
            *self.mapped.sized,
            *self.mapped.closed,
            *(p for p in self.generators if self.limits_of(p).is_restricted),
        ):
            is_free[place] = False
        return is_free

    @cached_property
    def costless(self) -> Bools:
        """Which of those can be left out of the planning, and built afterwards as they are used."""
        factors = self.mapped.capacity_factor
        costless = (
            self.is_free & (factors > 0).all(axis=(2, 3)) & ~np.ptp(factors, axis=2).any(axis=2)
        )
        costless &= (self.mapped.availability > 0).all(axis=2)
        costless &= ~self.dense("ReserveMarginTagTechnology").any(axis=2)
        holding = (p for p in self.generators if self.limits_of(p).is_meant_for_reserve)
        for place in (*self.mapped.series_of_technology, *self.mapped.hydro, *holding):
            costless[place] = False
        for mode in self.modes:
            costless[mode.key[:2]] &= not (mode.to_storage or mode.from_storage)
        return costless

    @cached_property
    def generators(self) -> set[RegionMember]:
        """Technologies that give more electricity than they take, and take little of it."""

        def power(ratios: dict[int, Floats]) -> float:
            return sum(ratio.max() for fuel, ratio in ratios.items() if fuel in self.electricity)

        return {m.key[:2] for m in self.modes if power(m.inputs) < OWN_USE * power(m.outputs)}

    @cached_property
    def free_generators(self) -> set[RegionMember]:
        """Those of which any amount can be built for nothing. Batteries aside."""
        return {
            place
            for place in self.generators & self.plants.keys()
            if self.is_free[place] and not any(mode.from_storage for mode in self.plants[place])
        }

    @cached_property
    def water_powered(self) -> set[RegionMember]:
        """Generators of one mode, with no series and no store, that are named as hydro is."""
        with_series = {*self.mapped.series_of_technology, *self.mapped.hydro}
        return {
            place
            for place in (self.generators & set(self.plants)) - with_series
            if len(modes := self.plants[place]) == 1 and not modes[0].from_storage
            if self._is_named_as_hydro(place)
        }

    def _is_named_as_hydro(self, plant: RegionMember) -> bool:
        sets, fuels = self.mapped.dataset.sets, self.plants[plant][0].inputs
        names = [sets["TECHNOLOGY"][plant[1]], *(sets["FUEL"][fuel] for fuel in fuels)]
        return any(_LOOKS_LIKE_WATER.search(str(name)) for name in names)

    @cached_property
    def costs(self) -> dict[tuple[int, int, int], Floats]:
        """The cost of a unit of each mode's activity by year, with fuels but not electricity."""
        regions = range(len(self.mapped.dataset.sets["REGION"]))
        unpriced = {(region, fuel) for region in regions for fuel in self.electricity}
        return find_running_costs(self.mapped.grid, self.modes, unpriced)

    @cached_property
    def prices(self) -> CostScale:
        generating = [mode for mode in self.modes if mode.key[:2] in self.generators]
        backstops = {mode.key for mode in self.other_backstops}
        real = [mode for mode in self.modes if mode.key not in backstops]
        return CostScale(self.mapped, real, generating, self.costs)

    @property
    def cost_scale(self) -> float:
        return self.prices.typical

    def find_served(self, fuels: Iterable[int]) -> list[int]:
        """The fuels that these are, or go into other than as power."""
        return sorted(find_reachable(set(fuels) - self.electricity, self._onward))

    @cached_property
    def discounts(self) -> Floats:
        """What a cost in each year counts for, in the objective."""
        years = np.array(self.mapped.dataset.sets["YEAR"], float)
        return (1 + self.dense("DiscountRate").mean()) ** (years.min() - years - 0.5)

    @cached_property
    def _touching(self) -> dict[RegionMember, list[Mode]]:
        fuels, found = self.hourly_fuels, {}
        for mode in self.modes:
            if self._supplies(mode, fuels) or fuels & set(mode.inputs):
                found[mode.key[:2]] = [m for m in self.modes if m.key[:2] == mode.key[:2]]
        return found

    def _supplies(self, mode: Mode, fuels: set[int]) -> bool:
        stores = ((mode.region, store) for store in (*mode.to_storage, *mode.from_storage))
        return bool(fuels & set(mode.outputs)) or any(store in self.stores for store in stores)

    def _is_forced(self, place: RegionMember, modes: list[Mode]) -> bool:
        """Whether a technology that makes nothing is a demand: it must run, and earns nothing."""
        earns = any(self.costs[mode.key].min() < 0 for mode in modes)
        least = self.dense("TotalTechnologyAnnualActivityLowerLimit")[place]
        name = str(self.mapped.dataset.sets["TECHNOLOGY"][place[1]])
        return bool(least.any()) and not (earns or is_export(name))

    @cached_property
    def _onward(self) -> set[tuple[int, int]]:
        return {
            (taken, made)
            for mode in self.modes
            for taken in mode.inputs
            for made in mode.outputs.keys() - self.electricity
        }

    @cached_property
    def _limited_by_products(self) -> set[int]:
        """What generators give beside electricity, on its way to a taker whose size matters."""
        given = {f for m in self.modes if m.key[:2] in self.generators for f in m.outputs}
        taken = {f for m in self.modes if not self.costless[m.key[:2]] for f in m.inputs}
        return {fuel for fuel in self.find_served(given) if taken & {*self.find_served({fuel})}}

    @cached_property
    def _power_to_power(self) -> set[int]:
        """The fuels that are made from electricity and turned back into it.

        Stores count as fuels here, under negative numbers.
        """
        steps = set()
        for mode in self.modes:
            main = mode.main_inputs
            made = [*mode.outputs, *(-1 - store for store in mode.to_storage)]
            steps |= {(a, b) for a in (*main, *(-1 - s for s in mode.from_storage)) for b in made}
        upstream = find_reachable(self.electricity, [(made, taken) for taken, made in steps])
        return {fuel for fuel in find_reachable(self.electricity, steps) & upstream if fuel >= 0}

    @cached_property
    def _plentiful(self) -> set[int]:
        """Fuels that can be had at any rate, and those that nothing makes."""
        made = {fuel for mode in self.modes for fuel in mode.outputs}
        shaped = {
            fuel
            for mode in self.modes
            if not all(map(is_steady, self.mapped.capacity_factor[mode.key[:2]].T))
            or mode.key[:2] in self.mapped.closed
            for fuel in mode.outputs
        }
        fuels = set(range(len(self.mapped.dataset.sets["FUEL"]))) - made
        free = [mode for mode in self.modes if self.costless[mode.key[:2]]]
        while more := {f for m in free if fuels >= set(m.inputs) for f in m.outputs} - fuels:
            fuels |= more
        return fuels - shaped
