"""What outages leave of each plant on average, and what it gives when none of its units is out.

The mean of any dispatch under outages is a dispatch of the plants' mean capacities. So the hourly
problem with those makes up every loss within the model's limits, and its optimum is a lower bound.

A CapacityFactor below 1, of a plant that follows no series, holds its outages already as far as it
goes. The units that are in service then give more than that factor.

A lower limit on a plant's activity may ask for more than its outages leave. The hourly problem
keeps that limit, so it overcounts the plant. The trials of a plan do not.
"""

import numpy as np

from ..arrays import Floats
from ..dataset.costs import in_service
from ..model.network.scope import HourlyScope, RegionMember
from ..study.outages import Outages

WEEKS_PER_YEAR = 52
ROUNDING, ROOM = 1e-6, 1e-3
"""A share that lacks more than the first for a lower limit is raised to the second above it."""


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
    shares = raise_to_lower_limits(scope, _find_mean_shares(scope, outages))
    return shares if (shares < 1 - 1e-12).any() else None


def raise_to_lower_limits(
    scope: HourlyScope, shares: Floats, built: Floats | None = None
) -> Floats:
    """Shares of capacity with which what exists, and what is `built`, can give all that it owes."""
    dense, raised = scope.dense, shares.copy()
    standing = dense("ResidualCapacity")
    if built is not None:
        standing = standing + in_service(scope.mapped.grid, built, dense("OperationalLife"))
    by_mode = dense("TechnologyActivityByModeLowerLimit").clip(min=0).sum(axis=2)
    yearly = np.maximum(dense("TotalTechnologyAnnualActivityLowerLimit"), by_mode)
    in_all = dense("TotalTechnologyModelPeriodActivityLowerLimit")
    is_owing = (shares < 1).any(axis=2) & ((yearly > 0).any(axis=2) | (in_all > 0))
    for place in ((r, t) for r, t in np.argwhere(is_owing).tolist()):
        factors = [scope.mapped.hourly_factor(*place, y).mean() for y in range(shares.shape[2])]
        most = standing[place] * dense("CapacityToActivityUnit")[place] * factors
        owed = np.divide(yearly[place], most, out=0 * most, where=most > 0)
        if in_all[place] > shares[place] @ most > 0:
            owed = np.maximum(owed, in_all[place] / most.sum())
        is_short = owed > shares[place] * (1 + ROUNDING)
        raised[place] = np.where(is_short, np.minimum(owed * (1 + ROOM), 1.0), shares[place])
    return raised


def find_overcounted(
    scope: HourlyScope, outages: Outages | None, built: Floats
) -> dict[RegionMember, Floats]:
    """The plants of which a replay has more than outages leave, and by what factor in each year."""
    shares = _find_mean_shares(scope, outages)
    counted = raise_to_lower_limits(scope, raise_to_lower_limits(scope, shares), built)
    places = np.argwhere((counted > shares).any(axis=2)).tolist()
    return {(r, t): counted[r, t] / shares[r, t] for r, t in places}


def _find_mean_shares(scope: HourlyScope, outages: Outages | None) -> Floats:
    shares = np.ones((*scope.costless.shape, len(scope.discounts)))
    for place in (*scope.plants, *scope.must_run):
        if outages and (failure := outages.failure_of(scope.name("TECHNOLOGY", place))):
            full = [find_full_output(scope, outages, place, y) for y in range(shares.shape[2])]
            shares[place] = np.minimum((1 - failure.rate) * np.array(full), 1.0)
    return shares
