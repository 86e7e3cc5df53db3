"""A system's simulated fleet, replayed hour by hour beside the optimiser's plan for its year."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ...dispatch.bus import dispatch_plan
from ...dispatch.metrics import Replay, measure
from ...errors import InfeasibleError, SolverError
from ...model.bus.bus import tabulate_costs
from ...model.read_system import convert_to_model
from ...planning.stages import run_study
from ...profiles.record import Record
from ...solvers.problem import SolverChoice
from ...stopwatch import Stopwatch
from ...study.schema import Study
from ...study.system import Demand, Storage, System, SystemGenerator
from .dispatch import shave_peaks
from .inputs import PathwayInputs
from .sector import DispatchRole
from .simulation import ScenarioRun, SimulatedYear

DEMAND = "demand left"


@dataclass(frozen=True)
class Fleet:
    """A fleet and the figures of its replay.

    Hydro and must-run plant are left out, since the simulated and the optimised fleet share them.
    """

    plan: pd.DataFrame
    figures: dict[str, float]


def replay_fleets(
    run: ScenarioRun, date: int, read: PathwayInputs
) -> tuple[dict[str, Fleet], list[str]]:
    """Replay the `simulated` fleet of a year, and find the `optimised` one if there is any.

    Returns them by those names, with a note on any that is missing.
    """
    year_index = date - int(run.sector.years[0])
    year, demand = run.years[year_index], float(run.sector.mean_demand[year_index])
    record = _build_net_series(run, year, demand)
    if not (share_left := record[DEMAND].mean() * GW_PER_MW / demand):
        return {}, [f"In {date}, hydro and must-run plant leave no demand to replay."]
    system = build_priced_system(run, year, year_index)
    study, target = read.study, read.target
    allowed = {"max_unserved_share": target.max_unserved_share / share_left, "compare_targets": []}
    one_year = Study.model_construct(
        profiles=study.profiles,
        system=system,
        time=study.time,
        reliability=target.model_copy(update=allowed),
    )
    inputs = convert_to_model(one_year, record)

    def build_fleet(capacities: dict[str, float], replay: Replay) -> Fleet:
        twh = share_left * demand * TWH_PER_GW_YEAR
        output = {name: share * twh for name, share in replay.supply_shares.items()}
        plan = tabulate_costs(system, capacities, output)
        variable = sum(output[name] for name, one in system.generators.items() if one.profile)
        generated = sum(output[name] for name in system.generators) + twh * (1 / share_left - 1)
        figures = {
            "annual_cost": float(plan["annual_cost_musd"].sum()),
            "unserved_share": replay.unserved_share * share_left,
            "lole_hours_per_year": replay.lole_hours_per_year,
            "wasted_share": replay.wasted_share,
            "variable_share": variable / generated,
        }
        return Fleet(plan, figures)

    built = dict(zip(run.sector.names, year.capacity, strict=True))
    sizes = {name: built[name] for name in system.generators}
    sizes |= dict.fromkeys(system.storage, year.pre_dispatch.curve.storage * demand)
    fleets = {
        "simulated": build_fleet(sizes, measure(dispatch_plan(inputs, record, sizes), record))
    }
    try:
        outcome = run_study(inputs, SolverChoice(), Stopwatch())
    except (InfeasibleError, SolverError) as failure:
        return fleets, [f"The optimiser has no plan for {date}: {failure}"]
    assert outcome.plan and outcome.plan.overview and outcome.replay, "one bus has all three"
    best = outcome.plan.overview.costs["capacity_gw"].abs().to_dict()
    return fleets | {"optimised": build_fleet(best, outcome.replay.worst)}, []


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
