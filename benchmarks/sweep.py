"""A sweep's speed on one and two workers, its memory, and what each case costs the client.

Run on two idle cores: python benchmarks/sweep.py
"""

import json
import sys
import tempfile
from pathlib import Path

from measuring import Measured, measure

SYSTEM = {
    "demand": {"profile": "demand", "annual_twh": 1600},
    "generators": {
        "solar": {"profile": "solar", "capital_cost": 800, "life": 25},
        "wind": {"profile": "wind", "capital_cost": 1400, "life": 25},
        "gas": {"capital_cost": 900, "variable_cost": 200, "life": 30},
    },
    "storage": {"battery": {"energy_cost": 160, "efficiency": 0.9, "hours": 6, "life": 15}},
}
CHILD = """
import json, sys, time
import osemosys_intermittency as oi

cpu = []
result = oi.sweep(
    sys.argv[1], sys.argv[2], workers=int(sys.argv[3]),
    counted=lambda done, total: cpu.append(time.process_time()),
)
assert result.summary["status"] == "done" and not result.reused
print(json.dumps({"cases": result.timings["cases"], "client": cpu[-1] - cpu[0]}))
"""
FEW, MANY = 20, 200


def sweep(folder: Path, cases: int, workers: int) -> Measured:
    """Each case slices a year of weather into seasons, solves the model and replays the plan."""
    random = {"system.storage.battery.energy_cost": {"low": 80, "high": 240}}
    study = {"profiles": {"generated": {"years": 1}}, "system": SYSTEM}
    study |= {"time": {"method": "seasons"}, "sweep": {"samples": cases, "random": random}}
    (folder / "study.yaml").write_text(json.dumps(study), encoding="utf-8")
    return measure([sys.executable, "-c", CHILD, folder, folder / f"{cases}-{workers}", workers])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        runs = {size: sweep(folder, *size) for size in ((FEW, 2), (MANY, 2), (MANY, 1))}
        one, two = ((folder / f"{MANY}-{n}" / "cases.csv").read_bytes() for n in (1, 2))
        kept = sum(file.stat().st_size for file in (folder / f"{MANY}-1.cases").iterdir())
    assert one == two
    inside = {size: json.loads(run.output) for size, run in runs.items()}

    print("| Cases | Workers | Whole sweep, s | Its cases, s | Peak memory of all processes, MB |")
    print("|---|---|---|---|---|")
    for (cases, workers), run in runs.items():
        seconds = f"{run.seconds:.1f} | {inside[cases, workers]['cases']:.1f}"
        print(f"| {cases} | {workers} | {seconds} | {run.megabytes:.0f} |")

    alone, pair = runs[MANY, 1], runs[MANY, 2]
    case, client = (inside[MANY, 1][name] / MANY for name in ("cases", "client"))
    figures = {
        "Speed of two workers over one, whole sweep": f"{alone.seconds / pair.seconds:.2f}",
        f"Memory of {MANY} cases over {FEW}": f"{pair.megabytes / runs[FEW, 2].megabytes:.2f}",
        "Time of a case on one worker": f"{case:.2f} s",
        "CPU time of a case in the client and scheduler together": f"{1000 * client:.0f} ms",
        "Memory of a worker": f"{pair.megabytes - alone.megabytes:.0f} MB",
        "Disk for a finished case": f"{kept / MANY / 1000:.1f} kB",
    }
    print("\n| Figure | Measured |\n|---|---|")
    for name, figure in figures.items():
        print(f"| {name} | {figure} |")


if __name__ == "__main__":
    main()
