"""The page and the terminal summary for an existing model."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...dispatch.events import dates_of
from ...planning.model.folder import targets_table
from ...planning.model.outcome import ModelOutcome, ModelPlan, YearsReplay
from ..page import Page, Section
from ..plots import GREY, INK, SHORT, axis, figure, line
from ..terminal import aligned, paragraph
from ..words import amount, percent, spans
from .changes import advise, change_sections
from .dry_years import weather_year_sections
from .kinds import HYDRO, Kinds, find_kinds, group_hours, name_plant
from .local_time import find_local_time
from .model_system import cause_sections, system_sections
from .model_verdict import holds, model_lead, model_verdict
from .outage_sections import outage_sections
from .panels import year_axis
from .price_sections import price_sections
from .repair_sections import targets_section
from .replay_sections import replay_sections
from .slice_sections import pattern_section
from .totals import Plans, add_up_plans
from .trade_section import trade_sections
from .yearly_sections import capacity_sections, cost_section, emission_sections, generation_section

MOST_ROWS = 12


def model_page(outcome: ModelOutcome, muio_case: Path | None = None) -> Page:
    """`muio_case` is the copy of the user's case that holds the plan, if one was written."""
    assert outcome.plan and outcome.plan.replay, "only a replayed plan has a page"
    replay, kinds = outcome.plan.replay, find_kinds(outcome.inputs.layout)
    plans, lead = add_up_plans(outcome, kinds), list(model_lead(outcome))
    if muio_case:
        lead.append(
            f"Restore {muio_case.name}, beside this page, in MUIO: it is your case, with this plan "
            "as one more scenario."
        )
    return Page(
        title=f"Study: {outcome.inputs.name}",
        verdict=model_verdict(outcome),
        advice=advise(outcome, plans),
        sections=[
            *_plan_sections(outcome, replay, plans, kinds),
            *_hourly_sections(outcome, replay, kinds),
            *_method_sections(outcome, replay),
        ],
        lead=lead,
        tone="good" if holds(outcome) else "bad",
        key_figures=_key_figures(outcome.plan, _name_waste(outcome)),
        notes=outcome.all_notes,
    )


def model_text(outcome: ModelOutcome) -> str:
    parts = [paragraph([model_verdict(outcome)])]
    if outcome.plan:
        advice = advise(outcome, add_up_plans(outcome, find_kinds(outcome.inputs.layout)))
        parts += [paragraph([advice])] if advice else []
        parts += [paragraph(model_lead(outcome)), aligned(_side_by_side(outcome))]
    if not (slices := outcome.inputs.mapped.old.table()).empty:
        shown = _slices_table(slices.head(MOST_ROWS))
        more = f"\n... and {len(slices) - MOST_ROWS} more" if len(slices) > MOST_ROWS else ""
        parts.append(f"{paragraph([_slices_text(outcome)])}\n{aligned(shown)}{more}")
    return "\n\n".join(parts)


def _name_waste(outcome: ModelOutcome) -> str:
    """Whatever follows a series can be wasted, and some studies give rivers one."""
    mapped = outcome.inputs.mapped
    names = (str(mapped.dataset.sets["TECHNOLOGY"][t]) for _, t in mapped.series_of_technology)
    return "Wind, solar and hydro" if HYDRO in map(name_plant, names) else "Wind and solar"


def _key_figures(plan: ModelPlan, wasted: str) -> dict[str, str]:
    figures = {} if plan.objective is None else {"Objective, MUSD": amount(plan.objective, 6)}
    if plan.replayed_cost is not None:
        figures["Cost as replayed, MUSD"] = amount(plan.replayed_cost, 6)
    if replay := plan.replay:
        worst = replay.years.loc[replay.worst_year]
        figures["Worst year"] = str(replay.worst_year)
        figures["Demand unserved then"] = percent(worst["unserved_share"], 3)
        figures["Hours short a year then"] = amount(worst["lole_hours_per_year"], 3)
        figures[f"{wasted} wasted then"] = percent(round(worst["wasted_share"], 5), 3)
    return figures


def _plans(outcome: ModelOutcome) -> dict[str, ModelPlan]:
    plans = {"This plan": outcome.plan, "Original": outcome.original}
    return {title: plan for title, plan in plans.items() if plan}


