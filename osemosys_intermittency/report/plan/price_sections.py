"""The price of electricity by year, and what wind and solar earn at it."""

from collections.abc import Iterator

import pandas as pd

from ...conversions import HOURS_PER_YEAR
from ...model.plant_kinds import HYDRO
from ...model.units import Units
from ...planning.outcome import Outcome
from ...planning.years_replay import ReplayPrices
from ..page import Section
from ..plots import GREY, INK, PALETTE, Figure, axis, figure, line, numbers
from ..words import amount, percent, spans
from .kinds import OTHER, RESERVOIR, Kinds
from .panels import tabulate_years, year_axis
from .units import DisplayUnit, PageUnits, choose_unit, find_largest

MOST_PENALISED = 0.05
"""A year has no price worth giving if shortage sets it in more than this share of the hours."""
NEGLIGIBLE_PRICE = 1e-4
"""A price below this share of the highest mean price is the solver's distance from zero."""
PAID = "Paid by demand"


def show_prices(outcome: Outcome, kinds: Kinds, units: PageUnits) -> Iterator[Section]:
    if (prices := outcome.prices) is None:
        return
    penalised = prices.nodes["penalty_hours"].groupby("year").max() / HOURS_PER_YEAR
    years = penalised.index[penalised <= MOST_PENALISED]
    omitted = ""
    if not (unpriced := penalised.drop(years)).empty:
        omitted = (
            f"No price is given for {spans(unpriced.index.tolist())}: in up to "
            f"{percent(unpriced.max())} of the hours, one more {units.priced} could only be had "
            "by leaving demand unserved, then or at another time."
        )
    if years.empty:
        yield Section("Prices", f"{omitted} `run` with a `reliability` target gives prices.")
        return
    if penalised[years].any():
        hours = amount(HOURS_PER_YEAR * penalised[years].max(), 2)
        omitted += f" Up to {hours} hours a year, in which shortage sets the price, are left out."
    nodes = prices.nodes.loc[years]
    paid = _average(nodes, "demand_weighted_price", "demand_gwh", ["year"]).rename(PAID)
    earnings = add_up_earnings(prices, kinds, outcome.inputs.mapped.units)
    earnings = earnings[earnings.index.get_level_values("year").isin(years)]
    by_year = paid.to_frame().join(earnings["earned"].unstack())
    by_node = nodes["demand_weighted_price"].unstack()
    price = choose_unit([units.price], by_year)
    yield Section(
        "Prices",
        f"{_explain(outcome, units.priced)} {omitted.strip()}",
        figures=[
            _draw_years(by_year, kinds, price),
            _draw_durations(prices.durations[years], price),
        ],
        folded={
            f"By year, in {price.name}": tabulate_years({"": by_year}, price),
            f"By node, in {price.name}": tabulate_years({"": by_node}, price),
        },
    )
    if not earnings.empty:
        yield _show_earnings(earnings, kinds, units)


def add_up_earnings(prices: ReplayPrices, kinds: Kinds, units: Units) -> pd.DataFrame:
    """By year and kind, with the price `earned`, and that over the mean price at its nodes."""
    rows = prices.earnings.reset_index("technology")
    rows["kind"] = [kinds.of.get(name, OTHER) for name in rows["technology"]]
    rows = rows[
        ~rows["technology"].map(kinds.usual).isin([HYDRO, RESERVOIR]) & (rows["priced_gwh"] > 0)
    ]
    totals = rows.groupby(["year", "kind"])[["available_gwh", "priced_gwh", "revenue"]].sum()
    earned = totals["revenue"] * units.usd_per_mwh * units.gwh / totals["priced_gwh"]
    mean = _average(rows, "mean_price", "priced_gwh", ["year", "kind"])
    least = NEGLIGIBLE_PRICE * find_largest(prices.nodes["mean_price"])
    totals = totals.assign(earned=earned, value_factor=earned / mean.where(mean > least))
    # An interior point builds a little of everything, and what that would earn is noise.
    demand = prices.nodes["demand_gwh"].groupby("year").sum()
    return totals[totals["available_gwh"].div(demand, level="year").reindex(totals.index) > 1e-3]


