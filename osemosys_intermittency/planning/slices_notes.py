"""What there is to say of a `system`'s slices once a plan has been made on them."""

from dataclasses import replace
from math import nan

from ..slicing.critical_steps import notes_on_plan
from ..slicing.days import solar_series
from .outcome import Outcome


def solar_ratio(outcome: Outcome) -> float:
    """Solar's share of all capacity, the power of stores included."""
    record, plan = outcome.inputs.record, outcome.plan
    if record is None or plan is None:
        return nan
    solar, generators = solar_series(record), outcome.inputs.study.system.generators
    names = [name for name, generator in generators.items() if generator.profile in solar]
    return float(plan["capacity_gw"][names].sum()) / (float(plan["capacity_gw"].sum()) or nan)


def with_slicing_notes(outcome: Outcome) -> Outcome:
    notes = notes_on_plan(outcome.structure, solar_ratio(outcome))
    return replace(outcome, notes=(*outcome.notes, *notes))
