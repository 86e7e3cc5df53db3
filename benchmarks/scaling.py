"""The bundled example on 4 and on 40 generated years, and on two stores likewise.

python benchmarks/scaling.py
"""

import sys
import tempfile
from pathlib import Path

import yaml
from measuring import measure

from osemosys_intermittency.jobs.init import example_study

HYDROGEN = {"capital_cost": 2000, "energy_cost": 2, "efficiency": 0.4, "hours": 500, "life": 25}

if __name__ == "__main__":
    print("| Stores | 4 years | 40 years | Time grows | Memory grows |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        study, out = Path(name, "study.yaml"), Path(name, "out")
        keys = yaml.safe_load(example_study().read_text(encoding="utf-8"))
        for stores in ("one", "two"):
            runs = []
            for years in (1, 4, 40):  # The first run compiles the kernels.
                keys["profiles"]["generated"]["years"] = years
                study.write_text(yaml.safe_dump(keys), encoding="utf-8")
                command = [sys.executable, "-m", "osemosys_intermittency", "run", study]
                runs.append(measure([*command, "--out", out]))
            _, short, long = runs
            cells = [f"{run.seconds:.1f} s, {run.megabytes:.0f} MB" for run in (short, long)]
            growth = f"{long.seconds / short.seconds:.1f} | {long.megabytes / short.megabytes:.1f}"
            print(f"| {stores} | {' | '.join(cells)} | {growth} |", flush=True)
            keys["system"]["storage"]["hydrogen"] = HYDROGEN
            keys["system"]["generators"].pop("gas", None)
