"""What more weather years, outages or operating limits add to the time and memory of a model's run.

    python benchmarks/beside_plain.py STUDY [--years 10 30] [--outages] [--operation [OTHER_STUDY]]

The study runs as it is, and then on so many years: those of its file or, if that has too few, years
that are generated from it. With --outages it also runs with typical outages. With --operation it
runs with the operating limits of another study or, if none is named, with typical ones.
"""

import argparse
import json
import re
import sys
import tempfile
from pathlib import Path

import yaml
from measuring import measure

from osemosys_intermittency.model.read import read_inputs

FELL_SHORT = 4


def read_study(path: Path) -> dict:
    keys = yaml.safe_load(path.read_text(encoding="utf-8"))
    for section, key in ((keys, "profiles"), (keys["model"], "data"), (keys["model"], "config")):
        if key in section:
            section[key] = str(path.parent.resolve() / section[key])
    return keys


def on_years(keys: dict, count: int) -> dict:
    keys = {key: value for key, value in keys.items() if key != "weather_years"}
    known = sorted(set(read_inputs(keys).record.weather_year.tolist()))
    if count <= len(known):
        return keys | {"weather_years": known[:count]}
    return keys | {"profiles": {"generated": {"fit_to": keys["profiles"], "years": count}}}


def run(name: str, keys: dict, folder: Path, plain: float | None) -> float:
    study, out = folder / f"{name}.yaml", folder / name
    study.write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "osemosys_intermittency",
        "run",
        study,
        "--out",
        out,
        "--verbose",
    ]
    found = measure(command, allowed=FELL_SHORT, errors=folder / f"{name}.log")
    summary = json.loads((out / "summary.json").read_bytes())
    said = (folder / f"{name}.log").read_text(encoding="utf-8") + (found.output or "")
    stages = {
        stage: float(s)
        for stage, s in re.findall(r"([a-z][a-z ]*) ([\d.]+)", said.rpartition("Seconds:")[2])
    }
    print(
        f"{name}: {summary['status']}, cost {summary['replayed_cost']:,.1f}, gap "
        f"{summary['gap']:.3%} ({summary['power_system_gap']:.2%} of the power system), largest "
        f"violation {summary['largest_violation']:.0e}\n  {found.seconds:.0f} s, "
        f"{found.seconds / (plain or found.seconds):.1f} plain runs, "
        f"{found.cpu_seconds:.0f} CPU s, {found.megabytes:.0f} MB; "
        f"certificate {stages['certificate']:.1f} s, estimate {stages['unseen weather']:.1f} s",
        flush=True,
    )
    return found.seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", type=Path)
    parser.add_argument("--years", nargs="*", type=int, default=[])
    parser.add_argument("--outages", action="store_true")
    parser.add_argument("--operation", nargs="?", const="typical")
    parser.add_argument("--out", type=Path, help="keep the runs' folders here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        (folder := options.out or Path(temporary)).mkdir(exist_ok=True)
        keys, name = read_study(options.study), options.study.stem
        plain = run(name, keys, folder, None)
        if options.outages:
            run(f"{name}_outages", keys | {"outages": "typical"}, folder, plain)
        if limits := options.operation:
            limits = limits if limits == "typical" else read_study(Path(limits))["operation"]
            run(f"{name}_operation", keys | {"operation": limits}, folder, plain)
        for count in options.years:
            run(f"{name}_{count}_years", on_years(keys, count), folder, plain)
