"""A model's market set beside its least-cost dispatch, and against its yearly limits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...dispatch.metrics import Replay
from ..one_year import cut_year, replay_fleet, sum_yearly_output, with_fleet, with_values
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


def compare(plan: PlanYear, market: Market, scenarios: Scenarios) -> Comparison:
    """Replay the plan's fleet at least cost, and set the market's figures beside that."""
    limits, replay = plan.limits, _replay_year(plan)
    by_plant = scenarios.generation.groupby("technology")[["capacity_gw", "priority", "output_twh"]]
    table = by_plant.mean().loc[list(plan.plants)].rename(columns={"output_twh": "market_twh"})
    replayed = sum_yearly_output(replay)
    table["least_cost_twh"] = [replayed.get(name, 0.0) for name in plan.plants]

    def sum_up(twh: pd.Series, curtailed: float, unserved: float) -> Figures:
        cost, emitted = twh.to_numpy() @ limits.rates
        return {
            "primary_renewable_share": measure_primary_renewable_share(market, twh.to_dict()),
            "curtailed_share": float(curtailed),
            "unserved_share": float(unserved),
            "running_cost": float(cost),
            "emissions": float(emitted),
        }

    programme = limits.programme.without_costs()
    values = limits.enter(plan.ledger.values, programme.around(table["market_twh"].to_numpy()))
    is_bounded, left_out = np.isfinite(programme.bounds), list(plan.rows.left_out())
    if not is_bounded.all():
        names = plan.rows.list_names(limits.rows[~is_bounded])
        left_out.append(f"{names}, as the results lack the activities of the other years")
    shares = scenarios.indicators[["curtailed_share", "unserved_share"]]
    return Comparison(
        table.reset_index(),
        sum_up(table["market_twh"], *shares.mean()),
        sum_up(table["least_cost_twh"], replay.wasted_share, replay.unserved_share),
        tuple(limits.find_breaches(values, is_bounded)),
        tuple(left_out),
    )


def _replay_year(plan: PlanYear) -> Replay:
    """With the plan's fleet, and as much of each limit for the whole period as the market has."""
    year, sizes, goal = plan.year, plan.sizes, plan.study.reliability
    goal = goal and goal.model_copy(update={"from_year": None})
    inputs = cut_year(plan.power.inputs, year, reliability=goal)
    inputs = with_values(inputs, plan.limits.share_period_limits(plan.limits.programme.bounds))
    inputs = with_fleet(inputs, sizes.capacity[..., year], sizes.storage[..., year])
    replay = replay_fleet(inputs).replay
    assert replay, "a study with profiles has a replay"
    return replay.worst
