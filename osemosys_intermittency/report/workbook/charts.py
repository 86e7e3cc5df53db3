"""A page's plots as Excel's own charts, which draw on cells and so can be edited."""

import base64
import html
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from openpyxl.chart import AreaChart, BarChart, LineChart, Reference, ScatterChart, Series
from openpyxl.chart.data_source import AxDataSource, NumFmt, StrRef
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from ..plots import GREY, Figure, Trace
from .cells import put_entry, put_text

MOST_POINTS = 300
"""A longer plot, such as one of every day, is no chart for a slide, and stays on the page alone."""
LABEL_ROOM = 90
"""The characters that fit side by side under a chart."""
WIDTH_CM, HEIGHT_CM = 20.0, 10.0
_EMU_PER_PIXEL = 9525
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d")


@dataclass(frozen=True)
class Panel:
    """The traces of a plot that share a pair of axes."""

    traces: Sequence[Trace]
    """With `x` and `y` as lists."""
    x: dict[str, Any]
    y: dict[str, Any]
    heading: str
    barmode: str

    @property
    def is_scatter(self) -> bool:
        """Whether its points are placed by number, and not one after another."""
        is_numeric = not any(isinstance(at, str) for trace in self.traces for at in trace["x"])
        return is_numeric and all(_find_kind(trace) is LineChart for trace in self.traces)

    @property
    def places(self) -> list[Any]:
        found = list(dict.fromkeys(at for trace in self.traces for at in trace["x"]))
        is_named = self.x.get("type") != "date" and any(isinstance(at, str) for at in found)
        return found if is_named else sorted(found)

    def is_stacked(self, kind: type) -> bool:
        return kind is AreaChart or (kind is BarChart and self.barmode in ("stack", "relative"))

    def find_range(self) -> tuple[float, float]:
        """From zero or the lowest point, to the top of the highest stack."""
        heights: dict[Any, float] = defaultdict(float)
        for number, trace in enumerate(self.traces):
            stack = -1 if self.is_stacked(_find_kind(trace)) else number
            for row, value in enumerate(np.nan_to_num(trace["y"])):
                heights[stack, row, value > 0] += value
        return min(0, *heights.values()), max(0, *heights.values())


def can_chart(figure: Figure) -> bool:
    """Excel has no heatmap."""
    return all(
        "z" not in trace and trace.get("x") is not None and len(_read(trace["y"])) <= MOST_POINTS
        for trace in figure["data"]
    )


def make_charts(figure: Figure, title: str, sheet: Any) -> Iterator[Any]:
    """A chart for each panel of a plot. Its figures are added at the foot of `sheet`."""
    panels = list(_split_panels(figure))
    for panel in panels:
        heading = ": ".join(filter(None, [title, panel.heading]))
        chart = _draw(panel, heading, sheet)
        _dress(chart, panel, heading)
        on_one_scale = [other for other in panels if other.y is panel.y]
        if len(on_one_scale) > 1 and panel.y.get("type") != "log":
            _fix_scale(chart.y_axis, [end for one in on_one_scale for end in one.find_range()])
        yield chart


def _split_panels(figure: Figure) -> Iterator[Panel]:
    layout, groups = figure["layout"], defaultdict(list)
    for trace in figure["data"]:
        if own := _read(trace["y"]):
            axes = (trace.get(f"{side}axis", side)[1:] for side in "xy")
            key = tuple("" if number == "1" else number for number in axes)
            groups[key].append(trace | {"x": _read(trace["x"]), "y": own})
    titles = {note.get("xref"): note["text"] for note in layout.get("annotations", ())}
    for (across, up), traces in groups.items():
        x, y = layout.get(f"xaxis{across}", {}), layout.get(f"yaxis{up}", {})
        heading = _unescape(titles.get(f"x{across} domain", ""))
        if "domain" in x and not heading:  # Panels side by side are told apart under their axes.
            heading, x = _name_axis(x), x | {"title": {}}
        yield Panel(traces, x, y, heading, layout.get("barmode", "group"))


