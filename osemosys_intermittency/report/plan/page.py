"""The page and the terminal summary of a plan. Each has the parts that its outcome has data for."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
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


@dataclass(frozen=True)
class PlanReport:
    """The terminal, the page and the workbook show the same sums, which are worked out once."""

    outcome: Outcome

    @cached_property
    def kinds(self) -> Kinds:
        return find_kinds(self.outcome.inputs)

    @cached_property
    def units(self) -> PageUnits:
        return PageUnits.of(self.outcome.inputs.mapped.units)

    @cached_property
    def plans(self) -> Plans:
        return add_up_plans(self.outcome, self.kinds, self.units)

    def lay_out(self, muio_case: Path | None = None) -> Page:
        """The page. `muio_case` is the copy of the user's case that holds the plan, if any."""
        outcome, first, points = self.outcome, self._first_screen, list(self._details)
        if muio_case:
            lacking = " MUIO cannot hold what the study makes `unavailable`."
            points.append(
                f"Restore {muio_case.name}, beside this page, in MUIO: it is your case, with this "
                f"plan as one more scenario.{lacking * bool(outcome.inputs.mapped.closures)}"
            )
        points += list_assumptions(outcome.replay)
        checks = Section(CHECKS, tables=[compare_figures(outcome, self.units)], points=points)
        sections = [*first.sections, checks, *self._list_sections()]
        return replace(first, sections=sections, in_front=len(first.sections))

    def write_text(self) -> str:
        """What the command prints: the page's first screen and what follows it, without plots."""
        outcome, report = self.outcome, self.outcome.inputs.study.report
        parts = [wrap_text([", ".join(filter(None, (report.title, report.date)))])]
        if outcome.plan is None:
            parts.append(wrap_text([write_verdict(outcome)]))
        else:
            first, details = self._first_screen, wrap_text(self._details)
            parts += [wrap_text([text]) for text in (first.verdict, first.advice, *first.lead)]
            for section in first.sections:
                points = (wrap_text([point]) for point in section.points)
                parts.append("\n".join([section.title, *map(align_table, section.tables), *points]))
            parts += [
                details and f"{CHECKS}\n{details}",
                wrap_text(list_assumptions(outcome.replay)),
                align_table(compare_figures(outcome, self.units), outcome.original is not None),
            ]
        if self._is_by_year:
            parts.append(write_own_slices(outcome))
        return "\n\n".join(filter(None, parts))

    @cached_property
    def _first_screen(self) -> Page:
        opening = write_opening(self.outcome, self.plans, self.units)
        return replace(opening, sections=list(self._show_answers()))

    @cached_property
    def _details(self) -> list[str]:
        outcome = self.outcome
        return [
            *write_details(outcome),
            *(list_peaks(outcome.inputs, outcome.replay) if outcome.replay else ()),
            *explain_comparison(self.plans),
            *explain_what_ifs(outcome),
        ]

    @property
    def _is_by_year(self) -> bool:
        """Whether the plan has accounts by year and kind of plant, in place of an overview."""
        return not (self.outcome.inputs.bus or self.outcome.inputs.is_system)

    def _show_answers(self) -> Iterator[Section]:
        """The sections that stand before the list of contents."""
        outcome, plan, kinds = self.outcome, self.outcome.plan, self.kinds
        if plan and plan.overview:
            text = (
                "A share is what a technology gives to the grid, against demand. Shares add up to "
                "more than 100% where some of that energy passes through a store."
            )
            given = group_hours(plan.replay.worst, kinds).supply_shares if plan.replay else None
            table = tabulate_plan(group_overview(plan.overview, kinds), given, self.units)
            yield Section("Capacities and cost", text, [table])
        elif self.plans:
            yield from show_changes(outcome, self.plans)
        yield from show_what_ifs(outcome, self.units)

    def _list_sections(self) -> Iterator[Section]:
        outcome, kinds, units = self.outcome, self.kinds, self.units
        plan, replay, structure = outcome.plan, outcome.replay, outcome.structure
        yield from show_steps(outcome, units.own_money)
        if replay and self._is_by_year:
            yield show_each_year(outcome, self.plans)
            yield from show_years(outcome, replay, self.plans)
        if replay:
            yield from show_operation(replay, kinds, units)
        yield from show_repair(outcome, units)
        if tested := outcome.test_replay:
            totals, is_counted = tested.worst.by["weather_year"], not tested.has_arbitrary_hours
            yield Section(
                "Weather that the plan has not met",
                f"These years took no part in the planning. The model year is {tested.worst_year}.",
                [tabulate_totals(totals, units.gwh, is_counted)],
            )
        if replay:
            yield from self._show_hours(replay)
        if replay and self._is_by_year:
            yield from show_reading(outcome, replay, units)
        if structure:
            yield from show_day_classes(structure)
        if structure and plan and plan.overview:
            overview = group_overview(plan.overview, kinds)
            if overview.by_slice is not None:
                colours = {kind: kinds.colours[kind] for kind in overview.costs.index}
                yield show_production(structure, overview.by_slice, colours, units.gw)

    def _show_hours(self, replay: YearsReplay) -> Iterator[Section]:
        """The sections on the worst year's hours, and a week of each year."""
        inputs, kinds, units = self.outcome.inputs, self.kinds, self.units
        credits = None if replay.credits is None else replay.credits.loc[replay.worst_year]
        is_arbitrary = replay.has_arbitrary_hours
        yield from show_outages(replay.adequacy, credits, units.mwh, is_arbitrary)
        yield from [UNDER_OUTAGES] * bool(replay.adequacy)
        worst, local = group_hours(replay.worst, kinds), find_local_time(inputs.record)

        def date(section: Section) -> Section:
            dated = f"{replay.worst_year}: {section.title[0].lower()}{section.title[1:]}"
            return replace(section, title=dated) if len(inputs.years) > 1 else section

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
