"""A model's market beside its least-cost dispatch, in words, tables and a plot."""

from collections.abc import Callable, Iterator

import pandas as pd

from ...errors import listing
from ...market.least_cost import Comparison
from ...market.plan_year import PlanYear
from .. import plots
from ..limits import passed_limits
from ..page import Section
from ..words import amount, percent
from .figures import tenths, three_digits

FIGURES: dict[str, tuple[str, Callable[[float], str]]] = {
    "Renewable": ("primary_renewable_share", tenths),
    "Curtailed": ("curtailed_share", tenths),
    "Unserved": ("unserved_share", percent),
    "Running cost, MUSD": ("running_cost", amount),
    "CO2, Mt": ("emissions", three_digits),
}


def comparison_lead(beside: Comparison, plan: PlanYear) -> Iterator[str]:
    if own := passed_limits((plan.date, one) for one in beside.passed):
        yield f"Not kept: {listing(own, 6)}."
    yield (
        f"On one bus, the market keeps the model's {'other ' * bool(own)}yearly limits on "
        "activity, fuel and emissions."
    )
    if beside.left_out:
        yield f"Left out: {'; '.join(beside.left_out)}."
    figures = beside.least_cost
    yield (
        f"At least cost, the same fleet is {tenths(figures['primary_renewable_share'])} renewable, "
        f"curtails {tenths(figures['curtailed_share'])}, and leaves "
        f"{percent(figures['unserved_share'])} unserved."
    )
    yield "The priorities are assumed, not fitted to any history."
    if plan.study.renewable is None and not plan.power.tags_renewables:
        yield "What is renewable is guessed from names, and is listed in the notes."


def comparison_table(beside: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Dispatch": name,
            **{title: written(own[key]) for title, (key, written) in FIGURES.items()},
        }
        for name, own in (("Market", beside.market), ("Least cost", beside.least_cost))
    )


def comparison_section(beside: Comparison) -> Section:
    rows, names = beside.technologies, plots.labels(beside.technologies["technology"])
    table = {
        "Technology": rows["technology"],
        "GW": rows["capacity_gw"].map(three_digits),
        "Priority": rows["priority"].map("{:.1f}".format, na_action="ignore").fillna("runs first"),
        "Market, TWh": rows["market_twh"].map(three_digits),
        "Least cost, TWh": rows["least_cost_twh"].map(three_digits),
    }
    bars = [
        plots.bars("Market", names, rows["market_twh"], "#0072b2"),
        plots.bars("Least cost", names, rows["least_cost_twh"], plots.GREY),
    ]
    return Section(
        "The market beside the least cost",
        "The least-cost dispatch is that of the replay, which sees the whole year ahead and keeps "
        "the model's lines and limits. Running costs and CO2 are the power plants', with each "
        "fuel at its cheapest. A priority far below 0 is that of plant whose water, fuel or CO2 is "
        "scarce.",
        [comparison_table(beside), pd.DataFrame(table)],
        [plots.figure(bars, 380, xaxis=plots.axis(type="category"), yaxis=plots.axis("TWh"))],
    )
