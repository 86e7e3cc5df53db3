"""The page of the `profiles` command, on which a misread clock or a gap can be seen."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..profiles.job import TidyProfiles
from ..profiles.messages import format_count, format_figure, format_span
from ..profiles.record import HOURS_PER_DAY
from . import plots
from .page import Page, Section, write_page

MOST_SERIES = 12
MOST_DAYS = 3653


def write_profiles_page(profiles: TidyProfiles, path: Path) -> None:
    table = profiles.table
    shown = table.iloc[:, :MOST_SERIES]
    warnings = [note for note in profiles.notes if note.startswith("Warning")]
    kind = "" if profiles.comparison is None else " of generated weather"
    sections = [
        Section("Series", tables=[_format_table(profiles.summary)]),
        Section(
            "The average day",
            "Each series as a share of its highest hour. Solar should peak at the region's noon.",
            figures=[_draw_average_day(shown)],
        ),
        Section(
            "Hour by hour",
            f"Up to {MOST_SERIES} series and ten years. A misread clock change shows as a step in "
            "the band of daylight, and days that are left out as blank stripes.",
            figures=[_draw_hours(shown[name]) for name in shown],
        ),
    ]
    if profiles.comparison is not None:
        sections.insert(
            1, Section("Beside the measured series", tables=[_format_table(profiles.comparison)])
        )
    verdict = f"{format_count(len(table), 'hour')}{kind}, {format_span(table.index)} UTC"
    notes = [note for note in profiles.notes if note not in warnings]
    page = Page("Hourly profiles", verdict, sections, warnings, "bad" if warnings else "plain")
    write_page(replace(page, notes=notes), path)


def _format_table(table: pd.DataFrame) -> pd.DataFrame:
    texts = table.map(lambda cell: cell if isinstance(cell, str) else format_figure(cell))
    return texts.rename(columns=str.capitalize)


def _draw_average_day(table: pd.DataFrame) -> plots.Figure:
    day = table.groupby(table.index.hour).mean()
    day /= day.abs().max().replace(0, 1)
    middles = (day.index + 0.5).tolist()
    lines = [plots.line(name, middles, day[name], c) for name, c in plots.colours(day).items()]
    hours = plots.axis("Hour (UTC)", range=[0, HOURS_PER_DAY], dtick=3)
    return plots.figure(lines, xaxis=hours, yaxis=plots.axis(tickformat=".0%"), showlegend=True)


def _draw_hours(series: pd.Series) -> plots.Figure:
    shown = series[series.index < series.index[0].normalize() + pd.Timedelta(days=MOST_DAYS)]
    trace = plots.map_hours(shown, "%{z:.4~g}", colorscale="Viridis", colorbar={"thickness": 12})
    title = {"text": plots.text(series.name), "x": 0, "xref": "paper", "font": {"size": 15}}
    return plots.figure([trace], 240, title=title, yaxis=plots.axis("Hour (UTC)", dtick=6))
