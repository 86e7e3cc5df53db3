"""The report on a `system`: the verdict, then the plan, the repair, the slices and the hours."""

from collections.abc import Iterator
from typing import Literal

import pandas as pd

from ...planning.loop import Ending
from ...planning.outcome import Outcome
from .. import plots
from ..page import Page, Section
from ..terminal import aligned, paragraph
from .local_time import find_local_time
from .outage_sections import outage_sections
from .repair_sections import repair_sections
from .replay_sections import replay_sections
from .slice_sections import pattern_section, production_section
from .tables import breakdown_table, plan_table
from .verdict import key_figures, lead, verdict


def plan_page(outcome: Outcome) -> Page:
    return Page(
        title=f"Study: {outcome.inputs.name}",
        verdict=verdict(outcome),
        sections=list(_sections(outcome)),
        lead=lead(outcome),
        tone=_tone(outcome),
        key_figures=key_figures(outcome),
        notes=outcome.all_notes,
    )


def _tone(outcome: Outcome) -> Literal["good", "bad", "plain"]:
    if outcome.repair:
        return "good" if outcome.repair.ending is Ending.MET else "bad"
    if outcome.risk.adequacy:
        return "plain"
    if outcome.replay:
        return "good" if outcome.replay.events.empty else "bad"
    return "plain"


def _sections(outcome: Outcome) -> Iterator[Section]:
    colour = plots.colours(() if outcome.plan is None else outcome.plan.index)
    yield Section(
        "Capacities and cost",
        "A share is what a technology gives to the grid, against demand. Shares add up to more "
        "than 100% where some of that energy passes through a store.",
        [plan_table(outcome)],
    )
    yield from repair_sections(outcome)
    yield from outage_sections(outcome.risk.adequacy, outcome.risk.credits)
    if outcome.risk.adequacy:
        yield Section("With nothing broken", "The rest of this page has every unit in service.")
    if outcome.test_replay:
        yield Section(
            "Weather that the plan has not met",
            "These years took no part in the planning.",
            [breakdown_table(outcome.test_replay.by["weather_year"])],
        )
    yield from pattern_section(outcome.structure)
    if outcome.solved:
        yield production_section(outcome.structure, outcome.solved, colour)
    if outcome.replay and (record := outcome.inputs.record):
        yield from replay_sections(outcome.replay, colour, find_local_time(record))


def plan_text(outcome: Outcome) -> str:
    parts = [paragraph([verdict(outcome), *lead(outcome)])]
    if not (table := plan_table(outcome)).empty:
        parts.append(aligned(table))
    if figures := key_figures(outcome):
        parts.append(aligned(pd.DataFrame(list(figures.items())), header=False))
    return "\n\n".join(parts)
