"""A dispatched year added up over its nodes, in GW and GWh, for the figures of one bus."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import MWH_PER_GWH
from ..dispatch.dispatch import BusDispatch
from ..dispatch.system import Generator, PowerSystem, Store
from ..guessing.modes import Mode
from ..joint_solver.problem import sum_series
from ..model.network.scope import RegionMember
from .year_solution import YearSolution

NEGLIGIBLE_CURTAILMENT = 1e-4
"""Curtailment below this share of mean demand is the solver's distance from its bounds."""


def pool_nodes(year: YearSolution, of_store: str) -> BusDispatch:
    """The year with all its nodes added up.

    Losses on lines are in none of the totals. What a dam gives counts under its store, whose name
    ends in `of_store`.
    """
    scope, gw = year.hours.scope, year.hours.scope.mapped.units.gw_per_rate
    nothing = 0 * year.hours.flat
    generators, outputs = [], []
    flows: dict[RegionMember, Floats] = defaultdict(lambda: nothing)
    for place, modes in (scope.plants | scope.followers).items():
        output, best = nothing, 0.0
        for mode in (mode for mode in modes if mode.key in year.rates):
            power = sum_net_power(year, mode)
            touched = [(mode.region, store) for store in (*mode.from_storage, *mode.to_storage)]
            if store := next((store for store in touched if store in year.hours.store), None):
                flows[store] = flows[store] + gw * power * year.rates[mode.key]
            elif place in scope.generators and power > 0:
                output, best = output + gw * power * year.rates[mode.key], max(best, power)
        available = gw * best * year.capacity[place] if place in year.capacity else output
        if size := float(available.max()):
            is_variable = place in scope.mapped.series_of_technology and place in year.capacity
            name = scope.name("TECHNOLOGY", place)
            must_run = scope.treatment(place[1]) == "must-run"
            generators.append(Generator(name, size, available / size, 0.0, is_variable, must_run))
            outputs.append(output)

    stores, levels = {}, []
    for place, term, level in zip(
        scope.stores, year.hours.sizes, read_store_levels(year), strict=True
    ):
        energy = term.size(year.solution.values) * gw
        energy /= 1 - scope.dense("MinStorageCharge")[*place, year.hours.year] or 1.0
        if energy > 0 and level.any():
            power = float(flows[place].max()) or 1.0
            stores[place] = Store(scope.name("STORAGE", place) + of_store, power, energy / power)
            levels.append(level * scope.mapped.units.gwh)
    weather = [(g, out) for g, out in zip(generators, outputs, strict=True) if g.variable]
    unused = sum((g.available - output for g, output in weather), nothing).clip(min=0)
    surplus = gw * find_spill(year)
    spilt = np.minimum(surplus, sum((output for _, output in weather), nothing))
    curtailed = (unused + spilt) * (unused + spilt > NEGLIGIBLE_CURTAILMENT * gw * year.hours.scale)
    shape = (-1, len(nothing))
    return BusDispatch(
        PowerSystem(gw * year.counted(year.use), tuple(generators), tuple(stores.values())),
        np.reshape(outputs, shape),
        np.reshape([flows[place] for place in stores], shape),
        np.reshape(levels, shape),
        gw * year.counted(year.unserved),
        curtailed,
        surplus - spilt,
    )


def sum_net_power(year: YearSolution, mode: Mode) -> float:
    """The electricity that a unit of a mode's activity gives, net of what it takes."""
    net = year.hours.net(mode).items()
    return sum(value for (_, fuel), value in net if fuel in year.hours.scope.electricity)


def read_node_prices(year: YearSolution) -> dict[str, Floats]:
    """The hourly price at each node.

    In USD/MWh, if the model's money is MUSD. Nodes that nothing passes through are left out.
    """
    scope, used = year.hours.scope, set(year.demand)
    for mode in (mode for modes in scope.plants.values() for mode in modes):
        if mode.key in year.rates and year.rates[mode.key].any():
            used |= set(year.hours.net(mode))
    unit = scope.mapped.units.usd_per_mwh
    return {
        scope.name("FUEL", place): unit * year.prices[row]
        for place, row in year.hours.node.items()
        if place in used and place[1] in scope.counted
    }


