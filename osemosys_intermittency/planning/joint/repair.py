"""Planning a model to its target: solve the hours, replay the plan, and try again if it is short.

One round for each step is the rule. More are needed when a margin proves too small, when a long
record was added up too coarsely, or when the solver meets numerical trouble.
"""

import itertools
import logging
from collections.abc import Collection, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...adequacy.model_network import find_limited
from ...arrays import Floats
from ...errors import InfeasibleError, SolverError
from ...hourly.budgets import sum_reference_use
from ...hourly.formulation import Formulation
from ...hourly.options import Plan
from ...hourly.other_sectors import find_reference
from ...hourly.planned_uses import read_uses
from ...hourly.shortcuts import find_broken_rows
from ...hourly.year_solution import YearSolution
from ...joint_solver.block import BlockSolution
from ...joint_solver.warm_start import WarmStart
from ...study.schema import Reliability
from ..exposure import Exposure, Hazards
from ..loop import GAP, LARGE_PROBLEM, Rounds
from ..monitor import Monitor
from ..steps import Against, Step, name_round
from .hourly import SPARE, HourlyModel, PlanDispatch
from .margins import Margins, find_at_risk
from .optimum import Optimum, prove_bound, round_plan, solve_optimum
from .strain import expose

log = logging.getLogger(__name__)

GAP_IF_LARGE = 1e-2
MARGIN, LEAST_MARGIN = 0.01, 2e-7
"""The plan aims this share of the target inside it, or less for a finer gap, and at least this
share of demand."""
DROPPED = (1e-5, 1e-6)
"""What the solver leaves of unwanted investments is dropped, up to such a share of demand."""
SPARE_OF_GAP = 0.25
"""Steps ask less than hours do, and a plan that falls short takes a whole round more. So a long
record is planned for more demand from the start: by this share of the gap that is allowed."""
MOST_RETRIES, MOST_RETRIES_IF_LONG = 2, 5


@dataclass(frozen=True, eq=False)
class Repaired:
    dispatched: PlanDispatch
    exposure: Exposure
    optimum: Optimum
    lower_bound: float
    for_margin: float
    """How much of its cost beyond that bound any plan with its margin for unseen weather has."""
    gap_asked: float
    hopeless: list[int]
    """The places of the years that the solver itself left short."""
    beyond_repair: list[int]
    """Those of them that no plan can mend. The others lack only a margin, which asks for more."""
    least_share: float | None
    """The least that the worst year could leave unserved, if the dispatch sheds more to save."""
    steps: list[Step] = field(default_factory=list)

    @property
    def proven(self) -> float:
        """What the gap is measured from."""
        return self.lower_bound + self.for_margin

    def with_bound(self, bound: float) -> Self:
        """With a bound that a later round has found."""
        left = self.for_margin and max(self.proven - bound, 0.0)
        return replace(self, lower_bound=bound, for_margin=left)


def solve_rounds(
    model: HourlyModel, goal: Reliability, hazards: Hazards, monitor: Monitor
) -> Rounds[Repaired]:
    """Towards the cheapest plan that holds or, where none does, that falls the least short."""
    search, best = _Search(model, goal, monitor), None
    margins = Margins(model, goal, search.is_large)
    for number in itertools.count(1):
        found = search.solve(number, margins, hazards)
        hopeless, exposure = found.hopeless, found.exposure
        short = set(find_missed_years(found.dispatched, goal)) - set(hopeless)
        log.debug(
            "Round %d, against %s: cost %.7g, as replayed %.7g, bound %.7g, %d years short",
            *(
                number,
                margins.against,
                found.optimum.cost,
                found.dispatched.cost,
                found.proven,
                len(short),
            ),
        )
        trials = margins.try_plan(exposure)
        latest = replace(found, steps=margins.sum_up(found.dispatched.cost, trials))
        rank = len({*short, *hopeless, *find_at_risk(trials, ())}), found.dispatched.cost
        best = (rank, latest) if best is None or rank < best[0] else best
        found, is_finished = best[1].with_bound(search.bound), False
        if len(
            find_broken_rows(model.translated, model.basis.placeholders, latest.dispatched.values)
        ):
            found, is_finished = latest, True  # A limit that was left out binds.
        elif not monitor.stopped:
            is_finished = not (search.try_again(short) or margins.widen(exposure, trials, hopeless))
            while is_finished and not margins.is_last:
                if margins.go_on(
                    found.dispatched, found.exposure, found.steps, found.hopeless, monitor
                ):
                    best, is_finished, search.retries = None, False, 0
                else:
                    trials = margins.try_plan(found.exposure)
                    found = replace(found, steps=margins.sum_up(found.dispatched.cost, trials))
        yield found, is_finished


