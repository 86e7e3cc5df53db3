"""A sweep's speed on one and two workers, its memory, and what each case costs the client.

Run on two idle cores: python benchmarks/sweep.py
On a machine that lacks them, add --one-worker.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SYSTEM = {
    "demand": {"profile": "demand", "annual_twh": 1600},
    "generators": {
        "solar": {"profile": "solar", "capital_cost": 800, "life": 25},
        "wind": {"profile": "wind", "capital_cost": 1400, "life": 25},
        "gas": {"capital_cost": 900, "variable_cost": 200, "life": 30},
    },
    "storage": {"battery": {"energy_cost": 160, "efficiency": 0.9, "hours": 6, "life": 15}},
}
# Looks as each case ends, because a watcher outside would take its share of the two cores.
CHILD = """
import sys, time, psutil
import osemosys_intermittency as oi

family, looks = [], []

def look(done, total):
    if not family:
        family.extend([psutil.Process(), *psutil.Process().children()])
    cpu = sum(sum(member.cpu_times()[:4]) for member in family)
    looks.append((sum(member.memory_info().rss for member in family), cpu, time.process_time()))

result = oi.sweep(sys.argv[1], sys.argv[2], workers=int(sys.argv[3]), counted=look)
assert result.summary["status"] == "done" and not result.reused
memory, cpu, client = zip(*looks[1:])
print(max(memory) / 2**20, *((t[-1] - t[0]) / (len(t) - 1) for t in (cpu, client)))
"""
FEW, MANY, LARGE = 20, 200, 10_000


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    case_cpu: float
    client_cpu: float


def sweep(folder: Path, cases: int, workers: int) -> Measured:
    """Each case slices a year of weather into seasons, solves the model and replays the plan."""
    random = {"system.storage.battery.energy_cost": {"low": 80, "high": 240}}
    study = {"profiles": {"generated": {"years": 1}}, "system": SYSTEM}
    study |= {"time": {"method": "seasons"}, "sweep": {"samples": cases, "random": random}}
    (folder / "study.yaml").write_text(json.dumps(study), encoding="utf-8")
    command = [sys.executable, "-c", CHILD, folder, folder / f"{cases}-{workers}", workers]
    start = time.perf_counter()
    output = subprocess.check_output(list(map(str, command)))
    return Measured(time.perf_counter() - start, *map(float, output.split()))


def main() -> None:
    sizes = [(FEW, 1), (MANY, 1), *([] if "--one-worker" in sys.argv else [(MANY, 2)])]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        runs = {size: sweep(folder, *size) for size in sizes}
        tables = {table.read_bytes() for table in folder.glob(f"{MANY}-*/cases.csv")}
        kept = sum(file.stat().st_size for file in (folder / f"{MANY}-1.cases").iterdir())
    assert len(tables) == 1

    print(
        "| Cases | Workers | Seconds | Peak memory of client and workers, MB |\n|---|---|---|---|"
    )
    for (cases, workers), run in runs.items():
        print(f"| {cases} | {workers} | {run.seconds:.1f} | {run.megabytes:.0f} |")

    few, many = runs[FEW, 1], runs[MANY, 1]
    case, client = many.case_cpu, many.client_cpu
    figures = {
        f"Memory of {MANY} cases over {FEW}": f"{many.megabytes / few.megabytes:.2f}",
        "CPU time of a case": f"{case:.2f} s",
        "Of which in the client and the scheduler": f"{1000 * client:.0f} ms",
        "Disk for a finished case": f"{kept / MANY / 1000:.1f} kB",
    }
    if pair := runs.get((MANY, 2)):
        figures["Speed of two workers over one"] = f"{many.seconds / pair.seconds:.2f}"
    print("\n| Figure | Measured |\n|---|---|")
    for name, figure in figures.items():
        print(f"| {name} | {figure} |")

    print(f"\n| Minutes for {LARGE:,} cases of | 2 workers | 20 | 200 | Most workers of use |")
    print("|---|---|---|---|---|")
    for each in (case, 5, 60):
        minutes = (f"{LARGE * max(each / n, client) / 60:,.0f}" for n in (2, 20, 200))
        print(f"| {each:.2g} s | {' | '.join(minutes)} | {each / client:,.0f} |")


if __name__ == "__main__":
    main()
