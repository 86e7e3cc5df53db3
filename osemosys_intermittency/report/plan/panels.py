"""Figures by year as plots and tables, with the original plan beside this one."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import pandas as pd

from ...model.plant_kinds import HYDRO
from ...study.schema import Reliability
from ..plots import GREY, PALETTE, Figure, Trace, axis, bars, figure, labels, line, text
from .kinds import COLOURS
from .units import DisplayUnit

Tables = Mapping[str, pd.DataFrame]
"""By the title of a plan, a table with a row for each year."""

MOST_TICKS = 7
BAR_COLOURS = (COLOURS[HYDRO], *PALETTE)


def draw_stacks(
    tables: Tables, colours: Mapping[str, str], unit: DisplayUnit, title: str, height: int = 340
) -> Figure:
    """A panel for each plan, on one scale. A click in the legend acts on all of them."""
    traces: list[Trace] = []
    layout: dict[str, Any] = {"yaxis": axis(title, tickformat=",~r"), "showlegend": True}
    ranks, named = {name: rank for rank, name in enumerate(colours)}, set[str]()
    for place, (plan, table) in enumerate(tables.items()):
        number, width = str(place + 1) if place else "", 1.04 / len(tables)
        domain = [place * width, min((place + 1) * width - 0.04, 1)]
        heading = plan if len(tables) > 1 else ""
        layout[f"xaxis{number}"] = year_axis(table.index, heading, domain=domain)
        for name in sorted(table.columns, key=ranks.__getitem__):
            trace = bars(name, table.index.tolist(), table[name] / unit.size, colours[name])
            trace |= {"xaxis": f"x{number}", "legendgroup": text(name), "legendrank": ranks[name]}
            hover = f"%{{x}}: %{{y:,.4~r}} {unit.name}"
            traces.append(trace | {"showlegend": name not in named, "hovertemplate": hover})
            named.add(name)
    return figure(traces, height, barmode="relative", **layout)


def year_axis(years: pd.Index, title: str = "", **settings: Any) -> dict[str, Any]:
    span = int(years.max() - years.min())
    step = next((step for step in (1, 2, 5, 10) if span / step < MOST_TICKS), 20)
    return axis(title, tickformat="d", dtick=step, **settings)


def tabulate_years(tables: Tables, unit: DisplayUnit) -> pd.DataFrame:
    """The figures of `draw_stacks`: a row for each year and, if there are two, each plan."""
    rows = pd.concat(tables, names=["Plan", "Year"]).swaplevel()
    shown = rows.sort_index(level="Year", sort_remaining=False).map(lambda v: unit.write(v, 4))
    shown = shown.rename(index=str).reset_index(allow_duplicates=True)
    return shown if len(tables) > 1 else shown.drop(columns="Plan")


def draw_by_kind(
    tables: Tables, colours: Mapping[str, str], unit: DisplayUnit, title: str
) -> Figure:
    """A stack for each year of each table or, if there is only one year, a bar for each kind."""
    if any(len(table) > 1 for table in tables.values()):
        return draw_stacks(tables, colours, unit, title)
    kinds = [kind for kind in colours if any(kind in table for table in tables.values())]
    traces = [
        bars(name, labels(kinds), table.sum().reindex(kinds) / unit.size, colour)
        for (name, table), colour in zip(tables.items(), cycle(BAR_COLOURS))
    ]
    return figure(traces, xaxis=axis(type="category"), yaxis=axis(title, tickformat=",~r"))


def draw_shortage(
    lines: Sequence[tuple[str, pd.Series, str]], goal: Reliability | None, title: str
) -> Figure:
    """Lines through the years, each with its name, shares and colour, beside the target."""
    traces = [
        line(name, own.index.tolist(), own, colour, mode="lines+markers")
        for name, own, colour in lines
    ]
    years = lines[0][1].index
    if goal:
        target = [goal.max_unserved_share] * len(years)
        traces.append(line("Target", years.tolist(), target, GREY, width=1))
    y = axis(title, tickformat=".3~%", rangemode="tozero")
    return figure(traces, 280, showlegend=True, xaxis=year_axis(years), yaxis=y)
