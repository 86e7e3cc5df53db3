"""What in a model runs hour by hour, what follows a demand's profile, and what stays yearly.

Members are positions in their sets. All is read from the data, whatever the year and the plan.
"""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats
from ...dataset.costs import capital_recovery_factor
from ...guessing.modes import Mode, find_running_costs, read_modes
from ...guessing.placeholders import PLACEHOLDER_COST
from ...guessing.shapes import is_steady
from ...study.patterns import matches_any
from ..mapped import Mapped
from .electricity import find_electric_fuels, find_reachable

USUAL_RATE, USUAL_LOAD_FACTOR = 0.06, 0.5
"""The discount rate and the load factor at which plants are costed for the usual price. That price
only sets the solver's scale, so ordinary values serve for every model."""
BACKSTOP_PRICE = 3000.0
"""A running cost of so many times the usual price is a penalty on unserved demand, not a cost."""
MAIN_INPUT = 0.3
"""A fuel is made from electricity if that is at least this share of what its plant takes."""
OWN_USE = 0.5
"""A technology that takes less electricity than this share of what it gives is a plant that uses
some of its own output. One that takes more is a line."""
FREE_FUEL = 0.2
"""A plant that runs for less than this share of the usual price is taken to pay for no fuel."""
UNSERVED_PREFIX = "UNSERVED_"

_LOOKS_LIKE_WATER = re.compile(r"(?i)hy[dr](?!rogen)|^..hy|dam|ror|wat|river")

RegionMember = tuple[int, int]
"""A region, and a technology, a fuel or a store."""


