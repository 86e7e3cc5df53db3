"""What an OSeMOSYS user looks for first: generation, capacity, emissions and costs by year."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listing
from ...planning.outcome import Outcome
from ..page import Section
from ..plots import GREY, INK, SHORT, Figure, axis, figure, line
from ..words import amount, percent
from .panels import draw_stacks, tabulate_years, year_axis
from .totals import ORIGINAL, THIS_PLAN, Plans
from .units import choose_unit, find_largest

MOST_EMISSIONS = 4

_COSTS = {
    "investment": ("Investment", "#1f5fa8"),
    "fixed": ("Fixed", "#7cc4ee"),
    "variable": ("Fuel and variable", "#c8691c"),
    "starts": ("Starts", "#e3a86b"),
    "emission_penalties": ("Emission penalties", "#3b3b3b"),
}


def show_generation(plans: Plans, unreplayed: str) -> Section:
    """Generation by year and kind of plant. `unreplayed` names the years that had no hours."""
    kinds = plans[THIS_PLAN].kinds
    tables = {
        title: plan.generation.join(-plan.charging.add_suffix(", charging"))
        for title, plan in plans.items()
    }
    # Half-transparent, in the notation of CSS.
    colours = {**kinds.colours, **{f"{k}, charging": f"{c}80" for k, c in kinds.colours.items()}}
    unit = choose_unit(plans[THIS_PLAN].units.energy, *tables.values())
    text = "Each plan" if ORIGINAL in plans else "This plan"
    text += " is shown as it was replayed, hour by hour"
    text += f", except in {unreplayed}." if unreplayed else "."
    if ORIGINAL in plans:
        text += " yearly/original_electricity.csv has the original as its own slices run it."
    plants = plans[THIS_PLAN].plants.groupby("kind")["technology"].unique()
    members = [(kind, ", ".join(plants[kind])) for kind in kinds.order(plants.index)]
    folded = {f"By year, in {unit.name}": tabulate_years(tables, unit)}
    folded["What is in each kind"] = pd.DataFrame(members, columns=["Kind", "Technologies"])
    return Section(
        "Generation",
        f"{text} Plants are grouped by fuel and name. yearly/electricity.csv has each one.",
        figures=[draw_stacks(tables, colours, unit, f"{unit.title} a year", 380)],
        folded=folded,
    )


def show_capacity(plans: Plans) -> Section:
    colours = plans[THIS_PLAN].kinds.colours
    standing = {title: plan.capacity for title, plan in plans.items()}
    unit = choose_unit(plans[THIS_PLAN].units.power, *standing.values())
    figures = [draw_stacks(standing, colours, unit, f"{unit.title} standing")]
    folded = {f"{unit.title} standing, by year": tabulate_years(standing, unit)}
    stores = {title: plan.storage for title, plan in plans.items()}
    if any(table.size for table in stores.values()):
        unit = choose_unit(plans[THIS_PLAN].units.energy, *stores.values())
        figures.append(draw_stacks(stores, colours, unit, f"{unit.title} of storage", 240))
        folded |= {f"{unit.title} of storage, by year": tabulate_years(stores, unit)}
    return Section("Total capacity", figures=figures, folded=folded)


def show_emissions(plans: Plans) -> Iterator[Section]:
    rows = pd.concat({title: plan.accounts.emissions for title, plan in plans.items()})
    emitting = {name: own for name, own in rows.groupby("emission") if own["emitted"].any()}
    if not emitting:
        return

    def rank(name: str) -> tuple[bool, bool, float]:
        own = emitting[name]
        is_free = own[["limit", "period_limit"]].isna().all(axis=None)
        return not own["unit"].iloc[0], is_free, -own["emitted"].max()

    names = sorted(emitting, key=rank)
    text = "Of the whole model, as replayed. A cap is the model's limit, less its exogenous "
    text += "emissions. OSeMOSYS states no units, so "
    if rows["unit"].astype(bool).any():
        text += "that of CO2 is inferred from its emission factors."
    else:
        text += "these are in the model's own."
    if hidden := names[MOST_EMISSIONS:]:
        text += f" yearly/emissions.csv has {listing(hidden, 6)} too."
    shown = {name: emitting[name] for name in names[:MOST_EMISSIONS]}
    yield Section(
        "Emissions",
        text,
        [pd.DataFrame([_sum_up_emission(name, own) for name, own in shown.items()])],
        [plot for name, own in shown.items() for plot in _draw_emission(name, own)],
    )


def _sum_up_emission(name: str, rows: pd.DataFrame) -> dict[str, str]:
    own, totals = rows.loc[THIS_PLAN], rows["emitted"].groupby(level=0, sort=False).sum()
    at_cap, scale = (own["emitted"] >= 0.999 * own["limit"]).sum(), find_largest(totals)
    return {
        "Emission": name,
        "Unit": own["unit"].iloc[0] or "unstated",
        **{f"{title}, all years": amount(total, scale=scale) for title, total in totals.items()},
        "Budget for all years": amount(own["period_limit"].iloc[0], scale=0) or "none",
        "Years at the yearly cap": str(at_cap) if own["limit"].notna().any() else "no cap",
    }


def _draw_emission(name: str, rows: pd.DataFrame) -> Iterator[Figure]:
    own, emitted = rows.loc[THIS_PLAN], rows["emitted"].unstack(0)
    unit, years = own["unit"].iloc[0] or "model's unit", own.index.tolist()

    def draw(amounts: pd.DataFrame, cap: str, limits: pd.Series, title: str) -> Figure:
        traces = [
            line(plan, years, amounts[plan], colour, width, mode="lines+markers")
            for plan, colour, width in ((ORIGINAL, GREY, 4), (THIS_PLAN, INK, 2))
            if plan in amounts
        ]
        # A cap far above all that is emitted would flatten the plot.
        if (near := limits.where(limits <= 5 * amounts.max(axis=None))).notna().any():
            look = {"line": {"color": SHORT, "dash": "dash"}, "marker": {"symbol": "line-ew-open"}}
            traces.append(line(cap, years, near, SHORT, mode="lines+markers") | look)
        y = axis(title, rangemode="tozero", tickformat=",~r")
        return figure(traces, 260, showlegend=True, xaxis=year_axis(own.index), yaxis=y)

    yield draw(emitted, "Cap", own["limit"], f"{name}, {unit} a year")
    if own["period_limit"].notna().any():
        yield draw(emitted.cumsum(), "Budget", own["period_limit"], f"{name}, {unit} so far")


def show_costs(outcome: Outcome, plans: Plans) -> Section:
    names = {column: name for column, (name, _) in _COSTS.items()}
    spent = {
        title: plan.accounts.costs.reindex(columns=list(names), fill_value=0.0)
        for title, plan in plans.items()
    }
    used = pd.concat(spent).any()
    tables = {title: table.loc[:, used].rename(columns=names) for title, table in spent.items()}
    unit = choose_unit(plans[THIS_PLAN].units.money, *tables.values())
    totals = pd.DataFrame({title: table.sum() for title, table in tables.items()})
    totals.loc["Discounted, less salvage value"] = {
        title: plan.accounts.costs["discounted_less_salvage"].sum() for title, plan in plans.items()
    }
    text = "Of the whole model, as replayed and spent in each year, with nothing for backstops."
    if outcome.original and outcome.original_accounts:
        paid = outcome.original_accounts.backstop_cost
        if paid > 1e-3 * (rest := abs((outcome.original.objective or 0.0) - paid)):
            share = percent(paid / (paid + rest))
            text += f" Backstops are {share} of the original's objective, and are not compared."
    shown = totals.map(lambda value: unit.write(value, 4))
    return Section(
        "Costs",
        text,
        [shown.reset_index(names=f"All years, {unit.name}")],
        [draw_stacks(tables, dict(_COSTS.values()), unit, f"{unit.name} a year")],
        folded={f"By year, in {unit.name}": tabulate_years(tables, unit)},
    )
