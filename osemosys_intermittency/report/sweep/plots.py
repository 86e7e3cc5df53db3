"""One figure of a sweep against each swept key."""

import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..plots import INK, SHORT, Figure, Trace, axis, dots, figure, labels, line, numbers

PANELS = 3
MAX_DOTS = 2000
"""A larger sweep has a sample of its cases drawn, to keep the page small. Means use them all."""
MAX_LEVELS = 20
"""A numeric key with more values than this is averaged in `BINS` groups, not value by value."""
BINS = 8
MAX_TICKS = 6
MIN_LOG_VALUE = 1e-9
"""A figure this small is a rounded zero, which a logarithmic axis cannot show."""
BLUE = "#0072b2"
_HOVER = "case %{customdata}: %{x}, %{y}<extra></extra>"


def plot_against_keys(
    table: pd.DataFrame, good: pd.Series, keys: Sequence[str], column: str
) -> list[Figure]:
    """Plot a figure against each key, on one scale so that the key that matters most stands out."""
    rows = table.assign(good=good).dropna(subset=column)
    groups = [keys[first : first + PANELS] for first in range(0, len(keys), PANELS)]
    return [_plot_panels(rows, group, column) for group in groups]


def _plot_panels(rows: pd.DataFrame, keys: Sequence[str], column: str) -> Figure:
    shown = rows.sample(MAX_DOTS, random_state=0) if len(rows) > MAX_DOTS else rows
    traces: list[Trace] = []
    layout: dict[str, Any] = {"yaxis": _choose_scale(rows[column]), "showlegend": False}
    for number, key in enumerate(keys, start=1):
        on: dict[str, Any] = {"xaxis": f"x{number}"}
        for part, colour in ((shown[shown["good"]], BLUE), (shown[~shown["good"]], SHORT)):
            hover = {"customdata": numbers(part["case"]), "hovertemplate": _HOVER, "opacity": 0.5}
            traces.append(dots("", _encode_x(part[key]), part[column], colour, 6, **on, **hover))
        means = _average_by_key(rows[rows["good"]], key, column)
        traces.append(line("mean", _encode_x(means[key]), means[column], INK, 1.5, **on))
        domain = [(number - 1) / len(keys), number / len(keys) - 0.04]
        layout[f"xaxis{number if number > 1 else ''}"] = _make_key_axis(rows[key], key, domain)
    return figure(traces, 300, margin={"l": 60, "r": 0, "t": 30, "b": 45}, **layout)


def _is_number(values: pd.Series) -> bool:
    return values.dtype.kind in "if"


def _encode_x(values: pd.Series) -> Any:
    return numbers(values, "f8") if _is_number(values) else labels(values)


def _average_by_key(rows: pd.DataFrame, key: str, column: str) -> pd.DataFrame:
    """The mean for each value of the key or, where there are many, for equal numbers of cases."""
    if _is_number(rows[key]) and rows[key].nunique() > MAX_LEVELS:
        bins = pd.qcut(rows[key], BINS, labels=False, duplicates="drop")
        return rows[[key, column]].groupby(bins.to_numpy()).mean()
    return rows.groupby(key, sort=_is_number(rows[key]), as_index=False)[column].mean()


def _choose_scale(values: pd.Series, title: str = "") -> dict[str, Any]:
    """A linear axis, or a logarithmic one if the values span a factor of 100 or more."""
    is_wide = values.min() > MIN_LOG_VALUE and values.max() >= 100 * values.min()
    kind = {"type": "log", "dtick": 1} if is_wide else {"type": "linear"}
    return axis(title, exponentformat="none", zeroline=False, **kind)


def _make_key_axis(values: pd.Series, key: str, domain: list[float]) -> dict[str, Any]:
    if _is_number(values):
        look = _choose_scale(values, key)
        if values.nunique() <= min(MAX_TICKS, len(values) / 2):
            look["tickvals"] = values.unique().tolist()
    else:
        names = list(values.unique())
        ticks = ["<br>".join(labels(textwrap.wrap(name, 16, max_lines=4))) for name in names]
        look = axis(key, type="category", tickvals=labels(names), ticktext=ticks)
        look |= {"categoryarray": labels(names), "range": [-0.5, len(names) - 0.5]}
    look["title"]["font"] = {"size": 12}
    return look | {"domain": domain, "anchor": "y"}
