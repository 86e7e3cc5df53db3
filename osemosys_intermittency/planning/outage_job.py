"""The last stage of a job on a `system`: its plan under outages, and the check of its target."""

from dataclasses import replace

import numpy as np

from ..replay.outages.adequacy import Adequacy
from ..study.schema import Reliability
from .loop import Ending
from .outage_risk import Risk, adequacy_of, credits_of
from .outcome import Outcome
from .stopwatch import Stopwatch

WITHIN_CHANCE = 2.0
"""A target is missed if fresh samples are above it by more than this many standard errors."""


def with_risk(outcome: Outcome, watch: Stopwatch) -> Outcome:
    inputs, study = outcome.inputs, outcome.inputs.study
    if inputs.record is None or outcome.plan is None:
        return outcome
    capacities, risk = outcome.plan["capacity_gw"].to_dict(), Risk()
    if study.outages:
        with watch.stage("outages", "Working out the risk from outages"):
            test = (
                adequacy_of(inputs, inputs.test_record, capacities) if inputs.test_record else None
            )
            risk = Risk(adequacy_of(inputs, inputs.record, capacities), test)
    if study.capacity_credit:
        with watch.stage("capacity credit", "Working out capacity credits"):
            risk = replace(risk, credits=credits_of(inputs, inputs.record, capacities))

    repair, found, target = outcome.repair, risk.adequacy, study.reliability
    is_missed = found and target and exceeds(found, target, WITHIN_CHANCE)
    if repair and repair.ending is Ending.MET and is_missed:
        repair = replace(repair, ending=Ending.MISSED)
    return replace(outcome, risk=risk, repair=repair, notes=(*outcome.notes, *risk.notes))


def exceeds(adequacy: Adequacy, reliability: Reliability, errors: float = 0.0) -> bool:
    """Whether the share unserved is above the target by more than this many standard errors."""
    share, se = adequacy.unserved_share
    if reliability.each_year:
        share, se = (adequacy.by_weather_year[f"unserved_share{twin}"] for twin in ("", "_se"))
    return bool(np.any(share - errors * se > reliability.max_unserved_share + 1e-12))
