"""The time of each stage on a national model of five zones and thirty years.

    python benchmarks/national.py ../shared/data/models/global_mekong [--out DIR] [--target SHARE]

The profiles are stand-ins: one generated year of US weather for every zone. The times say what
such a model takes. The plan says nothing about the Mekong.
"""

import argparse
from pathlib import Path

import osemosys_intermittency as oi

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("--out", type=Path)
    parser.add_argument("--target", type=float, help="repair the plan to this unserved share")
    options = parser.parse_args()
    study = {
        "profiles": {"generated": {"years": 1}},
        "model": {
            "data": options.model / "data",
            "config": options.model / "config.yaml",
            "demand": {"ELC*02": "demand"},
            "capacity_factor": {"PWRWO*": "wind", "PWRSPV*": "solar"},
            "compare_original": False,
        },
        "time": {"method": "clustered-days", "days": 4, "brackets": 3, "order": "none"},
        "reliability": options.target and {"max_unserved_share": options.target},
    }
    result = oi.run(study, options.out, progress=print)
    print(f"\n{result}\n\n| Stage | s |\n|---|---|")
    for stage, seconds in result.timings.items():
        print(f"| {stage} | {seconds:.1f} |")
