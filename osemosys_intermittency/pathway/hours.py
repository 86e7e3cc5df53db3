"""A system's simulated fleet replayed hour by hour, beside the optimiser's plan for its year."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ..dispatch.metrics import Replay, measure
from ..errors import InfeasibleError, SolverError
from ..planning.costs import plan_table
from ..planning.inputs import Inputs
from ..planning.main_job import run_study
from ..planning.replay_job import dispatch_plan
from ..planning.stopwatch import Stopwatch
from ..profiles.record import Record
from ..study.schema import Study
from ..study.system import Demand, Generator, Storage, System
from ..study.units import UnitList
from .dispatch import flatten
from .inputs import PathwayInputs
from .sector import Role
from .simulation import Run, Year

DEMAND = "demand left"


@dataclass(frozen=True)
class Fleet:
    """A fleet and its hours. Hydro and must-run plant are the same in both, and are not in it."""

    plan: pd.DataFrame
    figures: dict[str, float]


def replayed_fleets(run: Run, date: int, read: PathwayInputs) -> tuple[dict[str, Fleet], list[str]]:
    """The `simulated` fleet and, if there is one, the `optimised`; and notes."""
    place = date - int(run.sector.years[0])
    year, demand = run.years[place], float(run.sector.mean_demand[place])
    record = _record(run, year, demand)
    if not (left := record[DEMAND].mean() * GW_PER_MW / demand):
        return {}, [f"In {date}, hydro and must-run plant leave no demand to replay."]
    system = priced_system(run, year, place)
    study, target = read.study, read.target
    allowed = {"max_unserved_share": target.max_unserved_share / left, "compare_targets": []}
    one_year = Study.model_construct(
        profiles=study.profiles,
        system=system,
        time=study.time,
        reliability=target.model_copy(update=allowed),
    )
    inputs = Inputs(one_year, str(date), (), record, None, UnitList((), {}, ()))

    def fleet(capacities: dict[str, float], replay: Replay) -> Fleet:
        twh = left * demand * TWH_PER_GW_YEAR
        output = {name: share * twh for name, share in replay.supply_shares.items()}
        plan = plan_table(system, capacities, output)
        variable = sum(output[name] for name, one in system.generators.items() if one.profile)
        generated = sum(output[name] for name in system.generators) + twh * (1 / left - 1)
        figures = {
            "annual_cost": float(plan["annual_cost_musd"].sum()),
            "unserved_share": replay.unserved_share * left,
            "lole_hours_per_year": replay.lole_hours_per_year,
            "wasted_share": replay.wasted_share,
            "variable_share": variable / generated,
        }
        return Fleet(plan, figures)

    built = dict(zip(run.sector.names, year.capacity, strict=True))
    sizes = {name: built[name] for name in system.generators}
    sizes |= dict.fromkeys(system.storage, year.position.curve.storage * demand)
    fleets = {"simulated": fleet(sizes, measure(dispatch_plan(inputs, record, sizes), record))}
    try:
        outcome = run_study(inputs, "highs", None, Stopwatch())
    except (InfeasibleError, SolverError) as failure:
        return fleets, [f"The optimiser has no plan for {date}: {failure}"]
    assert outcome.plan is not None and outcome.replay is not None
    best = outcome.plan["capacity_gw"].abs().to_dict()
    return fleets | {"optimised": fleet(best, outcome.replay)}, []


def _record(run: Run, year: Year, demand: float) -> Record:
    """Must-run plant and hydro are taken off demand, as the replay has no yearly energy limit."""
    sector, operator, weather = run.sector, run.operator, run.operator.curves.weather
    columns = {name: sector.record[name] for name in sector.sources}
    residual, taken = weather.residual(year.position.shares) * demand, np.zeros(len(sector.record))
    for place in np.argsort([plant.role.value for plant in sector.plants], kind="stable"):
        plant, power = sector.plants[place], year.capacity[place] * operator.firm_share[place]
        if plant.role is Role.SOLAR_THERMAL:
            columns[_own_profile(plant.name)] = shape = weather.shapes[place]
            residual -= year.capacity[place] * year.position.potential[place] * shape / shape.mean()
        elif plant.role is Role.MUST_RUN:
            taken += power * weather.shapes.get(place, 1.0)
        elif plant.role is Role.HYDRO:
            load: Floats = (residual - taken).clip(min=0)
            energy = year.capacity[place] * operator.load_factor[place]
            taken += flatten(load, np.full(len(load), 1 / len(load)), power, energy)
    columns[DEMAND] = (sector.demand_shape * demand - taken).clip(min=0) / GW_PER_MW
    return replace(sector.record, table=pd.DataFrame(columns, sector.record.time))


def _own_profile(name: str) -> str:
    return f"output of {name}"


def priced_system(run: Run, year: Year, place: int) -> System:
    """Every yearly cost of a new kW is given as its fixed cost. None runs for less than nothing."""
    prices, generators = year.prices, {}
    for row, plant in enumerate(run.sector.plants):
        if plant.role in (Role.HYDRO, Role.MUST_RUN):
            continue
        gw = year.capacity[row]
        most = max(plant.most[place], gw) if run.price_list.may_order[row] else gw
        generators[plant.name] = Generator(
            capacity=gw if plant.exogenous else None,
            min_capacity=min(plant.least[place], gw),
            max_capacity=most if np.isfinite(most) else None,
            fixed_cost=prices.capital[row] + prices.fixed[row] + prices.connection[row],
            variable_cost=max(prices.running[row], 0.0),
            profile=_own_profile(plant.name) if plant.role is Role.SOLAR_THERMAL else plant.profile,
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
            min_capacity=store.least[place],
            max_capacity=store.most[place] if np.isfinite(store.most[place]) else None,
        )
    return System.model_construct(
        demand=Demand(profile=DEMAND), generators=generators, storage=storage
    )
