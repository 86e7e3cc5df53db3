"""Samples a second on the IEEE RTS-79 beside assetra, and memory as the samples grow.

python benchmarks/outages.py [--assetra PYTHON] [--data FOLDER]

PYTHON is an interpreter that has assetra, by default this one. Each run is a process of its own,
timed after a short one that loads or compiles what it needs.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from osemosys_intermittency.dispatch.bus import build_bus_system

Job = Callable[[int], tuple[float, float]]
"""From a number of samples to the hours and the MWh lost in a year."""

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "hourly"
RUNS = [
    ("assetra", 1, 250),
    ("assetra", 1, 1000),
    ("ours", 1, 100_000),
    ("ours", 2, 10_000),
    ("ours", 2, 100_000),
    ("ours", 2, 400_000),
]


def ours(data: Path) -> Job:
    from osemosys_intermittency.adequacy.adequacy import assess
    from osemosys_intermittency.adequacy.bus import as_network
    from osemosys_intermittency.model.read import read_inputs
    from osemosys_intermittency.study.outages import Outages

    system = {"demand": {"profile": "demand"}, "units": data / "rts79_units.csv"}
    inputs = read_inputs({"profiles": data / "rts79_load.csv", "system": system})
    record, units = inputs.record, inputs.listed.units
    network = as_network(build_bus_system(inputs, record), record)

    def job(samples: int) -> tuple[float, float]:
        found = assess(network, record, Outages(samples=samples), units=units).summary()
        return found["lole_hours_per_year"], found["eue_mwh_per_year"]

    return job


def assetra(data: Path) -> Job:
    import xarray as xr
    from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit

    load = pd.read_csv(data / "rts79_load.csv", index_col="time", parse_dates=True)["demand"]
    demand, builder = xr.DataArray(load), EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, demand))
    for number, unit in enumerate(pd.read_csv(data / "rts79_units.csv").itertuples(), start=1):
        hourly = (xr.full_like(demand, x) for x in (unit.capacity_mw, unit.forced_outage_rate))
        builder.add_unit(StochasticUnit(number, unit.capacity_mw, *hourly))
    system = builder.build()

    def job(samples: int) -> tuple[float, float]:
        simulation = ProbabilisticSimulation(load.index[0], load.index[-1], samples)
        simulation.assign_energy_system(system)
        simulation.run()
        return LossOfLoadHours(simulation).evaluate(), ExpectedUnservedEnergy(simulation).evaluate()

    return job


def measure(job: Job, samples: int) -> dict[str, float]:
    """Memory is the peak of what Python and numpy allocate, in a second run."""
    job(2)
    wall, cpu = time.perf_counter(), time.process_time()
    hours, mwh = job(samples)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    tracemalloc.start()
    job(samples)
    return {
        "a second": samples / wall,
        "a CPU second": samples / cpu,
        "cores busy": cpu / wall,
        "MB": tracemalloc.get_traced_memory()[1] / 2**20,
        "hours": float(hours),
        "MWh": float(mwh),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--assetra", default=sys.executable, metavar="PYTHON")
    parser.add_argument("--data", default=DATA, type=Path, metavar="FOLDER")
    parser.add_argument("--one", nargs=2, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.one:
        job = {"ours": ours, "assetra": assetra}[given.one[0]](given.data)
        print(json.dumps(measure(job, int(given.one[1]))))
        return

    rows = {}
    for tool, threads, samples in RUNS:
        python = given.assetra if tool == "assetra" else sys.executable
        command = [
            python,
            "-Wignore",
            __file__,
            "--data",
            str(given.data),
            "--one",
            tool,
            str(samples),
        ]
        environment = os.environ | {"NUMBA_NUM_THREADS": str(threads)}
        rows[tool, threads, samples] = json.loads(subprocess.check_output(command, env=environment))
    table = pd.DataFrame(rows).T.rename_axis(["tool", "threads", "samples"])
    print(table.round(2).to_string())
    rates = table[["a second", "a CPU second"]]
    print("\nOurs on two threads over assetra at its best:")
    print((rates.loc[RUNS[-1]] / rates.loc["assetra"].max()).round().to_string())


if __name__ == "__main__":
    main()