def _side_by_side(outcome: ModelOutcome) -> pd.DataFrame:
    wasted = _name_waste(outcome)
    columns = {title: _key_figures(plan, wasted) for title, plan in _plans(outcome).items()}
    return pd.DataFrame(columns).fillna("").rename_axis("").reset_index()


def _slices_text(outcome: ModelOutcome) -> str:
    return (
        f"The model's own slices stand for these hours, on the clock of the profiles, going by "
        f"{outcome.inputs.mapped.old.source}. model.slices can state them otherwise."
    )


def _slices_table(slices: pd.DataFrame) -> pd.DataFrame:
    shown = slices.assign(share_of_record=slices["share_of_record"].map(percent))
    return shown.set_axis(["Slice", "Months", "Hours", "Share"], axis=1)


def _plan_sections(
    outcome: ModelOutcome, replay: YearsReplay, plans: Plans, kinds: Kinds
) -> Iterator[Section]:
    yield from change_sections(outcome, plans)
    yield _years(outcome, replay)
    yield generation_section(
        plans, spans(outcome.accounts.costs.index.difference(replay.years.index))
    )
    yield from capacity_sections(plans)
    yield from emission_sections(plans)
    yield cost_section(outcome, plans)
    yield from trade_sections(plans)
    yield from price_sections(outcome, kinds)


def _hourly_sections(outcome: ModelOutcome, replay: YearsReplay, kinds: Kinds) -> Iterator[Section]:
    local = find_local_time(outcome.inputs.record)
    yield from cause_sections(replay)
    yield from weather_year_sections(outcome, replay)
    if outcome.repair and not (droughts := outcome.repair.droughts.head(MOST_ROWS)).empty:
        droughts = local.convert_spells(droughts)
        dates = list(map(dates_of, droughts["first_hour"], droughts["last_hour"]))
        yield Section(
            "The droughts that size the plan",
            "In these spells of weather, more demand would cost the most. The weightiest is first.",
            [pd.DataFrame({"Dates": dates, "Hours": droughts["hours"].tolist()})],
        )
    if outcome.repair and outcome.repair.targets:
        text = "Each target was planned for as this one was. Capacities are those of the last year."
        yield targets_section(targets_table(outcome), text)
    credits = None if replay.credits is None else replay.credits.loc[replay.worst_year]
    yield from outage_sections(replay.adequacy, credits)
    worst = group_hours(replay.worst, kinds)
    colours = {kind: kinds.colours[kind] for kind in worst.supply_shares}
    for section in replay_sections(worst, colours, local):
        title = f"{replay.worst_year}: {section.title[0].lower()}{section.title[1:]}"
        yield replace(section, title=title)


def _method_sections(outcome: ModelOutcome, replay: YearsReplay) -> Iterator[Section]:
    yield from system_sections(replay, outcome.left_out)
    if not (slices := outcome.inputs.mapped.old.table()).empty:
        table, section = (
            _slices_table(slices),
            Section("The model's own slices", _slices_text(outcome)),
        )
        is_long = len(table) > MOST_ROWS
        yield (
            replace(section, folded={"Every slice": table})
            if is_long
            else replace(section, tables=[table])
        )
    if outcome.structure:
        yield from pattern_section(outcome.structure)


def _years(outcome: ModelOutcome, replay: YearsReplay) -> Section:
    traces = [
        line(title, plan.replay.years.index.tolist(), plan.replay.years["unserved_share"], colour)
        | {"mode": "lines+markers"}
        for (title, plan), colour in zip(_plans(outcome).items(), (INK, SHORT), strict=False)
        if plan.replay
    ]
    if goal := outcome.inputs.study.reliability:
        years = traces[0]["x"]
        traces.append(line("Target", years, [goal.max_unserved_share] * len(years), GREY, width=1))
    y = axis("Demand unserved", tickformat=".3~%", rangemode="tozero")
    layout = {"showlegend": True, "xaxis": year_axis(replay.years.index), "yaxis": y}
    text, causes = "", replay.causes.shares
    if replay.worst_year in causes.index:
        share, without_limits = causes.loc[replay.worst_year].iloc[:2]
        if without_limits < 0.5 * share:
            text = (
                f"In {replay.worst_year} a yearly limit is the main cause. That fixes the energy "
                "unserved but not its hours, so the replay spreads it thinly over many."
            )
    return Section(
        "Demand unserved", text, [_side_by_side(outcome)], [figure(traces, 280, **layout)]
    )
