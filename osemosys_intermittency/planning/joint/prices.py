"""The price of electricity in each model year, and what plants that follow the weather earn.

A price is the cost of one more MWh in an hour or, if the model's units are not established, of one
more unit of its energy in its own money. Where it is set by the penalty on unserved energy it means
nothing, so those hours are counted and left out.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import HOURS_PER_YEAR
from ...dispatch.events import find_runs, merge_periods
from ...hourly.totals import sum_net_power
from ...hourly.year_solution import YearSolution
from ..years_replay import ReplayPrices

DURATIONS = np.linspace(0, 1, 201)
"""The shares of the time at which a duration curve is read."""

CRITICAL_SHARE = 0.5
"""Critical periods are the dearest hours that hold this share of all prices above the median."""
_NODES = ["year", "node", "demand_gwh", "mean_price", "demand_weighted_price", "penalty_hours"]
_EARNINGS = ["year", "technology", "available_gwh", "priced_gwh", "revenue", "mean_price"]


def sum_up_prices(years: Iterable[YearSolution]) -> ReplayPrices:
    nodes, earnings, durations = [], [], {}
    for year in years:
        name = int(year.hours.scope.mapped.dataset.sets["YEAR"][year.hours.year])
        prices = _convert_prices(year)
        nodes += [(name, *row) for row in _list_nodes(year, prices)]
        earnings += [(name, *row) for row in _list_earnings(year, prices)]
        durations[name] = _rank_prices(year, prices)
    return ReplayPrices(
        pd.DataFrame(nodes, columns=_NODES).set_index(_NODES[:2]),
        pd.DataFrame(earnings, columns=_EARNINGS).set_index(_EARNINGS[:2]),
        pd.DataFrame(durations, DURATIONS),
    )


def _convert_prices(year: YearSolution) -> Floats:
    """USD/MWh by row and hour, with NaN where the penalty sets the price. A surplus can always be
    spilt, so a price below zero is the solver's distance from the optimum."""
    unit = year.hours.scope.mapped.units.usd_per_mwh
    return np.where(year.prices > year.scarcity_price, np.nan, unit * year.prices.clip(min=0))


def _get_demands(year: YearSolution) -> dict[tuple[int, int], Floats]:
    electricity, least = year.hours.scope.electricity, 1e-9 * year.hours.scale
    return {at: d for at, d in year.demand.items() if at[1] in electricity and d.mean() > least}


def _list_nodes(year: YearSolution, prices: Floats) -> Iterator[tuple[Any, ...]]:
    scope = year.hours.scope
    for place, demand in _get_demands(year).items():
        price = prices[year.hours.node[place]]
        yield (
            scope.name("FUEL", place),
            scope.mapped.units.gwh * demand.mean(),
            _average(price, year.hours.flat),
            _average(price, demand),
            HOURS_PER_YEAR * np.isnan(price).mean(),
        )


def _list_earnings(year: YearSolution, prices: Floats) -> Iterator[tuple[Any, ...]]:
    scope, gwh = year.hours.scope, year.hours.scope.mapped.units.gwh
    for place in sorted(scope.generators & scope.mapped.series_of_technology.keys()):
        modes = (scope.plants.get(place) or scope.followers.get(place)) or ()
        running = [
            mode for mode in modes if mode.key in year.rates and sum_net_power(year, mode) > 0
        ]
        if not running:
            continue
        output = gwh * sum(sum_net_power(year, mode) * year.rates[mode.key] for mode in running)
        if np.mean(output) <= 1e-6 * gwh * year.hours.scale:
            continue
        best = max(running, key=lambda mode: sum_net_power(year, mode))
        net = year.hours.net(best)
        node = max((at for at in net if at[1] in scope.electricity), key=net.__getitem__)
        price = prices[year.hours.node[node]]
        most = year.capacity.get(place)
        available = output if most is None else gwh * sum_net_power(year, best) * most
        yield (
            scope.name("TECHNOLOGY", place),
            np.mean(available),
            np.mean(available * ~np.isnan(price)),
            np.mean(output * np.nan_to_num(price)) / (gwh * scope.mapped.units.usd_per_mwh),
            _average(price, year.hours.flat),
        )


def _rank_prices(year: YearSolution, prices: Floats) -> Floats:
    """The price that demand pays, dearest first. An hour with the penalty has no price."""
    demands = _get_demands(year)
    paid = sum((prices[year.hours.node[at]] * own for at, own in demands.items()), 0 * prices[0])
    asked = sum(demands.values(), 0 * year.hours.flat)
    ranked = np.sort(paid / np.where(asked > 0, asked, 1.0))[::-1]
    return ranked[np.round(DURATIONS * (len(ranked) - 1)).astype(int)]


def _average(price: Floats, weights: Floats) -> float:
    total = weights[~np.isnan(price)].sum()
    return float(np.nansum(price * weights) / total) if total > 0 else np.nan


def find_critical_periods(years: Iterable[YearSolution], time: pd.DatetimeIndex) -> pd.DataFrame:
    """The spells whose prices pay for the capacity, the weightiest first."""
    rent = np.zeros(len(time))
    for year in years:
        paid = year.counted(
            {at: year.prices[year.hours.node[at]] * own for at, own in year.demand.items()}
        )
        above = (paid - np.median(paid)).clip(min=0)
        rent += above / (above.sum() or 1.0)
    order = np.argsort(-rent, kind="stable")
    is_dear = np.zeros(len(time), bool)
    is_dear[order[: np.searchsorted(rent[order].cumsum(), CRITICAL_SHARE * rent.sum()) + 1]] = True
    return merge_periods([find_runs(is_dear)], rent, time)[["first_hour", "last_hour", "hours"]]
