"""The hourly linear programme, stated in PuLP from the definitions alone, to check ours against."""

import pulp


def hourly_lp(demand, generators, stores, allowances=None, start=None):
    """The least yearly-weighted cost or, without `allowances`, the least unserved energy.

    A generator is a dict of `availability` (by hour), `cost` (for each GWh), `size` (least, most)
    and `price` (for each GW). A store has `hours` and `efficiency` in place of `availability`.
    `allowances` lists (hours, energy). Returns None if there is no feasible plan.
    """
    lp, hours = pulp.LpProblem("hourly"), range(len(demand))

    def by_hour(name):
        return [lp.add_variable(f"{name}_{t}", 0) for t in hours]

    unserved, costs, supply = by_hour("unserved"), [], [[] for _ in hours]
    for n, unit in enumerate([*generators, *stores]):
        size, gives = lp.add_variable(f"size_{n}", *unit["size"]), by_hour(f"gives_{n}")
        costs += [unit.get("price", 0) * size, unit.get("cost", 0) * pulp.lpSum(gives)]
        if "availability" in unit:
            for t in hours:
                most = float(unit["availability"][t]) * size
                lp += gives[t] == most if unit.get("must_run") else gives[t] <= most
                supply[t].append(gives[t])
            continue
        gains, level = by_hour(f"gains_{n}"), by_hour(f"level_{n}")
        for t in hours:
            before = level[t - 1] if t or start is None else start * unit["hours"] * size
            lp += level[t] == before + gains[t] - gives[t]
            lp += level[t] <= unit["hours"] * size
            lp += gives[t] <= size
            lp += gains[t] <= size
            supply[t] += [gives[t], -(1 / unit["efficiency"]) * gains[t]]
    for t in hours:
        lp += pulp.lpSum(supply[t]) + unserved[t] >= float(demand[t])
    for span, energy in allowances or ():
        lp += pulp.lpSum(unserved[t] for t in span) <= energy
    objective = pulp.lpSum(costs if allowances else unserved)
    lp += objective + 0 * unserved[0]
    # Presolve would round a size of 1e-8 to nothing, and call a plan that needs it infeasible.
    lp.solve(pulp.HiGHS(msg=False, presolve="off"))
    return objective.value() if lp.status == pulp.LpStatusOptimal else None


def of_power_system(system, **options):
    """The programme of a replay's system, with its capacities fixed."""
    generators = [
        {
            "availability": g.availability,
            "cost": 0 if g.must_run else g.cost,
            "size": (g.capacity, g.capacity),
        }
        for g in system.generators
    ]
    stores = [{**vars(s), "size": (s.capacity, s.capacity)} for s in system.stores]
    return hourly_lp(system.demand, generators, stores, **options)
