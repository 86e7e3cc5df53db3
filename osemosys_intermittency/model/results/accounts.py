"""What a plan builds, makes, emits and costs in each year, from its sizes and yearly activities."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dataset.costs import (
    count_emissions,
    discount_running_costs,
    storage_costs,
    technology_costs,
)
from ...dataset.standard import NO_LIMIT
from ...guessing.modes import Mode
from ...guessing.placeholders import is_placeholder_cap
from ..network.roles import Node, Role, SystemLayout
from .sizes import Sizes

TRADE_ROUTE, UNSERVED = "trade route", "unserved"
"""Roles of the rows that are no technology's: a region's net exports, and a node's shortage."""
CO2_TONNES_PER_GWH = 100, 2000
"""From a little less than the heat of gas gives, to a little more than power from lignite."""
UNLIMITED_CAPACITY = 50
"""A capacity stands for "no limit" if it could give this many times all electricity of a year."""
_OUTSIDE_THE_POWER_SYSTEM = ("demand", "backstop")
_TONNES = {"Mt": 1e6, "kt": 1e3, "t": 1.0}

_Row = tuple[tuple[str, ...], tuple[Floats, ...]]
"""Labels, and figures for every year."""
_Costs = Mapping[str, Floats]


@dataclass(frozen=True)
class Accounts:
    """A plan's electricity, storage, emissions and costs, as tables for the report.

    Each table is by year first. Money and emissions are in the model's own units.
    """

    electricity: pd.DataFrame
    """By technology, role and the nodes that it joins: `gw`, `new_gw`, and the `gwh` that it gives
    or, if it gives none, takes. A capacity that is free, or that stands for 'no limit', is NaN."""
    storage: pd.DataFrame
    """By store: `gwh` and `new_gwh`."""
    emissions: pd.DataFrame
    """By emission: `emitted`, its `limit`, and the `period_limit` on all years together. Its `unit`
    is empty unless it can be told."""
    costs: pd.DataFrame
    """Of the whole model, as spent in each year. Backstops are in none of them."""
    investment: pd.DataFrame
    """What is `spent` on each plant, line and store of the power system, by its `name`."""
    backstop_cost: float
    """The part of the objective that is paid to backstops."""


def draw_up_accounts(
    layout: SystemLayout,
    sizes: Sizes,
    activity: Floats,
    unserved_gwh: Mapping[tuple[int, str], float],
    start_costs: Floats | None = None,
) -> Accounts:
    """Add up a plan year by year.

    `activity` is by region, technology, mode and year, and `unserved_gwh` by year and node.
    `start_costs` are by region, technology and year.
    """
    years = [int(year) for year in layout.mapped.dataset.sets["YEAR"]]
    emitted = count_emissions(layout.mapped.grid, activity)
    unserved = {
        node: np.array([unserved_gwh.get((year, layout.name_node(node)), 0.0) for year in years])
        for node in layout.nodes
    }
    flows = [
        *_list_flows(layout, sizes, activity),
        *_list_shortages(layout, unserved),
        *_list_trade_routes(layout, activity, unserved),
    ]
    plant = technology_costs(layout.mapped.grid, sizes.built, sizes.capacity, activity, emitted)
    stores = storage_costs(layout.mapped.grid, sizes.built_storage)
    costs, backstop_cost = _add_up_costs(layout, plant, stores, emitted)
    if start_costs is not None:
        discounted = discount_running_costs(layout.mapped.grid, start_costs).sum(axis=(0, 1))
        costs["starts"] = start_costs.sum(axis=(0, 1))
        costs["discounted_less_salvage"] = costs.pop("discounted_less_salvage") + discounted
    return Accounts(
        _tabulate(flows, years, ["technology", "role", "from", "to"], ["gw", "new_gw", "gwh"]),
        _tabulate(list(_list_stores(layout, sizes)), years, ["store"], ["gwh", "new_gwh"]),
        _tabulate(
            list(_list_emissions(layout, emitted.sum(axis=1))),
            years,
            ["emission", "unit"],
            ["emitted", "limit", "period_limit"],
        ),
        pd.DataFrame(costs, pd.Index(years, name="year")).sort_index(),
        _tabulate(list(_list_investments(layout, plant, stores)), years, ["name"], ["spent"]),
        backstop_cost,
    )


