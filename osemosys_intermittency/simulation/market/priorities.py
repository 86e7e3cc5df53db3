"""Priorities for a model's plants, which have no history: from their costs and energy limits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ...study.market import Parameter
from ...study.patterns import look_up_by_pattern
from .allocation import SATURATION_WIDTHS
from .indicators import annualise_twh
from .model import Conditions, Market, Parameters, find_available, simulate
from .plan_year import PlanYear

TOP_PRIORITY = 10.0
"""That of the cheapest plant: the top of the scale on which users give priorities."""
BISECTIONS = 30
"""These find how far to hold a plant back to one part in a billion."""
MAX_PASSES = 8
"""Passes through all the limits, since holding one plant back makes others run more.

A limit that is still exceeded after them is reported in the verdict.
"""


def assign_priorities(
    plan: PlanYear, market: Market, years: Sequence[Conditions]
) -> list[Conditions]:
    """Give each supplier a priority in each weather year, unless the study gives it one.

    The cheapest plant comes first, and stores rank with the dearest. Plant that would then use more
    than a yearly limit allows is held back.
    """
    study, costs = plan.study, _find_running_costs(plan, market, years[-1])
    cheapest = min(costs.values(), default=0.0)
    from_cost = {
        n: TOP_PRIORITY - (cost - cheapest) / study.cost_per_priority for n, cost in costs.items()
    }
    from_cost |= dict.fromkeys(market.stores, min(from_cost.values(), default=TOP_PRIORITY))
    given = {name: look_up_by_pattern(study.priority, name) for name in from_cost}
    chosen = {("priority", n): from_cost[n] if own is None else own for n, own in given.items()}
    return [
        replace(year, values=_keep_within_limits(plan, market, year, {**year.values, **chosen}))
        for year in years
    ]


def _simulate_output(
    plan: PlanYear, market: Market, year: Conditions, values: Parameters
) -> Floats:
    """The yearly TWh of each of the plan's plants, in their order."""
    dispatched = simulate(market, year, values)
    return np.array([annualise_twh(dispatched.output[name]) for name in plan.plants])


def _find_running_costs(plan: PlanYear, market: Market, year: Conditions) -> dict[str, float]:
    """Each competing plant's cost in USD/MWh, with the shadow prices of scarce fuel and CO2."""
    names, dispatched = list(plan.plants), simulate(market, year, year.values)
    places = np.array([names.index(name) for name in market.plant], int)
    load = sum((dispatched.output[name] for name in market.plant), np.zeros_like(dispatched.demand))
    offers = np.reshape(
        [find_available(n, year, year.values) for n in market.plant], (-1, len(load))
    )
    first = np.array([annualise_twh(dispatched.output[name]) for name in names])

    def run_merit_order(costs: Floats) -> Floats:
        order, output = np.argsort(costs[places], kind="stable"), first.copy()
        before = offers[order].cumsum(axis=0) - offers[order]
        mean_gw = (load - before).clip(0, offers[order]).mean(axis=1)
        output[places[order]] = mean_gw * TWH_PER_GW_YEAR
        return output

    programme, direct = plan.limits.programme(plan.year), plan.limits.direct_rows(plan.year)
    whole = np.array([plan.power.running_cost(role)[plan.year] for role in plan.plants.values()])
    settled = programme.settle(
        whole - plan.limits.fuel_costs(plan.year, 0.0), first, run_merit_order
    )
    costs = settled.plant_costs - settled.prices[direct] @ programme.plant_uses[direct]
    return dict(zip(market.plant, costs[places].tolist(), strict=True))


def _keep_within_limits(
    plan: PlanYear, market: Market, year: Conditions, values: Parameters
) -> Parameters:
    """Hold back plant that would exceed a limit on its energy: by priority, then by capacity."""
    names, (uses, bounds) = list(plan.plants), plan.collect_energy_limits()
    priorities = [values["priority", name] for name in (*market.plant, *market.stores)]
    deepest = (np.ptp(priorities or [0]) + SATURATION_WIDTHS * plan.study.width) * (len(bounds) + 1)
    output = partial(_simulate_output, plan, market, year)

    def hold_back(start: Parameters, use: Floats, step: float) -> Parameters:
        """A `step` from 0 to 1 lowers the priority of a limit's users; on to 2, their offers."""
        users = [name for name, own in zip(names, use, strict=True) if own > 0]
        changes: dict[Parameter, float] = {}
        for name in users:
            changes["correction", name] = start["correction", name] * min(2 - step, 1)
            if name in market.plant:
                changes["priority", name] = start["priority", name] - deepest * min(step, 1)
        return {**start, **changes}

    for _ in range(MAX_PASSES):
        if not (over := uses @ output(values) > bounds).any():
            break
        for use, bound in zip(uses[over], bounds[over], strict=True):
            hold = partial(hold_back, values, use)
            values = hold(_find_least_step(hold, output, use, bound))
    return values


def _find_least_step(
    hold: Callable[[float], Parameters],
    output: Callable[[Parameters], Floats],
    use: Floats,
    bound: float,
) -> float:
    """Find by bisection the least step of `hold` that keeps one limit."""
    low, high = 0.0, 2.0
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if use @ output(hold(middle)) > bound else (low, middle)
    return high
