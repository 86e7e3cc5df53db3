"""The page on outages: the risk, when it falls, its tail, maintenance and capacity credits."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, isnan, log10
from typing import TYPE_CHECKING

import pandas as pd

from ...adequacy.estimates import TAIL, Estimate
from ...dispatch.events import format_dates
from ..page import Section
from ..plots import GREY, SHORT, Figure, axis, bars, figure, line, numbers, times
from ..words import NEGLIGIBLE, amount, percent
from .units import DisplayUnit

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy

TITLES = {
    "lole_hours_per_year": "Hours short a year (LOLE)",
    "lole_days_per_year": "Days short at their peak hour, a year",
    "days_short_per_year": "Days with any hour short, a year",
    "events_per_year": "Shortages a year (LOLF)",
    "eue_mwh_per_year": "{energy} unserved a year (EUE)",
    "unserved_share": "Share of demand unserved (normalised EUE)",
    "unserved_mwh_p95": "{energy} unserved in a year, 95th percentile",
    "unserved_mwh_beyond_p95": "{energy} unserved in a year, mean of the worst 5%",
}
COUNTS = ("lole_hours_per_year", "lole_days_per_year", "days_short_per_year", "events_per_year")
UNITS_SHOWN = 15


def show_outages(
    adequacy: Adequacy | None, credits: pd.DataFrame | None, energy: DisplayUnit, is_arbitrary: bool
) -> Iterator[Section]:
    """If the timing of the shortage `is_arbitrary`, nothing counts or dates its hours."""
    if adequacy:
        yield from _show_risk(adequacy, energy, is_arbitrary)
    if credits is not None:
        yield Section(
            "Capacity credit",
            "The effective load-carrying capability (ELCC) is how much more demand the system can "
            "serve, just as reliably, thanks to a technology. The equivalent firm capacity (EFC) "
            "is how much plant that never fails could take its place. Both are shares of its "
            "capacity, and hold for this plan only. The ELCC is in ReserveMarginTagTechnology.csv, "
            "ready for a model with a reserve margin.",
            [_tabulate_credits(credits)],
        )


def _write_error(estimate: Estimate, unit: str = "", scale: float = 1.0) -> str:
    """A sampled figure to the digits that its standard error leaves it. `unit` is "" or "%"."""
    value, se = (number * (100 if unit else 1) for number in estimate)
    if se <= NEGLIGIBLE * (abs(value) or 1.0):
        return amount(value, 6, scale) + unit
    decimals = max(1 - floor(log10(se)), 0)
    return f"{value:,.{decimals}f}{unit} +/- {se:,.{decimals}f}{unit}"


def _tabulate_credits(credits: pd.DataFrame) -> pd.DataFrame:
    columns = {"Capacity credit": list(credits.index)}
    for name in ("elcc", "efc"):
        estimates = map(Estimate, credits[name], credits[f"{name}_se"].fillna(0.0))
        columns[name.upper()] = [
            "none" if isnan(e.value) else _write_error(e, "%") for e in estimates
        ]
    return pd.DataFrame(columns)


def _show_risk(adequacy: Adequacy, energy: DisplayUnit, is_arbitrary: bool) -> Iterator[Section]:
    def write(name: str) -> str:
        estimate = adequacy.figures[name]
        if "mwh" in name:
            return _write_error(Estimate(*(one / energy.size for one in estimate)), scale=0)
        return _write_error(estimate, "%" if name == "unserved_share" else "")

    hidden = COUNTS if is_arbitrary else ()
    names = [name for name in TITLES if name in adequacy.figures and name not in hidden]
    table = pd.DataFrame({"Figure": [TITLES[name].format(energy=energy.title) for name in names]})
    table["Expected"] = list(map(write, names))
    text = "These figures are exact. For the number of shortages, set `outages.method: sampled`."
    if adequacy.samples:
        text = "After each +/- is its standard error. Four times the samples would halve it."
    tables = [
        _break_down(t, energy, is_arbitrary)
        for t in (adequacy.by_weather_year, adequacy.by_node)
        if len(t) > 1
    ]
    yield Section("The risk when units fail", text, [table, *tables])
    if adequacy.unserved_share.value > 0 and not is_arbitrary:
        yield Section(
            "When the risk falls",
            "The hours short that can be expected in each week.",
            figures=[_draw_weeks(adequacy.hourly["loss_of_load_probability"])],
        )
    if (tail := adequacy.exceedance).size and (tail["unserved_mwh"] > 0).sum() > 1:
        yield Section(
            "How bad a year can be",
            "The share of all sampled years that leave at least this much unserved.",
            figures=[_draw_tail(tail[tail["unserved_mwh"] > 0], energy)],
        )
    if not adequacy.maintenance.empty:
        yield _show_maintenance(adequacy.maintenance)


def _break_down(totals: pd.DataFrame, energy: DisplayUnit, is_arbitrary: bool) -> pd.DataFrame:
    columns = {str(totals.index.name).replace("_", " ").capitalize(): list(totals.index)}
    if "hours_short" in totals and not is_arbitrary:
        columns["Hours short"] = [amount(hours, 3) for hours in totals["hours_short"]]
    for name, period in (("unserved_mwh", ""), ("eue_mwh_per_year", " a year")):
        if name in totals:
            columns[f"Unserved {energy.name}{period}"] = energy.write_all(totals[name], 3)
    return pd.DataFrame(columns | {"Unserved": list(map(percent, totals["unserved_share"]))})


def _draw_weeks(chance: pd.Series) -> Figure:
    weeks = chance.resample("7D").sum()
    trace = bars("hours short", times(weeks.index + pd.Timedelta(days=3.5)), weeks, SHORT)
    return figure([trace], 280, xaxis=axis(type="date"), yaxis=axis("Hours short a week"))


def _draw_tail(years: pd.DataFrame, energy: DisplayUnit) -> Figure:
    mwh, share = years["unserved_mwh"] / energy.size, years["share_of_years"]
    traces = [
        line("years", numbers(mwh), share, SHORT, showlegend=False),
        line("one year in 20", [0, float(mwh.max())], [TAIL, TAIL], GREY, width=1),
    ]
    ticks = [10.0**power for power in range(floor(log10(share.min())), 1)]
    y = axis("Share of years", type="log", tickvals=ticks, ticktext=list(map(percent, ticks)))
    return figure(
        traces, 300, xaxis=axis(f"{energy.title} unserved in a year", tickformat=",~r"), yaxis=y
    )


def _show_maintenance(spells: pd.DataFrame) -> Section:
    first_year = spells[spells["first_hour"] < spells["first_hour"].min() + pd.Timedelta(days=364)]
    shown = first_year.nlargest(UNITS_SHOWN, "capacity").sort_values("first_hour", kind="stable")
    columns = {
        "Unit": list(shown["unit"]),
        "Capacity": [amount(capacity, scale=0) for capacity in shown["capacity"]],
        "Out": list(map(format_dates, shown["first_hour"], shown["last_hour"])),
    }
    return Section(
        "Planned maintenance",
        "Each unit is out on the same days every year, where there is most to spare. These are the "
        "largest. All are in replay/outages_maintenance.csv.",
        [pd.DataFrame(columns)],
    )
