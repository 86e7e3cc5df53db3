"""Replaying a plan: one that the study fixes, one from earlier results, or one just solved."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ..conversions import TWH_PER_GW_YEAR
from ..dataset.dataset import VALUE
from ..dataset.results import read_results
from ..dispatch.dispatch import Dispatch, dispatch
from ..dispatch.metrics import measure
from ..errors import InputError, listing
from ..profiles.record import Record
from ..slicing.structure import TimeStructure
from ..study.system import UNSERVED, System
from .costs import plan_table
from .inputs import Inputs
from .outcome import Outcome
from .reliability import target_of
from .slices import replay_slices
from .stopwatch import Stopwatch


def replay_study(inputs: Inputs, results: Path | None, watch: Stopwatch) -> Outcome:
    system, record = inputs.study.system, inputs.record
    if record is None:
        raise InputError(f"{inputs.name}: a replay needs `profiles`, the file of hourly series.")
    capacities = capacities_in_results(system, results) if results else _fixed(system)
    with watch.stage("replay", f"Replaying {len(record):,} hours"):
        hours = dispatch_plan(inputs, record, capacities)
        structure = replay_slices(inputs, record, None)
        outcome = with_replay(Outcome(inputs, structure), record, hours, structure)
    given = [*hours.output, *hours.flow.clip(min=0)]
    output_twh = {n: gw.mean() * TWH_PER_GW_YEAR for n, gw in zip(capacities, given, strict=True)}
    return with_risk(replace(outcome, plan=plan_table(system, capacities, output_twh)), watch)


def dispatch_plan(inputs: Inputs, record: Record, capacities: Mapping[str, float]) -> Dispatch:
    study, system = inputs.study, inputs.power_system(record).sized(capacities)
    target = target_of(study.reliability, system, record)
    return dispatch(system, study.replay.rule, study.replay.start, target)


def with_replay(
    outcome: Outcome, record: Record, hours: Dispatch, planned: TimeStructure
) -> Outcome:
    """The outcome with its replay measured, on the years kept for testing too."""
    inputs = outcome.inputs
    structure = replay_slices(inputs, record, planned)
    test = None
    if unseen := inputs.test_record:
        test = measure(dispatch_plan(inputs, unseen, hours.system.capacities), unseen)
    replay = measure(hours, record, structure)
    return replace(outcome, replay=replay, test_replay=test)


def with_risk(outcome: Outcome, watch: Stopwatch) -> Outcome:
    """The sampler is imported only for a study that asks for outages or capacity credits."""
    study = outcome.inputs.study
    if not (study.outages or study.capacity_credit):
        return outcome
    from .outages.job import assess_risk

    return assess_risk(outcome, watch)


def _fixed(system: System) -> dict[str, float]:
    if open_sizes := [name for name, t in system.technologies.items() if t.capacity is None]:
        raise InputError(
            f"system: a replay needs the size of {listing(open_sizes)}. Give each a `capacity` in "
            "GW, or name the results of an earlier solve with --results."
        )
    return {name: technology.least for name, technology in system.technologies.items()}


def capacities_in_results(system: System, folder: Path) -> dict[str, float]:
    """otoole leaves out rows of zero, so a technology that is not listed was not built."""
    tables = read_results(folder / "results" if (folder / "results").is_dir() else folder)
    name = next((name for name in ("TotalCapacityAnnual", "NewCapacity") if name in tables), None)
    if name is None:
        raise InputError(f"{folder}: there is no TotalCapacityAnnual.csv among these results.")
    rows = tables[name].astype({"TECHNOLOGY": str})
    if strangers := sorted(set(rows["TECHNOLOGY"]) - {*system.technologies, UNSERVED}):
        raise InputError(
            f"{folder}: {name} has {listing(strangers)}, which the study does not. Its "
            f"technologies are {listing(system.technologies)}. Are these another model's results?"
        )
    years = sorted(set(rows["YEAR"].astype(int)))
    if len(years) > 1 and system.year not in years:
        raise InputError(f"{folder}: the results are for {listing(years)}. Set system.year to one.")
    if len(years) > 1:
        rows = rows[rows["YEAR"].astype(int) == system.year]
    built = rows.groupby("TECHNOLOGY")[VALUE].sum()
    return {name: max(float(built.get(name, 0.0)), 0.0) for name in system.technologies}
