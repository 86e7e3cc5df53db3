"""Planning a model against outages and unseen weather: for more demand, until its trials hold.

The first plan is for the record alone, and the next for any operating limits. Each later step tries
the plan before it, and finds the margin of each model year that falls short.
"""

import logging
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ...adequacy.margins import find_margin
from ...adequacy.risk import Risk
from ...arrays import Floats
from ...errors import SolverError
from ...study.schema import NODE_FACTOR, Reliability
from ..exposure import Exposure
from ..loop import ERRORS_INSIDE, LARGE_PROBLEM, MOST_MARGIN
from ..monitor import Monitor
from ..steps import Against, Step, list_steps
from .causes import ROUGH_GAP
from .hourly import HourlyModel, PlanDispatch

log = logging.getLogger(__name__)

FIRST_AIM, LOWER_AIM = 0.6, 0.6
"""A margin is for this share of the target, and each further one for so much less again."""
MOST_TRIES = 5
LITTLE_HELP = 0.7
"""A margin that leaves this share of the shortage was in the wrong hours."""
FOR_CHANCE = 1.1
"""About what is allowed for chance, where the samples have not been drawn yet."""
WHOLE_PLANT = (1.0, 1.0, 0.5, 1e-3)
"""What a plant or line that fails all at once is counted on for, try by try. More is no margin."""


@dataclass(frozen=True)
class HazardTrial:
    """One model year against the hazard of a step."""

    share: float
    beyond: float
    """How many times the target it reaches, with what is allowed for chance."""
    is_limited: bool = False
    is_unseen: bool = False


