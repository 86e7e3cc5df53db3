"""Tables of text, for the terminal and the page alike."""

from collections.abc import Iterable

import pandas as pd

from ...dispatch.events import format_dates
from ...model.mapped import Mapped
from ...planning.outcome import AssessedPlan, Outcome, Overview
from ..words import amount, percent
from .kinds import HYDRO, name_plant


def list_key_figures(outcome: Outcome, plan: AssessedPlan) -> dict[str, str]:
    """The figures at the top of the page, for the outcome's own plan or its original."""
    figures = {} if plan.objective is None else {"Objective, MUSD": amount(plan.objective, 6)}
    if plan.replayed_cost is not None:
        figures["Cost as replayed, MUSD"] = amount(plan.replayed_cost, 6)
    if plan.overview and (cost := plan.overview.costs["annual_cost_musd"].sum()):
        figures["Cost, MUSD a year"] = amount(cost)
    if (replay := plan.replay) is None:
        return figures
    worst, then = replay.years.loc[replay.worst_year], " then" * (len(outcome.inputs.years) > 1)
    if then:
        figures["Worst year"] = str(replay.worst_year)
    figures[f"Demand unserved{then}"] = percent(worst["unserved_share"], 3)
    figures[f"Hours short a year{then}"] = amount(worst["lole_hours_per_year"], 3)
    if replay.adequacy:
        figures[f"MWh unserved a year{then}"] = amount(worst["eue_mwh_per_year"])
    if variable := _name_variable_plant(outcome.inputs.mapped):
        figures[f"{variable} curtailed{then}"] = percent(round(worst["wasted_share"], 5), 3)
    if replay.credits is not None and not then:
        for (_, name), elcc in replay.credits["elcc"].dropna().items():
            figures[f"Capacity credit of {name}"] = percent(elcc, 3)
    return figures


def name_plans(outcome: Outcome) -> dict[str, AssessedPlan]:
    plans = {"This plan": outcome.plan, "Original": outcome.original}
    return {title: plan for title, plan in plans.items() if plan}


def compare_figures(outcome: Outcome) -> pd.DataFrame:
    columns = {
        title: list_key_figures(outcome, plan) for title, plan in name_plans(outcome).items()
    }
    return pd.DataFrame(columns).fillna("").rename_axis("").reset_index()


def tabulate_plan(assessed: AssessedPlan, overview: Overview) -> pd.DataFrame:
    plan = overview.costs
    replayed = assessed.replay.worst.supply_shares if assessed.replay else None
    columns = {"Technology": list(plan.index), "GW": _format(plan["capacity_gw"])}
    if plan["storage_twh"].notna().any():
        columns["Holds TWh"] = _format(plan["storage_twh"])
    if plan["annual_cost_musd"].any():
        columns["MUSD a year"] = _format(plan["annual_cost_musd"])
    for title, shares in (
        ("Share in slices", overview.supply_shares),
        ("Share in replay", replayed),
    ):
        if shares:
            columns[title] = [percent(shares[name], 3) for name in plan.index]
    return pd.DataFrame(columns)


def tabulate_totals(totals: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            str(totals.index.name).replace("_", " ").capitalize(): list(totals.index),
            "Hours": _format(totals["hours"]),
            "Hours short": _format(totals["hours_short"]),
            "Unserved GWh": _format(totals["unserved"].round(6)),
            "Unserved": [percent(share) for share in totals["unserved_share"]],
            "Curtailed": [percent(share) for share in totals["wasted_share"]],
        }
    )


def tabulate_events(events: pd.DataFrame, title: str) -> pd.DataFrame:
    """Spells of hours, with their energy and depth where those are known."""
    dates = list(map(format_dates, events["first_hour"], events["last_hour"]))
    titles = {"hours": "Hours", "unserved_gwh": "Unserved GWh", "deepest_gw": "Deepest GW"}
    figures = {new: _format(events[old].round(6)) for old, new in titles.items() if old in events}
    return pd.DataFrame({title: dates} | figures)


def _name_variable_plant(mapped: Mapped) -> str:
    """What can be curtailed: whatever follows a series, which may include rivers."""
    names = [str(mapped.dataset.sets["TECHNOLOGY"][t]) for _, t in mapped.series_of_technology]
    if HYDRO in map(name_plant, names):
        return "Wind, solar and hydro"
    return "Wind and solar" if names else ""


def _format(values: Iterable[float]) -> list[str]:
    return [amount(value) for value in values]
