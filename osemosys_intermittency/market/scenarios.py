"""Pathways: parameters that change year by year, run under each historical year's conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .indicators import generation, hourly_table, indicators
from .model import Conditions, Market, Parameters, simulate


@dataclass(frozen=True)
class Pathway:
    start: int
    """The year in which a parameter still has its historical value."""
    milestones: Mapping[int, Parameters]

    @property
    def years(self) -> range:
        return range(self.start, max(self.milestones, default=self.start) + 1)

    def values_in(self, year: int, historical: Parameters) -> Parameters:
        """Straight lines through the milestones, and level after a parameter's last."""
        values = dict(historical)
        for key in {key for changes in self.milestones.values() for key in changes}:
            points = {self.start: historical[key]}
            points |= {
                at: changes[key] for at, changes in self.milestones.items() if key in changes
            }
            values[key] = float(np.interp(year, list(points), list(points.values())))
        return values

    def ending_at(self, changes: Parameters) -> "Pathway":
        end = self.years[-1]
        last = {**self.milestones.get(end, {}), **changes}
        return replace(self, milestones={**self.milestones, end: last})


@dataclass(frozen=True)
class Scenarios:
    """Each table has the columns scenario, year and conditions."""

    indicators: pd.DataFrame
    generation: pd.DataFrame
    reservoir: pd.DataFrame
    """The indicators of each last year, with the reservoir ignored and followed."""
    hourly: Mapping[str, pd.DataFrame]
    """Each scenario's last year, under the latest conditions."""

    @property
    def endings(self) -> dict[str, pd.DataFrame]:
        """The indicators of each scenario's last year, with a row for each year's conditions."""
        by_name = self.indicators.groupby("scenario", sort=False)
        return {name: rows[rows["year"] == rows["year"].max()] for name, rows in by_name}


def with_latest_fleet(years: Sequence[Conditions]) -> list[Conditions]:
    """Scenarios start from the last year's capacities, whichever year's conditions they meet."""
    fleet = {key: gw for key, gw in years[-1].values.items() if key[0] == "capacity"}
    return [replace(year, values={**year.values, **fleet}) for year in years]


def run_scenarios(
    market: Market, history: Sequence[Conditions], pathways: Mapping[str, Pathway]
) -> Scenarios:
    figures, technologies, reservoir, hourly = [], [], [], {}
    for name, pathway in pathways.items():
        for conditions in history:
            for year in pathway.years:
                label: dict[str, Any] = {
                    "scenario": name,
                    "year": year,
                    "conditions": conditions.year,
                }
                values = pathway.values_in(year, conditions.values)
                hours = simulate(market, conditions, values)
                figures.append(label | indicators(market, hours))
                technologies += [label | row for row in generation(market, hours, values)]
            if market.stores:
                reservoir += [label | row for row in _both_ways(market, conditions, values)]
        hourly[name] = hourly_table(hours, conditions.time)
    return Scenarios(
        pd.DataFrame(figures), pd.DataFrame(technologies), pd.DataFrame(reservoir), hourly
    )


def _both_ways(market: Market, conditions: Conditions, values: Parameters) -> list[dict[str, Any]]:
    ways = {
        way: replace(market, follow_reservoir=way == "followed") for way in ("ignored", "followed")
    }
    return [
        {"reservoir": way, **indicators(one, simulate(one, conditions, values))}
        for way, one in ways.items()
    ]