def _read(values: Any) -> list[Any]:
    """The numbers or labels of a trace. Labels of two levels are joined."""
    if isinstance(values, dict):
        array = np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}")
        return array.astype(str).astype(float).tolist()  # 0.1 stays 0.1 by way of its text.
    if len(values) and isinstance(values[0], list):
        values = [" ".join(map(str, parts)) for parts in zip(*values, strict=True)]
    if len(values) and all(_TIME.fullmatch(str(one)) for one in values):
        has_hours = any(not one.endswith("T00:00") for one in values)
        return [one.replace("T", " ") if has_hours else one[:10] for one in values]
    return [_unescape(one) if isinstance(one, str) else one for one in values]


def _unescape(label: str) -> str:
    return html.unescape(label.replace("<br>", " "))


def _name_axis(axis: dict[str, Any]) -> str:
    return _unescape(axis.get("title", {}).get("text", ""))


def _find_kind(trace: Trace) -> type:
    if trace.get("type") == "bar":
        return BarChart
    return AreaChart if "stackgroup" in trace or trace.get("fill") == "tozeroy" else LineChart


def _draw(panel: Panel, heading: str, sheet: Any) -> Any:
    top, column = sheet.max_row + 3, 0
    caption = sheet.cell(top - 1, 1)
    caption.style = "Caption"
    put_text(caption, f"{heading} ({_name_axis(panel.y)})".removesuffix(" ()"))

    def add_column(name: str, values: Sequence[Any]) -> Any:
        nonlocal column
        column += 1
        sheet.cell(top, column).style = "Header"
        put_text(sheet.cell(top, column), name)
        for row, value in enumerate(values, top + 1):
            (put_text if isinstance(value, str) else put_entry)(sheet.cell(row, column), value)
        return Reference(sheet, column, top + 1, column, top + len(values))

    charts: dict[type, Any] = {}
    is_scatter, all_places, written = panel.is_scatter, panel.places, None
    for trace in panel.traces:
        places, values = trace["x"], trace["y"]
        if not is_scatter:
            known = dict(zip(places, values, strict=True))
            places, values = all_places, [known.get(at, np.nan) for at in all_places]
        if places != written:
            x, written = add_column(_name_axis(panel.x), places), places
        y = add_column(_unescape(trace.get("name", "")), values)
        kind = ScatterChart if is_scatter else _find_kind(trace)
        if kind not in charts:
            charts[kind] = _start_chart(kind, panel)
        series = Series(y, x if is_scatter else None)
        series.tx = SeriesLabel(StrRef(str(Reference(sheet, column, top))))
        if not is_scatter:
            series.cat = AxDataSource(strRef=StrRef(str(x)))
        _colour(series, trace)
        charts[kind].series.append(series)
    first, *others = charts.values()
    for other in others:
        first += other
    return first


def _start_chart(kind: type, panel: Panel) -> Any:
    chart = kind()
    chart.varyColors = False
    if kind is ScatterChart:
        chart.scatterStyle = "lineMarker"
    if panel.is_stacked(kind):
        chart.grouping = "stacked"
    if kind is BarChart:
        chart.gapWidth = 30 if len(panel.places) < 100 else 0
        chart.overlap = 0 if panel.barmode == "group" else 100
    return chart


def _colour(series: Any, trace: Trace) -> None:
    line, marker = trace.get("line", {}), trace.get("marker", {})
    colour = _blend(line.get("color") or marker.get("color"), trace.get("opacity", 1))
    look = series.graphicalProperties
    if _find_kind(trace) is not LineChart:
        look.solidFill, look.line.noFill, series.invertIfNegative = colour, True, False
        return
    mode, series.smooth = trace.get("mode", "lines"), False
    if "lines" in mode:
        width = round(max(line.get("width", 2), 1) * _EMU_PER_PIXEL)
        dash = "dash" if "dash" in line else None
        look.line = LineProperties(solidFill=colour, w=width, prstDash=dash)
    else:
        look.line.noFill = True
    series.marker.symbol, series.marker.size = "circle" if "markers" in mode else "none", 4
    series.marker.graphicalProperties = GraphicalProperties(
        solidFill=colour, ln=LineProperties(solidFill=colour)
    )


