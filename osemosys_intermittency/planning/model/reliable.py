"""`run` with `reliability` for an existing model: from the sliced plan to one that holds."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from ...dataset.dataset import Dataset
from ...dataset.grid import Grid
from ...dispatch.events import droughts, runs_of
from ...errors import InfeasibleError, SolverError
from ...model.formulation import REPLAY_PENALTY, Plan
from ...model.translated import Translated
from ...model.unserved import with_unserved
from ...solvers.base import Solution
from ...study.schema import Reliability
from ..loop import Ending
from ..outages.risk import WITHIN_CHANCE
from ..solving.problem import Problem
from .holding import hold_plan
from .hourly import HourlyModel
from .obstacles import find_obstacles
from .optimum import Optimum, cover_peaks, solve_optimum
from .outcome import ModelRepair, YearsReplay
from .pace import Pace
from .prices import sum_up_prices
from .repair import MARGIN, Repaired, missed_years, repair_plan

DEARER = 0.2
"""The share of the gap that keeping the model's own slices may add to the cost."""
DROUGHT_SHARE = 0.5
"""The droughts are the dearest hours, as many as hold this share of all prices above the median."""


def solve_unrepaired(
    model: HourlyModel, dataset: Dataset, solver: str, time_limit: float | None
) -> tuple[Problem, Solution]:
    """The plan of the slices alone. Unserved energy is in it, at a price above any plant's."""
    data = with_unserved(dataset, model.scope, model.inputs.equations).with_fuel_set(
        dataset.fuel_set
    )
    problem = Problem(data, model.inputs.equations, solver, time_limit)
    translated = Translated(problem.matrix, problem.model, Grid(problem.effective))
    rates = translated.columns("RateOfActivity")[:, :, model.scope.costless.shape[1] :]
    weights = translated.grid.dense("YearSplit")[:, None, None] * model.scope.discounts
    price = REPLAY_PENALTY * 10 * model.scope.dearest_price
    extra = np.zeros(len(problem.matrix.cost) + 1)
    extra[rates] = price * weights * (-1 if problem.matrix.maximise else 1)
    found = problem.require_optimum(problem.solve_at(problem.matrix.cost + extra[:-1]))
    return problem, replace(found, objective=problem.matrix.objective(found.values))


def plan_on_hours(model: HourlyModel, pace: Pace) -> Repaired:
    goal = model.inputs.study.reliability
    assert goal is not None, "a repair has a target"
    with pace.catching_ctrl_c():
        return repair_plan(model, goal, pace, goal.max_iterations - 1)


def hand_back(
    model: HourlyModel, repaired: Repaired, free: Problem, solver: str, time_limit: float | None
) -> tuple[Problem, Solution, bool]:
    """The sliced model that holds the plan, its optimum, and whether it is on the fewest slices.

    The hours balance a fuel with no profile, such as a crop, over the year. The model's own slices
    balance it in each. Where that would make the plan dearer, the fewest slices are taken instead,
    unless the study names its own.
    """
    dispatched, count = repaired.dispatched, len(free.dataset.sets["TIMESLICE"])
    plan = cover_peaks(repaired.plan, model.scope, dispatched.years)
    given = plan, dispatched, solver, time_limit
    if model.inputs.study.time or len(model.slices) >= count:
        return *hold_plan(free, *given), False
    with suppress(InfeasibleError, SolverError):
        problem, solution = hold_plan(free, *given)
        allowed = repaired.gap_asked * abs(dispatched.cost)
        left = repaired.lower_bound + allowed - dispatched.cost
        if solution.objective - dispatched.cost <= np.clip(left, 0.01 * allowed, DEARER * allowed):
            return problem, solution, False
    return *hold_plan(model.problem, *given), True


def sum_up(
    model: HourlyModel, repaired: Repaired | None, replay: YearsReplay, before: float, pace: Pace
) -> ModelRepair:
    """The replay has the last word. `repaired` is None if only the slices' plan was allowed."""
    goal, record = model.inputs.study.reliability, model.inputs.record
    assert goal is not None, "a repair has a target"
    missed = judge_years(replay, goal)
    if repaired is None:
        none = droughts([], np.zeros(len(record)), record.time)[
            ["first_hour", "last_hour", "hours"]
        ]
        return ModelRepair(Ending.ITERATION_LIMIT, 1, 0, before, none, missed)
    names = [int(year) for year in model.inputs.mapped.dataset.sets["YEAR"]]
    holds = not missed and not replay.backstops
    ending = repaired.stopped or (Ending.MET if holds else Ending.MISSED)
    hopeless = [place for place in repaired.beyond_repair if names[place] in missed]
    return ModelRepair(
        ending,
        1 + repaired.rounds,
        len(repaired.dispatched.formulation.problem.blocks),
        before,
        _find_droughts(repaired.optimum, record.time),
        missed,
        repaired.lower_bound,
        repaired.gap_asked,
        repaired.least_share,
        {
            names[place]: find_obstacles(model, repaired.optimum.years[place], repaired.dispatched)
            for place in ([] if repaired.stopped else hopeless)
        },
        _price_targets(model, goal, repaired, pace) if not repaired.stopped else {},
        prices=None if repaired.stopped else sum_up_prices(repaired.optimum.years.values()),
    )


def judge_years(replay: YearsReplay, goal: Reliability) -> list[int]:
    """The years that miss the target. Under outages, fresh samples are allowed for chance."""
    figures = replay.weather_years if goal.each_year else replay.years
    share = figures["unserved_share"] - WITHIN_CHANCE * figures.get("unserved_share_se", 0.0)
    share = share.groupby("year").max()
    share = np.maximum(share, replay.years.get("unserved_share_without_outages", 0.0))
    missed = set(share.index[share > goal.max_unserved_share + 1e-12])
    return sorted(missed.union(*replay.other_demands.values()))


def _find_droughts(optimum: Optimum, time: pd.DatetimeIndex) -> pd.DataFrame:
    """The spells whose prices pay for the capacity, the weightiest first."""
    rent = np.zeros(len(time))
    for year in optimum.years.values():
        paid = year.counted(
            {at: year.prices[year.hours.node[at]] * own for at, own in year.demand.items()}
        )
        above = (paid - np.median(paid)).clip(min=0)
        rent += above / (above.sum() or 1.0)
    order = np.argsort(-rent, kind="stable")
    is_dear = np.zeros(len(time), bool)
    is_dear[order[: np.searchsorted(rent[order].cumsum(), DROUGHT_SHARE * rent.sum()) + 1]] = True
    return droughts([runs_of(is_dear)], rent, time)[["first_hour", "last_hour", "hours"]]


def _price_targets(
    model: HourlyModel, goal: Reliability, repaired: Repaired, pace: Pace
) -> dict[float, tuple[float, Plan] | None]:
    """The cost and the plan of each target that the study names. None where no plan meets it."""
    if "compare_targets" not in goal.model_fields_set or not goal.compare_targets:
        return {}
    found: dict[float, tuple[float, Plan] | None] = {}
    for share in sorted({*goal.compare_targets, goal.max_unserved_share}, reverse=True):
        found[share], optimum = None, repaired.optimum
        with suppress(InfeasibleError, SolverError):
            if share != goal.max_unserved_share:
                formulation = model.formulate(replace(model.ask(), target=share))
                optimum = solve_optimum(model, formulation, repaired.gap_asked, pace.planning(1))
            missed = missed_years(
                optimum, goal.model_copy(update={"max_unserved_share": share}), 1 + MARGIN
            )
            if not missed and not pace.stopped:
                found[share] = optimum.cost, optimum.plan
    return found
