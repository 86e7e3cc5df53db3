"""How near the model that a run hands back comes to the hours, once its data is edited.

    python benchmarks/edits.py one_zone.yaml \
        SpecifiedAnnualDemand=1.1 "CapitalCost:SOLAR*=0.7" AnnualEmissionLimit=0.8

An edit multiplies a parameter, perhaps for some technologies only. It is made to the `data` that
the run writes, and to the model's own. The first is solved on its slices and replayed. The second
is solved on its slices, for the time, and run on every hour, for the true cost.
"""

import argparse
import os
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import VALUE, Dataset
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.model.read import read_inputs
from osemosys_intermittency.solvers.problem import Problem


def write_edited(data: Dataset, edit: str, folder: Path) -> Path:
    what, factor = edit.split("=")
    name, _, pattern = what.partition(":")
    rows = data.parameters[name].rows.copy()
    chosen = rows[VALUE] > 0
    if pattern:
        chosen &= rows["TECHNOLOGY"].map(lambda one: fnmatchcase(one, pattern))
    if not chosen.any():
        raise SystemExit(f"{edit} changes nothing.")
    rows.loc[chosen, VALUE] *= float(factor)
    write_folder(data.changed(parameters={name: replace(data.parameters[name], rows=rows)}), folder)
    return folder


def time_cpu(work: Callable[[], object]) -> float:
    """The least of a few tries, child processes included. What takes long is tried once."""
    seconds = list[float]()
    while len(seconds) < 3 and sum(seconds) < 2:
        start = sum(os.times()[:4])
        work()
        seconds.append(sum(os.times()[:4]) - start)
    return min(seconds)


def solve_slices(data: Path, out: Path, glpsol: bool) -> tuple[float, str]:
    """The objective, and the CPU seconds to translate and solve: with HiGHS, and with glpsol."""
    objective, dataset = oi.solve("csv", data, out=out).objective, read_dataset("csv", data)
    times = [time_cpu(lambda: Problem(dataset, load_model(None)).solve())]
    if glpsol:
        command = ["glpsol", "-m", out / "model.txt", "-d", out / "data.txt"]
        times.append(time_cpu(lambda: subprocess.run(command, check=True, capture_output=True)))
    return objective, ", ".join(f"{one:.2f}" for one in times)


def point_study_at(study: Path, data: Path) -> dict[str, Any]:
    keys = yaml.safe_load(study.read_text(encoding="utf-8"))
    keys["model"].pop("config", None)
    keys["model"] |= {"data": str(data), "compare_original": False}
    return keys | {"profiles": str(study.parent / keys["profiles"])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("study", type=Path)
    parser.add_argument("edits", nargs="+", metavar="PARAMETER[:TECHNOLOGIES]=FACTOR")
    parser.add_argument("--glpsol", action="store_true", help="time glpsol too")
    parser.add_argument("--keep", type=Path, help="a new folder for the files")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        study, folder = args.study.resolve(), args.keep or Path(temporary)
        timings = oi.run(study, out=folder / "out").timings
        print(f"Learning took {timings['learning']:.1f} s of {sum(timings.values()):.1f} s.\n")
        print("| Edit | Cost | Hourly run | Off by | Unserved | CPU s | Original's CPU s |")
        print("|---" * 7 + "|")
        taught, own = read_dataset("csv", folder / "out" / "data"), read_inputs(study).original
        for number, edit in enumerate(args.edits):
            here = folder / str(number)
            edited = write_edited(taught, edit, here / "taught")
            cost, times = solve_slices(edited, here / "solved", args.glpsol)
            original = write_edited(own, edit, here / "own")
            _, own_times = solve_slices(original, here / "own_solved", args.glpsol)
            keys = point_study_at(study, original)
            share = oi.replay(keys, results=here / "solved").summary["unserved_share"]
            true = oi.run(keys).summary["objective"]
            cells = f"{cost:,.0f} | {true:,.0f} | {cost / true - 1:+.2%} | {share:.2%}"
            print(f"| {edit} | {cells} | {times} | {own_times} |", flush=True)


if __name__ == "__main__":
    main()
