"""The plots of a comparison, after figures 5 to 11 of ZareAfifi, Mahmud and Kurtz (2023)."""

from collections.abc import Iterable, Iterator
from itertools import cycle

import numpy as np
import pandas as pd

from ...experiments.compare.errors import ALL_YEARS, CAPACITY, divide
from ...study.compare import OPTIMUM
from .. import plots
from ..plots import GREY, INK, SHORT, Figure, Trace, axis, bars, dots, figure, labels, numbers
from .tables import drop_rounding, select_largest

_LOOKS = {
    "critical steps": (SHORT, "star"),
    "averages": ("#5d6d7e", "circle"),
    "snapshots": ("#0072b2", "diamond"),
    "clustered days": ("#009e73", "square"),
    "typical days": ("#8e6bbf", "triangle-up"),
    "seasons": ("#cc79a7", "triangle-down"),
    "residual load": ("#e69f00", "cross"),
}
_OTHER = (INK, "x")
_SYMBOLS = [symbol for _, symbol in _LOOKS.values()]
_HOVER = "%{text}: %{y:.2%}<extra></extra>"
_BELOW_TOOLS = {"l": 60, "r": 20, "t": 60, "b": 45}
_PERCENT = "~%"


def draw_errors(runs: pd.DataFrame, error: pd.Series, title: str, band: float | None) -> Figure:
    """A mark for each structure: its mean over start hours, with a bar for their range."""
    runs = runs.assign(error=error, kind=_classify(runs))
    runs = runs[runs["method"] != OPTIMUM].dropna(subset="error")
    traces = []
    for kind, own in runs.groupby("kind", sort=False):
        by_name = own.groupby("structure", sort=False)
        mean, low, high = (by_name["error"].agg(how) for how in ("mean", "min", "max"))
        spread = {"array": numbers(high - mean), "arrayminus": numbers(mean - low)}
        trace = _draw_marks(kind, by_name["slices"].first(), mean, mean.index, *_get_look(kind))
        if (high > low).any():
            trace["error_y"] = spread | {"thickness": 1.2, "color": _get_look(kind)[0]}
        traces.append(trace)
    good = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below"}
    good |= {"fillcolor": "#e3f3ec", "line": {"width": 0}}
    return figure(
        traces,
        showlegend=True,
        margin=_BELOW_TOOLS,
        xaxis=axis("Slices", type="log", dtick="D2", minorloglabels="complete", tickformat=","),
        yaxis=axis(title, tickformat=_PERCENT, zerolinecolor=INK, rangemode="tozero"),
        shapes=[good | {"y0": -band * (error.min() < 0), "y1": band}] if band else [],
    )


def list_technology_errors(runs: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """For each large technology that the optimum builds, every run's error in its capacity.

    The only store is left out, as its error is the one in storage.
    """
    optimum = runs[runs["method"] == OPTIMUM]
    comparable = runs["cost_error"].notna()
    for name, best in drop_rounding(select_largest(optimum)).max().items():
        error = (runs[CAPACITY + name] / (best or np.nan) - 1).where(comparable)
        if not np.allclose(error, runs["storage_error"], atol=1e-5, equal_nan=True):
            yield name, error


def draw_start_hours(runs: pd.DataFrame) -> Figure:
    runs = runs[runs["weather"] == ALL_YEARS]
    steps = runs[runs["method"].isin(["critical-steps", "fixed-steps"])]
    traces = []
    for kind, own in steps.groupby(_classify(steps), sort=False):
        hours = [" " if pd.isna(hour) else str(hour) for hour in own["start_hour"]]
        x = [labels(own["structure"]), hours]
        traces.append(bars(kind, x, own["storage_capacity"], _get_look(kind)[0]))
    rule = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"dash": "dash", "width": 1}}
    optimum = runs.loc[runs["method"] == OPTIMUM, "storage_capacity"]
    return figure(
        traces,
        height=380,
        barmode="overlay",
        xaxis=axis("Start hour", type="multicategory", tickfont={"size": 10}),
        yaxis=axis("Storage capacity"),
        shapes=[rule | {"y0": size, "y1": size} for size in optimum],
    )


def draw_weather_years(years: pd.DataFrame, column: str, title: str) -> Figure:
    traces = [
        plots.line(name, list(own["weather"]), own[column], colour, 3 if name == OPTIMUM else 1.2)
        | {"mode": "lines+markers", "marker": {"symbol": symbol, "size": 8}}
        for (name, own), (colour, symbol) in _assign_looks(years)
    ]
    return figure(traces, 380, xaxis=axis("Weather year", type="category"), yaxis=axis(title))


def draw_year_differences(years: pd.DataFrame) -> Figure:
    """Each capacity against that of the first year: the structure's ratio over the optimum's."""
    sizes = drop_rounding(select_largest(years)).set_index([years["structure"], years["weather"]])
    first = years["weather"].min()
    base = sizes.xs(first, level="weather").reindex(sizes.index, level="structure")
    ratios = divide(sizes, base).drop(index=first, level="weather").stack().dropna()
    by_structure = ratios.unstack("structure")
    traces = []
    for (name, _), look in _assign_looks(years):
        if name != OPTIMUM and {name, OPTIMUM} <= set(by_structure):
            pair = by_structure[[OPTIMUM, name]].dropna()
            what = [f"{name}, {technology}, {year}" for year, technology in pair.index]
            traces.append(_draw_marks(name, pair[OPTIMUM], pair[name], what, *look))
    hourly = ratios[ratios.index.get_level_values("structure") == OPTIMUM]
    ends = [hourly.min(), hourly.max()]
    return figure(
        [plots.line("the same", numbers(ends), ends, GREY, 1), *traces],
        height=460,
        xaxis=axis(f"Hourly optimum, against {first}", tickformat=_PERCENT),
        yaxis=axis(f"Structure, against {first}", tickformat=_PERCENT),
    )


def draw_solar_ratio(critical: pd.DataFrame, threshold: float) -> Figure:
    traces = [
        _draw_marks(name, own["solar_ratio"], own["storage_error"], own["weather"], *look)
        for (name, own), look in _assign_looks(critical)
    ]
    rule = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": {"dash": "dash", "width": 1}}
    return figure(
        traces,
        xaxis=axis("Solar ratio", tickformat=_PERCENT, range=[0, 1]),
        yaxis=axis("Error in storage", tickformat=_PERCENT, zerolinecolor=INK, rangemode="tozero"),
        shapes=[rule | {"x0": threshold, "x1": threshold}],
    )


def _classify(runs: pd.DataFrame) -> pd.Series:
    return runs["values"].where(runs["values"].notna(), runs["method"].str.replace("-", " "))


def _get_look(kind: str) -> tuple[str, str]:
    return _LOOKS.get(kind, _OTHER)


def _assign_looks(runs: pd.DataFrame) -> Iterator[tuple[tuple[str, pd.DataFrame], tuple[str, str]]]:
    looks = zip(cycle(plots.PALETTE), cycle(_SYMBOLS))
    for name, own in runs.groupby("structure", sort=False):
        yield (name, own), _OTHER if name == OPTIMUM else next(looks)


def _draw_marks(
    name: str, x: pd.Series, y: pd.Series, what: Iterable[str], colour: str, symbol: str
) -> Trace:
    trace = dots(
        name, numbers(x), y, colour, text=labels(what), hovertemplate=_HOVER, cliponaxis=False
    )
    return trace | {"marker": {"color": colour, "symbol": symbol, "size": 10}}
