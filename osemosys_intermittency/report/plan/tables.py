"""Tables of text, for the terminal and the page alike."""

from collections.abc import Iterable

import pandas as pd

from ...dispatch.events import dates_of
from ...planning.outcome import Outcome
from ..words import amount, percent


def plan_table(outcome: Outcome) -> pd.DataFrame:
    plan = outcome.plan
    if plan is None:
        return pd.DataFrame()
    columns = {"Technology": list(plan.index), "GW": _amounts(plan["capacity_gw"])}
    if plan["storage_twh"].notna().any():
        columns["Holds TWh"] = _amounts(plan["storage_twh"])
    if plan["annual_cost_musd"].any():
        columns["MUSD a year"] = _amounts(plan["annual_cost_musd"])
    for title, source in (("Share in slices", outcome.solved), ("Share in replay", outcome.replay)):
        if source:
            columns[title] = [percent(source.supply_shares[name], 3) for name in plan.index]
    return pd.DataFrame(columns)


def breakdown_table(totals: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            str(totals.index.name).replace("_", " ").capitalize(): list(totals.index),
            "Hours": _amounts(totals["hours"]),
            "Hours short": _amounts(totals["hours_short"]),
            "Unserved GWh": _amounts(totals["unserved"].round(6)),
            "Unserved": [percent(share) for share in totals["unserved_share"]],
            "Wasted": [percent(share) for share in totals["wasted_share"]],
        }
    )


def events_table(events: pd.DataFrame, title: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            title: list(map(dates_of, events["first_hour"], events["last_hour"])),
            "Hours": _amounts(events["hours"]),
            "Unserved GWh": _amounts(events["unserved_gwh"].round(6)),
            "Deepest GW": _amounts(events["deepest_gw"].round(6)),
        }
    )


def _amounts(values: Iterable[float]) -> list[str]:
    return [amount(value) for value in values]