def _list_flows(layout: SystemLayout, sizes: Sizes, activity: Floats) -> Iterator[_Row]:
    units, to_rate = layout.mapped.units, layout.mapped.grid.dense("CapacityToActivityUnit")
    fuels, costless = layout.scope.electricity, layout.scope.costless
    made = sum(_sum_ratios(mode.outputs, fuels) * activity[mode.key] for mode in layout.modes)
    asked = layout.mapped.dense("SpecifiedAnnualDemand")[:, sorted(fuels)].sum(axis=(0, 1))
    unlimited = UNLIMITED_CAPACITY * max(np.max(made), asked.max())
    for role in layout.roles:
        place, ratio = role.mode.key[:2], _find_power_ratio(role, fuels)
        energy = ratio * activity[role.mode.key]
        for mode in role.other_modes:
            energy = energy + _sum_ratios(mode.outputs, fuels) * activity[mode.key]
        most = sizes.capacity[place].max() * to_rate[place] * ratio.max()
        is_unlimited = costless[place] or most > unlimited
        gw = np.nan if is_unlimited else to_rate[place] * ratio.max() * units.gw_per_rate
        ends = [layout.name_node(end) if end else "" for end in (role.tail, role.head)]
        yield (
            (layout.technology_name(role.mode), role.kind, *ends),
            (gw * sizes.capacity[place], gw * sizes.built[place], units.gwh * energy),
        )


def _find_power_ratio(role: Role, fuels: set[int]) -> Floats:
    """What a unit of activity gives or, if it gives none, takes."""
    if role.kind == "generator":
        return np.asarray(_sum_ratios(role.mode.outputs, fuels))
    return role.takes if role.kind in ("charging", "demand") else role.gives


def _list_shortages(layout: SystemLayout, unserved: Mapping[Node, Floats]) -> Iterator[_Row]:
    for node, gwh in unserved.items():
        if gwh.any():
            name = layout.name_node(node)
            yield (name, UNSERVED, "", name), (np.nan * gwh, np.nan * gwh, gwh)


def _list_trade_routes(
    layout: SystemLayout, activity: Floats, unserved: Mapping[Node, Floats]
) -> Iterator[_Row]:
    """The trade of each region.

    Regions that trade freely have no flows of their own, so each has its net exports.
    """
    grid, fuels = layout.mapped.grid, sorted(layout.scope.electricity)
    regions = grid.dataset.sets["REGION"]
    if len(regions) < 2:
        return
    is_abroad = ~np.eye(len(regions), dtype=bool)
    routes = grid.dense("TradeRoute")[:, :, fuels].any(axis=(2, 3)) & is_abroad
    demand = grid.dense("SpecifiedAnnualDemand") + grid.dense("AccumulatedAnnualDemand")
    surplus = -demand[:, fuels].sum(axis=1)
    for mode in layout.modes:
        surplus[mode.region] += _sum_net_output(mode, set(fuels)) * activity[mode.key]
    for region in np.flatnonzero(routes.any(axis=0) | routes.any(axis=1)):
        gwh, name = layout.mapped.units.gwh * surplus[region], str(regions[region])
        gwh = gwh + sum(own for node, own in unserved.items() if node.region == region)
        yield (name, TRADE_ROUTE, name, ""), (np.nan * gwh, np.nan * gwh, gwh)


def _list_stores(layout: SystemLayout, sizes: Sizes) -> Iterator[_Row]:
    built, gwh = sizes.built_storage, layout.mapped.units.gwh
    for store in (node for node in layout.nodes if node.is_store):
        at = store.region, store.member
        yield (layout.name_node(store),), (gwh * sizes.storage[at], gwh * built[at])


def _list_investments(layout: SystemLayout, plant: _Costs, stores: _Costs) -> Iterator[_Row]:
    roles = (role for role in layout.roles if role.kind not in _OUTSIDE_THE_POWER_SYSTEM)
    for place in sorted({role.mode.key[:2] for role in roles}):
        yield (layout.mapped.name("TECHNOLOGY", place),), (plant["CapitalInvestment"][place],)
    for store in (node for node in layout.nodes if node.is_store):
        yield (
            (layout.name_node(store),),
            (stores["CapitalInvestmentStorage"][store.region, store.member],),
        )


