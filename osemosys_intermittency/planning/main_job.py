"""The main job: slice, solve, repair if there is a target, and replay."""

from dataclasses import replace
from math import nan

from ..conversions import TWH_PER_GW_YEAR
from ..dataset.cut_data import with_cuts
from ..dispatch.dispatch import Dispatch
from ..errors import InfeasibleError
from ..mathprog.model import load_model
from ..slicing.critical_steps import notes_on_plan
from ..slicing.days import solar_series
from .costs import plan_table
from .expected import expected_of
from .inputs import Inputs
from .master import Master, Plan, allowance_row
from .obstacles import obstacles
from .outages.planning import OutagePlanning
from .outcome import Outcome, Repair
from .reliability import plan_reliably, target_of
from .replay_job import dispatch_plan, with_replay, with_risk
from .slices import RELAXED, WITHOUT_LOOP, Sliced, slice_study, time_of
from .stopwatch import Stopwatch


def run_study(inputs: Inputs, solver: str, time_limit: float | None, watch: Stopwatch) -> Outcome:
    with watch.stage("slicing", "Making the time slices"):
        sliced = slice_study(inputs, time_of(inputs))
    with watch.stage("planning", f"Solving on {len(sliced.structure):,} slices"):
        try:
            master, plan, hours, repair = _plan(inputs, sliced, solver, time_limit, watch)
        except InfeasibleError as error:
            raise InfeasibleError(_reason(inputs) or str(error)) from None

    system = inputs.study.system
    with watch.stage("results", "Working out the results"):
        solved = expected_of(master, plan)
    output_twh = {name: s * master.annual_demand for name, s in solved.supply_shares.items()}
    outcome = Outcome(
        inputs,
        sliced.structure,
        with_cuts(sliced.dataset, plan.rows) if plan.rows else sliced.dataset,
        solved,
        plan_table(system, plan.capacities, output_twh),
        repair=repair,
        notes=master.problem.notes,
    )
    if inputs.record is None:
        return _with_slicing_notes(outcome)

    with watch.stage("replay", f"Replaying {len(inputs.record):,} hours"):
        hours = hours or dispatch_plan(inputs, inputs.record, plan.capacities)
        outcome = with_replay(outcome, inputs.record, hours, sliced.structure)
    running_cost = hours.running_cost / len(inputs.record) * TWH_PER_GW_YEAR
    misjudged = (running_cost - plan.running_cost) / (1 + system.discount_rate) ** 0.5
    outcome = replace(outcome, replayed_cost=solved.objective + misjudged)
    return _with_slicing_notes(with_risk(outcome, watch))


def slice_only(inputs: Inputs, watch: Stopwatch) -> Outcome:
    """The data that `run` starts from: with the allowance, if there is a target, and no cuts."""
    with watch.stage("slicing", "Making the time slices"):
        sliced = slice_study(inputs, inputs.study.time or WITHOUT_LOOP)
    dataset = sliced.dataset
    if reliability := inputs.study.reliability:
        dataset = with_cuts(dataset, [allowance_row(dataset, reliability.max_unserved_share)])
    return _with_slicing_notes(Outcome(inputs, sliced.structure, dataset))


def solar_ratio(outcome: Outcome) -> float:
    """Solar's share of all capacity, the power of stores included."""
    record, plan = outcome.inputs.record, outcome.plan
    if record is None or plan is None:
        return nan
    solar, generators = solar_series(record), outcome.inputs.study.system.generators
    names = [name for name, generator in generators.items() if generator.profile in solar]
    return float(plan["capacity_gw"][names].sum()) / (float(plan["capacity_gw"].sum()) or nan)


def _with_slicing_notes(outcome: Outcome) -> Outcome:
    notes = notes_on_plan(outcome.structure, solar_ratio(outcome))
    return replace(outcome, notes=(*outcome.notes, *notes))


def _plan(
    inputs: Inputs, sliced: Sliced, solver: str, time_limit: float | None, watch: Stopwatch
) -> tuple[Master, Plan, Dispatch | None, Repair | None]:
    study, record, model = inputs.study, inputs.record, load_model(None)
    master = relaxed = Master(sliced, study.system, model, solver, time_limit)
    if study.reliability is None or record is None:
        return master, master.plan(master.problem.require_optimum(master.solve())), None, None
    if study.time is not None:
        relaxed = Master(slice_study(inputs, RELAXED), study.system, model, solver, None)
    hours, outages = inputs.power_system(record), OutagePlanning.of(inputs)
    return master, *plan_reliably(master, relaxed, study.reliability, hours, record, watch, outages)


def _reason(inputs: Inputs) -> str | None:
    if (record := inputs.record) is None:
        return None
    hours = inputs.power_system(record)
    target = target_of(inputs.study.reliability, hours, record)
    reason = obstacles(inputs.study.system, hours, record, target)
    if reason is None and inputs.study.reliability and (outages := OutagePlanning.of(inputs)):
        return outages.obstacle(inputs.study.system, target)
    return reason
