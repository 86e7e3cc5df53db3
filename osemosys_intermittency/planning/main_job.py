"""The main job: slice, solve, repair if there is a target, and replay."""

from dataclasses import replace

import pandas as pd

from ..dataset.build import CHARGE, GENERATE, TWH_PER_GW_YEAR, capacity_factor
from ..dataset.cut_data import with_cuts
from ..dataset.dataset import VALUE
from ..errors import InfeasibleError
from ..mathprog.model import load_model
from ..replay.dispatch import Dispatch
from ..study.system import System
from .costs import plan_table
from .inputs import Inputs
from .master import Master, Plan, allowance_row
from .obstacles import obstacles
from .outage_job import with_risk
from .outage_planning import OutagePlanning
from .outcome import Outcome, Repair, Solved
from .reliability import plan_reliably, target_of
from .replay_job import dispatch_plan, with_replay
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
        solved = _solved(master, plan, system)
    output_twh = {name: _twh(solved.by_slice[f"output:{name}"], sliced) for name in plan.capacities}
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
        return outcome

    with watch.stage("replay", f"Replaying {len(inputs.record):,} hours"):
        hours = hours or dispatch_plan(inputs, inputs.record, plan.capacities)
        outcome = with_replay(outcome, inputs.record, hours, sliced.structure)
    running_cost = hours.running_cost / len(inputs.record) * TWH_PER_GW_YEAR
    misjudged = (running_cost - plan.running_cost) / (1 + system.discount_rate) ** 0.5
    return with_risk(replace(outcome, replayed_cost=solved.objective + misjudged), watch)


def slice_only(inputs: Inputs, watch: Stopwatch) -> Outcome:
    """The data that `run` starts from: with the allowance, if there is a target, and no cuts."""
    with watch.stage("slicing", "Making the time slices"):
        sliced = slice_study(inputs, inputs.study.time or WITHOUT_LOOP)
    dataset = sliced.dataset
    if reliability := inputs.study.reliability:
        dataset = with_cuts(dataset, [allowance_row(dataset, reliability.max_unserved_share)])
    return Outcome(inputs, sliced.structure, dataset)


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


def _solved(master: Master, plan: Plan, system: System) -> Solved:
    results, structure = master.problem.results(plan.solution), master.sliced.structure
    rates = results["RateOfActivity"].set_index(["TECHNOLOGY", "MODE_OF_OPERATION", "TIMESLICE"])
    gw = (rates[VALUE] / TWH_PER_GW_YEAR).to_dict()

    def activity(name: str, mode: int) -> pd.Series:
        slices = structure.slices.index
        return pd.Series([gw.get((name, mode, label), 0.0) for label in slices], slices)

    shape = structure.values[system.demand.profile]
    by_slice = {"demand": shape * master.annual_demand / _twh(shape, master.sliced)}
    by_slice |= {f"output:{name}": activity(name, GENERATE) for name in system.technologies}
    for name, generator in system.generators.items():
        if generator.must_run:
            factor = capacity_factor(generator, structure)
            by_slice[f"output:{name}"] = pd.Series(plan.capacities[name] * factor, shape.index)
    for name, store in system.storage.items():
        by_slice[f"charging:{name}"] = activity(name, CHARGE) / store.efficiency
    shares = {
        name: _twh(by_slice[f"output:{name}"], master.sliced) / master.annual_demand
        for name in system.technologies
    }
    return Solved(plan.solution.objective, results, pd.DataFrame(by_slice), shares)


def _twh(gw: pd.Series, sliced: Sliced) -> float:
    return float((gw * sliced.structure.year_split).sum()) * TWH_PER_GW_YEAR
