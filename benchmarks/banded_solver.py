"""One bus with its banded solver, against the joint solver on the same studies, in CPU seconds.

    python benchmarks/banded_solver.py ../shared/studies/us_two_stores.yaml [--only CASE...]

Run it twice: the first run compiles the kernels.
"""

import argparse
from contextlib import nullcontext
from copy import deepcopy
from math import inf
from pathlib import Path
from time import process_time
from unittest.mock import patch

import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.model.inputs import Inputs
from osemosys_intermittency.planning.one_bus import reliability

WAYS = {
    "as shipped": nullcontext(),
    "joint only": patch.object(Inputs, "bus", None),
    "banded only": patch.object(reliability, "JOINT_HOURS", inf),
}
SIZES = {"solar": 370, "wind": 365, "battery": 22, "hydrogen": 118}
PUMPED = {"capital_cost": 1200, "energy_cost": 30, "fixed_cost": 10, "efficiency": 0.78}
GAS = {"capital_cost": 900, "fixed_cost": 20, "variable_cost": 250, "life": 30}


def list_cases(keys: dict) -> dict[str, dict]:
    goal, fixed, larger = keys["reliability"], deepcopy(keys), deepcopy(keys)
    for name, given in (fixed["system"]["generators"] | fixed["system"]["storage"]).items():
        given["capacity"] = SIZES[name]
    larger["system"]["storage"]["pumped"] = PUMPED | {"hours": 20, "life": 50}
    larger["system"]["generators"]["gas"] = GAS
    others = {"gap": 1e-5, "compare_targets": [0.01, 0.001, 0.0001, 0.00001]}
    fine, loose = goal | others | {"compare_targets": []}, {"max_unserved_share": 0.001}
    outages = {"samples": 100, "technologies": {"hydrogen": {"rate": 0.05, "unit_size": 5}}}
    failing = {"weather_years": [2021], "reliability": loose | {"compare_targets": []}}
    return {
        "replay": fixed | {"reliability": None},
        "run": keys | {"reliability": goal | others},
        "time": keys | {"reliability": fine, "time": {"method": "clustered-days"}},
        "outages": keys | failing | {"outages": outages},
        "three-stores": larger | {"weather_years": [2020, 2021]},
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--only", nargs="+", metavar="CASE")
    options = parser.parse_args()
    keys = yaml.safe_load(options.study.read_text(encoding="utf-8"))
    cases = list_cases(keys | {"profiles": options.study.parent / keys["profiles"]})
    print("| Case | Solver | CPU s | Objective | Gap |\n|---|---|---|---|---|")
    for case in options.only or cases:
        for way in list(WAYS)[: 3 if case in ("run", "three-stores") else 2]:
            with WAYS[way]:
                start = process_time()
                found = (oi.replay if case == "replay" else oi.run)(cases[case]).summary
            figures = " | ".join(f"{found.get(key, 0):.7g}" for key in ("objective", "gap"))
            print(f"| {case} | {way} | {process_time() - start:.1f} | {figures} |", flush=True)
