"""How well the market model matches history, beside a naive baseline and the merit order."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from ...conversions import TWH_PER_GW_YEAR
from ...simulation.market.validation import FITTED, HELD_OUT, MEAN_SHARES, MERIT_ORDER, Validation
from .. import plots
from ..page import Section
from ..words import count
from .figures import format_amount, format_range, format_share

METHODS = {
    FITTED: "Fitted to the year",
    HELD_OUT: "Fitted to the other years",
    MEAN_SHARES: "Other years' mean shares",
    MERIT_ORDER: "Merit order",
}
COLOURS = {FITTED: "#0072b2", HELD_OUT: "#56b4e9", MEAN_SHARES: "#e69f00", MERIT_ORDER: plots.GREY}
BASELINES = {MEAN_SHARES: "by the other years' mean shares", MERIT_ORDER: "by merit order"}
MISSES_NAMED = 2
"""The lead names this many technologies. The table has them all."""


def describe_accuracy(validation: Validation) -> list[str]:
    """Sentences on the years that were not fitted, which are the only test of the model."""
    scores = {m: rows.set_index("year") for m, rows in validation.scores.groupby("method")}
    lines = []
    if FITTED in scores:
        worst = scores[FITTED]["worst_error"].abs().max()
        lines.append(
            f"The fit's largest error in a technology's yearly energy is {format_share(worst)}, "
            "which is no test of the model, since it was fitted to those same figures."
        )
    if HELD_OUT not in scores or scores[HELD_OUT]["plant_error"].isna().all():
        return lines

    def compare_with_baselines(column: str) -> str:
        own = scores[HELD_OUT][column]
        baselines = [
            f"{format_range(scores[m][column])} {by}" for m, by in BASELINES.items() if m in scores
        ]
        text = f"{format_range(own)} of its output"
        if baselines:
            text += f", against {' and '.join(baselines)}"
        if MEAN_SHARES not in scores:
            return f"{text}."
        naive = scores[MEAN_SHARES][column]
        wins = int((own[naive.index] < naive).sum())
        return f"{text}: the model beats the mean shares in {wins} of {count(len(naive), 'year')}."

    return [
        *lines,
        "In a year that it was not fitted to, the yearly errors of the competing plant add up to "
        + compare_with_baselines("plant_error"),
        _describe_largest_misses(validation.errors),
        f"Its errors in hourly shape add up to {compare_with_baselines('shape_error')}",
    ]


def build_history_sections(validation: Validation) -> Iterator[Section]:
    errors = validation.errors
    yield Section(
        "Model against history",
        "An error is the measured energy less the modelled energy, as a share of the measured. "
        "Every model gets the year's own demand, weather, water and trade. Two simpler methods are "
        "shown for comparison. The mean shares split each hour's thermal output between the plants "
        "as it was split in the other years. Merit order runs the cheapest plant first, and is "
        "shown if plants have a variable_cost. The error in hourly shape tells how well the timing "
        "is matched: it adds up the hourly errors after each plant's output has been scaled to its "
        "measured yearly energy.",
        [_tabulate_scores(validation.scores)],
        [_plot_energies(errors[errors["year"] == errors["year"].max()])],
    )
    if (errors["method"] == HELD_OUT).any():
        yield Section(
            "Errors in TWh, in years that were not fitted",
            "Modelled output less measured output, so a plus means that the model gives too much. "
            "The figure in brackets is the same error for the mean shares.",
            [_tabulate_misses(errors)],
        )
    yield Section(
        "Hourly residuals",
        "A residual is the measured output less the modelled output in one hour. Only yearly "
        "energy is fitted, so single hours match less well. Each range runs from the lowest to the "
        "highest of the years.",
        [_tabulate_residuals(errors.drop_duplicates(["year", "technology", "series"]))],
    )


def _find_misses(errors: pd.DataFrame, method: str) -> pd.Series:
    """Modelled less measured TWh, by technology and year."""
    rows = errors[(errors["method"] == method) & (errors["series"] == "output")]
    rows = rows.set_index(["technology", "year"])
    return rows["model_twh"] - rows["measured_twh"]


def _describe_largest_misses(errors: pd.DataFrame) -> str:
    misses = _find_misses(errors, HELD_OUT).sort_values(key=abs, ascending=False, kind="stable")
    named = [
        f"{name}, {format_amount(abs(twh))} TWh too {'high' if twh > 0 else 'low'} in {year}"
        for (name, year), twh in misses.groupby("technology").head(1).head(MISSES_NAMED).items()
    ]
    return f"It is furthest out on {', and '.join(named)}."


def _tabulate_misses(errors: pd.DataFrame) -> pd.DataFrame:
    def format_twh(twh: float) -> str:
        return f"{round(twh, 1) + 0.0:+.1f}"

    naive, table = _find_misses(errors, MEAN_SHARES), dict[str, dict[str, str]]()
    for (name, year), twh in _find_misses(errors, HELD_OUT).items():
        bracket = f" ({format_twh(naive[name, year])})" if (name, year) in naive.index else ""
        table.setdefault(name, {"Technology": name})[str(year)] = format_twh(twh) + bracket
    return pd.DataFrame(table.values())


def _tabulate_scores(scores: pd.DataFrame) -> pd.DataFrame:
    worst = zip(scores["worst_technology"], scores["worst_error"], strict=True)
    return pd.DataFrame(
        {
            "Year": scores["year"].astype(str),
            "Model": scores["method"].map(METHODS),
            "Largest error": [f"{name} {format_share(error, '+')}" for name, error in worst],
            "Errors of plant, summed": scores["plant_error"].map(format_share),
            "Error in hourly shape": scores["shape_error"].map(format_share),
            "Renewable": scores["renewable_share"].map(format_share),
            "As measured": scores["measured_renewable_share"].map(format_share),
        }
    )


def _tabulate_residuals(errors: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Technology": name if series == "output" else f"{name}, pumping",
            "Yearly error": format_range(rows["error"], lambda error: format_share(error, "+")),
            "Mean, GW": format_amount(rows["measured_twh"].mean() / TWH_PER_GW_YEAR),
            "Hourly residual's deviation, GW": format_range(
                rows["residual_std_gw"], "{:.2f}".format
            ),
            "Correlation": format_range(
                rows["correlation"], lambda r: "" if isnan(r) else f"{r:.2f}"
            ),
        }
        for (name, series), rows in errors.groupby(["technology", "series"], sort=False)
    )


def _plot_energies(errors: pd.DataFrame) -> plots.Figure:
    traces: list[plots.Trace] = []
    for method, rows in errors.groupby("method", sort=False):
        names = plots.labels(
            rows["technology"].where(rows["series"] == "output", rows["technology"] + ", pumping")
        )
        if not traces:
            traces.append(plots.bars("Measured", names, rows["measured_twh"], plots.INK))
        traces.append(plots.bars(METHODS[method], names, rows["model_twh"], COLOURS[method]))
    yaxis = plots.axis(f"TWh in {errors['year'].iloc[0]}")
    return plots.figure(traces, 380, xaxis=plots.axis(type="category"), yaxis=yaxis)