def _list_emissions(layout: SystemLayout, emitted: Floats) -> Iterator[_Row]:
    """A row for each emission that anything emits. Its limits are less the exogenous emissions."""
    grid = layout.mapped.grid

    def limit(name: str, exogenous: str, used: Floats) -> Floats:
        given = grid.dense(name)
        left = given - grid.dense(exogenous)
        is_none = (given == NO_LIMIT) | (is_placeholder_cap(given) & (used < left / 2))
        return np.where(is_none, np.nan, left)

    yearly = limit("AnnualEmissionLimit", "AnnualExogenousEmission", emitted)
    period = limit("ModelPeriodEmissionLimit", "ModelPeriodExogenousEmission", emitted.sum(axis=2))
    for r, e in sorted({(mode.region, e) for mode in layout.modes for e in mode.emissions}):
        figures = emitted[r, e], yearly[r, e], np.full(emitted.shape[-1], period[r, e])
        yield (layout.mapped.name("EMISSION", (r, e)), _guess_unit(layout, e)), figures


def _guess_unit(layout: SystemLayout, emission: int) -> str:
    """The unit of an emission of CO2, or nothing if it cannot be told.

    OSeMOSYS states no units, but a fuel gives a known mass of CO2, and a wrong unit is far off.
    """
    ratios = [mode.emissions[emission].max() for mode in layout.modes if emission in mode.emissions]
    name = str(layout.mapped.dataset.sets["EMISSION"][emission])
    if not (layout.mapped.units.physical and re.search("C[O0]2", name.upper()) and max(ratios) > 0):
        return ""
    per_gwh = np.median([ratio for ratio in ratios if ratio > 0]) / layout.mapped.units.gwh
    least, most = CO2_TONNES_PER_GWH
    return next((unit for unit, tonnes in _TONNES.items() if least < per_gwh * tonnes < most), "")


def _add_up_costs(
    layout: SystemLayout, plant: _Costs, stores: _Costs, emitted: Floats
) -> tuple[dict[str, Floats], float]:
    grid = layout.mapped.grid
    is_backstop = np.zeros(emitted.shape[:2], bool)
    for role in layout.roles:
        is_backstop[role.mode.key[:2]] |= role.kind == "backstop"
    penalties = (grid.dense("EmissionsPenalty")[:, None] * emitted).sum(axis=2)

    def yearly(by_technology: Floats) -> Floats:
        return by_technology[~is_backstop].sum(axis=0)

    costs = {
        "investment": yearly(plant["CapitalInvestment"])
        + stores["CapitalInvestmentStorage"].sum(axis=(0, 1)),
        "fixed": yearly(plant["AnnualFixedOperatingCost"]),
        "variable": yearly(plant["AnnualVariableOperatingCost"]),
        "emission_penalties": yearly(penalties),
        "discounted_less_salvage": yearly(plant["DiscountedCostByTechnology"])
        + stores["DiscountedCostByStorage"].sum(axis=(0, 1)),
    }
    return costs, float(plant["DiscountedCostByTechnology"][is_backstop].sum())


def _sum_net_output(mode: Mode, fuels: set[int]) -> Floats | float:
    return _sum_ratios(mode.outputs, fuels) - _sum_ratios(mode.inputs, fuels)


def _sum_ratios(ratios: Mapping[int, Floats], fuels: set[int]) -> Floats | float:
    return sum(ratio for fuel, ratio in ratios.items() if fuel in fuels)


def _tabulate(
    rows: Sequence[_Row], years: list[int], labels: list[str], figures: list[str]
) -> pd.DataFrame:
    records = [
        (year, *names, *(values[place] for values in arrays))
        for place, year in sorted(enumerate(years), key=lambda pair: pair[1])
        for names, arrays in rows
    ]
    table = pd.DataFrame(records, columns=["year", *labels, *figures])
    return table.astype(dict.fromkeys(figures, float)).set_index("year")
