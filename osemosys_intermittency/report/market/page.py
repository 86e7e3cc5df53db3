"""The page of the `market` command."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from ...errors import listing
from ...simulation.market.job import MarketOutcome
from ...simulation.market.sensitivity import Draws
from .. import plots
from ..page import Page, Section
from ..plan.kinds import Kinds, group_fleet
from . import words
from .comparison import build_comparison_section
from .figures import format_share
from .history import build_history_sections

SHARES = {
    "primary_renewable_share": "Renewable share",
    "curtailed_share": "Wind and solar curtailed",
}
BANDS = ((0, 100), (5, 95), (25, 75))
BLUE = "#0072b2"
LEGEND = {"traceorder": "normal", "tracegroupgap": 0}
"""At the side, where a whole fleet fits."""
HOUR_MS = 3_600_000


def build_market_page(outcome: MarketOutcome) -> Page:
    comparison, plan = outcome.comparison, outcome.inputs.plan
    kinds = group_fleet(outcome.inputs.market.technologies, plan.power.layout if plan else None)
    sections = [build_comparison_section(comparison, kinds)] if comparison else []
    sections += [*_build_scenario_sections(outcome, kinds), *_build_storage_section(outcome)]
    if outcome.draws:
        sections.append(_build_sensitivity_section(outcome.draws))
    sections += [
        _build_day_section(name, hours, outcome, kinds)
        for name, hours in outcome.scenarios.hourly.items()
    ]
    if outcome.validation:
        sections += build_history_sections(outcome.validation)
    sections += _build_priorities_section(outcome, kinds.colours)
    exceeds_limits = comparison and comparison.exceeded
    has_failings = outcome.unconverged or words.describe_shortages(outcome) or exceeds_limits
    return Page(
        f"Market dispatch of {outcome.inputs.name}",
        words.write_verdict(outcome),
        sections,
        words.write_lead(outcome),
        "bad" if has_failings else "plain",
        notes=outcome.notes,
    )


def _build_scenario_sections(outcome: MarketOutcome, kinds: Kinds) -> Iterator[Section]:
    figures = outcome.scenarios.indicators
    spans_years = figures["year"].nunique() > 1
    yield Section(
        "Share and curtailment",
        "The renewable share is a share of what generators make, so energy that passes through a "
        "store is counted only once. Curtailment is wind and solar energy that was available but "
        "not used."
        + (" Each line has the weather and water of one historical year." if spans_years else ""),
        [words.tabulate_endings(outcome)],
        [_plot_scenarios(figures, column) for column in SHARES] if spans_years else [],
    )
    yield Section(
        "Generation and ramps",
        "Yearly output, after curtailment. The last two rows are the ramps: the largest change "
        "from one hour to the next in the output of all the plant that competes by priority.",
        [words.tabulate_generation(outcome, kinds)],
    )


def _plot_scenarios(figures: pd.DataFrame, column: str) -> plots.Figure:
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
    return _plot_by_year(lines, figures["year"], plots.axis(SHARES[column], tickformat=".1~%"))


def _plot_by_year(
    traces: list[plots.Trace], years: pd.Series, yaxis: dict[str, object]
) -> plots.Figure:
    step = 1 + int(years.max() - years.min()) // 15
    return plots.figure(
        traces,
        xaxis=plots.axis(tickformat="d", dtick=step),
        yaxis=yaxis,
        showlegend=True,
        legend=LEGEND,
    )


def _build_storage_section(outcome: MarketOutcome) -> Iterator[Section]:
    if outcome.inputs.market.stores:
        way = "followed" if outcome.inputs.market.follow_reservoir else "ignored"
        yield Section(
            "What the size of stores changes",
            "Each scenario's last year is run twice: with the size of stores ignored, so that they "
            "never fill or empty, and with it followed. In the other results on this page it is "
            f"{way}. {words.AUTHORS} ignore it. They also measure the renewable share against all "
            "output, counting what stores give as not renewable.",
            [words.tabulate_reservoirs(outcome)],
        )


def _build_sensitivity_section(draws: Draws) -> Section:
    last = draws.bands[draws.bands["year"] == draws.bands["year"].max()]
    table = {"Percentile": last["percentile"].astype(str)}
    table |= {title: last[column].map(format_share) for column, title in SHARES.items()}
    spans_years = draws.bands["year"].nunique() > 1
    return Section(
        f"Sensitivity of '{draws.scenario}'",
        f"{draws.count:,} draws of {listing(draws.varied)}, at random within their ranges, each "
        "under the conditions of one historical year. At percentile 5, one draw in twenty gave "
        f"less, and at 95 one in twenty gave more. The table is for {last['year'].iloc[0]}.",
        [pd.DataFrame(table)],
        [_plot_fan(draws.bands, column) for column in SHARES] if spans_years else [],
    )


def _plot_fan(bands: pd.DataFrame, column: str) -> plots.Figure:
    table = bands.pivot(index="year", columns="percentile", values=column)
    years, traces = table.index.tolist(), []
    for depth, (low, high) in enumerate(BANDS, start=1):
        name, shade = f"Percentiles {low} to {high}", f"rgba(0, 114, 178, {0.13 * depth:.2f})"
        traces.append(plots.line(name, years, table[low], BLUE, 0, showlegend=False))
        traces.append(
            plots.line(name, years, table[high], BLUE, 0, fill="tonexty", fillcolor=shade)
        )
    traces.append(plots.line("Median", years, table[50], plots.INK))
    return _plot_by_year(traces, bands["year"], plots.axis(SHARES[column], tickformat=".1~%"))


def _build_day_section(
    name: str, hours: pd.DataFrame, outcome: MarketOutcome, kinds: Kinds
) -> Section:
    """Plot the dispatch of the whole year, zoomed in on the chosen day."""
    market, day = outcome.inputs.market, _choose_day(hours, outcome.inputs.study.day)
    hours = hours.asfreq("h", fill_value=0)
    when: dict[str, Any] = {"x0": plots.times(hours.index[:1])[0], "dx": HOUR_MS}

    def add_up(figure: str, names: Sequence[str]) -> Iterator[tuple[str, pd.Series, str]]:
        given = [kinds.of[name] for name in names]
        for kind in kinds.order(given) if outcome.inputs.plan else given:
            own = [f"{figure}:{name}" for name in names if kinds.of[name] == kind]
            yield kind, hours[own].sum(axis=1), kinds.colours[kind]

    above = [*add_up("output", (*market.must_run, *market.plant, *market.variable, *market.stores))]
    above += [
        ("Net imports", hours["net_imports"].clip(lower=0), "#cbd2d9"),
        ("Unserved", hours["unserved"], plots.SHORT),
        ("Curtailed", hours["curtailed"], plots.CURTAILED),
    ]
    below = [
        (f"{one}, pumping", -gw, colour) for one, gw, colour in add_up("pumping", market.stores)
    ]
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


def _choose_day(hours: pd.DataFrame, number: int | None) -> pd.Timestamp:
    """The day nearest to this day of the year or, with no number, that with most curtailment."""
    days = hours[["curtailed", "demand"]].groupby(hours.index.normalize()).sum()
    if number is None:
        return days.sort_values(["curtailed", "demand"]).index[-1]
    wanted = pd.Timestamp(days.index[len(days) // 2].year, 1, 1) + pd.Timedelta(days=number - 1)
    return days.index[abs(days.index - wanted).argmin()]


def _build_priorities_section(
    outcome: MarketOutcome, colours: Mapping[str, str]
) -> Iterator[Section]:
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
        "These are the values fitted to each year. Plant with a higher priority runs more, and "
        "only the differences between priorities matter. A correction multiplies a profile so that "
        "it matches the measured energy: near 1, the two agreed already.",
        [table],
        [_plot_by_year(lines, pd.Series(years), plots.axis("Priority"))] if lines else [],
    )
