"""A model's shortage by weather year, which of those years are dry, and how they were made up."""

from collections.abc import Iterator
from math import isfinite

import pandas as pd

from ...errors import listing
from ...model.hydro import DRY
from ...planning.outcome import Outcome
from ...planning.years_replay import YearsReplay
from ...profiles.inflow import Pairing
from ...profiles.record import Record
from ...study.sources import MAX_YEARS
from .. import plots
from ..page import Section
from ..plots import INK, SHORT, Figure, axis, bars, figure, line, times
from ..words import amount, percent, spans
from .findings import describe_weather
from .units import DisplayUnit

WET_COLOUR, DRY_COLOUR = "#56b4e9", "#b9770e"
MOST_RESERVOIRS = 8


def name_weather(record: Record, pairing: Pairing | None) -> str:
    if pairing is None:
        return describe_weather(record)
    inflow, profiles = (_get_years(pairing, column) for column in ("inflow_year", "profile_year"))
    hours = "generated hours" if record.generated else f"the hours of {spans(profiles)}"
    return f"the inflow of {spans(inflow)} with {hours}"


def name_worst_weather(replay: YearsReplay) -> Iterator[str]:
    """A sentence on the worst weather year, which a mean over many years would hide."""
    table = replay.weather_years
    share = table["unserved_share"].max()
    is_worse = percent(share) != percent(replay.years["unserved_share"].max())
    if len(table) > len(replay.years) and is_worse:
        year, weather = table["unserved_share"].idxmax()
        kind = "dry" if "dry" in table and table.loc[(year, weather), "dry"] else "weather"
        when = f" in {year}" * (len(replay.years) > 1)
        yield f"At worst it leaves {percent(share)} unserved{when}, in the {kind} year {weather}."


def describe_weather_years(replay: YearsReplay) -> Iterator[str]:
    """The worst model year's shortage in each weather year, and the dry ones."""
    table = replay.weather_years.loc[replay.worst_year]
    shares = table["unserved_share"]
    if len(table) > 1 and shares.any():
        short = shares[shares > 0].sort_values(ascending=False).map(percent)
        parts = [
            f"{share} in {listing(sorted(alike.index), MAX_YEARS)}"
            for share, alike in short.groupby(short, sort=False)
        ]
        if len(rest := shares.index[shares == 0]):
            parts.append(f"none in {listing(rest) if len(rest) <= 3 else f'the other {len(rest)}'}")
        yield f"By weather year, the demand unserved in {replay.worst_year} is {'; '.join(parts)}."
        if replay.causes.shares["limits"].get(replay.worst_year):
            yield "Those years share the limits, so the same total could fall in other years."
    if "dry" not in table:
        return
    inflow = table.groupby("inflow_year")["inflow_share"].first()
    rule = f"under {percent(DRY)} of the mean inflow"
    if (dry := inflow[inflow < DRY]).empty:
        least = f"{inflow.idxmin()} has the least, with {percent(inflow.min(), 3)}"
        yield f"None of these years is dry, with {rule}: {least}."
        return
    named = listing((f"{year} ({percent(share, 3)})" for year, share in dry.items()), MAX_YEARS)
    yield f"The dry {'year' if len(dry) == 1 else 'years'}, with {rule}: {named}."
    in_dry, in_others = percent(shares[table["dry"]].mean()), percent(shares[~table["dry"]].mean())
    if in_others and in_dry != in_others:
        yield f"On average a dry year leaves {in_dry} unserved, and another year {in_others}."


def describe_export(outcome: Outcome) -> Iterator[str]:
    """What the data that is written does not have of the hours' water."""
    mapped = outcome.inputs.mapped
    if outcome.dataset and mapped.hydro:
        names = dict.fromkeys(mapped.dataset.sets["TECHNOLOGY"][t] for _, t in mapped.hydro)
        yield (
            f"The model that is written has no dry years and no reservoir for {listing(names, 4)}: "
            "it limits their yearly output to that of an average year, and lets each time slice "
            "use as much of that water as a reservoir could save for it."
        )