class _Search:
    """Plans and replays, and tightens what it asks where the numbers leave a plan short."""

    last: PlanDispatch

    def __init__(self, model: HourlyModel, goal: Reliability, monitor: Monitor) -> None:
        self.model, self.goal, self.monitor, target = model, goal, monitor, goal.max_unserved_share
        margin = _limit_margin(MARGIN * target * min((goal.gap or GAP) / GAP, 1.0), target)
        options = replace(
            model.make_options(), target=target, margin=margin, derated=None, operates=False
        )
        self.options = replace(options, reference=find_reference(model.basis, options))
        problem = model.formulate(self.options).problem
        self.is_large, self.is_long = problem.size > LARGE_PROBLEM, problem.is_long
        self.asked = self.gap = goal.gap or (GAP_IF_LARGE if self.is_large else GAP)
        self.spare = dict.fromkeys(options.years, SPARE_OF_GAP * self.asked * self.is_long)
        self.bound, self.retries, self._is_solved, self._is_loose = -np.inf, 0, False, False
        self._guide: Sequence[BlockSolution] | None = None
        self._warm = WarmStart()
        if not self.is_large:
            monitor.has_room.set()

    def solve(self, number: int, margins: Margins, hazards: Hazards) -> Repaired:
        model, goal, monitor = self.model, self.goal, self.monitor
        padding = {
            year: spare + margins.padding.get(year, 0.0) for year, spare in self.spare.items()
        }
        warm = self._warm if margins.has_more_rounds else None

        def plan() -> Optimum:
            asked = replace(self.options, derated=margins.counted_on, operates=margins.operates)
            formulation = model.formulate(asked)
            watcher = monitor.planning(name_round(model.inputs.study, margins.against, number))
            return solve_optimum(model, formulation, self.gap, watcher, padding, self._guide, warm)

        optimum = plan()
        self._is_solved = optimum.solution.is_feasible and optimum.solution.gap <= self.asked
        hopeless = find_missed_years(optimum, goal, 1 + MARGIN) if self._is_solved else []
        if _find_wasteful(optimum, hopeless) and not (self.options.wasteful or monitor.stopped):
            self.options = replace(self.options, wasteful=hopeless)
            optimum = plan()
        dispatched = _round_and_replay(model, optimum, goal, hopeless, margins, monitor)
        missed = set(hopeless) & set(find_missed_years(dispatched, goal))
        if optimum.formulation.options.derated is margins.available:
            is_reset = missed and margins.against is not Against.HOURS
            self.bound = max(-np.inf if is_reset else self.bound, prove_bound(optimum, dispatched))
        for_margin, least, self._is_loose = 0.0, None, False
        if margins.against is Against.UNSEEN:
            for_margin = prove_bound(optimum, optimum) - optimum.cost + dispatched.cost - self.bound
        elif not margins.has_hazard and margins.is_last:
            dispatched, least = self._close_gap(optimum, dispatched, hopeless)
        self.last, exposure = (
            dispatched,
            expose(dispatched, hazards, monitor.replaying("under strain")),
        )
        for_margin = max(for_margin, 0.0) if np.isfinite(for_margin) else 0.0
        beyond = [p for p in hopeless if _is_beyond_repair(optimum.years[p], margins, p in missed)]
        return Repaired(
            dispatched,
            exposure,
            optimum,
            self.bound,
            for_margin,
            self.asked,
            hopeless,
            beyond,
            least,
        )

    def try_again(self, short: Collection[int]) -> bool:
        """Ask for more precision, if these years are short or the gap is wide for lack of it."""
        most = (
            MOST_RETRIES_IF_LONG if self.is_long and short else 1 if self.is_long else MOST_RETRIES
        )
        if not ((short or self._is_loose) and self._is_solved and self.retries < most):
            return False
        self.retries, target = self.retries + 1, self.goal.max_unserved_share
        if self.is_long:
            self._guide = self.last.years.solution.blocks
            for year in short:
                shares = self.last.years[year].shares
                beyond = (shares.max() if self.goal.each_year else shares[0]) - target
                log.debug("Year %d is %.2g beyond its target", year, beyond)
                self.spare[year] = max(1.5 * self.spare[year], SPARE) + 2 * max(beyond, 0.0)
        else:
            margin = _limit_margin(self.options.margin * (5 if short else 0.2), target)
            self.gap, self.options = self.gap / 5, replace(self.options, margin=margin)
        return True

    def _close_gap(
        self, optimum: Optimum, dispatched: PlanDispatch, hopeless: Collection[int]
    ) -> tuple[PlanDispatch, float | None]:
        """The replay sheds as little as it can. Where that costs much, it may shed to save."""
        allowed, least = self.asked * min(dispatched.power_cost, abs(self.bound)), None
        is_loose = (dispatched if self.is_long else optimum).cost - self.bound > allowed
        is_short = set(find_missed_years(dispatched, self.goal)) - set(hopeless)
        is_dear = dispatched.cost - (optimum.cost if is_loose else self.bound) > allowed
        if is_dear and not is_short:
            margin = self.options.margin
            dispatched, least = _shed_to_save(
                self.model, dispatched, margin, self.goal, self.monitor
            )
            is_loose = dispatched.cost - self.bound > allowed
        is_relaxed = self.model.translated.matrix.integer.any() or optimum.formulation.is_relaxed
        self._is_loose = is_loose and not is_relaxed
        return dispatched, least