def _explain(outcome: Outcome, unit: str) -> str:
    if outcome.repair and outcome.repair.prices:
        return (
            f"A price is the long-run cost of one more {unit} in an hour: fuel, new plant, and any "
            "penalty or cap on emissions or fuel. It leaves out what a reserve margin costs. "
            "These are the hourly optimum's prices, which are less exact than its cost."
        )
    return (
        f"A price is the short-run cost of one more {unit} in an hour of the replay: fuel, and any "
        "penalty or cap on emissions or fuel. It pays nothing for new plant."
    )


def _show_earnings(earnings: pd.DataFrame, kinds: Kinds, units: PageUnits) -> Section:
    years = earnings.index.get_level_values("year")
    ends = earnings[years.isin([years.min(), years.max()])].reset_index()
    ends = ends.sort_values(
        "kind", key=lambda own: own.map(list(kinds.colours).index), kind="stable"
    )
    unit = choose_unit(units.energy, ends["available_gwh"])
    money = units.money[-1]
    for name in ("revenue", "earned"):
        ends[name] = ends[name].mask(ends[name] < NEGLIGIBLE_PRICE * ends[name].max(), 0.0)
    columns = {
        "Kind": ends["kind"],
        "Year": ends["year"].astype(str),
        f"{unit.title} available": ends["available_gwh"].map(unit.write),
        f"Revenue, {money.name}": money.write_all(ends["revenue"]),
        units.price.title: ends["earned"].map(units.price.write),
        "Value factor": ends["value_factor"].round(3).map(percent),
    }
    return Section(
        "What wind and solar earn",
        "Revenue is their output sold at each hour's price. The next column divides it by all the "
        "energy available, curtailed or not. The value factor is that as a share of the mean "
        "price: it falls as more plants produce at the same time. yearly/earnings.csv has every "
        "technology.",
        [pd.DataFrame(columns)],
    )


def _average(rows: pd.DataFrame, figure: str, weight: str, by: list[str]) -> pd.Series:
    totals = rows.assign(product=rows[figure] * rows[weight]).groupby(by)[["product", weight]].sum()
    return totals["product"] / totals[weight]


def _draw_years(by_year: pd.DataFrame, kinds: Kinds, price: DisplayUnit) -> Figure:
    """The prices by year. A year with no price is a gap."""
    years = pd.RangeIndex(by_year.index.min(), by_year.index.max() + 1)
    traces = [
        line(
            name if name == PAID else f"Earned by {name.lower()}",
            years.tolist(),
            prices.reindex(years),
            kinds.colours.get(name, INK),
            mode="lines+markers",
        )
        for name, prices in by_year.items()
    ]
    y = axis(price.title, rangemode="tozero")
    return figure(traces, 300, showlegend=True, xaxis=year_axis(years), yaxis=y)


def _draw_durations(durations: pd.DataFrame, price: DisplayUnit) -> Figure:
    """Price duration curves. The dearest 1% of hours may be off the top, to show the rest."""
    years = durations.columns
    shown = durations[list(dict.fromkeys([years[-1], years[len(years) // 2], years[0]]))]
    traces = [
        line(str(year), numbers(shown.index), shown[year], colour)
        for year, colour in zip(shown, (INK, PALETTE[0], GREY), strict=False)
    ]
    top = max(1.3 * shown[shown.index >= 0.01].fillna(0.0).max(axis=None), 0.1 * price.scale) or 1.0
    x = axis("Share of the hours, the dearest first", tickformat=".0%")
    y = axis(f"{price.title} paid by demand", range=[-0.02 * top, top])
    return figure(traces[::-1], 280, showlegend=True, xaxis=x, yaxis=y)