def tabulate_nodes(year: YearSolution) -> pd.DataFrame:
    """Demand and unserved energy of each fuel that has some, heat and the like included."""
    scope, gwh = year.hours.scope, year.hours.scope.mapped.units.gwh
    rows = {
        scope.name("FUEL", place): {
            "demand_gwh_per_year": gwh * demand.mean(),
            "eue_mwh_per_year": gwh * MWH_PER_GWH * year.unserved[place].mean(),
            "unserved_share": year.unserved[place].sum() / demand.sum(),
        }
        for place, demand in year.use.items()
        if demand.mean() > 1e-9 * year.hours.scale
        and (place[1] in scope.counted or year.unserved[place].any())
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("node")


def tabulate_hours(year: YearSolution) -> pd.DataFrame:
    """All that is needed to audit a year. Rates are energy a year, as RateOfActivity is."""
    scope, sets = year.hours.scope, year.hours.scope.mapped.dataset.sets

    def title(kind: str, index: str, place: RegionMember) -> str:
        return f"{kind}:{sets['REGION'][place[0]]}:{sets[index][place[1]]}"

    columns = {
        f"{title('activity', 'TECHNOLOGY', key[:2])}:{sets['MODE_OF_OPERATION'][key[2]]}": rate
        for key, rate in sorted(year.rates.items())
        if rate.any()
    }
    when, factors = year.hours.year, scope.mapped.hourly_factor
    for place in sorted({key[:2] for key, rate in year.rates.items() if rate.any()}):
        if place in scope.plants and (np.ptp(factors(*place, when)) or place in scope.mapped.hydro):
            columns[title("capacity_factor", "TECHNOLOGY", place)] = factors(*place, when)
    for place, dam in year.hours.dams.items():
        columns[title("inflow", "TECHNOLOGY", place)] = dam.inflow.at(year.solution.values)
        columns[title("reservoir", "TECHNOLOGY", place)] = year.water_levels[place]
    for place in year.hours.node:
        if final := tuple(t for t in year.hours.demand.get(place, ()) if t.column is None):
            columns[title("demand", "FUEL", place)] = sum_series(
                final, year.solution.values, len(scope.flat)
            )
    columns |= {title("unserved", "FUEL", place): shed for place, shed in year.shed.items()}
    levels = zip(scope.stores, read_store_levels(year), strict=True)
    columns |= {title("level", "STORAGE", place): level for place, level in levels}
    nodes = year.hours.node.items()
    columns |= {title("price", "FUEL", place): year.prices[row] for place, row in nodes}
    return pd.DataFrame(columns, scope.mapped.record.time)


def read_store_levels(year: YearSolution) -> Floats:
    """[store, hour], at the end of the hour, with the least charge in them."""
    scope, levels = year.hours.scope, year.levels.copy()
    for level, place, size in zip(levels, scope.stores, year.hours.sizes, strict=True):
        least = scope.dense("MinStorageCharge")[*place, year.hours.year]
        whole = year.formulation.part.residual(place, year.hours.year, "STORAGE")
        level += least * (whole if size.column is None else year.solution.values[size.column])
    return levels


def find_spill(year: YearSolution) -> Floats:
    """Electricity that is made and that nothing takes."""
    scope = year.hours.scope
    spilt = year.counted(year.shed) - year.counted(year.demand)
    for modes in scope.plants.values():
        for mode in (mode for mode in modes if mode.key in year.rates):
            net = year.hours.net(mode).items()
            spilt += year.rates[mode.key] * sum(v for (_, f), v in net if f in scope.counted)
    for mode in (mode for modes in scope.followers.values() for mode in modes):
        net = year.hours.net(mode).items()
        made = sum(value for (_, fuel), value in net if fuel in scope.counted and value > 0)
        spilt += made * year.rates.get(mode.key, 0.0)
    return spilt.clip(min=0)
