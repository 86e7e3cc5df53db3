"""A market study in plain words and tables of text, for the terminal and the page alike."""

from collections.abc import Callable
from math import isnan

import pandas as pd

from ...conversions import TWH_PER_GW_YEAR
from ...errors import listing
from ...market.job import MarketOutcome
from ...market.validation import FITTED, HELD_OUT, MERIT_ORDER, Validation
from ..terminal import aligned, paragraph
from ..words import amount, percent

METHODS = {
    FITTED: "Fitted to the year",
    HELD_OUT: "Fitted to the other years",
    MERIT_ORDER: "Merit order",
}


def tenths(share: float, sign: str = "") -> str:
    return "" if isnan(share) else f"{round(share, 3) + 0.0:{sign}.1%}"


def extent(values: pd.Series, written: Callable[[float], str] = tenths) -> str:
    """The least and the most, or one figure if they read the same."""
    return " to ".join(dict.fromkeys([written(values.min()), written(values.max())]))


def verdict(outcome: MarketOutcome) -> str:
    if outcome.unconverged:
        return f"The calibration did not converge for {listing(outcome.unconverged)}."
    name, rows = list(outcome.scenarios.endings.items())[-1]
    subject = (
        f"In {rows['year'].iloc[0]}, '{name}'" if outcome.inputs.study.scenarios else "This fleet"
    )
    return (
        f"{subject} is {extent(rows['renewable_share'])} renewable, and curtails "
        f"{extent(rows['curtailed_share'])} of its wind and solar."
    )


def lead(outcome: MarketOutcome) -> list[str]:
    """The sentences under the verdict."""
    inputs = outcome.inputs
    years = listing(year.year for year in inputs.years)
    lines = ["Do not rely on these figures."] if outcome.unconverged else []
    if inputs.generated:
        lines.append("The weather and any history are generated, not measured.")
    if len(inputs.years) > 1:
        lines.append(f"Ranges are over the conditions of {years}.")
    lines += shortages(outcome)
    if outcome.validation:
        scores = dict(iter(outcome.validation.scores.groupby("method")))
        if FITTED in scores:
            worst = scores[FITTED]["worst_error"].abs().max()
            lines.append(
                f"The fit's largest error in a technology's yearly energy is {tenths(worst)}."
            )
        if HELD_OUT in scores and scores[HELD_OUT]["plant_error"].notna().any():
            error = {method: extent(rows["plant_error"]) for method, rows in scores.items()}
            rival = f", against {error[MERIT_ORDER]} by merit order" if MERIT_ORDER in error else ""
            lines.append(
                f"In a year that it was not fitted to, the errors of the competing plant add up to "
                f"{error[HELD_OUT]} of its output{rival}."
            )
    return lines


def shortages(outcome: MarketOutcome) -> list[str]:
    figures = outcome.scenarios.indicators
    short = figures[figures["unserved_hours"] > 0].sort_values("unserved_share", kind="stable")
    return [
        f"Shortage: in {row.year}, under the conditions of {row.conditions}, the offers of "
        f"'{row.scenario}' leave {percent(row.unserved_share)} of demand unserved, in "
        f"{row.unserved_hours:,.0f} of the year's hours."
        for row in short.drop_duplicates("scenario", keep="last").itertuples()
    ]


def endings_table(outcome: MarketOutcome) -> pd.DataFrame:
    return pd.DataFrame(
        {"Scenario": name, "Year": str(rows["year"].iloc[0]), **_ranges(rows)}
        for name, rows in outcome.scenarios.endings.items()
    )


def reservoir_table(outcome: MarketOutcome) -> pd.DataFrame:
    groups = outcome.scenarios.reservoir.groupby(["scenario", "reservoir"], sort=False)
    return pd.DataFrame(
        {
            "Scenario": name,
            "Reservoir": way,
            **_ranges(rows),
            "Stores give, TWh": extent(rows["storage_output_twh"], _three_digits),
        }
        for (name, way), rows in groups
    )


def generation_table(outcome: MarketOutcome) -> pd.DataFrame:
    """TWh in each scenario's last year, then the largest ramps of the competing plant."""
    generation, columns = outcome.scenarios.generation, {}
    for name, ending in outcome.scenarios.endings.items():
        year = ending["year"].iloc[0]
        rows = generation[(generation["scenario"] == name) & (generation["year"] == year)]
        energy = rows.groupby("technology", sort=False)["output_twh"]
        columns[f"{name}, {year}"] = [
            *(extent(twh, _three_digits) for _, twh in energy),
            *(_three_digits(ending[f"ramp_{way}_gw"].max()) for way in ("up", "down")),
        ]
    labels = [*outcome.inputs.market.technologies, "Largest rise, GW/h", "Largest fall, GW/h"]
    return pd.DataFrame({"TWh": labels, **columns})


def scores_table(validation: Validation) -> pd.DataFrame:
    scores = validation.scores
    worst = zip(scores["worst_technology"], scores["worst_error"], strict=True)
    return pd.DataFrame(
        {
            "Year": scores["year"].astype(str),
            "Model": scores["method"].map(METHODS),
            "Largest error": [f"{name} {tenths(error, '+')}" for name, error in worst],
            "Errors of plant, summed": scores["plant_error"].map(tenths),
            "Renewable": scores["renewable_share"].map(tenths),
            "As measured": scores["measured_renewable_share"].map(tenths),
        }
    )


def residuals_table(errors: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Technology": name if series == "output" else f"{name}, pumping",
            "Yearly error": extent(rows["error"], lambda error: tenths(error, "+")),
            "Mean, GW": _three_digits(rows["measured_twh"].mean() / TWH_PER_GW_YEAR),
            "Hourly residual's deviation, GW": extent(rows["residual_std_gw"], "{:.2f}".format),
            "Correlation": extent(rows["correlation"], lambda r: "" if isnan(r) else f"{r:.2f}"),
        }
        for (name, series), rows in errors.groupby(["technology", "series"], sort=False)
    )


def summary_text(outcome: MarketOutcome) -> str:
    text = paragraph([verdict(outcome), *lead(outcome)])
    return f"{text}\n\n{aligned(endings_table(outcome))}"


def _ranges(rows: pd.DataFrame) -> dict[str, str]:
    return {
        "Renewable": extent(rows["renewable_share"]),
        "Curtailed": extent(rows["curtailed_share"]),
        "Hours curtailed": extent(rows["curtailed_hours"], "{:,.0f}".format),
        "Unserved": extent(rows["unserved_share"], percent),
    }


def _three_digits(value: float) -> str:
    return amount(round(value, 3), 3)
