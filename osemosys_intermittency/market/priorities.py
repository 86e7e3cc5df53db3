"""Priorities for a model's plants, which have no history: from their costs, within their water."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Floats
from ..conversions import TWH_PER_GW_YEAR
from ..study.market import Parameter
from ..study.patterns import value_for
from .allocation import TAIL
from .indicators import twh
from .model import Conditions, Market, Parameters, available, simulate
from .plan_year import PlanYear

FIRST = 10.0
HALVINGS = 30
MOST_SWEEPS = 8
"""Through all the limits, since holding one plant back makes others run more."""


def with_priorities(
    plan: PlanYear, market: Market, years: Sequence[Conditions]
) -> list[Conditions]:
    study, costs = plan.study, _running_costs(plan, market, years[-1])
    cheapest = min(costs.values(), default=0.0)
    usual = {n: FIRST - (cost - cheapest) / study.cost_per_priority for n, cost in costs.items()}
    usual |= dict.fromkeys(market.stores, min(usual.values(), default=FIRST))
    given = {name: value_for(study.priority, name) for name in usual}
    chosen = {("priority", n): usual[n] if own is None else own for n, own in given.items()}
    return [
        replace(year, values=_within_limits(plan, market, year, {**year.values, **chosen}))
        for year in years
    ]


def _output(plan: PlanYear, market: Market, year: Conditions, values: Parameters) -> Floats:
    """TWh, in the order of the plan's plants."""
    hours = simulate(market, year, values)
    return np.array([twh(hours.output[name]) for name in plan.plants])


def _running_costs(plan: PlanYear, market: Market, year: Conditions) -> dict[str, float]:
    """USD/MWh, at the prices that scarce fuel and a cap on CO2 have in the merit order."""
    names, hours = list(plan.plants), simulate(market, year, year.values)
    places = np.array([names.index(name) for name in market.plant], int)
    load = sum((hours.output[name] for name in market.plant), np.zeros_like(hours.demand))
    offers = np.reshape([available(n, year, year.values) for n in market.plant], (-1, len(load)))
    first = np.array([twh(hours.output[name]) for name in names])

    def merit_order(costs: Floats) -> Floats:
        order, output = np.argsort(costs[places], kind="stable"), first.copy()
        before = offers[order].cumsum(axis=0) - offers[order]
        mean_gw = (load - before).clip(0, offers[order]).mean(axis=1)
        output[places[order]] = mean_gw * TWH_PER_GW_YEAR
        return output

    programme, direct = plan.limits.programme(plan.year), plan.limits.direct_rows(plan.year)
    whole = np.array([plan.power.running_cost(role)[plan.year] for role in plan.plants.values()])
    settled = programme.settle(whole - plan.limits.fuel_costs(plan.year, 0.0), first, merit_order)
    costs = settled.plant_costs - settled.prices[direct] @ programme.plant_uses[direct]
    return dict(zip(market.plant, costs[places].tolist(), strict=True))


def _within_limits(
    plan: PlanYear, market: Market, year: Conditions, values: Parameters
) -> Parameters:
    """Plant that would pass a limit on its energy loses priority and, failing that, capacity."""
    names, (uses, bounds) = list(plan.plants), plan.energy_limits()
    priorities = [values["priority", name] for name in (*market.plant, *market.stores)]
    deepest = (np.ptp(priorities or [0]) + TAIL * plan.study.width) * (len(bounds) + 1)
    output = partial(_output, plan, market, year)

    def held_back(start: Parameters, use: Floats, step: float) -> Parameters:
        """From 0 to 1, it takes away the priorities. From 1 to 2, it turns the plants down."""
        users = [name for name, own in zip(names, use, strict=True) if own > 0]
        changes: dict[Parameter, float] = {}
        for name in users:
            changes["correction", name] = start["correction", name] * min(2 - step, 1)
            if name in market.plant:
                changes["priority", name] = start["priority", name] - deepest * min(step, 1)
        return {**start, **changes}

    for _ in range(MOST_SWEEPS):
        if not (over := uses @ output(values) > bounds).any():
            break
        for use, bound in zip(uses[over], bounds[over], strict=True):
            held = partial(held_back, values, use)
            values = held(_least_step(held, output, use, bound))
    return values


def _least_step(
    held: Callable[[float], Parameters],
    output: Callable[[Parameters], Floats],
    use: Floats,
    bound: float,
) -> float:
    low, high = 0.0, 2.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if use @ output(held(middle)) > bound else (low, middle)
    return high
