"""The joint solver's dispatch, exposed to hazards. A rough replay under strain finds its limits."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

from ...adequacy.fuel import Allowance
from ...adequacy.model_network import build_network, find_limited
from ...arrays import Floats
from ...guessing.modes import Mode
from ...hourly.availability import find_overcounted
from ...hourly.formulation import Formulation
from ...hourly.padding import pad_demand
from ...hourly.totals import sum_net_power
from ...hourly.year_solution import YearSolution, YearSolutions
from ...joint_solver.solve import Watcher
from ...joint_solver.steps import solve_in_steps
from ...model.network.scope import RegionMember
from ...study.outages import Outages
from ..exposure import Exposure, Hazards
from .hourly import PlanDispatch

ROUGH_GAP = 1e-2
"""Of the reference cost. A shortage costs hundreds of times more, so is found more closely."""


def expose(dispatched: PlanDispatch, hazards: Hazards, watcher: Watcher) -> Exposure:
    years, outages = dispatched.years, hazards.inputs.study.outages
    keep = lru_cache(1 if dispatched.formulation.problem.is_long else None)
    shares = {
        place: (float(year.share_of_use(year.counted(year.unserved))[0]), float(year.shares[0]))
        for place, year in years.items()
    }
    return Exposure(
        hazards,
        keep(lambda place: build_network(years[place], outages)),
        {place: shed for place, (shed, _) in shares.items()},
        partial(_find_allowances, dispatched, outages, watcher),
        {place: short - shed for place, (shed, short) in shares.items()},
    )


def _find_allowances(
    dispatched: PlanDispatch,
    outages: Outages | None,
    watcher: Watcher,
    strains: Mapping[int, float],
) -> dict[int, Allowance]:
    """End uses may adapt to a strain that lasts all year, as they would to scarce fuel."""
    formulation, plan = dispatched.formulation, dispatched.options.plan
    assert plan is not None, "a dispatch is of a plan"
    scope = formulation.scope
    overcounted = find_overcounted(scope, outages, plan.built)
    if overcounted:
        years = dispatched.years
        strains = {y: s + _find_uncounted_loss(years[y], overcounted) for y, s in strains.items()}
    if formulation.options.uses:
        formulation = Formulation(formulation.basis, replace(formulation.options, uses={}))
    strained = pad_demand(formulation, strains, keeps_reserves=False)
    solution = solve_in_steps(strained, 0.0, ROUGH_GAP, watcher, split=True)
    is_derated = dispatched.options.derated is not None
    return {
        place: Allowance(
            strains[place],
            limits,
            year.counted(year.shed) / (year.mean_use or 1.0),
            is_derated,
            sum(one.energy for one in ChainMap(*limits).values())
            * _find_delivery(year, strains[place]),
            {scope.name("TECHNOLOGY", at): float(own[place]) for at, own in overcounted.items()},
        )
        for place, year in YearSolutions(formulation, solution).items()
        if (limits := find_limited(year))
    }


def _find_uncounted_loss(year: YearSolution, overcounted: Mapping[RegionMember, Floats]) -> float:
    """What the replay has of these plants and outages would take, as a share of demand."""
    lost = sum(
        _find_mean_output(year, mode) * (1 - 1 / overcounted[mode.key[:2]][year.hours.year])
        for mode in year.hours.scope.modes
        if mode.key[:2] in overcounted and mode.key in year.rates
    )
    return float(lost) / (year.mean_use or 1.0)


def _find_delivery(year: YearSolution, strain: float) -> float:
    """The share of demand that a unit of generation serves."""
    scope = year.hours.scope
    made = sum(
        _find_mean_output(year, mode)
        for mode in scope.modes
        if mode.key[:2] in scope.generators and mode.key in year.rates and not mode.from_storage
    )
    served = (1 + strain) * year.mean_use - float(year.counted(year.shed).mean())
    return served / (max(made, served) or 1.0) / (year.mean_use or 1.0)


def _find_mean_output(year: YearSolution, mode: Mode) -> float:
    return max(sum_net_power(year, mode), 0.0) * float(year.rates[mode.key].mean())
