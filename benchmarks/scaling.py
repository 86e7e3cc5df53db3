"""How whole runs grow with ten times the weather years, or ten times the model years.

    python benchmarks/scaling.py

The system is the bundled example, and then that with a hydrogen store in place of its gas. The
model is the template of `init --template model`. All weather is generated.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import yaml
from measuring import measure

import osemosys_intermittency as oi
from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.convert import read_dataset
from osemosys_intermittency.dataset.formats.folder_writer import write_folder
from osemosys_intermittency.jobs.init import example_study

HYDROGEN = {"capital_cost": 2000, "energy_cost": 2, "efficiency": 0.4, "hours": 500, "life": 25}


def stretched(data: Dataset, times: int) -> Dataset:
    """Each model year's data stands for so many years in a row."""
    first = data.sets["YEAR"][0]

    def repeat(rows: pd.DataFrame) -> pd.DataFrame:
        starts = first + (rows["YEAR"] - first) * times
        return pd.concat([rows.assign(YEAR=starts + n) for n in range(times)], ignore_index=True)

    yearly = {name: given for name, given in data.parameters.items() if "YEAR" in given.indices}
    years = range(first, first + times * len(data.sets["YEAR"]))
    longer = {name: replace(given, rows=repeat(given.rows)) for name, given in yearly.items()}
    return data.changed({"YEAR": years}, longer)


def on_years(keys: dict, years: int) -> dict:
    return keys | {"profiles": {"generated": {"years": years, "seed": 1}}}


def compare(title: str, small: dict, large: dict, folder: Path) -> None:
    study, runs = folder / "study.yaml", []
    for keys in (small, small, large):  # The first run compiles the kernels.
        study.write_text(yaml.safe_dump(keys), encoding="utf-8")
        command = [sys.executable, "-m", "osemosys_intermittency", "run", study]
        runs.append(measure([*command, "--out", folder / "out"]))
    _, short, long = runs
    cells = [f"{run.seconds:.1f} s, {run.megabytes:,.0f} MB" for run in (short, long)]
    growth = f"{long.seconds / short.seconds:.1f} | {long.megabytes / short.megabytes:.1f}"
    print(f"| {title} | {' | '.join(cells)} | {growth} |", flush=True)


if __name__ == "__main__":
    print("| Study | Small | Large | Time grows | Memory grows |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        keys = yaml.safe_load(example_study().read_text(encoding="utf-8"))
        for stores in ("one store", "two stores"):
            title = f"A `system` with {stores}, 4 and 40 weather years"
            compare(title, on_years(keys, 4), on_years(keys, 40), folder)
            keys["system"]["storage"]["hydrogen"] = HYDROGEN
            keys["system"]["generators"].pop("gas", None)

        oi.init(folder / "model", template="model")
        keys = yaml.safe_load((folder / "model" / "study.yaml").read_text(encoding="utf-8"))
        keys["model"]["data"] = "model/data.txt"
        compare("A `model`, 1 and 10 weather years", on_years(keys, 1), on_years(keys, 10), folder)
        (folder / "long").mkdir()
        data = read_dataset("datafile", folder / "model" / "data.txt", None)
        write_folder(stretched(data, 10), folder / "long")
        long = keys | {"model": keys["model"] | {"data": "long"}}
        compare("A `model`, 6 and 60 model years", on_years(keys, 1), on_years(long, 1), folder)
