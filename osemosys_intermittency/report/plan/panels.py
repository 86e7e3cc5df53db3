"""Figures by year as plots and tables, with the original plan beside this one."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..plots import Figure, Trace, axis, bars, figure, text
from .units import DisplayUnit

Tables = Mapping[str, pd.DataFrame]
"""By the title of a plan, a table with a row for each year."""

MOST_TICKS = 7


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
