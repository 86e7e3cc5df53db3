"""The loop beside the hourly optimisation that it replaces, and beside the usual practice.

    python benchmarks/loop.py ../shared/studies/us_reliable.yaml ...

Every plan is judged by fixing its capacities in the hourly programme of hourly_lp.py.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import yaml
from measuring import Measured, measure

import osemosys_intermittency as oi

HOURLY = Path(__file__).with_name("hourly_lp.py")
USUAL = {"method": "clustered-days", "days": 12, "brackets": 24}


def ours(study: Path, folder: Path) -> tuple[Measured, dict]:
    """The median of three whole commands, report included."""
    command = [
        sys.executable,
        "-m",
        "osemosys_intermittency",
        "run",
        study,
        "--out",
        folder / "out",
    ]
    runs = sorted((measure(command) for _ in range(3)), key=lambda run: run.seconds)
    return runs[1], json.loads((folder / "out" / "summary.json").read_bytes())


def without_loop(study: Path, folder: Path) -> Path:
    keys = yaml.safe_load(study.read_text(encoding="utf-8"))
    del keys["reliability"]
    keys |= {"profiles": str(study.parent.resolve() / keys["profiles"]), "time": USUAL}
    (folder / "usual.yaml").write_text(yaml.safe_dump(keys), encoding="utf-8")
    return folder / "usual.yaml"


def answer(run: Measured) -> dict:
    return json.loads(run.output.splitlines()[-1]) if run.output else {}


def compare(study: Path, folder: Path, options: argparse.Namespace) -> None:
    oi.run(study)  # Compiles the kernels, if this is the first run.
    timings = oi.run(study).timings
    rows = {"This loop": ours(study, folder)}
    rows["12 clustered days, no loop"] = ours(without_loop(study, folder), folder)
    hourly = measure([sys.executable, HOURLY, "compact", study], options.time_limit)
    rows["Compact hourly LP"] = (hourly, answer(hourly))
    if options.pypsa:
        pypsa = measure([options.pypsa, HOURLY, "pypsa", study], options.time_limit)
        rows["PyPSA with HiGHS"] = (pypsa, answer(pypsa))

    optimum = answer(hourly).get("objective")
    print(f"\n{study.stem}\n")
    print("| Method | Cost | Above the optimum | Unserved | s | CPU s | MB | LP's time over this |")
    print("|---|---|---|---|---|---|---|---|")
    for title, (run, plan) in rows.items():
        cells = ["stopped", "", ""]
        if title in ("Compact hourly LP", "PyPSA with HiGHS") and plan:
            cells = [f"{plan['objective']:,.2f}", "", ""]
        elif plan:
            capacity = json.dumps(plan["capacity"])
            judged = answer(measure([sys.executable, HOURLY, "compact", study, capacity]))
            cost = judged["objective"]
            cells = [f"{cost:,.2f}" if cost else "misses the target", "", ""]
            cells[1] = f"{cost / optimum - 1:.5%}" if cost and optimum else ""
            cells[2] = f"{judged['unserved_share']:.7%}"
        used = f"{run.seconds:.1f} | {run.cpu_seconds:.1f} | {run.megabytes:.0f}"
        print(f"| {title} | {' | '.join(cells)} | {used} | {hourly.seconds / run.seconds:.1f} |")
    planning = timings["slicing"] + timings["planning"] + timings["replay"]
    print(f"\nPlanning alone: {planning:.2f} s, {hourly.seconds / planning:.0f} times as fast")
    sys.stdout.flush()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=float("inf"), help="for each rival")
    parser.add_argument(
        "--pypsa", default=sys.executable, metavar="PYTHON", help='that has PyPSA; "" leaves it out'
    )
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        for study in options.studies:
            compare(study, Path(name), options)