def show_dry_years(outcome: Outcome, replay: YearsReplay, unit: DisplayUnit) -> Iterator[Section]:
    table, pairing = replay.weather_years.loc[replay.worst_year], outcome.inputs.mapped.pairing
    if pairing is None:
        return
    shown = {
        "Weather year": table.index.astype(str),
        "Inflow of": table["inflow_year"].astype(str),
        "Wind, sun and demand of": table["profile_year"].astype(str),
        "Inflow against the mean": table["inflow_share"].map(lambda share: percent(share, 3)),
        "Dry": table["dry"].map({True: "dry", False: ""}),
        f"Unserved in {replay.worst_year}": table["unserved_share"].map(percent),
    }
    yield Section(
        "Dry years",
        f"{_describe_pairing(pairing)} A dry year has under {percent(DRY)} of the mean inflow.",
        figures=[_plot_years(table, replay.worst_year)],
        folded={"Each weather year, and what it pairs": pd.DataFrame(shown)},
    )
    levels = replay.worst.hourly.filter(regex="^reservoir:")
    yield Section(
        "Rivers and reservoirs",
        "Each river is scaled so that, on average over its years, the plant could make as much as "
        "the model says. Water and reservoir grow with the plant's capacity. A reservoir carries "
        "water from one weather year to the next, and ends the last as it began the first. The "
        "replay knows all years beforehand, so it saves for a drought better than an operator can.",
        figures=[] if levels.empty else [_plot_levels(levels, unit)],
        folded={
            f"Each plant in {replay.worst_year}": _tabulate_plants(outcome, replay.worst_year, unit)
        },
    )


def _describe_pairing(pairing: Pairing) -> str:
    years = pairing.years
    inflow, profiles = (_get_years(pairing, column) for column in ("inflow_year", "profile_year"))
    is_own = years["inflow_year"] == years["profile_year"]
    if is_own.all():
        return "Each year of inflow goes with the wind, sun and demand of the same year."
    leading, other, taken = "inflow", "wind, sun and demand", profiles
    if len(inflow) < len(profiles):
        leading, other, taken = other, leading, inflow
    own = "of the same year where there is one, and else " * bool(is_own.any())
    turn = " in rotation" * (len(taken) > 1)
    return (
        f"Each year of {leading} is paired, date by date, with the {other} {own}of "
        f"{spans(taken)}{turn}. A drought is therefore not tied to the heat, wind and sun that "
        "came with it."
    )


def _tabulate_plants(outcome: Outcome, year: int, unit: DisplayUnit) -> pd.DataFrame:
    mapped, rows = outcome.inputs.mapped, []
    when = outcome.inputs.years.index(year)
    for plant in mapped.hydro:
        water = mapped.water(*plant, when)
        most = water.limit * mapped.units.gwh / unit.size
        rows.append(
            {
                "Plant": mapped.name("TECHNOLOGY", plant),
                "Mean capacity factor, at most": percent(water.mean_yield, 3),
                f"{unit.title} a year, at most": amount(most, scale=0) if isfinite(most) else "",
                "Reservoir, hours": amount(water.reservoir_hours),
                "Inflow that must be spilt": percent(1 - 1 / water.gross),
            }
        )
    return pd.DataFrame(rows)


def _plot_years(table: pd.DataFrame, year: int) -> Figure:
    x, inflow = plots.labels(table.index), table["inflow_share"]
    traces = [
        bars("inflow", x, inflow.mask(table["dry"]), WET_COLOUR, yaxis="y2"),
        bars("inflow of a dry year", x, inflow.where(table["dry"]), DRY_COLOUR, yaxis="y2"),
        line("mean", x, [1.0] * len(x), INK, width=1, yaxis="y2"),
        bars(f"unserved in {year}", x, table["unserved_share"], SHORT),
    ]
    unserved = axis("Demand unserved", domain=[0, 0.45], tickformat=".3~%", rangemode="nonnegative")
    return figure(
        traces,
        420,
        barmode="overlay",
        xaxis=axis("Weather year", type="category"),
        yaxis=unserved,
        yaxis2=axis("Inflow", domain=[0.55, 1], tickformat=".0%"),
    )


def _plot_levels(levels: pd.DataFrame, unit: DisplayUnit) -> Figure:
    days = levels[levels.max().nlargest(MOST_RESERVOIRS).index].resample("D").min()
    days.columns = days.columns.str.removeprefix("reservoir:")
    x, colour = times(days.index), plots.colours(days.columns)
    traces = [line(name, x, gwh / unit.size, colour[name], width=1) for name, gwh in days.items()]
    y = axis(f"{unit.title} in the reservoir", rangemode="tozero")
    return figure(traces, 300, showlegend=True, xaxis=axis(type="date"), yaxis=y)


def _get_years(pairing: Pairing, column: str) -> list[int]:
    return sorted(set(pairing.years[column]))
