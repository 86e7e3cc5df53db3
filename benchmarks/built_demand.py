"""Whether a plan on built demand is the plan on the measured hours.

    python benchmarks/built_demand.py SHARED [--records spain thailand] [--every]

A record's demand is reduced to a mean day and a peak for each month, in local time, and built
again. Both are planned on, beside the same wind and sun. With --every, so is each year alone.
Firm capacity is gas and batteries. The measured demand is also planned on a week late, to show
how much of a difference is due to the chance of which days are calm.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from unseen_weather import RECORDS, write_system

import osemosys_intermittency as oi

ZONES = {
    "spain": "Europe/Madrid",
    "thailand": "Asia/Bangkok",
    "france": "Europe/Paris",
    "us": "America/Chicago",
}


def plan_firm_gw(study: dict, hours: pd.DataFrame, file: Path) -> np.ndarray:
    """The firm capacity, and the gas alone, of the cheapest plan on these hours."""
    hours.to_csv(file)
    built = oi.run(study | {"profiles": file}).summary["capacity"]
    return np.array([built["firm"] + built["battery"], built["firm"]])


def compare(shared: Path, record: str, year: int | None, folder: Path) -> dict:
    study, demand = write_system(shared, record, "gas"), f"demand{RECORDS[record][2]}"
    hours = pd.read_csv(study["profiles"], index_col="time", parse_dates=True)
    hours = hours.loc[str(year)] if year else hours
    local = hours.index.tz_localize("UTC").tz_convert(ZONES[record])
    month, hour = local.month.rename("month"), local.hour.rename(f"hour ({ZONES[record]})")
    real = hours[demand]
    files = [folder / name for name in ("days.csv", "peaks.csv", "weather.csv")]
    real.groupby([month, hour]).mean().rename("demand").to_csv(files[0])
    real.groupby(month).max().rename("peak (MW)").to_csv(files[1])
    hours.drop(columns=demand).to_csv(files[2])
    built = oi.profiles(files).table["demand"]

    ratios = built.groupby(month).agg(["sum", "max"]) / real.groupby(month).agg(["sum", "max"])
    measured, rebuilt, late = (
        plan_firm_gw(study, hours.assign(**{demand: values}), folder / "hours.csv")
        for values in (real, built, np.roll(real, 7 * 24))
    )
    return {
        "record": f"{record} {year or 'whole'}",
        "worst month's energy": f"{(ratios['sum'] - 1).abs().max():.3%}",
        "worst month's peak": f"{(ratios['max'] - 1).abs().max():.3%}",
        "firm GW (gas)": "{:.2f} ({:.2f})".format(*measured),
        "on built": "{:+.2%} ({:+.1%})".format(*rebuilt / measured - 1),
        "a week late": "{:+.1%} ({:+.1%})".format(*late / measured - 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--records", nargs="+", choices=ZONES, default=["spain", "thailand"])
    parser.add_argument("--every", action="store_true")
    given = parser.parse_args()
    with TemporaryDirectory() as folder:
        rows = [
            compare(given.shared, record, year, Path(folder))
            for record in given.records
            for year in [None, *(RECORDS[record][1] if given.every else ())]
        ]
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    main()
