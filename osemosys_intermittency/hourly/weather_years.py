"""The weather years are alternatives for one model year, so no plant borrows from another.

A limit on one plant's output holds in each of them. Limits that plants share, on fuel and
emissions, hold on their mean. For each weather year w:

    output(w) <= TotalTechnologyAnnualActivityUpperLimit
    output(w) <= AvailabilityFactor x mean capacity factor(w) x capacity
    output(w) / mean capacity factor(w) is the same in each     for hydro on a supply of water
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ..conversions import HOURS_PER_YEAR
from ..joint_solver.problem import Flow
from ..model.network.scope import RegionMember
from .pools import Pool
from .year_hours import NEVER_BINDING, YearHours
from .yearly_part import YearlyBuilder

WHOLE_YEAR = 0.95 * HOURS_PER_YEAR


def limit_each_weather_year(
    part: YearlyBuilder,
    hours: YearHours,
    flows: Mapping[Pool, Sequence[Flow]],
    spans: Sequence[slice],
) -> None:
    """Parts of years, as at the ends of a record, count towards the mean alone."""
    whole = [n for n, span in enumerate(spans) if span.stop - span.start > WHOLE_YEAR]
    for pools, _ in hours.plants if len(spans) > 1 else ():
        if pools and all(pool.linked and len(pool.modes) == 1 for pool in pools):
            outputs = {n: [flows[pool][n].activity[0] for pool in pools] for n in whole}
            if (place := pools[0].modes[0][:2]) in hours.scope.plants:
                _limit_plant(part, hours, place, outputs, spans)


def _limit_plant(
    part: YearlyBuilder,
    hours: YearHours,
    place: RegionMember,
    outputs: Mapping[int, list[int]],
    spans: Sequence[slice],
) -> None:
    scope, key = hours.scope, (*place, hours.year)
    if scope.treatment(place[1]) in ("ignored", "dispatchable") or place in scope.mapped.hydro:
        return
    shape, term = scope.mapped.hourly_factor(*key), hours.capacity.get(place)
    factors = {n: float(shape[spans[n]].mean()) for n in outputs}
    limit, share = (
        scope.dense("TotalTechnologyAnnualActivityUpperLimit")[key],
        scope.mapped.availability[key],
    )
    for number, columns in outputs.items() if place in scope.generators else ():
        row = dict.fromkeys(columns, 1.0)
        if 0 < limit < NEVER_BINDING * hours.scale:
            part.add_row(row, -np.inf, limit)
        if 0 < share < 1 and term is not None and term.column is not None:
            part.add_row(row | {term.column: -share * factors[number] * term.scale}, -np.inf, 0.0)
    if place in scope.water_powered and scope.plants[place][0].inputs and outputs:
        # What one year does not need, it can spill.
        first, *others = ({outputs[n][0]: 1 / (factors[n] or 1.0)} for n in outputs)
        for other in others:
            part.add_row(first | {j: -w for j, w in other.items()}, 0.0, 0.0)
