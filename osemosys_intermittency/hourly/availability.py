"""What outages leave of each plant on average, and what it gives when none of its units is out.

The mean of any dispatch under outages is a dispatch of the plants' mean capacities. So the hourly
problem with those makes up every loss within the model's limits, and its optimum is a lower bound.

A CapacityFactor below 1, of a plant that follows no series, holds its outages already as far as it
goes. The units that are in service then give more than that factor.
"""

import numpy as np

from ..arrays import Floats
from ..model.network.scope import HourlyScope, RegionMember
from ..study.outages import Outages

WEEKS_PER_YEAR = 52


def find_full_output(
    scope: HourlyScope, outages: Outages | None, place: RegionMember, year: int
) -> float:
    """What a plant gives with every unit in service, against what the model's factors say."""
    failure = outages.failure_of(scope.name("TECHNOLOGY", place)) if outages else None
    if failure is None or place in scope.mapped.series_of_technology:
        return 1.0
    in_service = (1 - failure.rate) * (1 - failure.maintenance_weeks / WEEKS_PER_YEAR)
    highest = float(scope.mapped.hourly_factor(*place, year).max())
    return max(1 / max(highest, in_service), 1.0)


def find_mean_availability(scope: HourlyScope, outages: Outages | None) -> Floats | None:
    """By region, technology and year, the share of each plant's hourly capacity that is left.

    It is never less than what the model insists that existing plant gives. None if all is left.
    """
    dense, shares = scope.dense, np.ones((*scope.costless.shape, len(scope.discounts)))
    for place in (*scope.plants, *scope.must_run) if outages else ():
        if not (outages and (failure := outages.failure_of(scope.name("TECHNOLOGY", place)))):
            continue
        for year, least in enumerate(dense("TotalTechnologyAnnualActivityLowerLimit")[place]):
            share = (1 - failure.rate) * find_full_output(scope, outages, place, year)
            if least > 0 and (standing := dense("ResidualCapacity")[*place, year]):
                standing *= dense("CapacityToActivityUnit")[place]
                share = max(
                    share,
                    1.001
                    * least
                    / (standing * scope.mapped.hourly_factor(*place, year).mean() or 1.0),
                )
            shares[*place, year] = min(share, 1.0)
    return shares if (shares < 1 - 1e-12).any() else None
