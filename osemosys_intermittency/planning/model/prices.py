"""The price of electricity in each model year, and what plants that follow the weather earn.

A price is the cost of one more MWh in an hour, in USD if the model's money is million USD. Where it
is set by the penalty on unserved energy it means nothing, so those hours are counted and left out.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import MWH_PER_GWH
from ...dispatch.model.solved_year import SolvedYear
from ...dispatch.model.totals import USD_PER_MUSD, power_of
from ...profiles.record import HOURS_PER_YEAR

DURATIONS = np.linspace(0, 1, 201)
"""The shares of the time at which a duration curve is read."""

_NODES = ["year", "node", "demand_gwh", "mean_price", "demand_weighted_price", "penalty_hours"]
_EARNINGS = ["year", "technology", "available_gwh", "priced_gwh", "revenue", "mean_price"]


@dataclass(frozen=True)
class Prices:
    nodes: pd.DataFrame
    """By year and node with demand. `penalty_hours` are those of a year that are left out."""
    earnings: pd.DataFrame
    """By year and technology. `revenue`, in the model's money, is earned in the hours that have a
    price, in which `priced_gwh` are available. Curtailed energy counts, since the choice of which
    plant to curtail at a price of zero is arbitrary."""
    durations: pd.DataFrame
    """By year, the price that demand pays at each of `DURATIONS`, the dearest first."""


def sum_up_prices(years: Iterable[SolvedYear]) -> Prices:
    nodes, earnings, durations = [], [], {}
    for year in years:
        name = int(year.hours.scope.mapped.dataset.sets["YEAR"][year.hours.year])
        prices = _per_mwh(year)
        nodes += [(name, *row) for row in _node_rows(year, prices)]
        earnings += [(name, *row) for row in _earning_rows(year, prices)]
        durations[name] = _duration_curve(year, prices)
    return Prices(
        pd.DataFrame(nodes, columns=_NODES).set_index(_NODES[:2]),
        pd.DataFrame(earnings, columns=_EARNINGS).set_index(_EARNINGS[:2]),
        pd.DataFrame(durations, DURATIONS),
    )


def _per_mwh(year: SolvedYear) -> Floats:
    """[row, hour], with NaN where the penalty sets the price. A surplus can always be spilt, so a
    price below zero is the solver's distance from the optimum."""
    unit = USD_PER_MUSD / (year.hours.scope.mapped.units.gwh * MWH_PER_GWH)
    return np.where(year.prices > year.scarcity_price, np.nan, unit * year.prices.clip(min=0))


def _demands(year: SolvedYear) -> dict[tuple[int, int], Floats]:
    electricity, least = year.hours.scope.electricity, 1e-9 * year.hours.scale
    return {at: d for at, d in year.demand.items() if at[1] in electricity and d.mean() > least}


def _node_rows(year: SolvedYear, prices: Floats) -> Iterator[tuple[Any, ...]]:
    scope = year.hours.scope
    for place, demand in _demands(year).items():
        price = prices[year.hours.node[place]]
        yield (
            scope.name("FUEL", place),
            scope.mapped.units.gwh * demand.mean(),
            _mean(price, year.hours.flat),
            _mean(price, demand),
            HOURS_PER_YEAR * np.isnan(price).mean(),
        )


def _earning_rows(year: SolvedYear, prices: Floats) -> Iterator[tuple[Any, ...]]:
    scope, gwh = year.hours.scope, year.hours.scope.mapped.units.gwh
    for place in sorted(scope.generators & scope.mapped.series_of_technology.keys()):
        modes = (scope.plants.get(place) or scope.followers.get(place)) or ()
        running = [mode for mode in modes if mode.key in year.rates and power_of(year, mode) > 0]
        if not running:
            continue
        output = gwh * sum(power_of(year, mode) * year.rates[mode.key] for mode in running)
        if np.mean(output) <= 1e-6 * gwh * year.hours.scale:
            continue
        best = max(running, key=lambda mode: power_of(year, mode))
        net = year.hours.net(best)
        node = max((at for at in net if at[1] in scope.electricity), key=net.__getitem__)
        price = prices[year.hours.node[node]]
        most = year.capacity.get(place)
        available = output if most is None else gwh * power_of(year, best) * most
        yield (
            scope.name("TECHNOLOGY", place),
            np.mean(available),
            np.mean(available * ~np.isnan(price)),
            np.mean(output * np.nan_to_num(price)) * MWH_PER_GWH / USD_PER_MUSD,
            _mean(price, year.hours.flat),
        )


def _duration_curve(year: SolvedYear, prices: Floats) -> Floats:
    """An hour with the penalty at any node ranks as the dearest, and has no price."""
    demands = _demands(year)
    paid = sum((prices[year.hours.node[at]] * own for at, own in demands.items()), 0 * prices[0])
    asked = sum(demands.values(), 0 * year.hours.flat)
    ranked = np.sort(paid / np.where(asked > 0, asked, 1.0))[::-1]
    return ranked[np.round(DURATIONS * (len(ranked) - 1)).astype(int)]


def _mean(price: Floats, weights: Floats) -> float:
    total = weights[~np.isnan(price)].sum()
    return float(np.nansum(price * weights) / total) if total > 0 else np.nan
