"""The page and the terminal summary for an existing model."""

from collections.abc import Iterator

import pandas as pd

from ...dispatch.events import dates_of
from ...planning.model.folder import capacity_table, targets_table
from ...planning.model.outcome import ModelOutcome, ModelPlan, YearsReplay
from .. import plots
from ..page import Page, Section
from ..plots import GREY, INK, SHORT, axis, bars, figure, line
from ..terminal import aligned, paragraph
from ..words import amount, percent
from .dry_years import weather_year_sections
from .model_system import cause_sections, system_sections
from .model_verdict import holds, model_lead, model_verdict
from .outage_sections import outage_sections
from .repair_sections import targets_section
from .replay_sections import replay_sections
from .slice_sections import pattern_section

MOST_ROWS = 12


def model_page(outcome: ModelOutcome) -> Page:
    assert outcome.plan and outcome.plan.replay, "only a replayed plan has a page"
    replay = outcome.plan.replay
    return Page(
        title=f"Study: {outcome.inputs.name}",
        verdict=model_verdict(outcome),
        sections=list(_sections(outcome, outcome.plan, replay)),
        lead=list(model_lead(outcome)),
        tone="good" if holds(outcome) else "bad",
        key_figures=_key_figures(outcome.plan),
        notes=outcome.all_notes,
    )


def model_text(outcome: ModelOutcome) -> str:
    parts = [paragraph([model_verdict(outcome), *model_lead(outcome)])]
    if outcome.plan:
        parts.append(aligned(_side_by_side(outcome)))
    if not (slices := outcome.inputs.mapped.old.table()).empty:
        shown = _slices_table(slices.head(MOST_ROWS))
        more = f"\n... and {len(slices) - MOST_ROWS} more" if len(slices) > MOST_ROWS else ""
        parts.append(f"{paragraph([_slices_text(outcome)])}\n{aligned(shown)}{more}")
    return "\n\n".join(parts)


def _key_figures(plan: ModelPlan) -> dict[str, str]:
    figures = {} if plan.objective is None else {"Objective": amount(plan.objective, 6)}
    if plan.replayed_cost is not None:
        figures["Cost as replayed"] = amount(plan.replayed_cost, 6)
    if replay := plan.replay:
        worst = replay.years.loc[replay.worst_year]
        figures["Worst year"] = str(replay.worst_year)
        figures["Demand unserved then"] = percent(worst["unserved_share"], 3)
        figures["Hours short a year then"] = amount(worst["lole_hours_per_year"], 3)
        figures["Wind and solar wasted then"] = percent(worst["wasted_share"], 3)
    return figures


def _plans(outcome: ModelOutcome) -> dict[str, ModelPlan]:
    plans = {"This plan": outcome.plan, "Original": outcome.original}
    return {title: plan for title, plan in plans.items() if plan}


def _side_by_side(outcome: ModelOutcome) -> pd.DataFrame:
    columns = {title: _key_figures(plan) for title, plan in _plans(outcome).items()}
    return pd.DataFrame(columns).fillna("").rename_axis("").reset_index()


def _slices_text(outcome: ModelOutcome) -> str:
    return (
        f"The model's own slices stand for these hours, on the clock of the profiles, going by "
        f"{outcome.inputs.mapped.old.source}. model.slices can state them otherwise."
    )


def _slices_table(slices: pd.DataFrame) -> pd.DataFrame:
    shown = slices.assign(share_of_record=slices["share_of_record"].map(percent))
    return shown.set_axis(["Slice", "Months", "Hours", "Share"], axis=1)


def _sections(outcome: ModelOutcome, plan: ModelPlan, replay: YearsReplay) -> Iterator[Section]:
    yield _years(outcome)
    yield _capacities(outcome, replay)
    yield from cause_sections(replay)
    yield from weather_year_sections(outcome, replay)
    if outcome.repair and not (droughts := outcome.repair.droughts.head(MOST_ROWS)).empty:
        dates = list(map(dates_of, droughts["first_hour"], droughts["last_hour"]))
        yield Section(
            "The droughts that size the plan",
            "In these spells of weather, more demand would cost the most. The weightiest is first.",
            [pd.DataFrame({"Dates": dates, "Hours": droughts["hours"].tolist()})],
        )
    if outcome.repair and outcome.repair.targets:
        text = "Each target was planned for as this one was. Capacities are those of the last year."
        yield targets_section(targets_table(outcome), text)
    yield from system_sections(replay, outcome.left_out)
    if not (slices := outcome.inputs.mapped.old.table()).empty:
        yield Section("The model's own slices", _slices_text(outcome), [_slices_table(slices)])
    if outcome.structure:
        yield from pattern_section(outcome.structure)
    credits = None if replay.credits is None else replay.credits.loc[replay.worst_year]
    yield from outage_sections(replay.adequacy, credits)
    for section in replay_sections(replay.worst, plots.colours(replay.worst.supply_shares)):
        title = f"{replay.worst_year}: {section.title[0].lower()}{section.title[1:]}"
        yield Section(title, section.text, section.tables, section.figures)


def _years(outcome: ModelOutcome) -> Section:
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
    layout = {"showlegend": True, "xaxis": axis(tickformat="d"), "yaxis": y}
    return Section("Year by year", "", [_side_by_side(outcome)], [figure(traces, 320, **layout)])


def _capacities(outcome: ModelOutcome, replay: YearsReplay) -> Section:
    """Those of the power system alone, since other sectors have other units."""
    power = replay.system[replay.system["role"].str.contains("plant|discharging")]
    by_year = power.groupby(["technology", "year"])["gw"].sum().unstack(fill_value=0.0)
    by_year = by_year[by_year.max(axis=1) > 0]
    largest = by_year.max(axis=1).nlargest(MOST_ROWS).index
    drawn = by_year.groupby(by_year.index.where(by_year.index.isin(largest), "other")).sum()
    colour, years = plots.colours(drawn.index), drawn.columns.tolist()
    traces = [bars(name, years, gw, colour[name]) for name, gw in drawn.iterrows()]

    last = (
        {
            title: capacity_table(plan)[max(years, default=0)]
            for title, plan in _plans(outcome).items()
        }
        if years
        else {}
    )
    names = {name.partition(" in ")[0] for name in replay.system["technology"]}
    table = pd.DataFrame(last).loc[lambda t: t.index.isin(names) & (t.max(axis=1) > 1e-9)]
    return Section(
        "Capacity",
        f"The table is for {max(years, default='')}, in the model's own units.",
        [table.map(amount).rename_axis("Technology").reset_index()],
        [figure(traces, 380, barmode="stack", xaxis=axis(tickformat="d"), yaxis=axis("GW"))],
    )
