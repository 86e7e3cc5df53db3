"""The page of the `market` command."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any

import pandas as pd

from ...errors import listing
from ...market.job import MarketOutcome
from ...market.sensitivity import Draws
from .. import plots
from ..page import Page, Section
from . import words
from .comparison import comparison_section
from .figures import tenths
from .history import history_sections

SHARES = {
    "primary_renewable_share": "Renewable share",
    "curtailed_share": "Wind and solar curtailed",
}
BANDS = ((0, 100), (5, 95), (25, 75))
BLUE = "#0072b2"
MORE_COLOURS = ("#3b2f2f", "#f4a582", "#b2df8a", "#542788", "#d9c89e", "#004d40")
LEGEND = {"traceorder": "normal", "tracegroupgap": 0}
"""At the side, where a whole fleet fits."""
HOUR_MS = 3_600_000


def market_page(outcome: MarketOutcome) -> Page:
    beside = outcome.comparison
    sections = [comparison_section(beside)] if beside else []
    sections += [*_pathways(outcome), *_stores(outcome)]
    if outcome.draws:
        sections.append(_sensitivity(outcome.draws))
    colours = _colours(outcome)
    sections += [
        _day(name, hours, outcome, colours) for name, hours in outcome.scenarios.hourly.items()
    ]
    if outcome.validation:
        sections += history_sections(outcome.validation)
    sections += _priorities(outcome, colours)
    return Page(
        f"Market dispatch of {outcome.inputs.name}",
        words.verdict(outcome),
        sections,
        words.lead(outcome),
        "bad"
        if outcome.unconverged or words.shortages(outcome) or (beside and beside.passed)
        else "plain",
        notes=outcome.notes,
    )


def _colours(outcome: MarketOutcome) -> dict[str, str]:
    """A fleet has more technologies than the usual palette has colours."""
    colours, spare = dict[str, str](), cycle(MORE_COLOURS)
    for name, usual in plots.colours(outcome.inputs.market.technologies).items():
        colours[name] = next(spare) if usual in colours.values() else usual
    return colours


def _pathways(outcome: MarketOutcome) -> Iterator[Section]:
    figures = outcome.scenarios.indicators
    moves = figures["year"].nunique() > 1
    yield Section(
        "Share and curtailment",
        "The share is of primary generation, so energy that passes through a store counts once."
        + (" Each line is one historical year's conditions." if moves else ""),
        [words.endings_table(outcome)],
        [_along_pathways(figures, column) for column in SHARES] if moves else [],
    )
    yield Section(
        "Generation and ramps",
        "Output after curtailment. The ramps are those of all the competing plant together.",
        [words.generation_table(outcome)],
    )


def _along_pathways(figures: pd.DataFrame, column: str) -> plots.Figure:
    colours, first = plots.colours(figures["scenario"].unique()), figures["conditions"].min()
    lines = [
        plots.line(
            name,
            rows["year"].tolist(),
            rows[column],
            colours[name],
            mode="lines" if len(rows) > 1 else "markers",
            legendgroup=plots.text(name),
            showlegend=bool(conditions == first),
            hovertext=f"conditions of {conditions}",
        )
        for (name, conditions), rows in figures.groupby(["scenario", "conditions"], sort=False)
    ]
    return _by_year(lines, figures["year"], plots.axis(SHARES[column], tickformat=".1~%"))


def _by_year(traces: list[plots.Trace], years: pd.Series, yaxis: dict[str, object]) -> plots.Figure:
    step = 1 + int(years.max() - years.min()) // 15
    return plots.figure(
        traces,
        xaxis=plots.axis(tickformat="d", dtick=step),
        yaxis=yaxis,
        showlegend=True,
        legend=LEGEND,
    )


def _stores(outcome: MarketOutcome) -> Iterator[Section]:
    if outcome.inputs.market.stores:
        way = "followed" if outcome.inputs.market.follow_reservoir else "ignored"
        yield Section(
            "What the size of stores changes",
            "Each scenario's last year, with the stores' hours ignored and followed. In the other "
            f"scenario figures they are {way}. {words.AUTHORS} ignore them, and take the renewable "
            "share of all output, with that of stores as not renewable.",
            [words.reservoir_table(outcome)],
        )


def _sensitivity(draws: Draws) -> Section:
    last = draws.bands[draws.bands["year"] == draws.bands["year"].max()]
    table = {"Percentile": last["percentile"].astype(str)}
    table |= {title: last[column].map(tenths) for column, title in SHARES.items()}
    moves = draws.bands["year"].nunique() > 1
    return Section(
        f"Sensitivity of '{draws.scenario}'",
        f"{draws.count:,} draws of {listing(draws.varied)}, under each historical year's "
        f"conditions in turn. The table is for {last['year'].iloc[0]}.",
        [pd.DataFrame(table)],
        [_fan(draws.bands, column) for column in SHARES] if moves else [],
    )


def _fan(bands: pd.DataFrame, column: str) -> plots.Figure:
    table = bands.pivot(index="year", columns="percentile", values=column)
    years, traces = table.index.tolist(), []
    for depth, (low, high) in enumerate(BANDS, start=1):
        name, shade = f"Percentiles {low} to {high}", f"rgba(0, 114, 178, {0.13 * depth:.2f})"
        traces.append(plots.line(name, years, table[low], BLUE, 0, showlegend=False))
        traces.append(
            plots.line(name, years, table[high], BLUE, 0, fill="tonexty", fillcolor=shade)
        )
    traces.append(plots.line("Median", years, table[50], plots.INK))
    return _by_year(traces, bands["year"], plots.axis(SHARES[column], tickformat=".1~%"))


def _day(
    name: str, hours: pd.DataFrame, outcome: MarketOutcome, colours: Mapping[str, str]
) -> Section:
    """The whole year is in the plot, and the chosen day in view."""
    market, day = outcome.inputs.market, _chosen_day(hours, outcome.inputs.study.day)
    hours = hours.asfreq("h", fill_value=0)
    when: dict[str, Any] = {"x0": plots.times(hours.index[:1])[0], "dx": HOUR_MS}
    order = (*market.must_run, *market.plant, *market.variable, *market.stores)
    above = [(one, hours[f"output:{one}"], colours[one]) for one in order]
    above += [
        ("Net imports", hours["net_imports"].clip(lower=0), "#cbd2d9"),
        ("Unserved", hours["unserved"], plots.SHORT),
        ("Curtailed", hours["curtailed"], plots.WASTE),
    ]
    below = [(f"{one}, pumping", -hours[f"pumping:{one}"], colours[one]) for one in market.stores]
    below.append(("Net exports", hours["net_imports"].clip(upper=0), "#e4e7eb"))
    traces = [
        plots.line(label, None, power, colour, 0, stackgroup=side, fillcolor=colour, **when)
        for side, layers in (("above", above), ("below", below))
        for label, power, colour in layers
        if power.any()
    ]
    traces.append(plots.line("Demand", None, hours["demand"], plots.INK, **when))
    view = plots.times(pd.DatetimeIndex([day, day + pd.Timedelta(days=1)]))
    xaxis = plots.axis("Time (UTC)", type="date", range=view)
    return Section(
        f"'{name}' on {day.day} {day:%B}",
        f"The fleet of {outcome.scenarios.endings[name]['year'].iloc[0]}, under the conditions of "
        f"{outcome.inputs.years[-1].year}. Double-click for the whole year.",
        figures=[plots.figure(traces, 440, xaxis=xaxis, yaxis=plots.axis("GW"), legend=LEGEND)],
    )


def _chosen_day(hours: pd.DataFrame, number: int | None) -> pd.Timestamp:
    """The record's nearest day to that of this number, or else that with the most curtailment."""
    days = hours[["curtailed", "demand"]].groupby(hours.index.normalize()).sum()
    if number is None:
        return days.sort_values(["curtailed", "demand"]).index[-1]
    wanted = pd.Timestamp(days.index[len(days) // 2].year, 1, 1) + pd.Timedelta(days=number - 1)
    return days.index[abs(days.index - wanted).argmin()]


def _priorities(outcome: MarketOutcome, colours: Mapping[str, str]) -> Iterator[Section]:
    fitted = pd.DataFrame(
        {year: pd.Series(fit.values, dtype=float) for year, fit in outcome.fits.items()}
    )
    if fitted.empty:
        return
    years = fitted.columns.tolist()
    lines = [
        plots.line(name, years, values, colours[name], mode="lines+markers")
        for (kind, name), values in fitted.iterrows()
        if kind == "priority"
    ]
    table = fitted.map("{:.3f}".format, na_action="ignore").fillna("").rename(columns=str)
    table.insert(0, "Parameter", [f"{kind} of {name}" for kind, name in fitted.index])
    yield Section(
        "Priorities by year",
        "Only the differences between priorities matter. A correction near 1 means that a profile "
        "agrees with the measured energy.",
        [table],
        [_by_year(lines, pd.Series(years), plots.axis("Priority"))] if lines else [],
    )
