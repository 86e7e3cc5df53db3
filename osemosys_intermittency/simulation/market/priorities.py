"""Priorities for a model's plants, which have no history: from their costs and energy limits."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...arrays import Floats
from ...conversions import TWH_PER_GW_YEAR
from ...study.patterns import look_up_by_pattern
from ..yearly_limits import NEGLIGIBLE
from .allocation import SATURATION_WIDTHS
from .indicators import annualise_twh
from .model import Conditions, Market, Parameters, find_available, simulate
from .plan_year import FeasibilityCut, PlanYear

TOP_PRIORITY = 10.0
"""That of the cheapest plant: the top of the scale on which users give priorities."""
BISECTIONS = 26
"""These find how far to hold a plant back to a few parts in a hundred million."""
LEAST_DIFFERENCE = 0.05
"""Plants whose use of a limit differs by this share can be put wholly out of their order."""
CLOSE_TWH = NEGLIGIBLE / 100
PRIORITY_PASSES, EXACT_PASSES, MAX_PASSES = 5, 25, 45
"""Passes through all the limits, since holding one plant back makes others run more.

Only the first ones move priorities, as limits that together leave too little would outbid each
other for ever. After the exact ones, each aims further inside what is exceeded, so that they end.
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

    def hold_back(year: Conditions) -> Conditions:
        held = _keep_within_limits(plan, market, year, {**year.values, **chosen})
        before, after = (
            sum(find_available(name, year, values) for name in market.variable)
            for values in (year.values, held)
        )
        return replace(year, values=held, withheld=before - after)

    return list(map(hold_back, years))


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

    limits, programme, direct = plan.limits, plan.limits.programme, plan.limits.direct
    settled = programme.settle(limits.rates[:, 0] - limits.fuel_costs(0.0), first, run_merit_order)
    costs = settled.plant_costs - settled.prices[direct] @ programme.plant_uses[direct]
    return dict(zip(market.plant, costs[places].tolist(), strict=True))


def _keep_within_limits(
    plan: PlanYear, market: Market, year: Conditions, values: Parameters
) -> Parameters:
    """Hold back plant that would exceed a yearly limit: by priority, then by its offers.

    A target moves only priorities, since no load is shed for it, and it gives way to the others.
    """
    priorities = [values["priority", name] for name in (*market.plant, *market.stores)]
    span = np.ptp(priorities or [0]) + SATURATION_WIDTHS * plan.study.width
    output = partial(_simulate_output, plan, market, year)

    def lower_priorities(given: Parameters, uses: Floats, step: float) -> Parameters:
        """Move each plant by its use of a limit, as a price on that would."""
        price = np.expm1(step * np.log1p(span / LEAST_DIFFERENCE)) / np.abs(uses).max()
        users = dict(zip(plan.plants, uses, strict=True))
        moved = {("priority", n): given["priority", n] - price * users[n] for n in market.plant}
        return {**given, **moved}

    def lower_offers(given: Parameters, uses: Floats, step: float) -> Parameters:
        """Cut the offers of a limit's heaviest users first, which sheds the least load."""
        shares = (uses / np.abs(uses).max()).round(4)
        levels, changed = np.unique(shares[shares > 0]).tolist(), dict(given)
        for name, share in zip(plan.plants, shares, strict=True):
            if share > 0:
                left = (1 - step) * len(levels) - levels.index(share)
                changed["correction", name] *= min(max(left, 0), 1)
        return changed

    for number in range(MAX_PASSES):
        start = values
        for cut in plan.find_exceeded(output(start)):
            excess = max(float(cut.uses @ output(values)) - cut.bound, 0.0)
            aim = replace(cut, bound=cut.bound - excess * max(2 ** (number - EXACT_PASSES) - 1, 0))
            if number < PRIORITY_PASSES:
                values = _approach(aim, partial(lower_priorities, values, cut.uses), output)
            shed = partial(lower_offers, values, cut.uses)
            if not cut.is_target and cut.uses @ output(shed(1)) <= cut.bound + NEGLIGIBLE:
                values = _approach(aim, shed, output)
        if values == start:
            break
    return values


def _approach(
    cut: FeasibilityCut, hold: Callable[[float], Parameters], output: Callable[[Parameters], Floats]
) -> Parameters:
    """The least step of `hold`, from 0 to 1, that keeps a limit or comes as near as any does."""

    def use(step: float) -> float:
        return float(cut.uses @ output(hold(step)))

    low, high, bound = 0.0, 1.0, max(cut.bound, use(1) + CLOSE_TWH)
    if use(low) <= bound:
        return hold(low)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if use(middle) > bound else (low, middle)
    return hold(high)