def _is_beyond_repair(planned: YearSolution, margins: Margins, is_missed: bool) -> bool:
    """A plan that lacks the fuel for its margin builds no plant for it, and another might hold."""
    year, counted_on, available = planned.hours.year, margins.counted_on, margins.available
    if year not in margins.padding:
        return True
    if (
        counted_on is not None
        and available is not None
        and (counted_on < available)[..., year].any()
    ):
        return False
    return is_missed or not find_limited(planned)


def _find_wasteful(optimum: Optimum, hopeless: list[int]) -> list[int]:
    """Those of these years that use more electricity than they would if it were plentiful."""
    reference, found = optimum.formulation.options.reference, []
    for place in hopeless:
        year = optimum.years[place]
        nodes = [at for at in year.use if at[1] in year.hours.scope.counted]
        if reference is not None and year.mean_use > (1 + GAP) * sum_reference_use(
            year.hours, nodes, reference
        ):
            found.append(place)
    return found


def _limit_margin(margin: float, target: float) -> float:
    return min(max(margin, LEAST_MARGIN), target)


def _round_and_replay(
    model: HourlyModel,
    optimum: Optimum,
    goal: Reliability,
    hopeless: list[int],
    margins: Margins,
    monitor: Monitor,
) -> PlanDispatch:
    """The plan with as little negligible capacity in it as will still hold. Padding covers it."""
    is_padded = any(np.any(more) for more in optimum.padding.values())
    scales, tried = _list_scales(optimum.formulation), None
    whole = round_plan(optimum.plan, model.scope, scales, 0.0)
    exceeded = len(model.formulate(model.make_options(whole)).exceeded)
    years = optimum.formulation.years
    uses = {year: read_uses(years[year].hours, optimum.values) for year in margins.padding}
    asked = replace(optimum.formulation.options, margin=0.0, derated=margins.available, uses=uses)

    def replay(plan: Plan) -> PlanDispatch:
        return model.replay(replace(asked, plan=plan), monitor.replaying("the plan"))

    for negligible in DROPPED:
        plan = round_plan(optimum.plan, model.scope, scales, negligible)
        if any(_is_same(plan, other) for other in (whole, tried)):
            continue
        if len(model.formulate(model.make_options(plan)).exceeded) > exceeded:
            continue
        with suppress(InfeasibleError):
            dispatched = replay(tried := plan)
            if is_padded or set(find_missed_years(dispatched, goal)) <= set(hopeless):
                return dispatched
    with suppress(InfeasibleError, SolverError) if uses else nullcontext():
        return replay(whole)
    asked = replace(asked, uses={})  # The trials will show whether the margin is left.
    return replay(whole)


def _shed_to_save(
    model: HourlyModel, dispatched: PlanDispatch, margin: float, goal: Reliability, monitor: Monitor
) -> tuple[PlanDispatch, float | None]:
    """A dispatch that uses the target to save money, if any does, and the least share unserved."""
    missed = set(find_missed_years(dispatched, goal))
    if holding := [year.shares[0] for p, year in dispatched.years.items() if p not in missed]:
        options = replace(dispatched.options, sheds_to_target=True, margin=margin)
        cheaper = model.replay(options, monitor.replaying("the plan at least cost"))
        if set(find_missed_years(cheaper, goal)) <= missed and cheaper.cost < dispatched.cost:
            return cheaper, None if missed else float(max(holding))
    return dispatched, None


def _is_same(plan: Plan, other: Plan | None) -> bool:
    if other is None:
        return False
    return bool(
        (plan.built == other.built).all() and (plan.built_storage == other.built_storage).all()
    )


def find_missed_years(
    found: Optimum | PlanDispatch, goal: Reliability, leeway: float = 1.0
) -> list[int]:
    """The places of the years that exceed the target, or that leave any other demand unserved."""
    return [
        place
        for place, year in found.years.items()
        if not year.meets(leeway * goal.max_unserved_share, goal.each_year, leeway > 1)
    ]


def _list_scales(formulation: Formulation) -> Floats:
    scales = np.zeros(formulation.translated.grid.shape(["YEAR"]))
    for place, year in formulation.years.items():
        scales[place] = year.hours.scale
    return scales
