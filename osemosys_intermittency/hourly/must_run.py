"""Plant that must run gives all that it can, up to the model's limit on its yearly activity:

    activity >= min(share x mean capacity factor x capacity, limit)

The share is AvailabilityFactor or, if that is less, what outages leave, and it can give no more.
Its hours follow its capacity factors, so that is all that it can give in each of them too. Under a
limit that is not linear in the capacity, so a plan asks it only of what stands already. That keeps
the bound true, and the replay asks it of all.
"""

import numpy as np

from ..model.network.scope import HourlyScope
from .options import FormulationOptions
from .row_kinds import RowKind
from .yearly_part import YearlyBuilder

ROOM = 1e-5
"""The solver needs so much to spare beside the model's own limits."""


def require_output(scope: HourlyScope, part: YearlyBuilder, options: FormulationOptions) -> None:
    years, places = options.years, [at for at in scope.must_run if not scope.costless[at]]
    is_limit = part.is_kept & (part.translated.kinds == RowKind.LIMIT) & bool(places)
    owners = part.translated.places(is_limit, "TECHNOLOGY")
    for place in places:
        limits = scope.dense("TotalTechnologyAnnualActivityUpperLimit")[place]
        # A limit that was taken for a placeholder is not among the rows that are kept.
        is_real = np.isin(limits, part.row_upper[owners == place[1]])
        for year in years:
            share = scope.mapped.hourly_factor(*place, year).mean()
            in_service = options.share_in_service(place, year)
            share *= min(scope.mapped.availability[*place, year], in_service)
            share *= scope.dense("CapacityToActivityUnit")[place]
            columns = (part.activity(mode.key, year) for mode in scope.followers[place])
            row = {column: 1 / (1 - ROOM) for column in columns if column is not None}
            if in_service < 1:
                most = dict.fromkeys(row, 1.0) | {part.capacity(place, year): -share}
                part.add_row(most, -np.inf, 0.0)
            if is_real[year]:
                built = sum(part.lower[column] for column in part.list_builds(place, year))
                standing = built + part.residual(place, year, "TECHNOLOGY")
                part.add_row(row, min(share * standing, limits[year]), np.inf)
            else:
                part.add_row(row | {part.capacity(place, year): -share}, 0.0, np.inf)
