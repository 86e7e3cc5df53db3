"""The pathway template on real weather: its speed, its error, and how it leans.

python benchmarks/pathway.py [FOLDER]

FOLDER holds conus_2019_2023.csv and france_2008_2017.csv. Default: ../shared/data/hourly.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import yaml

import osemosys_intermittency as oi
from osemosys_intermittency.simulation.pathway.costs import COMPONENTS
from osemosys_intermittency.simulation.pathway.curves import Curves
from osemosys_intermittency.simulation.pathway.dispatch import energy_above
from osemosys_intermittency.simulation.pathway.inputs import read_pathway
from osemosys_intermittency.simulation.pathway.job import build_operator
from osemosys_intermittency.simulation.pathway.simulation import simulate
from osemosys_intermittency.simulation.pathway.storage import apply_store
from osemosys_intermittency.simulation.pathway.tables import (
    tabulate_integration_costs,
    tabulate_plants,
)
from osemosys_intermittency.study.pathway import Scenario

ROOT = Path(__file__).resolve().parents[1]
RECORDS = {
    "US": ("conus_2019_2023.csv", [2019, 2020, 2021, 2022]),
    "France": ("france_2008_2017.csv", [2009, 2010, 2011, 2012]),
}
SCENARIOS = {
    "tax": Scenario(carbon_tax=30),
    "no load bands": Scenario(carbon_tax=30, load_bands=False),
    "no storage": Scenario(carbon_tax=30, storage=False),
    "dear grid": Scenario(carbon_tax=30, variable_grid_factor=1.5),
    "no early retirement": Scenario(carbon_tax=30, early_retirement=False),
}
POINTS = 200


def template() -> dict[str, Any]:
    return yaml.safe_load((ROOT / "templates/pathway/study.yaml").read_text(encoding="utf-8"))


def timed(name: str, job: Callable[[], Any]) -> Any:
    wall, cpu = time.perf_counter(), time.process_time()
    result = job()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    megabytes = psutil.Process().memory_info().rss / 2**20
    print(f"{name}: {cpu:.2f} s of CPU, {wall:.2f} s on the clock, {megabytes:.0f} MB")
    return result


def errors(curves: Curves, points: np.ndarray) -> dict[str, float]:
    """The largest, in percent, against the hours run with a store of the curve's size."""
    rows = []
    for shares in points:
        curve = curves.at(shares)
        hours = apply_store(curves.weather.residual(shares), curve.storage, curves.store)
        # What the steps do not serve, wind and solar do, so their sum gives the curtailment.
        curtailed = curve.load @ curve.duration - (1 - shares.sum()) - curve.loss
        true_curtailed, levels = -hours.clip(max=0).mean(), np.linspace(0, hours.max(), 21)
        true_above = [(hours - level).clip(min=0).mean() for level in levels]
        rows.append(
            {
                "peak": abs(curve.load.max() - hours.max()) / max(hours.max(), 1e-6),
                "curtailment": abs(curtailed - true_curtailed) / max(true_curtailed, 1e-6),
                "energy above any level, of demand": np.abs(
                    energy_above(curve.load, curve.duration, levels) - true_above
                ).max(),
            }
        )
    return (100 * pd.DataFrame(rows).max()).to_dict()


def study_on(path: Path, years: list[int]) -> None:
    inputs = read_pathway(template() | {"profiles": path, "weather_years": years})
    build_operator(inputs.sector, np.array([0, 0.5, 1]), storage=True)  # Compiles the kernels.
    operators = timed(
        "Curves with and without storage",
        lambda: {s: build_operator(inputs.sector, inputs.shares, s) for s in (False, True)},
    )
    runs = {
        name: timed(f"2020 to 2100, {name}", partial(simulate, operators[s.storage], s))
        for name, s in SCENARIOS.items()
    }

    random = np.random.default_rng(0)
    points = {
        "on the grid": random.choice(inputs.shares, (POINTS, 2)),
        "between": random.uniform(0, 1.2, (POINTS, 2)),
    }
    found = {
        (where, f"storage={stored}"): errors(operator.curves, shares)
        for where, shares in points.items()
        for stored, operator in operators.items()
    }
    show("Largest error, %", pd.DataFrame(found).T.round(2))

    costs = pd.concat(
        {s: tabulate_integration_costs(o) for s, o in operators.items()}, names=["stored"]
    )
    costs = costs.droplevel(1).query("share in (0.1, 0.2, 0.3, 0.4, 0.5)")
    parts = costs.set_index(["technology", "share"], append=True)[list(COMPONENTS)]
    show("Integration cost, USD/MWh", parts.assign(total=parts.sum(axis=1)).round(1))
    for year in (2050, 2100):
        fleets = {name: tabulate_plants(run).loc[year, "capacity_gw"] for name, run in runs.items()}
        show(f"GW in {year}", pd.DataFrame(fleets).T.round())
    show("Mt CO2", pd.Series({name: run.emissions.sum() for name, run in runs.items()}).round())


def leaning(path: Path, year: int) -> None:
    """Both rules for orders beside the optimiser, with constant inputs, long after the start."""
    scenarios = {
        f"{tax} USD/t, {rule}": {
            "carbon_tax": tax,
            "tax_growth": 0,
            "build_what_pays": rule == "what pays",
            "replay_years": [2100],
        }
        for tax in (0, 50, 100)
        for rule in ("what pays", "firm capacity")
    }
    system = template()["system"]
    plant = {name: system["generators"][name] for name in ("coal", "gas", "peaker", "wind")}
    plant["solar"] = system["generators"]["solar"] | {"capital_cost": 600, "fixed_cost": 15}
    traits = {name: template()["pathway"]["generators"][name] for name in ("coal", "gas", "peaker")}
    study = {
        "profiles": path,
        "weather_years": [year],
        "system": system | {"generators": plant, "discount_rate": 0.07},
        "pathway": {"generators": traits, "scenarios": scenarios},
    }
    result, rows = oi.pathway(study), {}
    for name, late in result.years.query("year >= 2060").groupby("scenario", sort=False):
        own, best = result.summary["scenarios"][name]["replay_years"]["2100"].values()
        rows[name] = {
            **late["variable_share"].agg(["min", "mean", "max"]),
            "optimiser": best["variable_share"],
            "cost above it in 2100": own["annual_cost"] / best["annual_cost"] - 1,
        }
    show(f"Wind and solar from 2060 to 2100 on {year}, %", (100 * pd.DataFrame(rows).T).round(1))


def show(title: str, table: pd.DataFrame | pd.Series) -> None:
    print(f"\n{title}\n{table.to_string()}")


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared/data/hourly"
    for name, (file, years) in RECORDS.items():
        print(f"\n== {name}, {years[0]} to {years[-1]}\n")
        study_on(folder / file, years)
        leaning(folder / file, years[-1])


if __name__ == "__main__":
    main()
