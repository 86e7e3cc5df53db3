"""One year's replay within operating limits, beside PyPSA's linearised unit commitment on HiGHS.

    python benchmarks/operation.py HOURLY.csv [--year 2017] [--limit SECONDS]

The file needs `demand` in MW, `wind` and `solar`. The fleet is about Spain's, with more wind, solar
and batteries. PyPSA has no reserve, and ties its own ramps to commitment, so those rows and the
floor on synchronous output are added to its model. Its starts are no cycle, which may save a few.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml
from measuring import measure

THERMAL = {
    "nuclear": (7, 8, {"min_output": 0.7, "start_cost": 500, "ramp": 0.05, "reserve_share": 0}),
    "coal": (6, 45, {"min_output": 0.4, "start_cost": 120, "ramp": 0.3, "reserve_share": 0.1}),
    "ccgt": (25, 60, {"min_output": 0.4, "start_cost": 60, "reserve_share": 0.3}),
    "biomass": (1.5, 70, {"min_output": 0.35, "start_cost": 80, "reserve_share": 0.1}),
}
"""GW, USD/MWh and limits."""
WEATHER = {"wind": 40, "solar": 40}
BATTERY = {"capacity": 8, "hours": 4, "efficiency": 0.85}
RESERVE, SYNCHRONOUS = {"demand": 0.05, "wind_and_solar": 0.05, "hours": 1}, 0.2


def write_study(hours: Path, year: int) -> dict:
    generators = {n: {"capacity": gw, "variable_cost": c} for n, (gw, c, _) in THERMAL.items()}
    generators |= {name: {"capacity": gw, "profile": name} for name, gw in WEATHER.items()}
    system = {"demand": {"profile": "demand"}, "generators": generators}
    plants = {name: own[2] for name, own in THERMAL.items()}
    return {
        "profiles": str(hours.resolve()),
        "weather_years": [year],
        "system": system | {"storage": {"battery": BATTERY}},
        "operation": {"reserve": RESERVE, "min_synchronous_share": SYNCHRONOUS, "plants": plants},
    }


def solve_with_pypsa(file: Path, year: int) -> float:
    """The year's cost in million USD. Power is in GW, so its money is in thousands."""
    import pypsa

    hours = pd.read_csv(file, index_col=0, parse_dates=True).loc[str(year)]
    hours.index = hours.index.tz_localize(None).rename("snapshot")
    network, demand = pypsa.Network(), hours["demand"] / 1e3
    network.set_snapshots(hours.index)
    network.add("Bus", "grid")
    network.add("Load", "demand", bus="grid", p_set=demand)
    network.add("Generator", "spill", bus="grid", p_nom=200, p_min_pu=-1, p_max_pu=0)
    for name, gw in WEATHER.items():
        network.add("Generator", name, bus="grid", p_nom=gw, p_max_pu=hours[name])
    for name, (gw, price, own) in THERMAL.items():
        commitment = {"p_min_pu": own["min_output"], "start_up_cost": own["start_cost"] * gw}
        network.add(
            "Generator", name, bus="grid", p_nom=gw, marginal_cost=price, committable=True,
            **commitment,
        )  # fmt: skip
    size, efficiency = BATTERY["capacity"], BATTERY["efficiency"]
    network.add(
        "StorageUnit", "battery", bus="grid", p_nom=size, p_min_pu=-1 / efficiency,
        max_hours=BATTERY["hours"], efficiency_store=efficiency, cyclic_state_of_charge=True,
    )  # fmt: skip
    model = network.optimize.create_model(linearized_unit_commitment=True)

    def read(variable: str, name: str):
        return model[variable].sel(name=name, drop=True)

    held = {n: model.add_variables(0, coords=[hours.index], name=n) for n in (*THERMAL, "battery")}
    for name, (gw, _, own) in THERMAL.items():
        output, online = read("Generator-p", name), gw * read("Generator-status", name)
        model.add_constraints(output + held[name] - online <= 0)
        model.add_constraints(held[name] - own["reserve_share"] * online <= 0)
        for sign in (1, -1) if "ramp" in own else ():
            model.add_constraints(sign * (output - output.roll(snapshot=1)) <= own["ramp"] * gw)
    gives, takes, level = (
        read(f"StorageUnit-{name}", "battery")
        for name in ("p_dispatch", "p_store", "state_of_charge")
    )
    model.add_constraints(gives + efficiency * takes + held["battery"] <= size)
    model.add_constraints(level - RESERVE["hours"] * held["battery"] >= 0)
    available = sum(gw * hours[name] for name, gw in WEATHER.items())
    needed = RESERVE["demand"] * demand + RESERVE["wind_and_solar"] * available
    model.add_constraints(sum(held.values()) >= needed)
    model.add_constraints(sum(read("Generator-p", n) for n in THERMAL) >= SYNCHRONOUS * demand)
    model.solve("highs", output_flag=False)
    return model.objective.value / 1e3


def compare(file: Path, year: int, limit: float, folder: Path) -> None:
    study, out = folder / "study.yaml", folder / "out"
    study.write_text(yaml.safe_dump(write_study(file, year), sort_keys=False), encoding="utf-8")
    command = [sys.executable, "-m", "osemosys_intermittency", "replay", study, "--out", out]
    ours = sorted((measure(command) for _ in range(3)), key=lambda one: one.seconds)[1]
    summary = json.loads((out / "summary.json").read_bytes())
    print(
        f"Ours: {summary['annual_cost']:,.2f} MUSD, short by {summary['short_share']:.1e}, in "
        f"{ours.seconds:.1f} s and {ours.megabytes:.0f} MB"
    )
    theirs = measure([sys.executable, __file__, file, "--year", year, "--pypsa"], limit)
    cost = theirs.output.split()[-1] if theirs.output else "no answer"
    print(f"PyPSA: {cost} MUSD in {theirs.seconds:.1f} s and {theirs.megabytes:.0f} MB")
    print(f"Ours is {theirs.seconds / ours.seconds:.1f} times as fast.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--year", type=int, default=2017)
    parser.add_argument("--limit", type=float, default=1800, help="PyPSA's seconds")
    parser.add_argument("--pypsa", action="store_true", help="only print PyPSA's cost")
    options = parser.parse_args()
    if options.pypsa:
        print(f"{solve_with_pypsa(options.file, options.year):,.2f}")
    else:
        with tempfile.TemporaryDirectory() as temporary:
            compare(options.file, options.year, options.limit, Path(temporary))
