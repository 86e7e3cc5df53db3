"""The page and the terminal summary of a plan. Each has the parts that its outcome has data for."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...planning.outcome import Outcome
from ...planning.years_replay import YearsReplay
from ..page import Page, Section
from ..terminal import align_table, wrap_text
from .changes import explain_comparison, show_changes, show_each_year
from .checks import CHECKS, list_assumptions
from .demand import list_peaks
from .kinds import Kinds, find_kinds, group_hours, group_overview
from .local_time import find_local_time
from .model_sections import show_reading, show_years, write_own_slices
from .opening import write_opening
from .operation_sections import show_operation
from .outage_sections import show_outages
from .repair_sections import show_repair
from .replay_sections import show_replay, show_totals, show_week
from .slice_sections import show_day_classes, show_production
from .steps import show_steps
from .tables import compare_figures, tabulate_plan, tabulate_totals
from .totals import Plans, add_up_plans
from .units import PageUnits
from .verdict import write_details, write_verdict
from .what_ifs import explain_what_ifs, show_what_ifs

UNDER_OUTAGES = Section("With nothing broken", "The plots that follow have every unit in service.")


def lay_out_plan(outcome: Outcome, muio_case: Path | None = None) -> Page:
    """The page of a plan. `muio_case` is the copy of the user's case that holds it, if any."""
    inputs, kinds = outcome.inputs, find_kinds(outcome.inputs)
    plans = add_up_plans(outcome, kinds)
    opening, front = write_opening(outcome, plans), list(_show_answers(outcome, plans, kinds))
    details, assumed = _write_details(outcome, plans), list(list_assumptions(outcome.replay))
    if muio_case:
        lacking = " MUIO cannot hold what the study makes `unavailable`." * bool(
            inputs.mapped.closures
        )
        details.append(
            f"Restore {muio_case.name}, beside this page, in MUIO: it is your case, with this plan "
            f"as one more scenario.{lacking}"
        )
    figures = [compare_figures(outcome)]
    checks = Section(CHECKS, tables=figures, points=[*details, *assumed])
    return Page(
        title=inputs.study.report.title or f"Study: {inputs.name}",
        date=inputs.study.report.date or "",
        **vars(opening),
        sections=[*front, checks, *_list_sections(outcome, plans, kinds)],
        in_front=len(front),
        notes=outcome.all_notes,
    )


def write_plan_text(outcome: Outcome) -> str:
    """What the command prints: the page's first screen and what follows it, without plots."""
    inputs, report = outcome.inputs, outcome.inputs.study.report
    parts = [wrap_text([", ".join(filter(None, (report.title, report.date)))])]
    if outcome.plan is None:
        parts.append(wrap_text([write_verdict(outcome)]))
    else:
        plans = add_up_plans(outcome, kinds := find_kinds(inputs))
        opening = write_opening(outcome, plans)
        parts += [wrap_text([text]) for text in (opening.verdict, opening.advice, *opening.lead)]
        parts += map(_write_section, _show_answers(outcome, plans, kinds))
        details = wrap_text(_write_details(outcome, plans))
        parts += [details and f"{CHECKS}\n{details}", wrap_text(list_assumptions(outcome.replay))]
        parts.append(align_table(compare_figures(outcome), header=outcome.original is not None))
    if not _is_shown_whole(outcome):
        parts.append(write_own_slices(outcome))
    return "\n\n".join(filter(None, parts))


def _write_section(section: Section) -> str:
    points = (wrap_text([point]) for point in section.points)
    return "\n".join([section.title, *map(align_table, section.tables), *points])


def _write_details(outcome: Outcome, plans: Plans) -> list[str]:
    inputs, replay = outcome.inputs, outcome.replay
    return [
        *write_details(outcome),
        *(list_peaks(inputs, replay) if replay else ()),
        *explain_comparison(plans),
        *explain_what_ifs(outcome),
    ]


def _is_shown_whole(outcome: Outcome) -> bool:
    """Whether the plan has an overview in place of accounts by year and kind of plant."""
    return bool(outcome.inputs.bus or outcome.inputs.is_system)


def _show_answers(outcome: Outcome, plans: Plans, kinds: Kinds) -> Iterator[Section]:
    """The sections that stand before the list of contents."""
    plan, units = outcome.plan, PageUnits.of(outcome.inputs.mapped.units)
    if plan and plan.overview:
        text = (
            "A share is what a technology gives to the grid, against demand. Shares add up to more "
            "than 100% where some of that energy passes through a store."
        )
        given = group_hours(plan.replay.worst, kinds).supply_shares if plan.replay else None
        table = tabulate_plan(group_overview(plan.overview, kinds), given, units)
        yield Section("Capacities and cost", text, [table])
    elif plans:
        yield from show_changes(outcome, plans)
    yield from show_what_ifs(outcome)


def _list_sections(outcome: Outcome, plans: Plans, kinds: Kinds) -> Iterator[Section]:
    plan, replay, structure = outcome.plan, outcome.replay, outcome.structure
    units, is_by_year = PageUnits.of(outcome.inputs.mapped.units), not _is_shown_whole(outcome)
    yield from show_steps(outcome)
    if replay and is_by_year:
        yield show_each_year(outcome, plans)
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
        yield from _show_hours(outcome, replay, kinds)
    if replay and is_by_year:
        yield from show_reading(outcome, replay)
    if structure:
        yield from show_day_classes(structure)
    if structure and plan and plan.overview:
        overview = group_overview(plan.overview, kinds)
        if overview.by_slice is not None:
            colours = {kind: kinds.colours[kind] for kind in overview.costs.index}
            yield show_production(structure, overview.by_slice, colours, units.gw)


def _show_hours(outcome: Outcome, replay: YearsReplay, kinds: Kinds) -> Iterator[Section]:
    """The sections on the worst year's hours, and a week of each year."""
    credits = None if replay.credits is None else replay.credits.loc[replay.worst_year]
    units, is_arbitrary = PageUnits.of(outcome.inputs.mapped.units), replay.has_arbitrary_hours
    yield from show_outages(replay.adequacy, credits, units.mwh, is_arbitrary)
    yield from [UNDER_OUTAGES] * bool(replay.adequacy)
    worst, local = group_hours(replay.worst, kinds), find_local_time(outcome.inputs.record)

    def date(section: Section) -> Section:
        dated = f"{replay.worst_year}: {section.title[0].lower()}{section.title[1:]}"
        return replace(section, title=dated) if len(outcome.inputs.years) > 1 else section

    yield from map(date, show_replay(worst, kinds.colours, local, units, is_arbitrary))
    weeks = {
        year: show_week(own, kinds, local, units.gw, replay.has_arbitrary_hours_in(year))
        for year, own in sorted(replay.weeks.items())
    }
    if len(weeks) > 1:
        yield Section("A week, hour by hour", by_year=weeks, year=replay.worst_year)
    else:
        yield date(weeks[replay.worst_year])
    yield from map(date, show_totals(worst, units, is_arbitrary))
