"""Plots as the plain JSON that plotly.js draws. Building them takes no plotting library."""

import base64
import html
from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..profiles.record import HOURS_PER_DAY

Trace = dict[str, Any]
Figure = dict[str, Any]

INK, GREY, SHORT, CURTAILED = "#1f2933", "#9aa5b1", "#c0392b", "#f2c94c"
PALETTE = ("#009e73", "#8e6bbf", "#cc79a7", "#56b4e9", "#8c564b", "#7a8b22", "#17becf", "#5d6d7e")
_BY_NAME = {"sol": "#e69f00", "pv": "#e69f00", "wind": "#0072b2", "gas": "#7b8794"}


def figure(traces: Iterable[Trace], height: int = 320, **layout: Any) -> Figure:
    look = {
        "height": height,
        "margin": {"l": 60, "r": 20, "t": 40, "b": 45},
        "font": {"family": "system-ui, 'Segoe UI', sans-serif", "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "bargap": 0.15,
    }
    return {"data": list(traces), "layout": look | layout}


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {"title": {"text": text(title)}, "automargin": True, **settings}


def bars(name: str, x: Any, y: ArrayLike, colour: str, **settings: Any) -> Trace:
    trace = {"type": "bar", "name": text(name), "marker": {"color": colour, "line": {"width": 0}}}
    return trace | {"x": x, "y": numbers(y), **settings}


def line(name: str, x: Any, y: ArrayLike, colour: str, width: float = 2, **settings: Any) -> Trace:
    trace = {"mode": "lines", "name": text(name), "line": {"color": colour, "width": width}}
    return trace | {"x": x, "y": numbers(y), **settings}


def dots(name: str, x: Any, y: ArrayLike, colour: str, size: float = 4, **settings: Any) -> Trace:
    trace = {"mode": "markers", "name": text(name), "marker": {"color": colour, "size": size}}
    return trace | {"x": x, "y": numbers(y), **settings}


def text(label: object) -> str:
    """A label made safe for plotly.js, which would read tags in a user's name as links."""
    return html.escape(str(label), quote=False)


def labels(names: Iterable[object]) -> list[str]:
    return [text(name) for name in names]


def numbers(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array in binary, which keeps forty years of hours to a few megabytes."""
    array = np.ascontiguousarray(values, dtype=f"<{dtype}")
    shape = ",".join(map(str, array.shape))
    return {"dtype": dtype, "shape": shape, "bdata": base64.b64encode(array.tobytes()).decode()}


def times(index: pd.DatetimeIndex) -> list[str]:
    """Times as text, which no browser moves into its own time zone."""
    return np.datetime_as_string(index.to_numpy(), unit="m").tolist()


def colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name. Solar is orange and wind is blue wherever a name says so."""
    chosen: dict[str, str] = {}
    spare = cycle(PALETTE)
    for name in names:
        usual = next((colour for word, colour in _BY_NAME.items() if word in name.lower()), None)
        chosen[name] = usual if usual and usual not in chosen.values() else next(spare)
    return chosen


def map_hours(values: pd.Series, hover: str, **settings: Any) -> Trace:
    """A cell for each hour, with the days across. `hover` is the template for its value."""
    first = values.index[0].normalize()
    day = (values.index - first).days.to_numpy()
    grid = np.full((HOURS_PER_DAY, day[-1] + 1), np.nan)
    grid[values.index.hour, day] = values
    days = times(pd.date_range(first + pd.Timedelta(hours=12), periods=grid.shape[1]))
    hover = f"%{{x|%e %b %Y}}, %{{y}}:00<br>{hover}<extra></extra>"
    return {"type": "heatmap", "x": days, "z": numbers(grid), "hovertemplate": hover, **settings}
