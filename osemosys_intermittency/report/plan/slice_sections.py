"""The page on the slices: figures 3 to 6 of Ferreira-Martínez and López-Agüera (2024)."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ...slicing.day_types import name_levels
from ...slicing.intermittency import DayClasses
from ...slicing.structure import TimeStructure
from .. import plots
from ..page import Section
from ..plots import INK, Figure, axis, bars, figure, labels, line, numbers
from .units import DisplayUnit

MOST_BARS = 300
MOST_LABELS = 60
_LEVEL_COLOURS = {"low": "#d55e00", "medium": plots.GREY, "high": "#0072b2"}


def show_day_classes(structure: TimeStructure) -> Iterator[Section]:
    if classes := structure.classes:
        yield Section(
            "Seasonal pattern and classes of days",
            "Each dot is a day. It is classed, within its season, by how far it is above or below "
            "the pattern for its date. The last plot shows how often each combination occurs.",
            figures=[
                *(_draw_pattern(classes, name) for name in classes.level),
                _draw_shares(structure),
            ],
        )


def show_production(
    structure: TimeStructure, table: pd.DataFrame, colour: Mapping[str, str], power: DisplayUnit
) -> Section:
    text = "Mean power in each slice, as OSeMOSYS runs the plan."
    if len(table) > MOST_BARS:
        table, text = table.iloc[:MOST_BARS], f"{text} These are the first {MOST_BARS} slices."
    slices = structure.slices.loc[table.index]
    days = ("" if day_type == "all" else day_type for day_type in slices["day_type"])
    x = [labels(slices["season"]), labels(map("{} {}".format, days, slices["bracket"]))]
    crowded = len(table) > MOST_LABELS
    return Section(
        "Production and storage by slice",
        f"{text} Charging is below the axis.",
        figures=[
            figure(
                stack_supply(table, labels(table.index) if crowded else x, colour),
                height=420,
                barmode="relative",
                xaxis=axis(tickfont={"size": 10}, type="category" if crowded else "multicategory"),
                yaxis=axis(power.title),
            )
        ],
    )


def stack_supply(table: pd.DataFrame, x: object, colour: Mapping[str, str]) -> list[plots.Trace]:
    """Bars of each `output:NAME` and `charging:NAME`, with `demand` marked on them."""
    traces = [bars(name, x, table[f"output:{name}"], colour[name]) for name in colour]
    traces += [
        bars(f"{name}, charging", x, -table[f"charging:{name}"], colour[name], opacity=0.5)
        for name in colour
        if f"charging:{name}" in table
    ]
    return [*traces, plots.dots("demand", x, table["demand"], INK, size=5)]


def _draw_pattern(classes: DayClasses, resource: str) -> Figure:
    day, traces = classes.level.index.dayofyear, []
    for level, name in enumerate(name_levels(classes.levels)):
        own = (classes.level[resource] == level).to_numpy()
        colour = _LEVEL_COLOURS.get(name, plots.PALETTE[level % len(plots.PALETTE)])
        factor = classes.capacity_factor[resource][own]
        traces.append(plots.dots(name, numbers(day[own]), factor, colour, opacity=0.7))
    pattern = classes.pattern[resource].groupby(day).first()
    traces.append(line("pattern", numbers(pattern.index), pattern, INK))
    return figure(
        traces,
        height=280,
        xaxis=axis("Day of the year"),
        yaxis=axis(f"{resource}: daily capacity factor", rangemode="tozero"),
    )


def _draw_shares(structure: TimeStructure) -> Figure:
    by_type = structure.slices.groupby(["day_type", "season"], observed=True)["year_split"].sum()
    shares = by_type.unstack(fill_value=0.0)
    colour = plots.colours(shares.columns)
    return figure(
        [bars(s, labels(shares.index), shares[s] / shares[s].sum(), colour[s]) for s in shares],
        height=260,
        showlegend=True,
        xaxis=axis("Day type", type="category"),
        yaxis=axis("Share of the season's days", tickformat=".0%"),
    )
