"""Small random models, and their answers from the MathProg model with every hour as a slice.

The hourly data set is written out here by hand, and shares no code with the hourly problem.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.standard import complete, parameter
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.base import SolverStatus
from osemosys_intermittency.solvers.problem import Problem

YEARS, REGIONS, UNIT = (2030, 2031), ("A", "B"), 31.536
HOURS = 48
DEAR = 3e4
GRIDS = ("ELC", "ELC_TOWN")
BUILT = ("GAS", "CHP", "WIND", "PV", "DAM", "BATTERY", "LINE", "BOILER", "ELECTROLYSER")
MAPPING = {
    "demand": {"ELC*": "demand"},
    "capacity_factor": {"WIND": "wind", "PV": "solar"},
    "keep_yield": False,
    "backstops": ["BACKSTOP"],
    "flexible": {"ELECTROLYSER": "year"},
    "compare_original": False,
}


@dataclass
class Case:
    rows: dict
    weather: pd.DataFrame
    hydro: tuple
    heat: tuple
    plan: dict

    def on_own_slices(self):
        is_day = np.array([True, False])
        return self._dataset(["DAY", "NIGHT"], is_day, {"wind": 0.3, "solar": 0.2, "demand": 1.0})

    def on_every_hour(self, more):
        names, hour = [f"H{n}" for n in range(HOURS)], self.weather.index.hour
        calendar = {
            "CalendarStorage": [("CELLS", 1), ("LAKE", 1)],
            "TypeOfPeriod": [(1, 1)],
            "PeriodTypeOfSlice": [(name, 1) for name in names],
            "PlaceInPeriod": [(name, n + 1) for n, name in enumerate(names)],
            "HoursInPeriod": [(name, 1) for name in names],
        }
        data = self._dataset(names, (hour >= 6) & (hour < 18), self.weather, calendar | more)
        return data.changed({"PERIOD": [1], "PERIOD_TYPE": [1]})

    def _dataset(self, names, is_day, series, more=None):
        rows, count = defaultdict(list, {k: list(v) for k, v in self.rows.items()}), len(names)
        demand = np.broadcast_to(series["demand"], count)
        heat = np.where(is_day, *self.heat)
        shapes = {
            ("CapacityFactor", "WIND"): series["wind"],
            ("CapacityFactor", "PV"): series["solar"],
            ("CapacityFactor", "RIVER"): np.where(is_day, *self.hydro),
            ("SpecifiedDemandProfile", "HEAT"): heat / heat.sum(),
            **{("SpecifiedDemandProfile", fuel): demand / demand.sum() for fuel in GRIDS},
        }
        for year in YEARS:
            rows["YearSplit"] += [(name, year, 1 / count) for name in names]
            rows["DaySplit"] += [(bracket, year, 0.5 / 365) for bracket in (1, 2)]
            rows["DaysInDayType"].append((1, 1, year, 7))
            for (table, member), values in shapes.items():
                by_slice = list(zip(names, np.broadcast_to(values, count), strict=True))
                rows[table] += [(r, member, n, year, v) for r in REGIONS for n, v in by_slice]
        for name, day in zip(names, is_day, strict=True):
            rows["Conversionls"].append((name, 1, 1))
            rows["Conversionld"].append((name, 1, 1))
            rows["Conversionlh"].append((name, 2 - int(day), 1))
        for name, given in (more or {}).items():
            keys = {row[:-1] for row in given}
            rows[name] = [row for row in rows[name] if row[:-1] not in keys] + given
        sets = {
            "REGION": REGIONS,
            "YEAR": YEARS,
            "TECHNOLOGY": (*BUILT, "WELL", "RIVER", "IMPORT", "BACKSTOP"),
            "FUEL": ("FUEL", *GRIDS, "HEAT", "H2"),
            "EMISSION": ("CO2",),
            "STORAGE": ("CELLS", "LAKE"),
            "MODE_OF_OPERATION": (1, 2),
            "TIMESLICE": tuple(names),
            "SEASON": (1,),
            "DAYTYPE": (1,),
            "DAILYTIMEBRACKET": (1, 2),
        }
        return complete(Dataset(sets, {name: parameter(name, own) for name, own in rows.items()}))

    def demand(self):
        """Of electricity, by year."""
        rows = [row for row in self.rows["SpecifiedAnnualDemand"] if row[1] in GRIDS]
        return np.array([sum(row[3] for row in rows if row[2] == year) for year in YEARS])


def draw_case(seed):
    random, rows = np.random.default_rng(seed), defaultdict(list)
    number = random.uniform

    def maybe(chance=0.5):
        return random.random() < chance

    for region in REGIONS:

        def once(name, *key, value, region=region):
            rows[name].append((region, *key, value))

        def yearly(name, *key, value, region=region):
            rows[name] += [(region, *key, year, value * number(0.9, 1.1)) for year in YEARS]

        def mode(name, place, gives=None, takes=None, cost=0.0, region=region):
            yearly("VariableCost", name, place, value=cost)
            for table, ratios in (("OutputActivityRatio", gives), ("InputActivityRatio", takes)):
                for fuel, ratio in (ratios or {}).items():
                    rows[table] += [(region, name, fuel, place, year, ratio) for year in YEARS]

        for name in (*BUILT, "WELL", "RIVER", "IMPORT", "BACKSTOP"):
            once("CapacityToActivityUnit", name, value=UNIT)
            once("OperationalLife", name, value=int(random.integers(1, 30)))
        for name in BUILT:
            yearly("CapitalCost", name, value=number(100, 1200))
            yearly("FixedCost", name, value=number(0, 30))
            yearly("ResidualCapacity", name, value=number(0, 0.2) * maybe())
        once("DiscountRate", value=0.06)
        once("DiscountRateIdv", "WIND", value=number(0.03, 0.1))
        once("DepreciationMethod", value=1 + maybe())

        mode("WELL", 1, {"FUEL": 1}, cost=number(3, 10))
        mode("IMPORT", 1, {"H2": 1}, cost=number(30, 60))
        mode("IMPORT", 2, {"HEAT": 1}, cost=number(30, 60))
        mode("GAS", 1, {"ELC": 1}, {"FUEL": 2}, number(0, 2))
        mode("CHP", 1, {"ELC_TOWN": 1}, {"FUEL": 2.5}, 1)
        mode("CHP", 2, {"ELC_TOWN": 0.6, "HEAT": 1.2}, {"FUEL": 2.5}, 1)
        mode("BOILER", 1, {"HEAT": 1}, {"FUEL": 1.2})
        mode("WIND", 1, {"ELC": 1})
        mode("PV", 1, {"ELC": 0.3, "ELC_TOWN": 0.7})
        mode("DAM", 1, {"ELC": 1}, cost=number(0, 1))
        mode("LINE", 1, {"ELC_TOWN": 0.95}, {"ELC": 1})
        mode("LINE", 2, {"ELC": 0.95}, {"ELC_TOWN": 1})
        mode("BATTERY", 1, takes={"ELC": 1.15})
        mode("BATTERY", 2, {"ELC": 1}, cost=number(0, 1))
        mode("ELECTROLYSER", 1, {"H2": 0.7}, {"ELC": 1})
        for place, fuel in enumerate(GRIDS, start=1):
            mode("BACKSTOP", place, {fuel: 1}, cost=DEAR)
        once("TechnologyToStorage", "BATTERY", "CELLS", 1, value=1)
        once("TechnologyFromStorage", "BATTERY", "CELLS", 2, value=1)
        once("TechnologyToStorage", "RIVER", "LAKE", 1, value=1)
        once("TechnologyFromStorage", "DAM", "LAKE", 1, value=1)
        rows["ResidualCapacity"] += [(region, "RIVER", year, 0.3) for year in YEARS]
        rows["TotalAnnualMaxCapacity"] += [(region, "RIVER", year, 0.3) for year in YEARS]
        for store in ("CELLS", "LAKE"):
            yearly("ResidualStorageCapacity", store, value=number(0, 0.003))
            yearly("CapitalCostStorage", store, value=number(1e4, 6e4))
            yearly("MinStorageCharge", store, value=number(0, 0.3) * maybe())
            once("OperationalLifeStorage", store, value=15)
            once("DiscountRateStorage", store, value=0.05)
            once("StorageLevelStart", store, value=0)
            once("StorageMaxChargeRate", store, value=number(3, 10) if maybe(0.3) else -1)
            once("StorageMaxDischargeRate", store, value=number(3, 10) if maybe(0.3) else -1)

        for fuel, most in (("ELC", 25), ("ELC_TOWN", 12), ("HEAT", 8)):
            yearly("SpecifiedAnnualDemand", fuel, value=number(0.3, 1) * most)
        yearly("AccumulatedAnnualDemand", "H2", value=number(0, 4))
        yearly("EmissionActivityRatio", "WELL", "CO2", 1, value=0.05)
        yearly("EmissionsPenalty", "CO2", value=number(0, 60) * maybe())
        yearly("AnnualExogenousEmission", "CO2", value=0.1)
        once("ModelPeriodExogenousEmission", "CO2", value=0.1)
        rows["RETagFuel"] += [(region, fuel, year, 1) for fuel in GRIDS for year in YEARS]
        rows["RETagTechnology"] += [(region, "WIND", year, 1) for year in YEARS]
        limits = [
            (yearly, "AnnualEmissionLimit", ("CO2",), number(0.5, 2)),
            (once, "ModelPeriodEmissionLimit", ("CO2",), number(1, 4)),
            (yearly, "AvailabilityFactor", ("GAS",), number(0.3, 0.9)),
            (yearly, "TotalTechnologyAnnualActivityUpperLimit", ("WELL",), number(10, 40)),
            (yearly, "TotalTechnologyAnnualActivityUpperLimit", ("LINE",), number(1, 8)),
            (yearly, "TotalTechnologyAnnualActivityLowerLimit", ("CHP",), number(0.2, 1)),
            (once, "TotalTechnologyModelPeriodActivityUpperLimit", ("DAM",), number(1, 8)),
            (once, "TotalTechnologyModelPeriodActivityLowerLimit", ("GAS",), number(0.2, 1)),
            (yearly, "REMinProductionTarget", (), number(0.05, 0.3)),
            (yearly, "TotalAnnualMaxCapacity", ("PV",), number(1.8, 3)),
            (yearly, "TotalAnnualMaxCapacityInvestment", ("WIND",), number(1.5, 3)),
            (yearly, "TotalAnnualMinCapacity", ("CHP",), 0.08),
            (yearly, "TotalAnnualMinCapacityInvestment", ("PV",), 0.08),
        ]
        for give, name, key, value in limits:
            if maybe(0.4):
                give(name, *key, value=value)
    # What is not served counts neither for a renewable target nor against it.
    rows["RETagTechnology"] += [(r, "BACKSTOP", y, s) for r, y, s in rows["REMinProductionTarget"]]
    for fuel in ("ELC", "FUEL"):
        if maybe():
            rows["TradeRoute"] += [(*pair, fuel, y, 1) for pair in ("AB", "BA") for y in YEARS]

    time = pd.date_range("2021-04-01", periods=HOURS, freq="h", name="time")
    sun = np.sin((time.hour.to_numpy() - 5.5) * np.pi / 12).clip(min=0)
    table = {
        "demand": number(600, 1400, HOURS),
        "wind": number(0, 1, HOURS // 6).repeat(6) * number(0.6, 1, HOURS),
        "solar": sun * number(0.3, 1, HOURS),
    }
    plan = {
        (r, name, y): round(number(0.1, 0.6), 3) for r in REGIONS for name in BUILT for y in YEARS
    }
    shapes = [tuple(number(0.2, 1, 2)) for _ in range(2)]
    return Case(dict(rows), pd.DataFrame(table, time).round(4), *shapes, plan)


def replay_every_hour(case):
    """The shortage in each year and the cost, with the case's plan and no new storage, or None."""
    fixed = [(*key, value) for key, value in case.plan.items()]
    more = {"TotalAnnualMinCapacityInvestment": fixed, "TotalAnnualMaxCapacityInvestment": fixed}
    # Unserved energy is to weigh the same in each year, so discounting is undone.
    dear = {year: DEAR * 1.06 ** (year - YEARS[0]) for year in YEARS}
    more["VariableCost"] = [
        (r, "BACKSTOP", m, *own) for r in REGIONS for m in (1, 2) for own in dear.items()
    ]
    more["TotalAnnualMaxCapacity"] = [(r, "PV", year, -1) for r in REGIONS for year in YEARS]
    problem = Problem(case.on_every_hour(more), load_model(None))
    for column in problem.matrix.columns("NewStorageCapacity").values():
        problem.matrix.column_upper[column] = 0
    solution = problem.solver.solve()
    if solution.status is not SolverStatus.OPTIMAL:
        return None
    shed = np.zeros(len(YEARS))
    paid = 0.0
    for key, column in problem.matrix.columns("TotalAnnualTechnologyActivityByMode").items():
        if key[1] == "BACKSTOP":
            shed[YEARS.index(key[3])] += solution.values[column]
            paid += solution.values[column] * problem.matrix.cost[column]
    return shed / case.demand(), solution.objective - paid


def plan_every_hour(case, target):
    """The least cost at which each year leaves no more than the target unserved."""
    free = [(r, "BACKSTOP", m, y, 0) for r in REGIONS for m in (1, 2) for y in YEARS]
    problem = Problem(case.on_every_hour({"VariableCost": free}), load_model(None))
    columns = problem.matrix.columns("TotalAnnualTechnologyActivityByMode")
    for year, demand in zip(YEARS, case.demand(), strict=True):
        own = [j for key, j in columns.items() if key[1] == "BACKSTOP" and key[3] == year]
        uses = [j for key, j in columns.items() if key[1] == "ELECTROLYSER" and key[3] == year]
        weights = [-1.0] * len(own) + [target] * len(uses)
        problem.solver.add_row(own + uses, weights, -target * demand)
    solution = problem.solver.solve()
    return solution.objective if solution.status is SolverStatus.OPTIMAL else None