def _blend(colour: object, opacity: float) -> str:
    """The solid colour that #rrggbb or #rrggbbaa gives on white. Any other is taken as grey."""
    code = colour if isinstance(colour, str) and colour.startswith("#") else GREY
    red, green, blue, alpha, *_ = bytes.fromhex(f"{code[1:]}ff")
    share = opacity * alpha / 255
    return bytes(round(255 - share * (255 - part)) for part in (red, green, blue)).hex()


def _dress(chart: Any, panel: Panel, heading: str) -> None:
    chart.width, chart.height, chart.roundedCorners = WIDTH_CM, HEIGHT_CM, False
    _entitle(chart, heading, 13)
    chart.legend.position, chart.legend.overlay = "b", False
    if not any(trace.get("name") for trace in panel.traces):
        chart.legend = None
    for axis, own in ((chart.x_axis, panel.x), (chart.y_axis, panel.y)):
        _entitle(axis, _name_axis(own), 10)
        axis.delete, axis.tickLblPos, axis.majorTickMark = False, "low", "none"
        axis.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=GREY[1:]))
        axis.numFmt = NumFmt(_choose_format(own, panel), sourceLinked=False)
        if own.get("type") == "log" and (own is panel.y or panel.is_scatter):
            axis.scaling.logBase = 10
    chart.x_axis.axPos, chart.x_axis.majorGridlines = "b", None
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E4E7EB"))
    chart.y_axis.graphicalProperties = GraphicalProperties(ln=LineProperties(noFill=True))
    if panel.y.get("rangemode") == "tozero" and panel.find_range()[0] == 0:
        chart.y_axis.scaling.min = 0
    places = panel.places
    if not panel.is_scatter:
        is_named = panel.x.get("type") in ("category", "multicategory") and len(places) <= 60
        step = 24 if str(places[0]).endswith(":00") and len(places) > 48 else 1
        room = sum(len(str(at)) + 3 for at in places)
        chart.x_axis.tickLblSkip = 1 if is_named else step * ceil(room / LABEL_ROOM / step)
    elif panel.x.get("tickformat", "").endswith("%") and 0.9 < places[-1] <= 1:
        chart.x_axis.scaling.max = 1
    elif len(places) > 1 and panel.x.get("type") != "log" and all(at % 1 == 0 for at in places):
        chart.x_axis.scaling.min, chart.x_axis.scaling.max = places[0], places[-1]
        chart.x_axis.majorUnit = panel.x.get("dtick", 1 if places[-1] - places[0] < 10 else None)


def _entitle(part: Any, text: str, points: int) -> None:
    if text:
        part.title = " ".join(re.sub(r"[\0-\x1f]", " ", text).split())
        part.title.overlay = False
        paragraph, size = part.title.tx.rich.p[0], 100 * points
        paragraph.r[0].rPr = CharacterProperties(sz=size, b=points > 10)


def _choose_format(axis: dict[str, Any], panel: Panel) -> str:
    values = [
        one for trace in panel.traces for one in trace["y" if axis is panel.y else "x"]
        if not isinstance(one, str)
    ]  # fmt: skip
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    if (ticks := axis.get("ticktext")) and all(str(tick).endswith("%") for tick in ticks):
        decimals = max(len(tick[:-1].partition(".")[2]) for tick in ticks)
        return f"0.{'0' * decimals}".removesuffix(".") + "%"
    if axis.get("tickformat", "").endswith("%"):
        decimals = int(np.clip(np.ceil(-np.log10(largest or 1) - 1), 0, 6))
        return f"0.{'0' * decimals}".removesuffix(".") + "%"
    return "#,##0" if axis is panel.y and largest >= 100 else "General"


def _fix_scale(axis: Any, ends: list[float]) -> None:
    if span := max(ends) - min(ends):
        tenfold = 10.0 ** np.floor(np.log10(span / 8))
        step = next(times * tenfold for times in (1, 2, 5, 10) if span / (times * tenfold) <= 8)
        axis.scaling.min = step * np.floor(min(ends) / step)
        axis.scaling.max, axis.majorUnit = step * np.ceil(max(ends) / step), step
