"""The last stage of a job on a `system`: its plan under outages, and the check of its target."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ...adequacy.adequacy import Adequacy, assess
from ...adequacy.bus import as_network
from ...adequacy.credit import capacity_credits
from ...profiles.record import Record
from ...study.outages import Outages
from ..inputs import Inputs
from ..loop import Ending
from ..outcome import Outcome
from ..stopwatch import Stopwatch
from .risk import WITHIN_CHANCE, Risk, exceeds


def assess_risk(outcome: Outcome, watch: Stopwatch) -> Outcome:
    inputs, study = outcome.inputs, outcome.inputs.study
    if inputs.record is None or outcome.plan is None:
        return outcome
    capacities, risk = outcome.plan["capacity_gw"].to_dict(), Risk()
    if study.outages:
        with watch.stage("outages", "Working out the risk from outages"):
            test = (
                _adequacy_of(inputs, inputs.test_record, capacities) if inputs.test_record else None
            )
            risk = Risk(_adequacy_of(inputs, inputs.record, capacities), test)
    if study.capacity_credit:
        with watch.stage("capacity credit", "Working out capacity credits"):
            risk = replace(risk, credits=_credits_of(inputs, inputs.record, capacities))

    repair, found, target = outcome.repair, risk.adequacy, study.reliability
    is_missed = found and target and exceeds(found, target, WITHIN_CHANCE)
    if repair and repair.ending is Ending.MET and is_missed:
        repair = replace(repair, ending=Ending.MISSED)
    notes = (*outcome.notes, *risk.notes, *_foresight(outcome, capacities))
    return replace(outcome, risk=risk, repair=repair, notes=notes)


def _foresight(outcome: Outcome, capacities: Mapping[str, float]) -> Iterator[str]:
    """With several stores, say how much of the shortage comes from the rule that runs them."""
    inputs, study = outcome.inputs, outcome.inputs.study
    record, replay = inputs.record, outcome.replay
    stores = [name for name in study.system.storage if capacities[name] > 0]
    if len(stores) < 2 or not (record and replay):
        return
    network = as_network(inputs.power_system(record).sized(capacities), record)
    by_rule = assess(network, record, Outages(), start=study.replay.start).unserved_share.value
    is_planned = outcome.repair and study.outages
    if by_rule > 1.01 * replay.unserved_share + 1e-9:
        yield (
            "For outages and capacity credits, the store that could run the longest gives first, "
            f"with no look ahead. With nothing broken that rule leaves {by_rule * 100:.3g}% "
            f"unserved, where the best use of the stores leaves {replay.unserved_share * 100:.3g}%."
            + (" The plan and its lower bound are for that rule." if is_planned else "")
        )


def _adequacy_of(
    inputs: Inputs, record: Record, capacities: Mapping[str, float]
) -> Adequacy | None:
    """On other samples than those that the loop plans on."""
    study = inputs.study
    if study.outages is None:
        return None
    network = as_network(inputs.power_system(record).sized(capacities), record)
    units, start = inputs.listed.units, study.replay.start
    return assess(network, record, study.outages, units=units, start=start, fresh=True)


def _credits_of(
    inputs: Inputs, record: Record, capacities: Mapping[str, float]
) -> pd.DataFrame | None:
    study = inputs.study
    if not study.capacity_credit:
        return None
    network = as_network(inputs.power_system(record).sized(capacities), record)
    units, start = inputs.listed.units, study.replay.start
    return capacity_credits(
        network, record, study.outages, study.capacity_credit, units=units, start=start
    )
