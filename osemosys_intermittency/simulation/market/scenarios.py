"""Scenarios: parameters that change year by year, run under each historical year's conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .indicators import measure_indicators, tabulate_generation, tabulate_hours
from .model import Conditions, Market, Parameters, simulate


@dataclass(frozen=True)
class Trajectory:
    """How a scenario's parameters change over the years."""

    start: int
    """The year in which a parameter still has its historical value."""
    milestones: Mapping[int, Parameters]

    @property
    def years(self) -> range:
        return range(self.start, max(self.milestones, default=self.start) + 1)

    def interpolate(self, year: int, historical: Parameters) -> Parameters:
        """The parameters of a year: on straight lines between milestones, and level after the
        last.
        """
        values = dict(historical)
        for key in {key for changes in self.milestones.values() for key in changes}:
            points = {self.start: historical[key]}
            points |= {
                at: changes[key] for at, changes in self.milestones.items() if key in changes
            }
            values[key] = float(np.interp(year, list(points), list(points.values())))
        return values

    def end_at(self, changes: Parameters) -> "Trajectory":
        """The same trajectory, with these values in its last year."""
        end = self.years[-1]
        last = {**self.milestones.get(end, {}), **changes}
        return replace(self, milestones={**self.milestones, end: last})


@dataclass(frozen=True)
class Scenarios:
    """The results of all scenarios. Each table has the columns scenario, year and conditions."""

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


def apply_latest_fleet(years: Sequence[Conditions]) -> list[Conditions]:
    """Give every historical year the last year's capacities, from which scenarios start."""
    fleet = {key: gw for key, gw in years[-1].values.items() if key[0] == "capacity"}
    return [replace(year, values={**year.values, **fleet}) for year in years]


def run_scenarios(
    market: Market, history: Sequence[Conditions], trajectories: Mapping[str, Trajectory]
) -> Scenarios:
    """Simulate every year of every scenario under the conditions of each historical year."""
    figures, technologies, reservoir, hourly = [], [], [], {}
    for name, trajectory in trajectories.items():
        for conditions in history:
            for year in trajectory.years:
                label: dict[str, Any] = {
                    "scenario": name,
                    "year": year,
                    "conditions": conditions.year,
                }
                values = trajectory.interpolate(year, conditions.values)
                dispatched = simulate(market, conditions, values)
                figures.append(label | measure_indicators(market, dispatched))
                technologies += [
                    label | row for row in tabulate_generation(market, dispatched, values)
                ]
            if market.stores:
                reservoir += [
                    label | row for row in _compare_reservoir_rules(market, conditions, values)
                ]
        hourly[name] = tabulate_hours(dispatched, conditions.time)
    return Scenarios(
        pd.DataFrame(figures), pd.DataFrame(technologies), pd.DataFrame(reservoir), hourly
    )


def _compare_reservoir_rules(
    market: Market, conditions: Conditions, values: Parameters
) -> list[dict[str, Any]]:
    """The indicators with the size of stores ignored, and with it followed."""
    ways = {
        way: replace(market, follow_reservoir=way == "followed") for way in ("ignored", "followed")
    }
    return [
        {"reservoir": way, **measure_indicators(one, simulate(one, conditions, values))}
        for way, one in ways.items()
    ]
