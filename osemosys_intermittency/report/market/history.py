"""How well the market model matches history, beside a naive baseline and the merit order."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from ...conversions import TWH_PER_GW_YEAR
from ...market.validation import FITTED, HELD_OUT, MEAN_SHARES, MERIT_ORDER, Validation
from .. import plots
from ..page import Section
from ..words import count
from .figures import extent, tenths, three_digits

METHODS = {
    FITTED: "Fitted to the year",
    HELD_OUT: "Fitted to the other years",
    MEAN_SHARES: "Other years' mean shares",
    MERIT_ORDER: "Merit order",
}
COLOURS = {FITTED: "#0072b2", HELD_OUT: "#56b4e9", MEAN_SHARES: "#e69f00", MERIT_ORDER: plots.GREY}
RIVALS = {MEAN_SHARES: "by the other years' mean shares", MERIT_ORDER: "by merit order"}
MISSES_NAMED = 2


def skill(validation: Validation) -> list[str]:
    """Sentences on the years that were not fitted, which are the only test of the model."""
    scores = {m: rows.set_index("year") for m, rows in validation.scores.groupby("method")}
    lines = []
    if FITTED in scores:
        worst = scores[FITTED]["worst_error"].abs().max()
        lines.append(
            f"The fit's largest error in a technology's yearly energy is {tenths(worst)}, which "
            "is no test of the model."
        )
    if HELD_OUT not in scores or scores[HELD_OUT]["plant_error"].isna().all():
        return lines

    def against_rivals(column: str) -> str:
        own = scores[HELD_OUT][column]
        rivals = [f"{extent(scores[m][column])} {by}" for m, by in RIVALS.items() if m in scores]
        text = f"{extent(own)} of its output" + f", against {' and '.join(rivals)}" * bool(rivals)
        if MEAN_SHARES not in scores:
            return f"{text}."
        naive = scores[MEAN_SHARES][column]
        wins = int((own[naive.index] < naive).sum())
        return f"{text}: the model beats the mean shares in {wins} of {count(len(naive), 'year')}."

    return [
        *lines,
        "In a year that it was not fitted to, the yearly errors of the competing plant add up to "
        + against_rivals("plant_error"),
        _largest_misses(validation.errors),
        f"Its errors in hourly shape add up to {against_rivals('shape_error')}",
    ]


def history_sections(validation: Validation) -> Iterator[Section]:
    errors = validation.errors
    yield Section(
        "Model against history",
        "An error is measured less modelled energy, as a share of measured. Every model gets the "
        "year's own demand, weather, water and trade. The mean shares are a naive baseline: they "
        "split the model's thermal output in each hour as it was split in the other years. The "
        "error in shape is the sum of the hourly errors, once each plant's yearly energy is put "
        "right. Merit order is shown where plant has a variable_cost.",
        [_scores_table(validation.scores)],
        [_energies(errors[errors["year"] == errors["year"].max()])],
    )
    if (errors["method"] == HELD_OUT).any():
        yield Section(
            "Errors in TWh, in years that were not fitted",
            "Modelled less measured output. In brackets, the same for the mean shares.",
            [_misses_table(errors)],
        )
    yield Section(
        "Hourly residuals",
        "Only yearly energy is fitted, so single hours match less well. Ranges are over the years.",
        [_residuals_table(errors.drop_duplicates(["year", "technology", "series"]))],
    )


def _misses(errors: pd.DataFrame, method: str) -> pd.Series:
    """Modelled less measured TWh, by technology and year."""
    rows = errors[(errors["method"] == method) & (errors["series"] == "output")]
    rows = rows.set_index(["technology", "year"])
    return rows["model_twh"] - rows["measured_twh"]


def _largest_misses(errors: pd.DataFrame) -> str:
    misses = _misses(errors, HELD_OUT).sort_values(key=abs, ascending=False, kind="stable")
    named = [
        f"{name}, {three_digits(abs(twh))} TWh too {'high' if twh > 0 else 'low'} in {year}"
        for (name, year), twh in misses.groupby("technology").head(1).head(MISSES_NAMED).items()
    ]
    return f"It is furthest out on {', and '.join(named)}."


def _misses_table(errors: pd.DataFrame) -> pd.DataFrame:
    def written(twh: float) -> str:
        return f"{round(twh, 1) + 0.0:+.1f}"

    naive, table = _misses(errors, MEAN_SHARES), dict[str, dict[str, str]]()
    for (name, year), twh in _misses(errors, HELD_OUT).items():
        beside = f" ({written(naive[name, year])})" if (name, year) in naive.index else ""
        table.setdefault(name, {"Technology": name})[str(year)] = written(twh) + beside
    return pd.DataFrame(table.values())


def _scores_table(scores: pd.DataFrame) -> pd.DataFrame:
    worst = zip(scores["worst_technology"], scores["worst_error"], strict=True)
    return pd.DataFrame(
        {
            "Year": scores["year"].astype(str),
            "Model": scores["method"].map(METHODS),
            "Largest error": [f"{name} {tenths(error, '+')}" for name, error in worst],
            "Errors of plant, summed": scores["plant_error"].map(tenths),
            "Error in hourly shape": scores["shape_error"].map(tenths),
            "Renewable": scores["renewable_share"].map(tenths),
            "As measured": scores["measured_renewable_share"].map(tenths),
        }
    )


def _residuals_table(errors: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Technology": name if series == "output" else f"{name}, pumping",
            "Yearly error": extent(rows["error"], lambda error: tenths(error, "+")),
            "Mean, GW": three_digits(rows["measured_twh"].mean() / TWH_PER_GW_YEAR),
            "Hourly residual's deviation, GW": extent(rows["residual_std_gw"], "{:.2f}".format),
            "Correlation": extent(rows["correlation"], lambda r: "" if isnan(r) else f"{r:.2f}"),
        }
        for (name, series), rows in errors.groupby(["technology", "series"], sort=False)
    )


def _energies(errors: pd.DataFrame) -> plots.Figure:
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
