"""Trade in electricity: between a model's zones or regions, and with the world outside it."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from ...guessing.names import is_export
from ...model.plant_kinds import IMPORTS
from ...model.results.accounts import TRADE_ROUTE
from ..page import Section
from ..plots import PALETTE
from .panels import draw_stacks, tabulate_years
from .totals import NEGLIGIBLE, THIS_PLAN, Plans, Totals
from .units import DisplayUnit, choose_unit

MOST_DIRECTIONS = 12


def show_trade(plans: Plans) -> Iterator[Section]:
    tables = {title: find_net_imports(plan) for title, plan in plans.items()}
    if not (zones := sorted({zone for table in tables.values() for zone in table})):
        return
    unit = choose_unit(plans[THIS_PLAN].units.energy, *tables.values())
    flows = _tabulate_links(plans, unit)
    folded = {f"Net imports by year, in {unit.name}": tabulate_years(tables, unit)}
    if len(flows) > MOST_DIRECTIONS:
        folded = {"Every interconnector": flows} | folded
    yield Section(
        "Trade",
        "Net imports are above the axis, and net exports below. They count what arrives over lines "
        "that run both ways, trade routes, and technologies named for import or export. Other "
        "lines are in yearly/electricity.csv.",
        [flows] if 0 < len(flows) <= MOST_DIRECTIONS else [],
        [draw_stacks(tables, dict(zip(zones, cycle(PALETTE))), unit, f"Net {unit.name} a year")],
        folded=folded,
    )


def find_net_imports(plan: Totals) -> pd.DataFrame:
    """GWh by year and zone. Imports from outside the model, and exports to there, stand apart."""
    rows, links = plan.accounts.electricity, plan.links
    routes, taken = rows[rows["role"] == TRADE_ROUTE], rows[rows["role"] == "demand"]
    exports = taken.loc[[is_export(name) for name in taken["technology"]]]
    parts = [
        links.assign(zone=links["to"]),
        *(own.assign(zone=own["from"], gwh=-own["gwh"]) for own in (links, routes)),
        plan.plants[plan.plants["kind"] == IMPORTS].assign(zone="From outside"),
        exports.assign(zone="To outside", gwh=-exports["gwh"]),
    ]
    return plan.spread(pd.concat([part[["zone", "gwh"]] for part in parts]), "zone", "gwh")


def _tabulate_links(plans: Plans, energy: DisplayUnit) -> pd.DataFrame:
    """Each direction in the last year."""
    columns, units = {}, plans[THIS_PLAN].units
    power = choose_unit(units.power, *(plan.links["gw"] for plan in plans.values()))
    for title, plan in plans.items():
        year = plan.years.max()
        last = plan.links[plan.links.index == year].groupby(["from", "to"])
        gw = last["gw"].sum(skipna=False).map(power.write).replace("", "no limit")
        columns[f"{title}, {power.name} in {year}"] = gw
        gwh = last["gwh"].sum()
        columns[f"{title}, {energy.name}"] = gwh.mask(
            gwh.abs() < NEGLIGIBLE * energy.scale, 0.0
        ).map(energy.write)
    return pd.DataFrame(columns).reset_index(names=["From", "To"])
