"""Whether the shortage that is stated for unseen weather comes true.

    python benchmarks/unseen_weather.py SHARED [--records france thailand] [--every] [--model]

A plan is made on 1 and on 3 years of a record, and replayed on all its other years. That is done
for every year, and for every run of three years round the record or, with --every, for any three.
With --model the plans are of `one_zone`, on the Spanish years.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, product
from pathlib import Path

import pandas as pd
import yaml

import osemosys_intermittency as oi

RECORDS = {
    "france": ("france_2008_2017.csv", range(2008, 2018), ""),
    "thailand": ("thailand_mixed_2010_2019.csv", range(2010, 2020), "_THA"),
    "spain": ("spain_2015_2019.csv", range(2015, 2020), ""),
    "us": ("conus_2019_2023.csv", range(2019, 2024), ""),
}
TARGET, TWH = 1e-4, 87.6


def write_system(shared: Path, record: str, plant: str) -> dict:
    """Solar, wind and a battery, with gas to build or else firm plant for a fifth of demand."""
    file, _, end = RECORDS[record]
    firm = {"capital_cost": 800, "fixed_cost": 20, "life": 30}
    generators = {
        "solar": {"profile": f"solar{end}", "capital_cost": 600, "fixed_cost": 10, "life": 30},
        "wind": {"profile": f"wind{end}", "capital_cost": 1600, "fixed_cost": 35, "life": 25},
        "firm": firm | ({"variable_cost": 100} if plant == "gas" else {"capacity": TWH / 8.76 / 5}),
    }
    battery = {"capital_cost": 100, "energy_cost": 120, "fixed_cost": 8, "life": 20}
    system = {
        "demand": {"profile": f"demand{end}", "annual_twh": TWH},
        "generators": generators,
        "storage": {"battery": battery | {"efficiency": 0.85, "hours": 8}},
    }
    reliability = {"max_unserved_share": TARGET, "compare_targets": [], "gap": 1e-3}
    return {"profiles": shared / "data/hourly" / file, "system": system, "reliability": reliability}


def write_model(shared: Path) -> dict:
    keys = yaml.safe_load((shared / "studies/one_zone.yaml").read_text(encoding="utf-8"))
    for section, key in ((keys, "profiles"), (keys["model"], "data"), (keys["model"], "config")):
        section[key] = shared / "studies" / section[key]
    keys["model"]["compare_original"] = False
    return {key: value for key, value in keys.items() if key != "weather_years"}


def plan(study: dict, years: list[int], others: list[int], margin: bool) -> dict:
    goal = study["reliability"] | {"unseen_weather": margin}
    keys = {"weather_years": years, "test_years": others or None, "reliability": goal}
    summary, target = oi.run(study | keys).summary, goal["max_unserved_share"]
    true = summary.get("test_years", summary)["unserved_share"]
    low, high = summary["unserved_share_unseen_range"]
    return {
        "cost": summary["replayed_cost"],
        "stated": summary["unserved_share_unseen"] / target,
        "true": true / target,
        "below": true < low,
        "above": true > high,
    }


def choose_years(every: list[int], count: int, any_of_them: bool) -> list[list[int]]:
    if any_of_them:
        return list(map(list, combinations(every, count)))
    return [sorted((2 * every)[first : first + count]) for first in range(len(every))]


def compare(pool: ProcessPoolExecutor, study: dict, every: list[int], any_of_them: bool) -> list:
    """Shortages are in targets, and the cost is against that of the plan on all the years."""
    knowing, rows = pool.submit(plan, study, every, [], False), []
    for count in (1, 3):
        choices = choose_years(every, count, any_of_them)
        started = [
            [pool.submit(plan, study, own, sorted({*every} - {*own}), margin) for own in choices]
            for margin in (False, True)
        ]
        plain, safe = (pd.DataFrame([one.result() for one in own]).mean() for own in started)
        rows.append(
            {
                "years": count,
                "choices": len(choices),
                "stated": plain["stated"],
                "true": plain["true"],
                "ratio": plain["stated"] / plain["true"],
                "below range": plain["below"],
                "above range": plain["above"],
                "true with margin": safe["true"],
                "% more cost": 100 * (safe["cost"] / knowing.result()["cost"] - 1),
            }
        )
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--records", nargs="*", choices=RECORDS, default=list(RECORDS))
    parser.add_argument("--every", action="store_true")
    parser.add_argument("--model", action="store_true")
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    shared = options.shared.resolve()
    studies = {
        (record, plant): write_system(shared, record, plant)
        for record, plant in product(options.records, ("no gas", "gas"))
    }
    if options.model:
        studies = {("spain", "one_zone"): write_model(shared)}
    os.environ["NUMBA_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(options.workers) as pool:
        for (record, plant), study in studies.items():
            table = pd.DataFrame(compare(pool, study, list(RECORDS[record][1]), options.every))
            print(f"\n{record}, {plant}\n{table.round(2).to_string(index=False)}", flush=True)
