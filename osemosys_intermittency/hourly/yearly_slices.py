"""The fewest slices on which the yearly part of the hourly problem loses nothing."""

import numpy as np

from ..arrays import Floats
from ..model.network.scope import HourlyScope
from ..model.reslicing.own_slices import MOST_SLICES, group_slices, merge_slices
from ..slicing.structure import TimeStructure


def choose_yearly_slices(scope: HourlyScope) -> TimeStructure:
    """The model's own slices, merged wherever only the hours tell them apart.

    Those stay apart in which other sectors' demands or capacity factors differ, and so does the
    peak if there is a reserve margin. The plan is checked on all of them.
    """
    mapped = scope.mapped
    count, features = len(mapped.old.names), []
    hourly, sized = scope.plants.keys() | scope.switched_off, _find_capacity_limited(scope)
    for place in {mode.key[:2] for mode in scope.modes} - hourly:
        features += _normalise(mapped.capacity_factor[place])
    for region, fuel in np.argwhere(mapped.demanded.any(axis=2)).tolist():
        if fuel not in scope.hourly_fuels and fuel in sized:
            features += _normalise(mapped.demand_rate[region, fuel])
    peak = np.zeros(count, np.int64)
    if has_reserve_margin(scope):
        demands = scope.dense("SpecifiedAnnualDemand")[..., -1]
        places = [(r, f) for r in range(len(demands)) for f in scope.electricity]
        total = (
            sum(demands[place] * mapped.hourly_demand(*place, -1) for place in places)
            + 0 * scope.flat
        )
        peak[mapped.weigh_slices(-1).average(total).argmax()] = 1
    table = np.array([np.zeros(count), *features]).T
    return merge_slices(mapped, group_slices(table, MOST_SLICES, peak))


def has_reserve_margin(scope: HourlyScope) -> bool:
    tagged = scope.dense("ReserveMarginTagFuel").any(axis=1)
    return bool((tagged * scope.dense("ReserveMargin")).any())


def _normalise(by_slice_and_year: Floats) -> list[Floats]:
    return [own / own.mean() for own in np.unique(by_slice_and_year, axis=1).T if own.any()]


def _find_capacity_limited(scope: HourlyScope) -> set[int]:
    """Fuels in whose supply some plant has a size that matters."""
    fuels: set[int] = set()
    while True:
        modes = (m for m in scope.modes if not scope.costless[m.key[:2]] or fuels & set(m.inputs))
        if fuels >= (more := {fuel for mode in modes for fuel in mode.outputs}):
            return fuels
        fuels |= more
