"""The page on the curves: figures 1, 5 and 6 of de Boer and van Vuuren (2017)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...simulation.pathway.costs import COMPONENTS
from ...simulation.pathway.curves import Curves
from ...simulation.pathway.job import Pathways
from ...simulation.pathway.result import PathwayResult
from ...simulation.pathway.sector import Sector
from ...simulation.pathway.tables import system_load_factor
from ..page import Section
from ..plots import CURTAILED, GREY, INK, PALETTE, SHORT, Figure, Trace, axis, figure, line, text
from ..words import percent

CASES = {False: "Without storage", True: "With storage"}
TOTAL_SHARES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
SHADES = (INK, "#08519c", "#3182bd", "#41ab5d", "#e69f00", SHORT)
COMPONENT_COLOURS = dict(zip(COMPONENTS, ("#0072b2", CURTAILED, *PALETTE[:2], GREY), strict=True))
HIGHEST_SHARE_SHOWN = 0.6
"""Of one source by itself. Beyond it, curtailment dwarfs the other costs."""
HIGHEST_COST_SHOWN = 300
"""In USD/MWh. The cost of a source that is nearly all curtailed would hide the rest."""


def build_curve_sections(found: Pathways, result: PathwayResult) -> Iterator[Section]:
    if not (sources := found.inputs.sector.sources):
        return
    cases = {CASES[stored]: found.operators[stored].curves for stored in found.storage_cases}
    equal = f"in equal parts from {' and '.join(sources)}" if len(sources) > 1 else sources[0]
    yield Section(
        "Residual load curves",
        "Residual load is the demand that wind and solar leave for other plant. Each curve sorts "
        "the hours from the highest residual load to the lowest. Its label is the share of demand "
        f"that wind and solar could give ({equal}). Hours of surplus are drawn at zero.",
        figures=[
            _plot_panels({case: _trace_load_curves(c) for case, c in cases.items()}, *_LOAD_AXES)
        ],
    )
    for name, costs in select_cheapest_plants(result).groupby("technology", sort=False):
        yield Section(
            f"What more {name} costs to integrate",
            "What one more MWh costs the system, on top of the plant's own basic cost of "
            f"{costs['basic'].iloc[0]:,.0f} USD/MWh, as its share of demand grows. The plot "
            "assumes no other wind or solar plant, and the costs of the first year.",
            figures=[_plot_integration_costs(costs)],
        )
    yield Section(
        "Curtailment",
        "The energy that wind and solar could give but that is not used, or is lost in storage, as "
        f"their share grows ({equal}).",
        figures=[_plot_panels({case: _trace_losses(c) for case, c in cases.items()}, *_LOSS_AXES)],
    )
    factors = {case: _trace_load_factors(found.inputs.sector, c) for case, c in cases.items()}
    yield Section(
        "System load factor",
        "Mean demand over the capacity of wind, solar and the plant that must still cover the peak "
        f"and its reserve ({equal}). It falls because wind and solar replace little firm capacity.",
        figures=[_plot_panels(factors, _SHARE_AXIS, _FACTOR_AXIS)],
    )


def select_cheapest_plants(result: PathwayResult) -> pd.DataFrame:
    """The integration costs of the cheapest plant on each profile, since a model may have
    dozens.
    """
    costs = result.integration_costs
    cheapest = costs.sort_values("basic", kind="stable").drop_duplicates("profile")
    return costs[costs["technology"].isin(cheapest["technology"])]


_LOAD_AXES = axis("Share of the year", tickformat=".0%"), axis("Of peak demand", tickformat=".0%")
_SHARE_AXIS = axis("Share of demand, before curtailment", tickformat=".0%")
_FACTOR_AXIS = axis("Load factor", tickformat=".0%", rangemode="tozero")
_LOSS_AXES = _SHARE_AXIS, axis("Share of demand", tickformat=".0%")


def _plot_panels(panels: dict[str, list[Trace]], x: dict[str, Any], y: dict[str, Any]) -> Figure:
    """Side by side, with one scale and one legend."""
    traces, layout, titles, width = [], {}, [], 1 / len(panels)
    for place, (title, own) in enumerate(panels.items()):
        number = str(place + 1) if place else ""
        common = {"xaxis": f"x{number}", "showlegend": place == len(panels) - 1}
        traces += [trace | common | {"legendgroup": trace["name"]} for trace in own]
        layout[f"xaxis{number}"] = x | {"domain": [place * width, (place + 1) * width - 0.04]}
        where = {"xref": f"x{number} domain", "yref": "paper", "x": 0.5, "y": 1}
        titles.append({"text": text(title), "showarrow": False, **where})
    return figure(traces, 340, yaxis=y, annotations=titles, **layout)


def _split_equally(curves: Curves, total: float) -> list[float]:
    sources = len(curves.weather.sources)
    return [min(total / sources, curves.shares[-1])] * sources


def _list_totals(curves: Curves) -> list[float]:
    """The shares of wind and solar together along a plot's axis: up to 120%, in steps of 2.5%."""
    return np.linspace(0, min(1.2, curves.shares[-1]), 49).tolist()


def _trace_load_curves(curves: Curves) -> list[Trace]:
    traces = []
    for total, colour in zip(TOTAL_SHARES, SHADES, strict=True):
        if total <= curves.shares[-1]:
            curve = curves.at(_split_equally(curves, total))
            order = np.argsort(-curve.load, kind="stable")
            middles = curve.duration[order].cumsum() - curve.duration[order] / 2
            load = curve.load[order] / curves.weather.demand.max()
            traces.append(line(percent(total), middles.round(5).tolist(), load, colour))
    return traces


def _trace_losses(curves: Curves) -> list[Trace]:
    totals = _list_totals(curves)
    along = [curves.at(_split_equally(curves, total)) for total in totals]
    return [
        line("Curtailed", totals, [c.curtailment for c in along], CURTAILED, 0, stackgroup="all"),
        line("Lost in storage", totals, [c.loss for c in along], PALETTE[1], 0, stackgroup="all"),
    ]


def _trace_load_factors(sector: Sector, curves: Curves) -> list[Trace]:
    totals = _list_totals(curves)
    mixes = (np.array(_split_equally(curves, total)) for total in totals)
    factors = [system_load_factor(sector, mix, curves.at(mix).load.max()) for mix in mixes]
    return [line("Load factor", totals, factors, INK)]


def _plot_integration_costs(costs: pd.DataFrame) -> Figure:
    shown = costs[costs["share"] <= max(HIGHEST_SHARE_SHOWN, costs["share"].iloc[1])]
    panels = {
        CASES[bool(stored)]: [
            line(
                part.replace("_", " ").capitalize(),
                rows["share"].tolist(),
                rows[part],
                colour,
                width=0,
                stackgroup="all",
                fillcolor=colour,
            )
            for part, colour in COMPONENT_COLOURS.items()
        ]
        for stored, rows in shown.groupby("with_storage")
    }
    highest = min(1.15 * shown[list(COMPONENTS)].sum(axis=1).max(), HIGHEST_COST_SHOWN)
    return _plot_panels(panels, _SHARE_AXIS, axis("USD/MWh", range=[0, float(highest)]))
