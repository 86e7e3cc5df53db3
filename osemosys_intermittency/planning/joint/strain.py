"""The joint solver's dispatch, exposed to hazards. A rough replay under strain finds its limits."""

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial

from ...adequacy.fuel import Allowance
from ...adequacy.model_network import build_network, find_limited
from ...hourly.formulation import Formulation
from ...hourly.padding import pad_demand
from ...hourly.totals import sum_net_power
from ...hourly.year_solution import YearSolution, YearSolutions
from ...joint_solver.solve import Watcher
from ...joint_solver.steps import solve_in_steps
from ..exposure import Exposure, Hazards
from .hourly import PlanDispatch

ROUGH_GAP = 1e-2
"""Of the usual cost. A shortage costs hundreds of times that, so it is found far more closely."""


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
        partial(_find_allowances, dispatched, watcher),
        {place: short - shed for place, (shed, short) in shares.items()},
    )


def _find_allowances(
    dispatched: PlanDispatch, watcher: Watcher, strains: Mapping[int, float]
) -> dict[int, Allowance]:
    """End uses may adapt to a strain that lasts all year, as they would to scarce fuel."""
    formulation = dispatched.formulation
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
        )
        for place, year in YearSolutions(formulation, solution).items()
        if (limits := find_limited(year))
    }


def _find_delivery(year: YearSolution, strain: float) -> float:
    """The share of demand that a unit of generation serves."""
    scope = year.hours.scope
    made = sum(
        max(sum_net_power(year, mode), 0.0) * float(year.rates[mode.key].mean())
        for mode in scope.modes
        if mode.key[:2] in scope.generators and mode.key in year.rates and not mode.from_storage
    )
    served = (1 + strain) * year.mean_use - float(year.counted(year.shed).mean())
    return served / (max(made, served) or 1.0) / (year.mean_use or 1.0)
