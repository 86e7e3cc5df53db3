"""A model's market beside its least-cost dispatch, in words, tables and a plot."""

from collections.abc import Callable, Iterator

import pandas as pd

from ...errors import listing
from ...simulation.market.least_cost import Comparison
from ...simulation.market.plan_year import PlanYear
from .. import plots
from ..limits import describe_breaches
from ..page import Section
from ..plan.kinds import Kinds
from ..words import amount, percent
from .figures import format_amount, format_range, format_share

FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "Renewable": ("primary_renewable_share", format_share),
    "Curtailed": ("curtailed_share", format_share),
    "Unserved": ("unserved_share", percent),
    "Running cost, MUSD": ("running_cost", amount),
    "CO2, Mt": ("emissions", format_amount),
}


def describe_comparison(comparison: Comparison, plan: PlanYear) -> Iterator[str]:
    """The sentences under the verdict, for the market of a model's plan."""
    if own := describe_breaches((plan.date, one) for one in comparison.exceeded):
        yield f"Not kept: {listing(own, 6)}."
    other = "other " if own else ""
    yield (
        f"With all regions taken as one bus, the market keeps the model's {other}limits on "
        "activity, fuel and emissions."
    )
    if comparison.left_out:
        yield f"Left out: {'; '.join(comparison.left_out)}."
    figures = comparison.least_cost
    yield (
        f"At least cost, the same fleet is {format_share(figures['primary_renewable_share'])} "
        f"renewable, curtails {format_share(figures['curtailed_share'])}, and leaves "
        f"{percent(figures['unserved_share'])} unserved."
    )
    yield "The priorities are assumed, not fitted to any history."
    if plan.study.renewable is None and not plan.power.tags_renewables:
        yield "What is renewable is guessed from names, and is listed in the notes."


def tabulate_comparison(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Dispatch": name,
            **{title: formatter(own[key]) for title, (key, formatter) in FIGURES.items()},
        }
        for name, own in (("Market", comparison.market), ("Least cost", comparison.least_cost))
    )


def build_comparison_section(comparison: Comparison, kinds: Kinds) -> Section:
    plants = comparison.technologies.groupby(comparison.technologies["technology"].map(kinds.of))
    rows = plants.sum(numeric_only=True).loc[kinds.order(plants.groups)]
    names, priorities = plots.labels(rows.index), dict(list(plants["priority"]))
    table = {
        "Plant": rows.index,
        "GW": rows["capacity_gw"].map(format_amount),
        "Priority": [
            format_range(own, "{:.1f}".format) if own.notna().any() else "runs first"
            for own in (priorities[kind] for kind in rows.index)
        ],
        "Market, TWh": rows["market_twh"].map(format_amount),
        "Least cost, TWh": rows["least_cost_twh"].map(format_amount),
    }
    bars = [
        plots.bars("Market", names, rows["market_twh"], "#0072b2"),
        plots.bars("Least cost", names, rows["least_cost_twh"], plots.GREY),
    ]
    return Section(
        "The market beside the least cost",
        "The same fleet is run in two ways. The market follows priorities. The least-cost dispatch "
        "is that of `replay`, which knows the whole year in advance and keeps to the model's lines "
        "and limits. Running costs and CO2 are those of the power plants, with each fuel at its "
        "cheapest source. A priority far below 0 means that the plant is held back because its "
        "water, its fuel or the CO2 that it may emit is scarce.",
        [tabulate_comparison(comparison), pd.DataFrame(table).reset_index(drop=True)],
        [plots.figure(bars, 380, xaxis=plots.axis(type="category"), yaxis=plots.axis("TWh"))],
    )
