"""Planning a model to its target: solve the hours, replay the plan, and try again if it is short.

One round is the rule. More are needed when units fail, or when the solver meets numerical trouble.
"""

import itertools
import logging
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats
from ...errors import InfeasibleError
from ...hourly.budgets import sum_reference_use
from ...hourly.formulation import Formulation
from ...hourly.other_sectors import find_reference
from ...hourly.question import Plan
from ...hourly.shortcuts import find_broken_rows
from ...study.schema import Reliability
from ..loop import GAP, Rounds
from ..pace import Pace
from .derating import Derating
from .hourly import Dispatched, HourlyModel
from .optimum import Optimum, prove_bound, round_plan, solve_optimum

log = logging.getLogger(__name__)

GAP_IF_LARGE = 1e-2
LARGE_PROBLEM = 4e6
"""A model is large if its plants, times its hours, times its model years are more than this."""
MARGIN, LEAST_MARGIN = 0.01, 2e-7
"""The plan aims this share of the target inside it, or less for a finer gap, and at least this
share of demand."""
DROPPED = (1e-5, 1e-6)
"""What the solver leaves of unwanted investments is dropped, up to such a share of demand."""
MOST_RETRIES = 2


@dataclass(frozen=True, eq=False)
class Repaired:
    plan: Plan
    dispatched: Dispatched
    optimum: Optimum
    lower_bound: float
    gap_asked: float
    beyond_repair: list[int]
    """The places of the years that the solver itself left short."""
    least_share: float | None
    """The least that the worst year could leave unserved, if the dispatch sheds more to save."""


def solve_rounds(model: HourlyModel, goal: Reliability, pace: Pace) -> Rounds[Repaired]:
    """Towards the cheapest plan that holds or, where none does, that falls the least short."""
    target = goal.max_unserved_share
    margin = _limit_margin(MARGIN * target * min((goal.gap or GAP) / GAP, 1.0), target)
    question = replace(model.ask(), target=target, margin=margin)
    question = replace(question, reference=find_reference(model.basis, question))
    formulation = model.formulate(question)
    asked = gap = goal.gap or (GAP_IF_LARGE if formulation.problem.size > LARGE_PROBLEM else GAP)
    if formulation.problem.size <= LARGE_PROBLEM:
        pace.has_room.set()
    derating, bound, retries = Derating.of(model, goal), -np.inf, 0
    best: tuple[tuple[int, float], Repaired] | None = None
    for number in itertools.count(1):
        optimum = solve_optimum(model, formulation, gap, pace.planning(number))
        is_solved = optimum.solution.is_feasible and optimum.solution.gap <= asked
        hopeless = find_missed_years(optimum, goal, 1 + MARGIN) if is_solved else []
        if _find_wasteful(optimum, hopeless) and not (question.wasteful or pace.stopped):
            formulation = model.formulate(question := replace(question, wasteful=hopeless))
            optimum = solve_optimum(model, formulation, gap, pace.planning(number))
        plan, dispatched = _round_and_replay(model, optimum, goal, hopeless, pace)
        short = set(find_missed_years(dispatched, goal)) - set(hopeless)
        if question.derated is None:
            bound = max(bound, prove_bound(optimum, dispatched))
        allowed = asked * min(dispatched.power_cost, abs(bound))
        is_loose = optimum.cost - bound > allowed and question.derated is None
        least = None
        if (
            not (short or derating)
            and dispatched.cost - (optimum.cost if is_loose else bound) > allowed
        ):
            dispatched, least = _shed_to_save(model, dispatched, question.margin, goal, pace)
            is_loose = dispatched.cost - bound > allowed
        log.debug(
            "Round %d: cost %.7g, as replayed %.7g, bound %.7g, %d years short",
            *(number, optimum.cost, dispatched.cost, bound, len(short)),
        )
        at_risk = derating.judge(dispatched, hopeless) if derating else set()
        found = Repaired(plan, dispatched, optimum, bound, asked, hopeless, least)
        rank = len(short | at_risk | set(hopeless)), dispatched.cost
        best = (rank, found) if best is None or rank < best[0] else best

        is_wrong = bool(
            len(find_broken_rows(model.translated, model.basis.placeholders, dispatched.values))
        )
        is_loose = is_loose and not model.translated.matrix.integer.any()
        is_finished = False
        if is_wrong:  # A limit that was left out binds, so there is no point in going on.
            best, is_finished = (rank, found), True
        elif (short or is_loose) and is_solved and retries < MOST_RETRIES:
            gap, retries = gap / 5, retries + 1
            question = replace(
                question, margin=_limit_margin(question.margin * (5 if short else 0.2), target)
            )
        elif derating and (shares := derating.propose()) is not None:
            question = replace(question, derated=shares)
        else:
            is_finished = not pace.stopped
        yield replace(best[1], lower_bound=bound), is_finished
        formulation = model.formulate(question)


def _find_wasteful(optimum: Optimum, hopeless: list[int]) -> list[int]:
    """Those of these years that use more electricity than they would if it were plentiful."""
    reference, found = optimum.formulation.question.reference, []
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
    pace: Pace,
) -> tuple[Plan, Dispatched]:
    """The plan with as little of the solver's dust in it as will still hold."""
    scales, tried = _list_scales(optimum.formulation), None
    whole = round_plan(optimum.plan, model.scope, scales, 0.0)
    passed = len(model.formulate(model.ask(whole)).passed)

    def replay(plan: Plan) -> Dispatched:
        question = replace(optimum.formulation.question, plan=plan, margin=0.0, derated=None)
        return model.replay(question, pace.replaying("the plan"))

    for dust in DROPPED:
        plan = round_plan(optimum.plan, model.scope, scales, dust)
        if any(_is_same(plan, other) for other in (whole, tried)):
            continue
        if len(model.formulate(model.ask(plan)).passed) > passed:
            continue
        with suppress(InfeasibleError):
            dispatched = replay(tried := plan)
            if set(find_missed_years(dispatched, goal)) <= set(hopeless):
                return plan, dispatched
    return whole, replay(whole)


def _shed_to_save(
    model: HourlyModel, dispatched: Dispatched, margin: float, goal: Reliability, pace: Pace
) -> tuple[Dispatched, float | None]:
    """A dispatch that uses the target to save money, if any does, and the least share unserved."""
    missed = set(find_missed_years(dispatched, goal))
    if holding := [year for place, year in dispatched.years.items() if place not in missed]:
        question = replace(dispatched.question, thrifty=True, margin=margin)
        cheaper = model.replay(question, pace.replaying("the plan at least cost"))
        if set(find_missed_years(cheaper, goal)) <= missed and cheaper.cost < dispatched.cost:
            return cheaper, None if missed else float(max(year.shares[0] for year in holding))
    return dispatched, None


def _is_same(plan: Plan, other: Plan | None) -> bool:
    if other is None:
        return False
    return bool(
        (plan.built == other.built).all() and (plan.built_storage == other.built_storage).all()
    )


def find_missed_years(
    found: Optimum | Dispatched, goal: Reliability, leeway: float = 1.0
) -> list[int]:
    """The places of the years that pass the target, or that leave any other demand unserved."""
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
