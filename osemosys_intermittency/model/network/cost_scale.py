"""The scale of a model's costs, which prices shortages, breaks ties and tells token costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...guessing.modes import USUAL_LOAD_FACTOR, Mode, find_capacity_costs, find_running_costs
from ...guessing.survey import find_typical
from ..mapped import Mapped

EXTREME = 3000.0
"""A running cost of so many times the cost scale is left aside until there is a shortage."""
PROHIBITIVE, MANY_PLANTS = 30.0, 3
"""Plant so many times dearer than so many others, which could meet demand and are at least a third
of all, sets no scale."""


@dataclass(frozen=True)
class CostScale:
    """Costs of a unit of electricity, in the model's money. Backstops have no part in them."""

    mapped: Mapped
    modes: list[Mode]
    generating: list[Mode]
    running: Mapping[tuple[int, int, int], Floats]

    @cached_property
    def capacity_costs(self) -> Floats:
        return find_capacity_costs(self.mapped.grid)

    @cached_property
    def typical(self) -> float:
        """That of the median plant or, if it is more, of the last that mean demand calls on."""
        offers = sorted(
            (self._cost_in_full(mode), potential, mode.key[:2] in self.mapped.series_of_technology)
            for mode in self.generating
            if not mode.from_storage and (potential := self._find_potential(mode)) > 0
        )
        demands = self.mapped.dense("SpecifiedAnnualDemand")[
            :, sorted(self.mapped.electricity.fuels)
        ]
        lacking, marginal = demands.sum(axis=(0, 1)).max(), 0.0
        for count in range(max(MANY_PLANTS, len(offers) // 3), len(offers)):
            is_enough = sum(offer[1] for offer in offers[:count]) >= lacking
            if is_enough and offers[count][0] > PROHIBITIVE * offers[count - 1][0] > 0:
                offers = offers[:count]
                break
        for cost, potential, is_variable in offers:
            if lacking > 0 and not is_variable:
                lacking, marginal = lacking - potential, cost
        typical = find_typical([offer[0] for offer in offers])
        return max(typical, marginal if lacking <= 0 else 0.0)

    @cached_property
    def dearest(self) -> float:
        """The highest running cost of a plant that is not extreme, or the cost scale."""
        costs = (
            self._by_output(mode, np.abs(self.running[mode.key]).max()) for mode in self.generating
        )
        return float(
            max([self.typical, *(cost for cost in costs if cost < EXTREME * self.typical)])
        )

    def find_highest(self, is_building: bool) -> float:
        """The most that a unit could cost: on the dearest fuel and, if a plant is built for it, in
        one hour of the year."""
        unpriced = {(mode.region, f) for mode in self.modes for f in self.mapped.electricity.fuels}
        costs = find_running_costs(self.mapped.grid, self.modes, unpriced, choose=np.fmax.reduce)
        hours = is_building * HOURS_PER_YEAR * USUAL_LOAD_FACTOR
        return max(
            (
                self._by_output(
                    mode, (costs[mode.key] + hours * self.capacity_costs[mode.key[:2]]).max()
                )
                for mode in self.generating
                if mode.key in costs and self._find_potential(mode) > 0
            ),
            default=0.0,
        )

    @cached_property
    def _supplied(self) -> set[int]:
        """The fuels that a mode gives, whose own fuels are supplied too."""
        supplied, before = {fuel for mode in self.modes for fuel in mode.outputs}, None
        while supplied != before:
            fed = [mode for mode in self.modes if mode.main_inputs <= supplied]
            supplied, before = {fuel for mode in fed for fuel in mode.outputs}, supplied
        return supplied

    def _cost_in_full(self, mode: Mode) -> float:
        cost = self.capacity_costs[mode.key[:2]].mean() + self.running[mode.key].mean()
        return self._by_output(mode, cost)

    def _sum_output(self, mode: Mode) -> float:
        electric = self.mapped.electricity.fuels
        return float(sum(ratio.max() for fuel, ratio in mode.outputs.items() if fuel in electric))

    def _by_output(self, mode: Mode, cost: float) -> float:
        return float(cost / (self._sum_output(mode) or np.inf))

    def _find_potential(self, mode: Mode) -> float:
        """The most electricity that a mode could give in a year, by its own limits on capacity."""
        if not mode.main_inputs <= self._supplied:
            return 0.0
        place, dense = mode.key[:2], self.mapped.dense
        most, yearly = (
            np.where(limit < 0, np.inf, limit)
            for limit in (
                dense(f"TotalAnnualMaxCapacity{end}")[place] for end in ("", "Investment")
            )
        )
        capacity = np.minimum(most, dense("ResidualCapacity")[place] + yearly.cumsum()).max()
        rate = dense("CapacityToActivityUnit")[place] * self.mapped.capacity_factor[place].mean()
        return (
            float(capacity * rate * self._sum_output(mode))
            if rate * self._sum_output(mode)
            else 0.0
        )
