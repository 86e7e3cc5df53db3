"""A finished plan, replayed under each of the study's what-ifs."""

from collections.abc import Iterator

import numpy as np

from ..errors import InfeasibleError, IntermittencyError, listing
from ..model.inputs import Inputs
from ..model.results.accounts import draw_up_accounts
from ..model.results.sizes import Sizes
from ..model.what_if import list_places, spare_other_sectors, suppose
from ..solvers.problem import SolverChoice
from ..stopwatch import Stopwatch
from ..study.changes import YIELDS, Change
from .monitor import Monitor
from .one_bus.method import OneBusMethod
from .outcome import AssessedPlan, Outcome, WhatIf
from .years_replay import YearsReplay

NOTICEABLE = 1e-4
"""A backstop's activity that grows by less than this share of its demand is only rounding."""


def replay_what_if(outcome: Outcome, name: str, solver: SolverChoice, monitor: Monitor) -> WhatIf:
    """A what-if under which the plan cannot run is a finding, and does not end the job."""
    plan, changes = outcome.plan, outcome.inputs.study.what_if[name]
    assert plan and plan.replay, "a what-if is of a replayed plan"
    inputs, what = suppose(outcome.inputs, name), f"the what-if '{name}'"
    obstacles: list[str] = []
    try:
        try:
            replay = _replay(inputs, plan.sizes, what, solver, monitor)
        except InfeasibleError as error:  # Only electricity can go unserved.
            if (spared := spare_other_sectors(inputs, outcome.inputs)) is None:
                raise
            inputs, obstacles = spared, [str(error)]
            replay = _replay(inputs, plan.sizes, what, solver, monitor)
    except IntermittencyError as error:
        return WhatIf(changes, notes=[str(error)])
    leaning = list(_name_backstops(inputs, plan.replay, replay))
    return WhatIf(
        changes,
        replay,
        replay.holds(inputs.study.reliability) and not (leaning or obstacles),
        _add_up_cost(inputs, plan, replay) - _add_up_cost(outcome.inputs, plan, plan.replay),
        [*obstacles, *leaning, *(n for one in changes for n in _explain(outcome, inputs, one))],
        spares_other_sectors=bool(obstacles),
    )


def _replay(
    inputs: Inputs, sizes: Sizes, what: str, solver: SolverChoice, monitor: Monitor
) -> YearsReplay:
    if inputs.bus:
        return OneBusMethod(inputs, inputs.bus, solver, Stopwatch(), monitor).replay_aside(sizes)
    from .joint.method import JointMethod

    return JointMethod(inputs, solver, Stopwatch(), monitor, False).replay_briefly(sizes, what)


def _add_up_cost(inputs: Inputs, plan: AssessedPlan, replay: YearsReplay) -> float:
    """On the objective's terms, without backstops."""
    grid, sizes = inputs.mapped.grid, plan.sizes
    built = {
        "NewCapacity": grid.table(sizes.built, ("REGION", "TECHNOLOGY", "YEAR")),
        "NewStorageCapacity": grid.table(sizes.built_storage, ("REGION", "STORAGE", "YEAR")),
    }
    found = draw_up_accounts(
        inputs.layout, Sizes(grid, built), replay.activity, {}, replay.start_costs
    )
    return float(found.costs["discounted_less_salvage"].sum())


def _name_backstops(inputs: Inputs, before: YearsReplay, after: YearsReplay) -> Iterator[str]:
    """What another sector's backstop has to add is a shortage, although the model is met."""
    scope = inputs.scope
    demands = scope.dense("SpecifiedAnnualDemand") + scope.dense("AccumulatedAnnualDemand")
    more = (after.activity - before.activity).max(axis=-1)
    if names := [
        scope.name("TECHNOLOGY", mode.key[:2])
        for mode in scope.other_backstops
        if more[mode.key] > NOTICEABLE * (demands[:, list(mode.outputs)].max() or demands.max())
    ]:
        yield f"Another sector falls short, and needs more of the backstop {listing(names, 4)}."


def _explain(outcome: Outcome, inputs: Inputs, change: Change) -> Iterator[str]:
    """Why a change to plant does less than its author may expect."""
    assert outcome.plan is not None, "a what-if is of a plan"
    if not (change.unavailable or change.parameter in YIELDS):
        return
    places, scope, outages = list_places(inputs, change), outcome.inputs.scope, inputs.study.outages
    standing = outcome.plan.sizes.capacity[..., inputs.hourly_years]
    if not any(np.any(standing[place]) or scope.costless[place] for place in places):
        yield f"The plan has no such plant, so '{change.describe()}' changes nothing."
    elif change.parameter == "CapacityFactor" and outages:
        steady = (p for p in places if p not in scope.mapped.series_of_technology)
        if names := [n for p in steady if outages.failure_of(n := scope.name("TECHNOLOGY", p))]:
            yield (
                f"A CapacityFactor below 1 is taken to include the outages of {listing(names, 4)}, "
                "so a change that is smaller than those has no effect."
            )
