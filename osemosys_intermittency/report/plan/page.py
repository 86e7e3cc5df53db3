"""The page and the terminal summary of a plan. Each has the parts that its outcome has data for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

from ...planning.outcome import Outcome
from ...planning.years_replay import YearsReplay
from .. import plots
from ..page import Page, Section
from ..terminal import align_table, wrap_text
from .changes import advise, explain_comparison, show_changes
from .checks import list_assumptions
from .kinds import find_kinds, group_hours
from .local_time import find_local_time
from .model_sections import show_reading, show_years, write_own_slices
from .operation_sections import show_operation
from .outage_sections import show_outages
from .repair_sections import show_repair
from .replay_sections import show_replay
from .slice_sections import show_day_classes, show_production
from .steps import is_fitted, show_steps
from .tables import compare_figures, list_key_figures, tabulate_plan, tabulate_totals
from .totals import THIS_PLAN, Plans, add_up_plans
from .units import PageUnits, explain_own_units
from .verdict import holds, write_lead, write_verdict

UNDER_OUTAGES = Section("With nothing broken", "The plots that follow have every unit in service.")


def lay_out_plan(outcome: Outcome, muio_case: Path | None = None) -> Page:
    """The page of a plan. `muio_case` is the copy of the user's case that holds it, if any."""
    assert outcome.plan is not None, "only a plan has a page"
    plans = _add_up(outcome)
    lead = _write_lead(outcome, plans)
    if muio_case:
        lead.append(
            f"Restore {muio_case.name}, beside this page, in MUIO: it is your case, with this plan "
            "as one more scenario."
        )
    return Page(
        title=f"Study: {outcome.inputs.name}",
        verdict=write_verdict(outcome),
        advice=advise(outcome, plans),
        sections=list(_list_sections(outcome, plans)),
        lead=[*lead, *list_assumptions(outcome.replay)],
        tone=_choose_tone(outcome),
        key_figures=list_key_figures(outcome, outcome.plan),
        notes=outcome.all_notes,
    )


def write_plan_text(outcome: Outcome) -> str:
    """What the command prints."""
    parts = [wrap_text([write_verdict(outcome)])]
    if plan := outcome.plan:
        plans, units = _add_up(outcome), PageUnits.of(outcome.inputs.mapped.units)
        parts += [wrap_text([advise(outcome, plans)]), wrap_text(_write_lead(outcome, plans))]
        parts.append(wrap_text(list(list_assumptions(outcome.replay))))
        parts += [align_table(tabulate_plan(plan, plan.overview, units))] if plan.overview else []
        parts.append(align_table(compare_figures(outcome), header=outcome.original is not None))
    if not (outcome.inputs.bus or outcome.inputs.is_system):
        parts.append(write_own_slices(outcome))
    return "\n\n".join(filter(None, parts))


def _write_lead(outcome: Outcome, plans: Plans) -> list[str]:
    units = outcome.inputs.mapped.units
    return [*write_lead(outcome), *explain_comparison(plans), *explain_own_units(units)]


def _add_up(outcome: Outcome) -> Plans:
    """The accounts by year and kind of plant. One bus has its overview instead."""
    inputs = outcome.inputs
    return (
        {} if inputs.bus or inputs.is_system else add_up_plans(outcome, find_kinds(inputs.layout))
    )


def _choose_tone(outcome: Outcome) -> Literal["good", "bad", "plain"]:
    """The verdict's colour. A plan that holds only on its own weather is neither good nor bad,
    and nor is a risk from outages with no target."""
    if outcome.replay is None or (outcome.replay.adequacy and not outcome.inputs.study.reliability):
        return "plain"
    return ("plain" if is_fitted(outcome) else "good") if holds(outcome) else "bad"


def _list_sections(outcome: Outcome, plans: Plans) -> Iterator[Section]:
    plan, replay, structure = outcome.plan, outcome.replay, outcome.structure
    overview, units = plan.overview if plan else None, PageUnits.of(outcome.inputs.mapped.units)
    colours = plots.colours(overview.costs.index) if overview else {}
    if plan and overview:
        text = (
            "A share is what a technology gives to the grid, against demand. Shares add up to more "
            "than 100% where some of that energy passes through a store."
        )
        yield Section("Capacities and cost", text, [tabulate_plan(plan, overview, units)])
    if replay and plans:
        yield from show_changes(outcome, plans)
    yield from show_steps(outcome)
    if replay and plans:
        yield from show_years(outcome, replay, plans)
    if replay:
        yield from show_operation(outcome, replay)
    yield from show_repair(outcome)
    if tested := outcome.test_replay:
        table = tabulate_totals(
            tested.worst.by["weather_year"], units.gwh, not tested.has_arbitrary_hours
        )
        text = f"These years took no part in the planning. The model year is {tested.worst_year}."
        yield Section("Weather that the plan has not met", text, [table])
    if replay:
        yield from _show_hours(outcome, replay, plans, colours)
    if replay and plans:
        yield from show_reading(outcome, replay)
    if structure:
        yield from show_day_classes(structure)
    if structure and overview and overview.by_slice is not None:
        yield show_production(structure, overview.by_slice, colours, units.gw)


def _show_hours(
    outcome: Outcome, replay: YearsReplay, plans: Plans, colours: Mapping[str, str]
) -> Iterator[Section]:
    """The sections on the worst year's hours. A national model's plants are drawn by kind."""
    credits = None if replay.credits is None else replay.credits.loc[replay.worst_year]
    units, is_arbitrary = PageUnits.of(outcome.inputs.mapped.units), replay.has_arbitrary_hours
    yield from show_outages(replay.adequacy, credits, units.mwh, is_arbitrary)
    yield from [UNDER_OUTAGES] * bool(replay.adequacy)
    worst = replay.worst
    if plans:
        worst = group_hours(worst, kinds := plans[THIS_PLAN].kinds)
        colours = {kind: kinds.colours[kind] for kind in worst.supply_shares}
    local = find_local_time(outcome.inputs.record)
    for section in show_replay(worst, colours, local, units, is_arbitrary):
        dated = f"{replay.worst_year}: {section.title[0].lower()}{section.title[1:]}"
        yield replace(section, title=dated) if len(outcome.inputs.years) > 1 else section
