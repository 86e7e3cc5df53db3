"""Plant that must run gives all that it can, unless the model limits its activity:

    activity >= AvailabilityFactor x mean capacity factor x capacity

Its hours follow its capacity factors, so that is all that it can give in each of them too.
"""

from collections.abc import Collection

import numpy as np

from ..guessing.placeholders import PLACEHOLDER_LIMIT, is_round_placeholder
from ..model.network.scope import Scope
from .yearly_part import YearlyPart

ROOM = 1e-5
"""The solver needs so much to spare beside the model's own limit on availability."""


def require_output(scope: Scope, part: YearlyPart, years: Collection[int]) -> None:
    limits = scope.dense("TotalTechnologyAnnualActivityUpperLimit")
    is_open = (limits < 0) | (limits >= PLACEHOLDER_LIMIT) | is_round_placeholder(limits)
    for place, modes in scope.followers.items():
        if scope.treatment(place[1]) != "must-run" or scope.costless[place]:
            continue
        for year in (year for year in years if is_open[*place, year]):
            share = scope.mapped.hourly_factor(*place, year).mean()
            share *= min(scope.mapped.availability[*place, year], 1.0) * (1 - ROOM)
            columns = (part.activity(mode.key, year) for mode in modes)
            row = {column: 1.0 for column in columns if column is not None}
            row[part.capacity(place, year)] = -share * scope.dense("CapacityToActivityUnit")[place]
            part.add_row(row, 0.0, np.inf)
