"""A finished plan, replayed under each of the study's what-ifs."""

from collections.abc import Iterator

import numpy as np

from ..errors import InfeasibleError, IntermittencyError, listing
from ..model.inputs import Inputs
from ..model.results.accounts import draw_up_accounts
from ..model.results.sizes import Sizes
from ..model.what_if import excuse_lower_limits, list_places, spare_other_sectors
from ..solvers.problem import SolverChoice
from ..stopwatch import Stopwatch
from ..study.changes import YIELDS, Change
from .method import choose_method
from .monitor import Monitor
from .outcome import AssessedPlan, Outcome, WhatIf
from .years_replay import YearsReplay

NOTICEABLE = 1e-4
"""A backstop's activity that grows by less than this share of its demand is only rounding."""
EXCUSED = (
    "The lower limits on the activity of {} were lowered in proportion to the output that is lost."
)


def replay_what_if(outcome: Outcome, name: str, solver: SolverChoice, monitor: Monitor) -> WhatIf:
    """A what-if under which the plan cannot run is a finding, and does not end the job."""
    plan, before, changes = outcome.plan, outcome.inputs, outcome.inputs.study.what_if[name]
    assert plan and plan.replay, "a what-if is of a replayed plan"
    inputs = before.supposing(before.what_ifs[name])
    excused, obstacles, replay = list[str](), list[str](), None
    try:
        while replay is None:
            try:
                method = choose_method(inputs, solver, Stopwatch(), monitor)
                replay = method.replay_briefly(plan.sizes, f"the what-if '{name}'")
            except InfeasibleError as error:  # Only electricity can go unserved.
                eased, names = excuse_lower_limits(inputs, before, plan.sizes, plan.replay.activity)
                if names and not excused:
                    inputs, excused = eased, [EXCUSED.format(listing(names, 4))]
                elif spared := spare_other_sectors(inputs, before):
                    inputs, obstacles = spared, [str(error)]
                else:
                    raise
    except IntermittencyError as error:
        return WhatIf(changes, notes=[str(error)])
    leaning = list(_name_backstops(inputs, plan.replay, replay))
    explained = (note for one in changes for note in _explain(outcome, inputs, one))
    return WhatIf(
        changes,
        replay,
        replay.holds(inputs.study.reliability) and not (leaning or obstacles),
        _add_up_cost(inputs, plan, replay) - _add_up_cost(before, plan, plan.replay),
        [*obstacles, *leaning, *excused, *explained],
        spares_other_sectors=bool(obstacles),
    )


def _add_up_cost(inputs: Inputs, plan: AssessedPlan, replay: YearsReplay) -> float:
    """On the objective's terms, without backstops."""
    sizes = Sizes.from_built(inputs.mapped.grid, plan.sizes.built, plan.sizes.built_storage)
    found = draw_up_accounts(inputs.layout, sizes, replay.activity, {}, replay.start_costs)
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
