"""Whole runs of multi-year models, beside the usual run and beside an every-hour programme.

    python benchmarks/national.py STUDY... [--fast osemosys_fast.txt] [--judge every_hour.py]

The usual run is the Mekong on its own eight slices: upstream's fast model file, translated by GLPK
and solved by HiGHS. The judge is a script that prints the optimum of a study, or the true cost of a
folder of results. Each run writes out three model years' hours, which audit.py then checks.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from time import monotonic

import yaml
from audit import audit
from measuring import measure

from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.solvers.problem import DATA_FILE, MODEL_FILE, write_problem

COMMAND = [sys.executable, "-m", "osemosys_intermittency"]
SOLVE = "import highspy, sys; h = highspy.Highs(); h.readModel(sys.argv[1]); h.run()"
FELL_SHORT = 4
STALE = 240.0
"""A shared machine's speed drifts, so the usual run is timed again after so many seconds."""


def usual_run(mekong: Path, fast: Path, folder: Path) -> float:
    data = read_dataset("csv", mekong / "data", mekong / "config.yaml")
    write_problem(data, load_model(fast), folder)
    files = ["-m", folder / MODEL_FILE, "-d", folder / DATA_FILE, "--wlp", folder / "usual.lp"]
    steps = ["glpsol", "--check", *files], [sys.executable, "-c", SOLVE, folder / "usual.lp"]
    return sum(measure(step).seconds for step in steps)


def with_hours_written(study: Path, folder: Path) -> Path:
    keys = yaml.safe_load(study.read_text(encoding="utf-8"))
    years = read_inputs(study).mapped.dataset.sets["YEAR"]
    keys["model"]["write_hours"] = [years[0], years[len(years) // 2], years[-1]]
    for section, key in ((keys, "profiles"), (keys["model"], "data"), (keys["model"], "config")):
        if key in section:
            section[key] = str(study.parent.resolve() / section[key])
    (folder / study.name).write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return folder / study.name


def compare(study: Path, folder: Path, usual: float | None, options: argparse.Namespace) -> None:
    out, copy = folder / study.stem, with_hours_written(study, folder)
    command, is_judged = [*COMMAND, "run", copy, "--out", out], study.stem in options.judged
    # A run of a few seconds varies by a fifth, so the median of three is taken.
    runs = [measure(command, allowed=FELL_SHORT) for _ in range(3 if is_judged else 1)]
    run = sorted(runs, key=lambda one: one.seconds)[len(runs) // 2]
    summary = json.loads((out / "summary.json").read_bytes())

    def times(seconds: float) -> str:
        return f"{seconds:.1f} s" + (f", {seconds / usual:.2f} usual runs" if usual else "")

    print(f"\n{study.stem}: {summary['status']}, missed in {summary['years_missed']}")
    print(f"  cost {summary['replayed_cost']:,.2f}, stated gap {summary['gap']:.3%}")
    print(f"  {times(run.seconds)}, {run.cpu_seconds:.0f} CPU s, {run.megabytes:.0f} MB")
    print("  audit:", ", ".join(f"{name} {value:.0e}" for name, value in audit(out).items()))
    if study.stem in options.replay:
        again = [*COMMAND, "replay", study, "--results", out, "--out", folder / "replayed"]
        print(f"  replay --results: {times(measure(again).seconds)}")
    if options.judge and is_judged:
        judge = measure([sys.executable, options.judge, study.resolve()])
        optimum = float(next(n for n in judge.output.splitlines() if "{" in n).split()[0])
        asked = [sys.executable, options.judge, study.resolve(), out / "results"]
        found = subprocess.run(asked, capture_output=True, text=True, check=True).stdout
        true_cost = found.splitlines()[0]
        print(f"  judge: optimum {optimum:,.2f} in {judge.seconds:.1f} s, {judge.megabytes:.0f} MB")
        print(f"  {judge.seconds / run.seconds:.1f} times as fast; it finds {true_cost}")
    sys.stdout.flush()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path)
    parser.add_argument("--fast", type=Path, help="upstream's osemosys_fast.txt, for the usual run")
    parser.add_argument("--judge", type=Path)
    parser.add_argument("--judged", nargs="*", default=["one_zone", "two_zones"])
    parser.add_argument("--replay", nargs="*", default=["sweden", "costa_rica", "simplicity"])
    parser.add_argument("--out", type=Path, help="keep the runs' folders here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, usual = options.out or Path(name), None
        folder.mkdir(exist_ok=True)
        measured = -STALE
        for study in options.studies:
            if options.fast and monotonic() - measured >= STALE:
                mekong = study.parent.parent / "data" / "models" / "global_mekong"
                usual, measured = usual_run(mekong, options.fast, folder), monotonic()
                print(f"\nThe usual run: {usual:.1f} s", flush=True)
            compare(study, folder, usual, options)
