"""The time structures on real weather, and the claims made for critical steps.

python benchmarks/time_structures.py FOLDER_OF_STUDIES [structures] [steps] [ratio] [speed]

The folder holds california.yaml, us_gas.yaml and france_gas.yaml. Each is planned on one weather
year, to serve all demand.
"""

import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.model.reslicing.slices import slice_study
from osemosys_intermittency.solvers.problem import Problem, SolverChoice

Keys = dict[str, Any]

PLACES = {  # The study, its weather year, and the latitude and longitude of its middle.
    "US": ("us_gas", 2019, 38.0, -97.0),
    "France": ("france_gas", 2010, 46.5, 2.5),
    "California": ("california", 2018, 34.1, -118.2),
}
SOLAR_LIMITS = (0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 1)
"""Limits on solar, as shares of what is built without one."""
ERRORS = ["cost_error", "capacity_error", "storage_error", "unserved_share"]


def study(folder: Path, place: str) -> Keys:
    name, year, latitude, longitude = PLACES[place]
    keys: Keys = yaml.safe_load((folder / f"{name}.yaml").read_text(encoding="utf-8"))
    keys.pop("reliability", None)
    critical = {"method": "critical-steps", "latitude": latitude, "longitude": longitude}
    return keys | {"profiles": folder / keys["profiles"], "weather_years": [year], "time": critical}


def structures(keys: Keys) -> pd.DataFrame:
    table = oi.compare(keys).structures
    more = [keys["time"] | {"evening_peak": True}, {"method": "critical-steps"}]
    named = dict(zip(["with the evening peak", "sun from the series"], more, strict=True))
    table = pd.concat([table, oi.compare(keys, structures=named).structures.iloc[:-1]])
    return table[["slices", "objective", "solar_ratio"]].join(100 * table[ERRORS])


def steps(keys: Keys) -> pd.DataFrame:
    """Errors in percent, over all start hours."""
    fixed = [
        {"method": "fixed-steps", "hours": hours, "values": values}
        for hours in (4, 7, 12)
        for values in ("averages", "snapshots")
    ]
    runs = oi.compare(keys, structures=[keys["time"], *fixed], each_start=True).runs
    errors = (100 * runs[ERRORS[:3]]).groupby(runs["structure"], sort=False)
    critical = runs.iloc[0][ERRORS[:2]].abs()
    nearer = (runs[ERRORS[:2]].abs() < critical).groupby(runs["structure"]).sum()
    table = errors.agg(["min", "mean", "max"])
    table.columns = [f"{error.split('_')[0]} {how}" for error, how in table.columns]
    return table.join(nearer.rename(columns=lambda error: f"nearer in {error.split('_')[0]}"))


def ratio(keys: Keys) -> pd.DataFrame:
    """Errors of critical steps in percent, as a limit on solar lowers the solar ratio."""
    system, rows = keys["system"], []
    built = oi.run(keys).summary["capacity"]["solar"]
    for cap in SOLAR_LIMITS:
        solar = system["generators"]["solar"] | {"max_capacity": cap * built}
        capped = keys | {"system": system | {"generators": system["generators"] | {"solar": solar}}}
        rows.append(oi.compare(capped, structures=[keys["time"]]).runs.iloc[0])
    return 100 * pd.DataFrame(rows, SOLAR_LIMITS)[["solar_ratio", *ERRORS]]


def speed(keys: Keys) -> pd.DataFrame:
    """CPU seconds in HiGHS, and seconds on the clock to translate the model."""
    rows = {}
    for name, structure in (("critical", keys["time"]), ("hourly", {"method": "hourly"})):
        inputs = read_inputs(keys | {"time": structure})
        start = time.perf_counter()
        problem = Problem(slice_study(inputs, SolverChoice()).dataset, load_model(None))
        translating, start = time.perf_counter() - start, time.process_time()
        objective = problem.solver.solve().objective
        solving = time.process_time() - start
        rows[name] = {"objective": objective, "translating": translating, "solving": solving}
    table = pd.DataFrame(rows).T
    table.loc["ratio"] = table.loc["hourly"] / table.loc["critical"]
    return table


def main() -> None:
    parts = {part.__name__: part for part in (structures, steps, ratio, speed)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[2:] or parts:
        for place in PLACES:
            table = parts[name](study(Path(sys.argv[1]).resolve(), place))
            print(f"\n{name}: {place}\n{table.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    main()
