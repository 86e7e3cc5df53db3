"""Tables of text, for the terminal and the page alike."""

from collections.abc import Mapping

import pandas as pd

from ...conversions import GWH_PER_TWH
from ...dispatch.events import format_dates
from ...model.mapped import Mapped
from ...model.plant_kinds import HYDRO, name_plant
from ...planning.outcome import AssessedPlan, Outcome, Overview
from ..words import SMALLEST_SHARE, amount, percent
from .units import DisplayUnit, PageUnits

ROUNDING = 1e-10
"""A share unserved that is below this is written as 0%."""
SMALLEST_FIGURE = 0.001


def list_key_figures(outcome: Outcome, plan: AssessedPlan, units: PageUnits) -> dict[str, str]:
    """The figures that any reader knows, for the outcome's own plan or its original."""
    figures, money, mwh = {}, units.own_money.name, units.mwh
    if plan.overview and (cost := plan.overview.costs["annual_cost_musd"].sum()):
        figures[f"Cost, {money} a year"] = amount(cost, scale=0)
    if (replay := plan.replay) is None:
        return figures
    worst, then = replay.years.loc[replay.worst_year], " then" * (len(outcome.inputs.years) > 1)
    if then:
        figures["Worst year"] = str(replay.worst_year)
    figures[f"Demand unserved{then}"] = percent(worst["unserved_share"], 3)
    if "short_share" in worst:
        unbroken = ", nothing broken" * bool(replay.adequacy)
        figures[f"Short with reserves{then}{unbroken}"] = percent(worst["short_share"], 3)
    if replay.unseen and replay.unseen.made_years:
        figures["Unserved in an unseen year"] = percent(replay.unseen.share)
    if _has_countable_hours(outcome, plan):
        figures[f"Hours short a year{then}"] = _write_small(worst["lole_hours_per_year"], 3)
    if replay.adequacy:
        unserved = worst["eue_mwh_per_year"] / mwh.size
        figures[f"{mwh.title} unserved a year{then}"] = _write_small(unserved, 4)
    if variable := _name_variable_plant(outcome.inputs.mapped):
        figures[f"{variable} curtailed{then}"] = percent(round(worst["wasted_share"], 5), 3)
    if replay.credits is not None and not then:
        for (_, name), elcc in replay.credits["elcc"].dropna().items():
            figures[f"Capacity credit of {name}"] = percent(elcc, 3)
    return figures


def _write_small(value: float, digits: int) -> str:
    return f"<{SMALLEST_FIGURE}" if 0 < value < SMALLEST_FIGURE else amount(value, digits)


def _has_countable_hours(outcome: Outcome, plan: AssessedPlan) -> bool:
    """Whether the count of short hours means something.

    An original plan whose shortage has no known causes may be short because of a yearly limit.
    """
    replay = plan.replay
    assert replay is not None, "only a replayed plan has hours"
    if plan is outcome.original and replay.causes.shares.empty and not outcome.inputs.bus:
        return not replay.years["lole_hours_per_year"].any()
    return not replay.has_arbitrary_hours


def name_plans(outcome: Outcome) -> dict[str, AssessedPlan]:
    plans = {"This plan": outcome.plan, "Original": outcome.original}
    return {title: plan for title, plan in plans.items() if plan}


def compare_figures(outcome: Outcome, units: PageUnits) -> pd.DataFrame:
    columns, money = {}, units.own_money.name
    for title, plan in name_plans(outcome).items():
        costs = {"Objective": plan.objective, "Cost as replayed": plan.replayed_cost}
        columns[title] = {
            f"{name}, {money}": amount(cost, 6, scale=0)
            for name, cost in costs.items()
            if cost is not None
        } | list_key_figures(outcome, plan, units)
    return pd.DataFrame(columns).fillna("").rename_axis("").reset_index()


def tabulate_plan(
    overview: Overview, replayed: Mapping[str, float] | None, units: PageUnits
) -> pd.DataFrame:
    """`replayed` is each technology's share of demand in the hours."""
    plan = overview.costs
    plan = plan.mask(plan.abs() < SMALLEST_SHARE * plan.abs().max(), 0.0)
    columns = {
        "Technology": list(plan.index),
        units.gw.title: units.gw.write_all(plan["capacity_gw"]),
    }
    if plan["storage_twh"].notna().any():
        energy = units.energy[0]
        columns[f"Holds {energy.name}"] = energy.write_all(plan["storage_twh"] * GWH_PER_TWH)
    if plan["annual_cost_musd"].any():
        money = units.own_money
        columns[f"{money.title} a year"] = money.write_all(plan["annual_cost_musd"])
    for title, shares in (
        ("Share as planned", overview.supply_shares),
        ("Share hour by hour", replayed),
    ):
        if shares:
            columns[title] = [percent(shares.get(name, 0.0), 3) for name in plan.index]
    return pd.DataFrame(columns)


def tabulate_totals(
    totals: pd.DataFrame, energy: DisplayUnit, counted: bool = True
) -> pd.DataFrame:
    """The hours short are left out unless they can be `counted`."""
    unserved = totals["unserved"].mask(totals["unserved_share"] < ROUNDING, 0.0)
    table = pd.DataFrame(
        {
            str(totals.index.name).replace("_", " ").capitalize(): list(totals.index),
            "Hours": list(map(amount, totals["hours"])),
            "Hours short": list(map(amount, totals["hours_short"])),
            f"Unserved {energy.name}": energy.write_all(unserved),
            "Unserved": [percent(share) for share in totals["unserved_share"]],
            "Curtailed": [percent(share) for share in totals["wasted_share"]],
        }
    )
    return table if counted else table.drop(columns="Hours short")


def tabulate_events(events: pd.DataFrame, title: str, units: PageUnits) -> pd.DataFrame:
    """Spells of hours, with their energy and depth where those are known."""
    dates = list(map(format_dates, events["first_hour"], events["last_hour"]))
    columns = {title: dates, "Hours": list(map(amount, events["hours"].round(6)))}
    for name, word, unit in (
        ("unserved_gwh", "Unserved", units.gwh),
        ("deepest_gw", "Deepest", units.gw),
    ):
        if name in events:
            columns[f"{word} {unit.name}"] = unit.write_all(events[name])
    return pd.DataFrame(columns)


def _name_variable_plant(mapped: Mapped) -> str:
    """What can be curtailed: whatever follows a series, which may include rivers."""
    names = [str(mapped.dataset.sets["TECHNOLOGY"][t]) for _, t in mapped.series_of_technology]
    if HYDRO in map(name_plant, names):
        return "Wind, solar and hydro"
    return "Wind and solar" if names else ""
