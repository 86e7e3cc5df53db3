"""A model's market set beside its least-cost dispatch, and against its yearly limits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...errors import listing
from ...planning.one_year import Commands, OneYear, sum_yearly_output
from ..yearly_limits import Breach
from .indicators import measure_primary_renewable_share
from .model import Market
from .plan_year import PlanYear
from .scenarios import Scenarios

Figures = dict[str, float]
"""The figures of a year's dispatch, as means over the weather years."""


@dataclass(frozen=True)
class Comparison:
    """One fleet dispatched twice: by the market's priorities, and at least cost."""

    technologies: pd.DataFrame
    """A row for each plant: its capacity, and its TWh in the market and at least cost."""
    market: Figures
    least_cost: Figures
    exceeded: tuple[Breach, ...]
    """The model's limits that the market does not keep. The replay keeps them all."""
    left_out: tuple[str, ...]


def compare(plan: PlanYear, market: Market, scenarios: Scenarios, commands: Commands) -> Comparison:
    """Replay the plan's fleet at least cost, and set the market's figures beside that."""
    power, year, replay = plan.power, plan.year, _extract_year(plan).replay(commands)
    by_plant = scenarios.generation.groupby("technology")[["capacity_gw", "priority", "output_twh"]]
    table = by_plant.mean().loc[list(plan.plants)].rename(columns={"output_twh": "market_twh"})
    replayed = sum_yearly_output(replay)
    table["least_cost_twh"] = [replayed.get(name, 0.0) for name in plan.plants]
    rates = [(power.running_cost(r)[year], power.emissions(r)[year]) for r in plan.plants.values()]

    def sum_up(twh: pd.Series, curtailed: float, unserved: float) -> Figures:
        cost, emitted = twh.to_numpy() @ np.array(rates)
        return {
            "primary_renewable_share": measure_primary_renewable_share(market, twh.to_dict()),
            "curtailed_share": float(curtailed),
            "unserved_share": float(unserved),
            "running_cost": float(cost),
            "emissions": float(emitted),
        }

    shares, optimum = scenarios.indicators[["curtailed_share", "unserved_share"]], replay.summary
    return Comparison(
        table.reset_index(),
        sum_up(table["market_twh"], *shares.mean()),
        sum_up(table["least_cost_twh"], optimum["wasted_share"], optimum["unserved_share"]),
        plan.limits.exceeded_by(year, table["market_twh"].to_numpy()),
        (*power.left_out(), *_name_period_limits(plan)),
    )


def _extract_year(plan: PlanYear) -> OneYear:
    """Cut the model down to the plan's year, with the plan's fleet.

    The year gets an equal part of each limit on a resource that holds for the whole period.
    """
    limits, year, sizes = plan.limits, plan.year, plan.sizes
    keys = ("profiles", "weather_years", "model", "reliability")
    parts = limits.programme(year).bounds / len(plan.power.years)
    return (
        OneYear.of({key: getattr(plan.study, key) for key in keys}, plan.power.mapped.dataset, year)
        .with_values(limits.period_limits(np.where(limits.direct_rows(year), parts, np.inf)))
        .with_fleet(sizes.capacity[..., year], sizes.storage[..., year])
    )


def _name_period_limits(plan: PlanYear) -> list[str]:
    """Name the limits for the whole period that one year cannot be checked against."""
    rows = np.flatnonzero(plan.limits.whole_period & ~plan.limits.direct_rows(plan.year))
    names = [plan.limits.limits[row].member for row in rows]
    return [f"the limits on {listing(names, 4)} for the whole period"] if names else []
