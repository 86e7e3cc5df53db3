"""A `system` study as one optimisation over all its hours, sharing no code with the package.

    python benchmarks/hourly_lp.py compact|pypsa STUDY [CAPACITIES_AS_JSON]

Prints the objective and the capacities as JSON. With capacities, it judges that plan: its least
cost within the allowance, and the least that it leaves unserved.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
import pandas as pd
import yaml
from scipy import sparse


@dataclass(frozen=True)
class Case:
    """In GW and GWh, with costs as they count in the objective of a one-year OSeMOSYS model."""

    hours: pd.DataFrame
    demand: np.ndarray
    generators: dict[str, dict]
    stores: dict[str, dict]
    allowance: float


def read_case(path: Path) -> Case:
    study = yaml.safe_load(path.read_text(encoding="utf-8"))
    hours = pd.read_csv(path.parent / study["profiles"], index_col="time", parse_dates=True)
    if "weather_years" in study:
        hours = hours[hours.index.year.isin(study["weather_years"])]
    system = study["system"]
    rate, shape = system["discount_rate"], hours[system["demand"]["profile"]].to_numpy()
    demand = shape / shape.mean() * system["demand"]["annual_twh"] / 8.76

    def priced(given: dict) -> dict:
        capital = given.get("capital_cost", 0) + given.get("energy_cost", 0) * given.get("hours", 0)
        annuity = rate / (1 - (1 + rate) ** -given["life"])
        return given | {
            "per_gw": capital * annuity / (1 + rate) + given["fixed_cost"] / (1 + rate) ** 0.5,
            "per_gwh": given.get("variable_cost", 0) * 8.76 / len(hours) / (1 + rate) ** 0.5,
        }

    generators, stores = (
        {name: priced(given) for name, given in system.get(kind, {}).items()}
        for kind in ("generators", "storage")
    )
    allowance = study["reliability"]["max_unserved_share"] * demand.sum()
    return Case(hours, demand, generators, stores, allowance)


def compact(case: Case, fixed: dict[str, float] | None = None, costs: bool = True) -> dict:
    """Wind and solar have no hourly variables. Without `costs`, the least unserved energy."""
    count, units = len(case.demand), case.generators | case.stores
    each, later = sparse.identity(count), sparse.eye(count, k=-1) + sparse.eye(count, k=count - 1)
    ones = np.ones((count, 1))
    prices = {name: [unit["per_gw"] * costs] for name, unit in units.items()}
    prices["unserved"] = np.full(count, 0.0 if costs else 1.0)
    balance, rows = {"unserved": each}, []
    for name, unit in units.items():
        if "profile" in unit:
            balance[name] = case.hours[[unit["profile"]]].to_numpy()
            continue
        gives, gains, level = (f"{name} {part}" for part in ("gives", "gains", "level"))
        prices[gives], balance[gives] = np.full(count, unit["per_gwh"] * costs), each
        rows.append(({gives: each, name: -ones}, -np.inf, 0))
        if name in case.stores:
            prices[gains] = prices[level] = np.zeros(count)
            balance[gains] = -each / unit["efficiency"]
            rows.append(({gains: each, name: -ones}, -np.inf, 0))
            rows.append(({level: each, name: -unit["hours"] * ones}, -np.inf, 0))
            rows.append(({level: each - later, gains: -each, gives: each}, 0, 0))
    rows.append((balance, case.demand, np.inf))
    if costs:
        rows.append(({"unserved": ones.T}, -np.inf, case.allowance))

    blocks = [
        [sparse.coo_array(row[name]) if name in row else None for name in prices]
        for row, _, _ in rows
    ]
    matrix, cost = sparse.block_array(blocks, format="csr"), np.concatenate(list(prices.values()))
    heights = [next(iter(row.values())).shape[0] for row, _, _ in rows]
    lower, upper = (
        np.concatenate([np.broadcast_to(r[side], n) for r, n in zip(rows, heights, strict=True)])
        for side in (1, 2)
    )
    least, most = np.zeros(len(cost)), np.full(len(cost), np.inf)
    if fixed:
        least[: len(units)] = most[: len(units)] = [fixed[name] for name in units]

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")
    solver.addVars(len(cost), least, most)
    solver.changeColsCost(len(cost), np.arange(len(cost)), cost)
    solver.addRows(len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return {"objective": None}
    capacity = dict(zip(units, solver.getSolution().col_value, strict=False))
    return {"objective": solver.getObjectiveValue(), "capacity": capacity}


def with_pypsa(case: Case) -> dict:
    import pypsa

    network = pypsa.Network(snapshots=range(len(case.demand)))
    network.add("Bus", "grid")
    network.add("Load", "demand", bus="grid", p_set=case.demand)
    network.add(
        "Generator", "unserved", bus="grid", p_nom=case.demand.max(), e_sum_max=case.allowance
    )
    for name, unit in (case.generators | case.stores).items():
        if name in case.stores:
            kind, loss = "StorageUnit", unit["efficiency"]
            own = {"max_hours": unit["hours"], "efficiency_store": loss, "p_min_pu": -1 / loss}
            own["cyclic_state_of_charge"] = True
        else:
            available = case.hours[unit["profile"]].to_numpy() if "profile" in unit else 1.0
            kind, own = "Generator", {"p_max_pu": available}
        costs = {"capital_cost": unit["per_gw"], "marginal_cost": unit["per_gwh"]}
        network.add(kind, name, bus="grid", p_nom_extendable=True, **costs, **own)
    network.optimize(
        solver_name="highs", solver_options={"solver": "simplex", "output_flag": False}
    )
    sizes = pd.concat([network.generators.p_nom_opt, network.storage_units.p_nom_opt])
    return {"objective": network.objective, "capacity": sizes.drop("unserved").to_dict()}


def judge(case: Case, capacity: dict[str, float]) -> dict:
    unserved = compact(case, capacity, costs=False)["objective"]
    cost = compact(case, capacity)["objective"] if unserved <= case.allowance * 1.001 else None
    return {"objective": cost, "unserved_share": unserved / case.demand.sum()}


if __name__ == "__main__":
    method, study, *plan = sys.argv[1:]
    case = read_case(Path(study))
    if plan:
        print(json.dumps(judge(case, json.loads(plan[0]))))
    else:
        print(json.dumps(with_pypsa(case) if method == "pypsa" else compact(case)))
