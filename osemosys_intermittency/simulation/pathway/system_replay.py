"""A simulated year as a `system`, to be replayed and to be optimised."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import GW_PER_MW
from ...model.inputs import Inputs
from ...model.read_system import convert_to_model
from ...model.results.given_plan import size_system
from ...model.results.sizes import Sizes
from ...profiles.record import Record
from ...study.schema import Study
from ...study.system import Demand, Storage, System, SystemGenerator
from .dispatch import shave_peaks
from .inputs import PathwayInputs
from .sector import DispatchRole
from .simulation import ScenarioRun, SimulatedYear

DEMAND = "demand left"


def convert_system_year(
    read: PathwayInputs, run: ScenarioRun, index: int, system: System
) -> tuple[Inputs, Sizes, float] | None:
    """The year's study, its fleet, and the share of demand that is left to it, if any is."""
    year, demand = run.years[index], float(run.sector.mean_demand[index])
    record, study, target = _build_net_series(run, year, demand), read.study, read.target
    if not (share_left := record[DEMAND].mean() * GW_PER_MW / demand):
        return None
    allowed = {"max_unserved_share": target.max_unserved_share / share_left, "compare_targets": []}
    one_year = Study.model_construct(
        profiles=study.profiles,
        system=system,
        time=study.time,
        reliability=target.model_copy(update=allowed),
    )
    inputs = convert_to_model(one_year, record)
    built = dict(zip(run.sector.names, year.capacity, strict=True))
    sizes = {name: built[name] for name in system.generators}
    sizes |= dict.fromkeys(system.storage, year.pre_dispatch.curve.storage * demand)
    return inputs, size_system(system, inputs.mapped.grid, sizes), share_left


def _build_net_series(run: ScenarioRun, year: SimulatedYear, demand: float) -> Record:
    """Make the replay's hourly series, with must-run plant and hydro taken off demand.

    The replay of a system has no yearly limits on energy, so it could not run hydro itself.
    """
    sector, operator, weather = run.sector, run.operator, run.operator.curves.weather
    columns = {name: sector.record[name] for name in sector.sources}
    residual = weather.residual(year.pre_dispatch.shares) * demand
    taken = np.zeros(len(sector.record))
    for row in np.argsort([plant.role.value for plant in sector.plants], kind="stable"):
        plant, gw = sector.plants[row], year.capacity[row]
        power = gw * operator.firm_share[row]
        if plant.role is DispatchRole.SOLAR_THERMAL:
            columns[_name_profile(plant.name)] = shape = weather.shapes[row]
            residual -= gw * year.pre_dispatch.potential[row] * shape / shape.mean()
        elif plant.role is DispatchRole.MUST_RUN:
            taken += power * weather.shapes.get(row, 1.0)
        elif plant.role is DispatchRole.HYDRO:
            load: Floats = (residual - taken).clip(min=0)
            energy = gw * operator.load_factor[row]
            taken += shave_peaks(load, np.full(len(load), 1 / len(load)), power, energy)
    columns[DEMAND] = (sector.demand_shape * demand - taken).clip(min=0) / GW_PER_MW
    return replace(sector.record, table=pd.DataFrame(columns, sector.record.time))


def _name_profile(name: str) -> str:
    return f"output of {name}"


def build_priced_system(run: ScenarioRun, year: SimulatedYear, year_index: int) -> System:
    """Write a simulated year as a `system`, at the prices that investors see in it.

    Every yearly cost of a new kW is given as its fixed cost. A negative running cost is taken as 0.
    """
    prices, generators = year.prices, {}
    for row, plant in enumerate(run.sector.plants):
        if plant.role in (DispatchRole.HYDRO, DispatchRole.MUST_RUN):
            continue
        gw = year.capacity[row]
        most = max(plant.most[year_index], gw) if run.price_list.may_order[row] else gw
        generators[plant.name] = SystemGenerator(
            capacity=gw if plant.exogenous else None,
            min_capacity=min(plant.least[year_index], gw),
            max_capacity=most if np.isfinite(most) else None,
            fixed_cost=prices.capital[row] + prices.fixed[row] + prices.connection[row],
            variable_cost=max(prices.running[row], 0.0),
            profile=_name_profile(plant.name)
            if plant.role is DispatchRole.SOLAR_THERMAL
            else plant.profile,
            availability=run.operator.firm_share[row] * plant.site_quality(gw)[0],
        )
    storage = {}
    if run.sector.store and run.scenario.storage:
        store = run.sector.store
        storage[store.name] = Storage(
            hours=store.hours,
            efficiency=store.efficiency,
            fixed_cost=store.cost,
            variable_cost=max(store.variable_cost, 0.0),
            min_capacity=store.least[year_index],
            max_capacity=store.most[year_index] if np.isfinite(store.most[year_index]) else None,
        )
    return System.model_construct(
        demand=Demand(profile=DEMAND), generators=generators, storage=storage
    )
