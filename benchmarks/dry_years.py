"""One model year of Thailand, replayed over thirty years of inflow and ten of wind and sun.

    python benchmarks/dry_years.py ../shared [--year 2050] [--results OUT] [--out FOLDER]

The large dams get a reservoir, and the small plants are run-of-river. The whole `replay` command is
timed, from reading the model to writing the page. Without `--results`, a plan is first made on the
model's merged slices, which is not timed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import pandas as pd
import yaml
from measuring import measure

COMMAND = [sys.executable, "-m", "osemosys_intermittency"]
RIVERS = Path("data", "hourly", "hydro_thailand_laos_daily_1976_2005.csv")
RESERVOIR_HOURS = 2000
FELL_SHORT = 4


def read_study(shared: Path, year: int) -> dict:
    folder = shared.resolve() / "studies"
    keys = yaml.safe_load((folder / "thailand.yaml").read_text(encoding="utf-8"))
    keys["profiles"] = str(folder / keys["profiles"])
    keys["model"] |= {"data": str(folder / keys["model"]["data"]), "replay_years": [year]}
    return keys


def save(keys: dict, path: Path) -> Path:
    path.write_text(yaml.safe_dump(keys, sort_keys=False), encoding="utf-8")
    return path


def plan_on_slices(keys: dict, folder: Path) -> Path:
    once = keys | {"reliability": keys["reliability"] | {"max_iterations": 1}}
    study = save(once, folder / "plan.yaml")
    measure([*COMMAND, "run", study, "--out", folder / "plan"], allowed=FELL_SHORT)
    return folder / "plan"


def with_rivers(keys: dict, shared: Path) -> dict:
    river = {"file": str(shared.resolve() / RIVERS), "column": "hydro_THA_MW"}
    hydro = {
        "PWRHYD001": {"inflow": river, "reservoir_hours": RESERVOIR_HOURS},
        "PWRHYD00[234]": {"inflow": river},
    }
    return {"profiles": keys["profiles"], "model": keys["model"] | {"hydro": hydro}}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--year", type=int, default=2050)
    parser.add_argument("--results", type=Path, help="a plan for the model, to save making one")
    parser.add_argument("--out", type=Path, help="keep the runs' folders here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, keys = options.out or Path(name), read_study(options.shared, options.year)
        folder.mkdir(exist_ok=True)
        plan = options.results or plan_on_slices(keys, folder)
        study = save(with_rivers(keys, options.shared), folder / "dry_years.yaml")
        run = measure([*COMMAND, "replay", study, "--results", plan, "--out", folder / "replayed"])
        years = pd.read_csv(folder / "replayed" / "replay" / "by_year_and_weather_year.csv")
    shares, dry = years["unserved_share"], years.loc[years["dry"], "weather_year"].tolist()
    print(f"{options.year} over {len(years)} weather years, of which {dry} are dry")
    print(f"  unserved: {shares.min():.3%} to {shares.max():.3%}")
    print(f"  {run.seconds:.1f} s, {run.cpu_seconds:.0f} CPU s, {run.megabytes:.0f} MB")
