"""The page on the hours: when the plan fails, how its stores fare, and its worst week."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ...dispatch.events import format_dates
from ...dispatch.metrics import Replay
from ...planning.weeks import Weeks
from .. import plots
from ..page import Section
from ..plots import CURTAILED, SHORT, Figure, axis, bars, figure, line, numbers, times
from ..words import amount
from .kinds import Kinds, group_hours
from .local_time import LocalTime
from .slice_sections import stack_supply
from .tables import tabulate_events, tabulate_totals
from .units import DisplayUnit, PageUnits

MOST_ROWS = 40
EVENTS_SHOWN = 3
_HATCHED = {"color": "#fdf6dd", "pattern": {"shape": "/", "size": 5, "fgcolor": CURTAILED}}
"""Curtailment lies on top of solar, which is nearly its colour."""


def show_replay(
    replay: Replay,
    colour: Mapping[str, str],
    local: LocalTime,
    units: PageUnits,
    is_arbitrary: bool,
) -> Iterator[Section]:
    """If the timing of the shortage `is_arbitrary`, nothing counts or dates its hours."""
    hourly = replay.hourly.set_axis(local.convert(replay.hourly.index))
    replay = replace(replay, hourly=hourly, events=local.convert_spells(replay.events))
    is_dated = replay.unserved_share and not is_arbitrary
    if replay.storage_cycles_per_year or replay.wasted_share or is_dated:
        yield _show_storage(replay, colour, units.gwh, is_arbitrary)
    if not ((events := replay.events).empty or is_arbitrary):
        yield Section(
            "When demand goes unserved",
            f"The plot has every hour that was replayed. {local.note}",
            [
                tabulate_events(events.nlargest(EVENTS_SHOWN, "hours"), "Longest shortages", units),
                tabulate_events(
                    events.nlargest(EVENTS_SHOWN, "deepest_gw"), "Deepest shortages", units
                ),
            ],
            [_map_shortage(replay.hourly["unserved"], units.gw)],
        )


def show_totals(replay: Replay, units: PageUnits, is_arbitrary: bool) -> Iterator[Section]:
    shown = (replay.by.get(name) for name in ("weather_year", "season", "day_type", "bracket"))
    tables = [
        tabulate_totals(t, units.gwh, not is_arbitrary)
        for t in shown
        if t is not None and 1 < len(t) <= MOST_ROWS
    ]
    if tables:
        yield Section(
            "Shortage and curtailment by year and kind of day",
            "The folder replay has these totals for every slice too.",
            tables,
        )


def _show_storage(
    replay: Replay, colour: Mapping[str, str], energy: DisplayUnit, is_arbitrary: bool
) -> Section:
    """Figure 7 of Ferreira-Martínez and López-Agüera (2024), by day, for many years."""
    days = replay.hourly.resample("D")
    lowest, highest, totals = days.min(), days.max(), days.sum(min_count=1) / energy.size
    x, traces, cycles = times(totals.index), [], []
    for name, per_year in replay.storage_cycles_per_year.items():
        if (full := highest[f"level:{name}"].max()) > 0:
            cycles.append(f"{name} goes through {amount(per_year, 3)} full cycles a year")
            traces.append(line(name, x, lowest[f"level:{name}"] / full, colour[name], width=1))
    axes = {"yaxis": axis(f"{energy.title} a day", domain=[0, 0.45 if traces else 1])}
    if traces:
        axes["yaxis2"] = axis("Lowest charge", domain=[0.55, 1], tickformat=".0%", range=[0, 1.02])
    traces = [trace | {"yaxis": "y2"} for trace in traces]
    short = totals["unserved"].where(totals["unserved"] > 1e-6 * totals["demand"])
    area: dict[str, Any] = {"width": 0, "fill": "tozeroy", "fillcolor": CURTAILED}
    traces.append(line("curtailed", x, totals["wasted"], CURTAILED, **area))
    text = "Each day's curtailment is above the axis and its shortage below."
    if is_arbitrary:
        text = (
            "Each day's curtailment is drawn, but not its shortage, which could fall on other days."
        )
    else:
        traces.append(plots.dots("unserved", x, -short, SHORT, size=5))
    if cycles:
        text = (
            f"The top plot has each store's lowest charge of the day: {'; '.join(cycles)}. {text}"
        )
    return Section(
        "State of charge, shortage and curtailment" if cycles else "Shortage and curtailment",
        text,
        figures=[figure(traces, height=440 if cycles else 280, xaxis=axis(type="date"), **axes)],
    )


def _map_shortage(unserved: pd.Series, power: DisplayUnit) -> Figure:
    trace = plots.map_hours(
        unserved,
        "%{z:.3g} " + power.name,
        colorscale=[[0, "#f5f7fa"], [0.001, "#f5b7a5"], [0.4, SHORT], [1, "#4a0d08"]],
        zmin=0,
        colorbar={"title": {"text": power.title}, "thickness": 12},
    )
    # A single day is thinner than a pixel over many years, so the worst hours are ringed.
    worst = unserved[unserved > 1e-3 * unserved.max()].nlargest(30)
    rings = {
        "mode": "markers",
        "x": times(worst.index.normalize() + pd.Timedelta(hours=12)),
        "y": numbers(worst.index.hour),
        "marker": {"symbol": "circle-open", "color": "#4a0d08", "size": 8},
        "name": "worst hours",
        "showlegend": True,
        "hoverinfo": "skip",
    }
    return figure([trace, rings], xaxis=axis(type="date"), yaxis=axis("Hour", range=[-0.5, 23.5]))


def show_week(
    weeks: Weeks, kinds: Kinds, local: LocalTime, power: DisplayUnit, is_arbitrary: bool
) -> Section:
    replay = group_hours(weeks.busiest if is_arbitrary else weeks.hardest, kinds)
    week = replay.hourly.set_axis(local.convert(replay.hourly.index))
    colour = {kind: kinds.colours[kind] for kind in replay.supply_shares}
    # The hour that comes twice at the end of summer time would be drawn as one bar, twice as high.
    week = week[~week.index.duplicated()].copy()
    for name in replay.storage_cycles_per_year:
        week[f"output:{name}"] = week[f"flow:{name}"].clip(lower=0)
        week[f"charging:{name}"] = -week[f"flow:{name}"].clip(upper=0)
    x = times(week.index)
    *supply, _ = stack_supply(week, x, colour)
    traces = [
        *supply,
        bars("unserved", x, week["unserved"], SHORT),
        bars("curtailed", x, week["wasted"], CURTAILED, marker=_HATCHED),
        line("demand", x, week["demand"], plots.INK),
    ]
    axes = {"xaxis": axis(type="date"), "yaxis": axis(power.title)}
    title = "The hardest week" if replay.events.empty else "The worst week"
    text = f"{format_dates(week.index[0], week.index[-1])}. {local.note}"
    if is_arbitrary:
        title = "A week of high demand"
        text += " The shortage that is drawn is one of many ways to spread it over the year."
    return Section(title, text, figures=[figure(traces, 380, barmode="relative", bargap=0, **axes)])