@dataclass
class Margins:
    model: HourlyModel
    goal: Reliability
    is_large: bool
    against: Against = Against.HOURS
    padding: dict[int, Floats | float] = field(default_factory=dict)
    tries: dict[int, int] = field(default_factory=dict)
    """By year, how often its margin was widened in this step."""
    done: list[Step] = field(default_factory=list)
    _before: float | None = None
    _reached: dict[int, float] = field(default_factory=dict)
    """By year, the trial's `beyond` when its margin was last widened in this step."""

    @property
    def is_last(self) -> bool:
        return self.against is list_steps(self.model.inputs.study)[-1]

    @property
    def has_hazard(self) -> bool:
        return self.against in (Against.OUTAGES, Against.UNSEEN)

    @property
    def has_more_rounds(self) -> bool:
        """Whether several plans are likely to be made with the rows of this step."""
        last = list_steps(self.model.inputs.study)[-1]
        has_all_rows = self.operates or self.model.basis.limits is None
        return has_all_rows and last in (Against.OUTAGES, Against.UNSEEN)

    @property
    def operates(self) -> bool:
        return self.against is not Against.HOURS and self.model.basis.limits is not None

    @property
    def available(self) -> Floats | None:
        """The shares of capacity that a replay has."""
        return self.model.availability if self.has_hazard else None

    @property
    def counted_on(self) -> Floats | None:
        """Those that the next plan has."""
        scope, outages, shares = self.model.scope, self.model.inputs.study.outages, self.available
        if outages is None or shares is None:
            return shares
        for place in scope.plants:
            failure = outages.failure_of(scope.name("TECHNOLOGY", place))
            for year, tries in (
                self.tries.items() if failure and failure.rate and not failure.unit_size else ()
            ):
                if (share := WHOLE_PLANT[min(tries, len(WHOLE_PLANT) - 1)]) < 1:
                    shares = shares.copy()
                    shares[*place, year] *= share
        return shares

    def try_plan(self, exposure: Exposure) -> dict[int, HazardTrial]:
        """A plan for unseen weather is a new one, so it must hold on the record again."""
        target = self.goal.max_unserved_share or 1e-12
        unseen = exposure.unseen if self.against is Against.UNSEEN else {}
        has_outages = self.has_hazard and self.model.inputs.study.outages is not None

        def try_year(year: int) -> HazardTrial:
            if (share := unseen.get(year)) is not None and (share > target or not has_outages):
                return HazardTrial(share, share / target, is_unseen=True)
            if not has_outages:
                return HazardTrial(exposure.replayed[year] + exposure.missing.get(year, 0), 0.0)
            found = exposure.sample_outages(year, fresh=False)
            mean, error = found.unserved_share
            if self.goal.each_year:
                mean, error = (found.by_weather_year[f"unserved_share{s}"] for s in ("", "_se"))
            reach = np.max(mean + np.minimum(ERRORS_INSIDE * error, MOST_MARGIN * target))
            reach = max([reach, *(own / NODE_FACTOR for own in found.dark_nodes.values())])
            share = unseen.get(year, found.unserved_share.value)
            return HazardTrial(share, float(reach) / target, found.is_limited)

        return {year: try_year(year) for year in exposure.replayed}

    def sum_up(self, cost: float, trials: dict[int, HazardTrial]) -> list[Step]:
        """The steps so far, if the plan of this cost were the last of its own."""
        worst = max(trial.share for trial in trials.values())
        return [*self.done, Step(self.against, cost, worst, self._before)]

    def go_on(
        self,
        dispatched: PlanDispatch,
        exposure: Exposure,
        steps: list[Step],
        hopeless: Collection[int],
        monitor: Monitor,
    ) -> bool:
        """Take the next step after these, whose plan this is. Gives whether it needs a new one."""
        every = list_steps(self.model.inputs.study)
        self.done, self.against, self.tries = steps, every[every.index(self.against) + 1], {}
        if self.against is Against.OPERATION:
            self._before = self._try_limits(dispatched, monitor)
            return True
        is_new = self.against is Against.OUTAGES and self.model.availability is not None
        trials = self._try_quickly(exposure) if is_new else self.try_plan(exposure)
        self._before = max(trial.share for trial in trials.values())
        return self.widen(exposure, trials, hopeless, not is_new) or is_new

    def _try_limits(self, dispatched: PlanDispatch, monitor: Monitor) -> float | None:
        """How short a plan is of the operating limits. For a large model, that takes too long."""
        if dispatched.formulation.problem.size > LARGE_PROBLEM:
            return None
        options = replace(dispatched.options, operates=True)
        try:
            found = self.model.replay(options, monitor.replaying("within the limits"), ROUGH_GAP)
        except SolverError:
            return None
        return max(float(year.shares[0]) for year in found.years.values())

    def _try_quickly(self, exposure: Exposure) -> dict[int, HazardTrial]:
        """Against outages, a plan that is sure to be made again."""
        target = self.goal.max_unserved_share or 1e-12

        def try_year(year: int, risk: Risk) -> HazardTrial:
            share, for_plant = float(risk.shares[0]), float(risk.for_lack_of_plant[0])
            return HazardTrial(share, share / target * FOR_CHANCE, share > for_plant)

        return exposure.map_risks(try_year, exposure.replayed, exposure.hazards.outages)

    def widen(
        self,
        exposure: Exposure,
        trials: dict[int, HazardTrial],
        hopeless: Collection[int],
        is_derated: bool = True,
    ) -> bool:
        """Give a wider margin to each year that is at risk and may yet hold, if there is any.

        A large model gets just one in a step that is not the last, whose plan is made again anyway.
        """
        hazards, target = exposure.hazards, self.goal.max_unserved_share
        years = [y for y in find_at_risk(trials, hopeless) if self.tries.get(y, 0) < MOST_TRIES]
        if self.is_large and self.tries and not self.is_last:
            return False

        def find(year: int, risk: Risk) -> Floats:
            trial, hazard, tries = trials[year], risk.hazard, self.tries.get(year, 0)
            aim = FIRST_AIM * LOWER_AIM**tries
            if hazard.weather or trial.is_limited:
                aim *= target * (1 if hazard.weather else 1 - MOST_MARGIN)
            else:  # The quick trials have fewer samples, so it is their fall that is aimed for.
                if hazard.outages and (tries or not risk.for_lack_of_plant.any()):
                    risk = replace(risk, hazard=replace(hazard, draws=hazard.outages.samples))
                aim *= float(risk.for_lack_of_plant[0]) / trial.beyond
            is_dodged = bool(tries) and trial.beyond > LITTLE_HELP * self._reached[year]
            before = self.padding.get(year, 0.0)
            return find_margin(risk, aim, target, before, is_derated, bool(tries), is_dodged)

        unseen = [year for year in years if trials[year].is_unseen]
        found = exposure.map_risks(find, sorted({*years} - {*unseen}), hazards.outages)
        found |= exposure.map_risks(find, unseen, hazards.unseen) if unseen else {}
        for year, margin in sorted(found.items()):
            log.debug(
                "Year %d leaves %.2g unserved, and gets a margin of %.2g to %.2g",
                *(year, trials[year].share, margin.min(), margin.max()),
            )
            self.padding[year], self.tries[year] = margin, self.tries.get(year, 0) + 1
            self._reached[year] = trials[year].beyond
        return bool(years)


def find_at_risk(trials: dict[int, HazardTrial], hopeless: Collection[int]) -> list[int]:
    return [
        year for year, trial in trials.items() if trial.beyond > 1 + 1e-8 and year not in hopeless
    ]
