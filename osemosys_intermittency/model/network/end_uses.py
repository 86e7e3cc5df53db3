"""In which hours electricity is used by what cannot choose them.

An end use follows the demand that it serves. If the model gives that demand by slice, the end use
may take a different share of it in each slice, as the model's own equations allow. If it is only a
yearly total, the end use follows the hourly demand for electricity.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints
from ...guessing.modes import LONGEST_CHAIN, Mode
from ...guessing.shapes import is_steady
from .scope import HourlyScope, RegionMember


@dataclass(frozen=True)
class EndUses:
    """Shapes have a mean of 1. Equal ones are one array, which the solver pools."""

    scope: HourlyScope
    _shapes: dict[Hashable, Floats] = field(default_factory=dict)

    def shape_demand(self, region: int, fuel: int, year: int) -> Floats:
        """The hourly demand at an electricity fuel: that of the nearest one on the grid that has a
        series or, if none has, the model's own."""
        mapped = self.scope.mapped
        nearest = self._find_nearest(region, fuel)
        amounts = self.scope.dense("SpecifiedAnnualDemand")[..., year]
        if not nearest:
            nearest = [(region, f) for f in sorted(self.scope.counted) if amounts[region, f]]
        weights = [float(amounts[at]) for at in nearest]
        hourly = [mapped.hourly_demand(*at, year) for at in nearest]
        return self._blend(
            list(zip(weights if any(weights) else [1.0] * len(hourly), hourly, strict=True))
        )

    def shape(self, place: RegionMember, year: int) -> Floats:
        """How a technology's yearly activity is spread over the hours."""
        scope, mapped = self.scope, self.scope.mapped
        if scope.treatment(place[1]) == "must-run":
            return self._blend([(1.0, mapped.hourly_factor(*place, year))])
        served, specified, yearly = self._list_demands(place, year)
        parts = [
            (amount, mapped.hourly_demand(place[0], fuel, year))
            for fuel, amount in zip(served, specified.tolist(), strict=True)
            if amount
        ]
        for fuel, amount in zip(served, yearly.tolist(), strict=True):
            if amount and (place[0], fuel) in mapped.series_of_fuel:
                parts.append((amount, mapped.hourly_demand(place[0], fuel, year)))
            elif amount:
                parts.append((amount, self._shape_yearly_use(place, year)))
        return self._blend(parts or [(1.0, self._shape_yearly_use(place, year))])

    def split_by_slice(
        self, place: RegionMember, year: int, groups: Ints
    ) -> list[tuple[Floats, Floats]] | None:
        """For each group of the model's slices, what a rate of 1 in it is on those slices and in
        the hours. None unless the technology serves only demands that are given by slice."""
        mapped, (served, specified, yearly) = self.scope.mapped, self._list_demands(place, year)
        if self.scope.treatment(place[1]) == "must-run" or yearly.any() or not specified.any():
            return None
        rates = specified @ mapped.demand_rate[place[0], served, :, year]
        if not is_steady(rates) or (
            groups.any() and not is_steady(mapped.capacity_factor[*place, :, year])
        ):
            mapped.old.require_map(f"What {self.scope.name('TECHNOLOGY', place)} serves")
        weights, split = mapped.weigh_slices(year), []
        for inside in (groups == group for group in range(groups.max() + 1)):
            mean = np.average(rates[inside], weights=weights.year_split[inside].clip(min=1e-12))
            own = (inside * (rates / mean if mean else 1.0)).round(12)
            if (key := (id(weights), own.tobytes())) not in self._shapes:
                self._shapes[key] = weights.spread(own)
            split.append((own, self._shapes[key]))
        return split

    @cached_property
    def likely_take(self) -> Floats:
        """By year: the electricity that other sectors would take if the technologies that can meet
        a demand had equal shares of it. It only sets the solver's scale."""
        scope, makers = self.scope, defaultdict[RegionMember, int](int)
        final = np.maximum(*map(scope.dense, ("SpecifiedAnnualDemand", "AccumulatedAnnualDemand")))
        others = [m for m in scope.modes if m.outputs and not scope.electricity & m.outputs.keys()]
        for mode in others:
            for fuel in mode.outputs:
                makers[mode.region, fuel] += 1
        needed = final
        for _ in range(LONGEST_CHAIN // 2):
            used = np.zeros_like(final)
            for mode in others:
                activity = np.min(
                    [
                        needed[mode.region, f] / makers[mode.region, f] / r.max()
                        for f, r in mode.outputs.items()
                    ],
                    axis=0,
                )
                for fuel, ratio in mode.inputs.items():
                    used[mode.region, fuel] += ratio * activity
            needed = final + used
        return used[:, sorted(scope.counted)].sum(axis=(0, 1))

    def _list_modes(self, place: RegionMember) -> list[Mode]:
        return self.scope.followers.get(place) or self.scope.plants[place]

    def _list_demands(self, place: RegionMember, year: int) -> tuple[list[int], Floats, Floats]:
        """The fuels that a technology serves, and their demands by slice and by year alone."""
        if place not in self._served:
            made = {fuel for mode in self._list_modes(place) for fuel in mode.outputs}
            self._served[place] = self.scope.find_served(made)
        at = place[0], self._served[place], year
        specified = self.scope.dense("SpecifiedAnnualDemand")[at]
        return (
            at[1],
            specified,
            (self.scope.dense("AccumulatedAnnualDemand")[at] - specified).clip(min=0),
        )

    def _shape_yearly_use(self, place: RegionMember, year: int) -> Floats:
        """The hourly demand. A CapacityFactor by slice says how much of the use is in each."""
        mapped = self.scope.mapped
        taken = {
            f for mode in self._list_modes(place) for f in mode.inputs
        } & self.scope.electricity
        shape = self.shape_demand(place[0], min(taken), year) if taken else self.scope.flat
        if is_steady(factors := mapped.capacity_factor[*place, :, year]):
            return shape
        weights = mapped.weigh_slices(year)
        if (key := (id(shape), id(weights), factors.tobytes())) not in self._shapes:
            of_hour = mapped.old.require_map(
                f"The CapacityFactor of {self.scope.name('TECHNOLOGY', place)}"
            )
            self._shapes[key] = shape * (factors / weights.average(shape).clip(min=1e-9))[of_hour]
        return self._shapes[key]

    def _find_nearest(self, region: int, fuel: int) -> list[RegionMember]:
        mapped = self.scope.mapped
        shaped = sorted(at for at in mapped.series_of_fuel if at[1] in self.scope.electricity)
        reached = {fuel}
        while not (found := [at for at in shaped if at[0] == region and at[1] in reached]):
            further = {f for line in self._lines if line & reached for f in line} - reached
            if not further:
                return [at for at in shaped if at[0] == region] or shaped
            reached |= further
        return found

    @cached_property
    def _lines(self) -> set[frozenset[int]]:
        electric = self.scope.electricity
        return {frozenset({*m.inputs, *m.outputs} & electric) for m in self.scope.modes if m.inputs}

    @cached_property
    def _served(self) -> dict[RegionMember, list[int]]:
        return {}

    def _blend(self, parts: list[tuple[float, Floats]]) -> Floats:
        weights: dict[int, float] = defaultdict(float)
        for weight, shape in parts:
            weights[id(shape)] += weight / sum(part[0] for part in parts)
        recipe = frozenset((key, round(weight, 12)) for key, weight in weights.items())
        if recipe not in self._shapes:
            total = sum((weight * shape for weight, shape in parts), 0 * self.scope.flat)
            shape = total / total.mean() if total.any() else total + 1
            self._shapes[recipe] = self._shapes.setdefault(shape.round(9).tobytes(), shape)
        return self._shapes[recipe]
