"""Whether a plan on built demand is the plan on the measured hours.

    python benchmarks/built_demand.py SHARED [--records spain thailand] [--every]

A measured year is reduced to a mean day and a peak for each month, in local time, and built again.
Both are planned on, beside the same wind and sun. That is done for the first year of each record
or, with --every, for all. For comparison, so are the mean days alone, repeated without variation.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from unseen_weather import RECORDS, write_system

import osemosys_intermittency as oi

ZONES = {
    "spain": "Europe/Madrid",
    "thailand": "Asia/Bangkok",
    "france": "Europe/Paris",
    "us": "America/Chicago",
}


def plan_firm_gw(study: dict, hours: pd.DataFrame, file: Path) -> tuple[float, float]:
    """The gas, and the gas and batteries together, of the cheapest plan on these hours."""
    hours.to_csv(file)
    built = oi.run(study | {"profiles": file}).summary["capacity_gw"]
    return built["firm"], built["firm"] + built["battery"]


def compare(shared: Path, record: str, year: int, folder: Path) -> dict:
    study, demand = write_system(shared, record, "gas"), f"demand{RECORDS[record][2]}"
    hours = pd.read_csv(study["profiles"], index_col="time", parse_dates=True).loc[str(year)]
    local = hours.index.tz_localize("UTC").tz_convert(ZONES[record])
    month, hour = local.month.rename("month"), local.hour.rename(f"hour ({ZONES[record]})")
    real = hours[demand]
    files = [folder / name for name in ("days.csv", "peaks.csv", "weather.csv")]
    real.groupby([month, hour]).mean().rename("demand").to_csv(files[0])
    real.groupby(month).max().rename("peak (MW)").to_csv(files[1])
    hours.drop(columns=demand).to_csv(files[2])
    built = oi.profiles(files).table["demand"]

    ratios = built.groupby(month).agg(["sum", "max"]) / real.groupby(month).agg(["sum", "max"])
    repeated = real.groupby([month, hour]).transform("mean")
    measured, rebuilt, flat = (
        plan_firm_gw(study, hours.assign(**{demand: values}), folder / "hours.csv")
        for values in (real, built, repeated)
    )
    return {
        "record": f"{record} {year}",
        "worst month's energy": f"{(ratios['sum'] - 1).abs().max():.3%}",
        "worst month's peak": f"{(ratios['max'] - 1).abs().max():.3%}",
        "gas GW": f"{measured[0]:.2f}",
        "on built": f"{rebuilt[0] / measured[0] - 1:+.1%}",
        "with batteries": f"{rebuilt[1] / measured[1] - 1:+.1%}",
        "on repeated days": f"{flat[0] / measured[0] - 1:+.1%}",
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
            for year in RECORDS[record][1][: None if given.every else 1]
        ]
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    main()