@dataclass(frozen=True)
class Scope:
    """The part of a model that the hourly problem dispatches, and the scale of its prices."""

    mapped: Mapped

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
        return read_modes(self.mapped.grid)

    @cached_property
    def electricity(self) -> set[int]:
        return find_electric_fuels(self.mapped, self.all_modes)

    @cached_property
    def counted(self) -> set[int]:
        """The fuels whose demand the share unserved is of: electricity, and all that are mapped."""
        return self.electricity | {fuel for _, fuel in self.mapped.series_of_fuel}

    @cached_property
    def switched_off(self) -> set[RegionMember]:
        """Backstops, which give way to unserved energy, and what the study says to ignore."""
        names = self.mapped.dataset.sets["TECHNOLOGY"]
        patterns = [*self.mapped.model.backstops, f"{UNSERVED_PREFIX}*"]
        return {
            mode.key[:2]
            for mode in self.all_modes
            if self.treatment(mode.technology) == "ignored"
            or (matches_any(patterns, names[mode.technology]) and self.counted & set(mode.outputs))
        }

    @cached_property
    def modes(self) -> list[Mode]:
        """The modes that can run. One that the study treats as a demand gives no electricity."""

        def as_treated(mode: Mode) -> Mode:
            if self.treatment(mode.technology) != "demand":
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
        such as a CHP plant's heat; and plants' fuels whose supply has a shape or a capacity.
        """
        fuels = self.counted | self._find_power_to_power()
        while True:
            supplying = [mode for mode in self.modes if self._supplies(mode, fuels)]
            more = {f for mode in supplying for f in mode.outputs if self._find_served({f})}
            more |= {f for mode in supplying for f in mode.inputs} - self._plentiful
            if more <= fuels:
                return fuels
            fuels |= more

    @cached_property
    def plants(self) -> dict[RegionMember, list[Mode]]:
        """The technologies that are dispatched in each hour, with all their modes."""
        return {place: own for place, own in self._touching.items() if place not in self.followers}

    @cached_property
    def followers(self) -> dict[RegionMember, list[Mode]]:
        """Technologies that take power for a demand with a profile, or that must run."""
        return {
            place: modes
            for place, modes in self._touching.items()
            if self.treatment(place[1]) == "must-run"
            or (
                not any(self._supplies(mode, self.hourly_fuels) for mode in modes)
                and self._find_served(fuel for mode in modes for fuel in mode.outputs)
            )
        }

    def profile(self, place: RegionMember, year: int) -> Floats:
        """How a follower's activity is spread over the hours, with a mean of 1."""
        if self.treatment(place[1]) == "must-run":
            return self._blend(((1.0, "factor", *place),), year)
        served = self._find_served(fuel for mode in self.followers[place] for fuel in mode.outputs)
        demands = self.dense("SpecifiedAnnualDemand")[place[0], :, year]
        parts = tuple((float(demands[f]), "demand", place[0], f) for f in sorted(served))
        return self._blend(parts, year)

    @cached_property
    def costless(self) -> Bools:
        """By region and technology: whether any amount of it can be had for nothing."""
        dense, factors = self.dense, self.mapped.capacity_factor
        caps = dense("TotalAnnualMaxCapacity"), dense("TotalAnnualMaxCapacityInvestment")
        costless = ~np.any([(cap >= 0) & (cap < self.no_limit) for cap in caps], axis=(0, 3))
        costless &= np.maximum(dense("CapitalCost"), dense("FixedCost")).max(2) <= PLACEHOLDER_COST
        costless &= (dense("OperationalLife") > 0) & (dense("CapacityToActivityUnit") > 0)
        costless &= (factors > 0).all(axis=(2, 3)) & ~np.ptp(factors, axis=2).any(axis=2)
        costless &= (self.mapped.availability > 0).all(axis=2)
        costless &= ~dense("ReserveMarginTagTechnology").any(axis=2)
        for place in (*self.mapped.series_of_technology, *self.mapped.hydro):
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
    def water_powered(self) -> set[RegionMember]:
        """Generators with no series that burn nothing, or that are named as hydro is."""
        found, with_series = set(), {*self.mapped.series_of_technology, *self.mapped.hydro}
        for place in (self.generators & set(self.plants)) - with_series:
            modes = self.plants[place]
            is_cheap = self.costs[modes[0].key].max() < FREE_FUEL * self.usual_price
            burns = any(mode.inputs or mode.emissions for mode in modes)
            is_water = not burns or self.is_named_as_hydro(place)
            if is_water and is_cheap and len(modes) == 1 and not modes[0].from_storage:
                found.add(place)
        return found

    def is_named_as_hydro(self, plant: RegionMember) -> bool:
        sets, fuels = self.mapped.dataset.sets, self.plants[plant][0].inputs
        names = [sets["TECHNOLOGY"][plant[1]], *(sets["FUEL"][fuel] for fuel in fuels)]
        return any(_LOOKS_LIKE_WATER.search(str(name)) for name in names)

    @property
    def no_limit(self) -> float:
        return self.mapped.no_limit

    @cached_property
    def costs(self) -> dict[tuple[int, int, int], Floats]:
        """The cost of a unit of each mode's activity by year, with fuels but not electricity."""
        regions = range(len(self.mapped.dataset.sets["REGION"]))
        unpriced = {(region, fuel) for region in regions for fuel in self.electricity}
        return find_running_costs(self.mapped.grid, self.modes, unpriced)

    @cached_property
    def usual_price(self) -> float:
        """The median generator's rough cost for a unit of electricity, in the model's money."""
        dense, prices = self.dense, []
        for mode in (mode for mode in self.modes if mode.key[:2] in self.generators):
            place = mode.key[:2]
            annuity = capital_recovery_factor(USUAL_RATE, max(dense("OperationalLife")[place], 1))
            yearly = annuity * dense("CapitalCost")[place].mean() + dense("FixedCost")[place].mean()
            output = USUAL_LOAD_FACTOR * dense("CapacityToActivityUnit")[place] or 1.0
            prices.append(yearly / output + self.costs[mode.key].mean())
        real = [price for price in prices if price > PLACEHOLDER_COST * min(max(prices), 1e-2)]
        return float(np.quantile(real, 0.5, method="lower")) if real else 1.0

    @cached_property
    def dearest_price(self) -> float:
        """The highest running cost of anything that is dispatched, or the usual price.

        A cost beyond `BACKSTOP_PRICE` is a penalty, which no planner would pay to serve demand.
        """
        costs = (np.abs(self.costs[m.key]).max() for own in self.plants.values() for m in own)
        real = (cost for cost in costs if cost < BACKSTOP_PRICE * self.usual_price)
        return float(max([self.usual_price, *real]))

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

    @cached_property
    def _steps(self) -> set[tuple[int, int]]:
        return {(taken, made) for m in self.modes for taken in m.inputs for made in m.outputs}

    def _find_served(self, fuels: Iterable[int]) -> set[int]:
        """The fuels with a specified demand that these are, or go into other than as power."""
        onward = [step for step in self._steps if step[1] not in self.electricity]
        demanded = np.asarray(self.mapped.demanded.any(axis=(0, 2)))
        return {f for f in find_reachable(set(fuels) - self.electricity, onward) if demanded[f]}

    def _find_power_to_power(self) -> set[int]:
        """The fuels that are made from electricity and turned back into it.

        Stores count as fuels here, under negative numbers.
        """
        steps = set()
        for mode in self.modes:
            taken = {f: ratio.max() for f, ratio in mode.inputs.items()}
            main = [f for f, ratio in taken.items() if ratio >= MAIN_INPUT * sum(taken.values())]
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
            for fuel in mode.outputs
        }
        fuels = set(range(len(self.mapped.dataset.sets["FUEL"]))) - made
        free = [mode for mode in self.modes if self.costless[mode.key[:2]]]
        while more := {f for m in free if fuels >= set(m.inputs) for f in m.outputs} - fuels:
            fuels |= more
        return fuels - shaped

    def _blend(self, parts: tuple[tuple[float, str, int, int], ...], year: int) -> Floats:
        """The weighted sum of hourly series. Equal sums are one array, which the solver pools."""
        hourly = {"factor": self.mapped.hourly_factor, "demand": self.mapped.hourly_demand}
        series = [(w, hourly[kind](r, member, year)) for w, kind, r, member in parts if w]
        weights = sum(w for w, _ in series)
        recipe = tuple((round(w / weights, 12), id(shape)) for w, shape in series)
        if recipe not in self._profiles:
            total = sum((w * shape for w, shape in series), np.zeros(len(self.mapped.record)))
            shape = total / total.mean() if total.any() else total + 1
            self._profiles[recipe] = self._profiles.setdefault(shape.round(9).tobytes(), shape)
        return self._profiles[recipe]

    @cached_property
    def _profiles(self) -> dict[Hashable, Floats]:
        return {}
