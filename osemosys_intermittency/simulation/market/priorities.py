"""Priorities for a model's plants, which have no history: from their costs and yearly limits.

Allocation by priority is the least of a convex cost, so the prices at which it keeps the limits are
the duals of a convex programme. For priority p, width w and share s of an offer accepted, it is

    offer x (w (m ln 2m - m) - p s),   m = min(s, 1 - s)
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from scipy.optimize import brentq
from scipy.special import xlogy

from ...arrays import Floats, Ints
from ...conversions import TWH_PER_GW_YEAR
from ...study.patterns import look_up_by_pattern
from ..yearly_limits import NEGLIGIBLE, PENALTIES, LimitKind
from .allocation import SATURATION_WIDTHS, allocate
from .indicators import annualise_twh
from .model import Conditions, Market, Parameters, find_available, simulate
from .plan_year import FeasibilityCut, PlanYear

TOP_PRIORITY = 10.0
"""That of the cheapest plant: the top of the scale on which users give priorities."""
LEAST_DIFFERENCE = 0.05
"""Plants whose use of a limit differs by this share can be put wholly out of their order."""
CLOSE_TWH = NEGLIGIBLE / 100
PRIORITY_PASSES, OFFER_PASSES = 2, 15
"""Passes through all the limits, since holding one plant back makes others run more. The first ones
move priorities, by what the prices leave to mend. The others cut offers."""


def assign_priorities(
    plan: PlanYear, market: Market, years: Sequence[Conditions]
) -> list[Conditions]:
    """Give each supplier a priority in each weather year, unless the study gives it one.

    The cheapest plant comes first, and stores rank with the dearest. Plant that would then use more
    than a yearly limit allows is held back.
    """
    study, costs = plan.study, _WeatherYear(plan, market, years[-1]).find_running_costs()
    cheapest = min(costs.values(), default=0.0)
    from_cost = {
        n: TOP_PRIORITY - (cost - cheapest) / study.cost_per_priority for n, cost in costs.items()
    }
    from_cost |= dict.fromkeys(market.stores, min(from_cost.values(), default=TOP_PRIORITY))
    given = {name: look_up_by_pattern(study.priority, name) for name in from_cost}
    chosen = {("priority", n): from_cost[n] if own is None else own for n, own in given.items()}

    return [_WeatherYear(plan, market, year).keep_within_limits(chosen) for year in years]


@dataclass(frozen=True)
class _WeatherYear:
    plan: PlanYear
    market: Market
    year: Conditions

    def find_running_costs(self) -> dict[str, float]:
        """Each competing plant's cost in USD/MWh, with the shadow prices of scarce fuel and CO2."""
        limits, competes = self.plan.limits, self._competes
        first, offers, load = self._read_dispatch(self.year.values)

        def run_merit_order(costs: Floats) -> Floats:
            order, output = np.argsort(costs[competes], kind="stable"), first.copy()
            before = offers[order].cumsum(axis=0) - offers[order]
            mean_gw = (load - before).clip(0, offers[order]).mean(axis=1)
            output[competes[order]] = mean_gw * TWH_PER_GW_YEAR
            return output

        own = limits.rates[:, 0] - limits.fuel_costs(0.0)
        settled = limits.programme.settle(own, first, run_merit_order)
        costs = settled.plant_costs - (settled.prices * limits.direct) @ limits.plant_uses
        return dict(zip(self.market.plant, costs[competes].tolist(), strict=True))

    def keep_within_limits(self, chosen: Parameters) -> Conditions:
        """Hold back what runs first, then move priorities, and at last cut offers."""
        year, names = self.year, self.market.plant
        values = self._cut_offers({**year.values, **chosen}, spared=names)
        values = self._cut_offers(self._mend_priorities(self._price_limits(values)))
        if self._cut_offers(values, passes=1) != values:
            # Plants still hand an excess round. Let none run more in any hour, so that it is shed.
            output = simulate(self.market, year, values).output
            gw = {name: values["capacity", name] for name in names}
            year = replace(
                year,
                availability={**year.availability, **{n: output[n] / gw[n] for n in names}},
                producible={name: year.availability[name] * gw[name] for name in names},
            )
            values = replace(self, year=year)._cut_offers(values)
        before, after = (
            sum(find_available(name, year, one) for name in self.market.variable)
            for one in (year.values, values)
        )
        return replace(year, values=values, withheld=before - after)

    def _mend_priorities(self, values: Parameters) -> Parameters:
        """Move the users of each limit that is still exceeded, as a price on it would."""
        priorities = [values["priority", n] for n in (*self.market.plant, *self.market.stores)]
        span = np.ptp(priorities or [0]) + SATURATION_WIDTHS * self.plan.study.width

        def move(given: Parameters, uses: Floats, step: float) -> Parameters:
            return self._lower_priorities(given, uses * ((1 + span / LEAST_DIFFERENCE) ** step - 1))

        for _ in range(PRIORITY_PASSES):
            for cut in self.plan.find_exceeded(self._simulate_output(values)):
                values = self._approach(cut, partial(move, values, cut.uses))
        return values

    def _price_limits(self, values: Parameters) -> Parameters:
        """Lower each priority by the price of the limits that the plant uses.

        Lost load is one more supplier, below all others, and the stores run as they did.
        """
        limits, competes, study = self.plan.limits, self._competes, self.plan.study
        first, offers, load = self._read_dispatch(values)
        given = np.array([values["priority", name] for name in self.market.plant])
        lowest = given.min(initial=0) - 2 * PENALTIES[LimitKind.TARGET] / study.cost_per_priority
        given, offers = np.append(given, lowest), np.vstack([offers, 2 * load])
        widths, output = np.full(len(given), study.width), np.append(first, 0.0)

        def run(prices: Floats) -> Floats:
            """The plants' TWh and then, as the output of one more, the convex cost."""
            moved = given - np.append(prices[competes], 0.0) / study.cost_per_priority
            accepted = allocate(offers, moved, widths, load)
            less = np.minimum(accepted, offers - accepted).clip(min=0)
            spread = xlogy(less, 2 * less / offers.clip(min=1e-12)) - less
            twh, spread = (one.mean(axis=1) * TWH_PER_GW_YEAR for one in (accepted, spread))
            output[competes] = twh[:-1]
            output[-1] = (widths @ spread - given @ twh) * study.cost_per_priority
            return output.copy()

        hard = PENALTIES[LimitKind.RESOURCE]
        programme = replace(
            limits.programme.without_costs(),
            plant_uses=np.pad(limits.plant_uses, ((0, 0), (0, 1))),
            penalties=np.where(limits.tonnes, hard, limits.programme.penalties),
        )
        costs = np.append(np.zeros(len(first)), 1.0)
        prices = programme.settle(costs, run(costs), run).plant_costs[:-1]
        return self._lower_priorities(values, prices / study.cost_per_priority)

    def _cut_offers(
        self, values: Parameters, spared: Collection[str] = (), passes: int = OFFER_PASSES
    ) -> Parameters:
        """Keep the limits that none of the `spared` plants use. No load is shed for a target."""
        is_spared = np.isin(list(self.plan.plants), list(spared))

        def shed(given: Parameters, uses: Floats, step: float) -> Parameters:
            """A limit's heaviest users go first, which sheds the least load."""
            shares = uses.round(4)
            levels, changed = np.unique(shares[shares > 0]).tolist(), dict(given)
            for name, share in zip(self.plan.plants, shares, strict=True):
                if share > 0:
                    left = (1 - step) * len(levels) - levels.index(share)
                    changed["correction", name] *= min(max(left, 0), 1)
            return changed

        for _ in range(passes):
            start = values
            for cut in self.plan.find_exceeded(self._simulate_output(start)):
                if cut.is_target or cut.uses[is_spared].any():
                    continue
                hold = partial(shed, values, cut.uses)
                if cut.uses @ self._simulate_output(hold(1)) <= cut.bound + NEGLIGIBLE:
                    values = self._approach(cut, hold)
            if values == start:
                break
        return values

    def _approach(self, cut: FeasibilityCut, hold: Callable[[float], Parameters]) -> Parameters:
        """The least step of `hold`, from 0 to 1, that keeps a limit or comes nearest to that."""

        @cache
        def use(step: float) -> float:
            return float(cut.uses @ self._simulate_output(hold(step)))

        bound = max(cut.bound, use(1) + CLOSE_TWH)
        if use(0) <= bound + CLOSE_TWH:
            return hold(0)
        return hold(brentq(lambda step: use(step) - bound, 0, 1, xtol=1e-9))

    def _lower_priorities(self, values: Parameters, points: Floats) -> Parameters:
        own = zip(self.market.plant, points[self._competes].tolist(), strict=True)
        return {**values, **{("priority", n): values["priority", n] - less for n, less in own}}

    @property
    def _competes(self) -> Ints:
        """The positions of the competing plants among the plan's."""
        return np.flatnonzero(np.isin(list(self.plan.plants), self.market.plant))

    def _simulate_output(self, values: Parameters) -> Floats:
        """The yearly TWh of each of the plan's plants, in their order."""
        dispatched = simulate(self.market, self.year, values)
        return np.array([annualise_twh(dispatched.output[name]) for name in self.plan.plants])

    def _read_dispatch(self, values: Parameters) -> tuple[Floats, Floats, Floats]:
        """Those TWh, and by hour the competing plants' offers and the load that they serve."""
        output, names = simulate(self.market, self.year, values).output, self.market.plant
        load = sum((output[name] for name in names), np.zeros(len(self.year.time)))
        offers = np.reshape([find_available(n, self.year, values) for n in names], (-1, len(load)))
        return np.array([annualise_twh(output[name]) for name in self.plan.plants]), offers, load
