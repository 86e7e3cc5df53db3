"""The build schedule as a workbook has it: in MW and in money, with every digit."""

from math import floor, log10

import pandas as pd

from ..page import Section, Written
from ..plan.panels import draw_by_kind
from ..plan.schedule import SCHEDULE
from ..plan.totals import ORIGINAL, THIS_PLAN, Plans, Totals
from ..plan.units import DisplayUnit, find_largest

NEGLIGIBLE = 1e-7
"""What never reaches this share of the largest of its column is a solver's rounding."""
DIGITS = 5
"""Those that the largest figure of a table shows."""
TEXT = (
    "What comes into service in each year. Investment is the capital cost of plants, stores and "
    "the grid, undiscounted and with no salvage value. Capacity that costs nothing or stands for "
    "'no limit' is left out. The first table has plants and interconnectors, and that by "
    "technology has the rest of the grid too."
)


def tabulate_schedule(plans: Plans, is_system: bool) -> Section:
    ours, units = plans[THIS_PLAN], plans[THIS_PLAN].units
    tables, figures, folded = [], [], {"By technology": _list_builds(ours)}
    for name, title, unit in (
        ("built", "New capacity", units.power[-1]),
        ("investment", "Investment", units.money[-1]),
        ("built_storage", "New storage", units.stored[-1]),
    ):
        by_plan, heading = {p: getattr(plans[p], name) for p in plans}, f"{title}, {unit.name}"
        if by_plan[THIS_PLAN].size:
            tables.append(_add_totals(by_plan[THIS_PLAN], heading, unit))
            figure = draw_by_kind(by_plan, ours.kinds.colours, unit, unit.title)
            figures.append(figure | {"title": title})
        if ORIGINAL in plans and by_plan[ORIGINAL].size:
            folded[f"{ORIGINAL}: {title.lower()}"] = _add_totals(by_plan[ORIGINAL], heading, unit)
    folded = {caption: table for caption, table in folded.items() if len(table)}
    text = TEXT if tables else "This plan builds nothing."
    text += " A `system` is costed as if all of it were new." * is_system
    return Section(SCHEDULE, text, tables, figures, folded=folded)


def _list_builds(plan: Totals) -> pd.DataFrame:
    """A row for each year in which a plant, line or store is built."""
    accounts, units = plan.accounts, plan.units
    # Where a store's charger is a technology of its own, it has the power that it takes.
    flows = accounts.electricity.set_index("technology", append=True)["new_gw"]
    gives = accounts.electricity["role"].ne("charging").to_numpy()
    power = flows[gives].groupby(level=[0, 1]).max()
    power = power.combine_first(flows.groupby(level=[0, 1]).max())
    spent = accounts.investment.set_index("name", append=True)["spent"]
    stores = accounts.storage.set_index("store", append=True)["new_gwh"]
    columns = {
        "Capacity": (power, units.power[-1]),
        "Storage": (stores, units.stored[-1]),
        "Investment": (spent, units.money[-1]),
    }
    builds = pd.DataFrame({title: own.reindex(spent.index) for title, (own, _) in columns.items()})
    builds = builds[(builds.abs() > NEGLIGIBLE * builds.abs().max()).any(axis=1)]
    table = pd.DataFrame({"Kind": [plan.kind_of[name] for _, name in builds.index]}, builds.index)
    for title, (_, unit) in columns.items():
        if builds[title].any():
            table[f"{title}, {unit.name}"] = _write(builds[[title]], unit)[title]
    return table.reset_index(names=["Year", "Technology"])


def _add_totals(by_kind: pd.DataFrame, heading: str, unit: DisplayUnit) -> pd.DataFrame:
    table = pd.concat([by_kind, by_kind.sum(axis=1).rename("Total")], axis=1)
    if len(table) > 1:
        table = pd.concat([table, table.sum().to_frame("All years").T])
    return _write(table, unit).reset_index(names=heading, allow_duplicates=True)


def _write(table: pd.DataFrame, unit: DisplayUnit) -> pd.DataFrame:
    """With as many decimals in every cell."""
    decimals = max(DIGITS - 1 - floor(log10(find_largest(table) / unit.size)), 0)
    return (table / unit.size).map(lambda v: "" if pd.isna(v) else Written(v, f"{v:,.{decimals}f}"))
