"""What a plan builds, when, and what is invested in it, against the original plan's."""

from collections.abc import Iterator

import pandas as pd

from ..page import Section
from ..words import percent
from .kinds import GRID
from .panels import draw_stacks, tabulate_years
from .totals import NOTICEABLE, ORIGINAL, THIS_PLAN, Plans, subtract
from .units import choose_unit

SCHEDULE = "Build schedule"
MOST_PERIODS = 6
MUCH_IN_THE_GRID = 0.1
"""What to change names no part of the grid, so more than this share of the change is mentioned."""


def describe_investment(plans: Plans) -> Iterator[str]:
    """It is as spent, so that it can be set beside a budget."""
    ours, spent = plans[THIS_PLAN], add_up_investment(plans)
    unit = choose_unit(ours.units.money, spent)
    if not unit.scale:
        return
    first, last = ours.years[0], ours.years[-1]
    subject = "Investment in the power system" + f" from {first} to {last}" * bool(first < last)
    after, before = spent[THIS_PLAN], spent.get(ORIGINAL)
    if before is None:
        yield f"{subject} is {unit.write_share(after)} {unit.name}."
    elif abs(more := after - before) <= NOTICEABLE * unit.scale:
        yield f"{subject} stays at {unit.write_share(after)} {unit.name}."
    else:
        share = f" ({percent(abs(more) / before)})" if before > NOTICEABLE * after else ""
        yield (
            f"{subject} {'rises' if more > 0 else 'falls'} by {unit.write_share(abs(more))} "
            f"{unit.name}{share}, from {unit.write_share(before)} to {unit.write_share(after)}."
        )
    grid = subtract(plans, "investment").filter([GRID]).sum().sum()
    if before is not None and grid > MUCH_IN_THE_GRID * abs(after - before) + NOTICEABLE * after:
        yield f"The grid takes {unit.write_share(grid)} {unit.name} more."


def add_up_investment(plans: Plans) -> pd.Series:
    return pd.Series({title: plan.investment.sum().sum() for title, plan in plans.items()})


def tabulate_periods(plans: Plans) -> pd.DataFrame:
    """What is built and invested in a few periods, less the original's if there is one."""
    units, parts = plans[THIS_PLAN].units, []
    for figure, choices in (("built", units.power), ("built_storage", units.stored)):
        table = _sum_periods(subtract(plans, figure))
        whole = max(getattr(plan, figure).sum().sum() for plan in plans.values())
        parts.append((table, choices, whole))
    spent = subtract(plans, "investment")
    totals = {"Investment": spent.sum(axis=1), "Of which grid": spent.get(GRID, 0.0)}
    money = _sum_periods(pd.DataFrame(totals))
    rows = []
    for table, choices, whole in [*parts, (money, units.money, add_up_investment(plans).max())]:
        is_shown = table.abs() > NOTICEABLE * whole
        if ORIGINAL not in plans:  # A kind that is shown has all its periods, which add up.
            is_shown = (table.abs() > NOTICEABLE * table.abs().max()) & is_shown.any()
        table = table.where(is_shown, 0.0)
        unit = choose_unit(choices, table)
        sizes = table.abs().max().loc[table.any()]
        for name in (sizes if choices is units.money else sizes.nlargest(len(sizes))).index:
            cells = table[name].map(unit.write_change if ORIGINAL in plans else unit.write)
            rows.append({"Kind": name, "Unit": unit.name, **cells})
    return pd.DataFrame(rows)


def show_schedule(plans: Plans) -> Section:
    units, colours = plans[THIS_PLAN].units, plans[THIS_PLAN].kinds.colours
    figures, folded = [], {}
    for figure, choices, words in (
        ("built", units.power, "built"),
        ("built_storage", units.stored, "of storage built"),
        ("investment", units.money, "invested"),
    ):
        tables = {title: getattr(plan, figure) for title, plan in plans.items()}
        if any(table.size for table in tables.values()):
            unit = choose_unit(choices, *tables.values())
            figures.append(draw_stacks(tables, colours, unit, f"{unit.title} {words} in the year"))
            unit = choose_unit(choices[-1:], *tables.values())
            folded[f"{unit.title} {words}, by year"] = tabulate_years(tables, unit)
    text = (
        "What is built in each year, by the power that it can give, and the investment in plants, "
        "stores and the grid as it is spent. Capacity that costs nothing or stands for 'no limit' "
        "is left out."
    )
    return Section(
        SCHEDULE, text if figures else "Nothing is built.", figures=figures, folded=folded
    )


def _sum_periods(by_year: pd.DataFrame) -> pd.DataFrame:
    """Long periods end in round years, as a national plan's do."""
    years = by_year.index.to_series()
    choices = [years, (years - years.min()) // 2, *((years - 1) // step for step in (5, 10, 20))]
    period = next((one for one in choices if one.nunique() <= MOST_PERIODS), 0 * years)
    ends = years.groupby(period).agg(["min", "max"]).to_numpy()
    table = by_year.groupby(period).sum()
    table.index = [f"{first}-{last}" if first < last else str(first) for first, last in ends]
    if len(table) > 1:
        table = pd.concat([table, table.sum().to_frame("Total").T])
    return table
