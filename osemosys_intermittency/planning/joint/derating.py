"""Planning against outages: units that fail are counted on for less, until samples say it holds.

A technology with the forced outage rate q is counted on for (1 - q)^k of its capacity. The caution
k is searched for in each model year. The plan holds, but it is not proven to be the cheapest that
does: the bound is that of a world in which nothing fails.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from math import inf
from typing import Self

import numpy as np

from ...adequacy.adequacy import assess
from ...adequacy.model_network import build_network
from ...arrays import Floats
from ...study.outages import Outages
from ...study.schema import Reliability
from ..loop import ERRORS_INSIDE, MOST_MARGIN
from .hourly import Dispatched, HourlyModel

GROWTH = 3.0
"""Until a plan holds, each round multiplies the caution by this."""
NARROW = 1.15
"""The search in a year ends when a caution that holds is within this factor of one that fails."""
LEAST_SHARE = 1e-3
"""No plant is counted on for less, so that its capacity still has a marginal value."""
MOST_ROUNDS = 12
WEEKS_PER_YEAR = 52


@dataclass
class Derating:
    model: HourlyModel
    goal: Reliability
    settings: Outages
    rates: Floats
    """By region and technology."""
    caution: Floats
    """By year: that of the plan last made."""
    failing: dict[int, float] = field(default_factory=dict)
    holding: dict[int, float] = field(default_factory=dict)
    rounds: int = 0

    @classmethod
    def of(cls, model: HourlyModel, goal: Reliability) -> Self | None:
        if (settings := model.inputs.study.outages) is None:
            return None
        rates = np.zeros(model.scope.costless.shape)
        for place in model.scope.plants:
            if failure := settings.failure_of(model.scope.name("TECHNOLOGY", place)):
                rates[place] = max(failure.rate, failure.maintenance_weeks / WEEKS_PER_YEAR)
        return cls(model, goal, settings, rates, np.zeros(len(model.scope.discounts)))

    def judge(self, dispatched: Dispatched, hopeless: Collection[int]) -> set[int]:
        """The years that are not safely inside the target on the samples that are planned on."""
        target, at_risk = self.goal.max_unserved_share, set()
        for place in dispatched.years.keys() - set(hopeless):
            network = build_network(dispatched.years[place])
            found = assess(network, self.model.inputs.record, self.settings)
            share, error = found.unserved_share
            if self.goal.each_year:
                share, error = (found.by_weather_year[f"unserved_share{s}"] for s in ("", "_se"))
            margin = np.minimum(ERRORS_INSIDE * error, MOST_MARGIN * target)
            if np.any(share + margin > target + 1e-12):
                at_risk.add(place)
                self.failing[place] = self.caution[place]
                if self.holding.get(place, inf) <= self.caution[place]:
                    del self.holding[place]
            else:
                self.holding[place] = self.caution[place]
        return at_risk

    def propose(self) -> Floats | None:
        """The shares of capacity to count on in the next plan, or None if the search is over."""
        self.rounds += 1
        caution, most = self.caution.copy(), self.rates.max()
        for place, fails in self.failing.items():
            if (holds := self.holding.get(place)) is None:
                is_spent = (1 - self.rates[self.rates > 0].min(initial=most)) ** fails < LEAST_SHARE
                caution[place] = fails if is_spent or not most else max(GROWTH * fails, 1.0)
            elif holds > NARROW * fails + 0.1 and self.rounds < MOST_ROUNDS - 2:
                caution[place] = (fails + holds) / 2
            else:
                caution[place] = holds
        if (caution == self.caution).all() or self.rounds >= MOST_ROUNDS:
            return None
        self.caution = caution
        return np.maximum((1 - self.rates[..., None]) ** caution, LEAST_SHARE)
