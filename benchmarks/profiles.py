"""Time and memory of reading hourly series, beside a bare pandas.read_csv, and of generating them.

python benchmarks/profiles.py
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from osemosys_intermittency.profiles.job import write_table
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.profiles.weather import generate_weather
from osemosys_intermittency.profiles.weather_file import read_parameters
from osemosys_intermittency.study.sources import FileSource

YEARS = (5, 40, 400)


def measure(job: Callable[[], object]) -> dict[str, float]:
    """The least CPU time of three runs, and the peak memory of a fourth."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        job()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"seconds": min(seconds), "MB": peak / 2**20}


def reading(path: Path, **settings: str) -> Callable[[], object]:
    source = FileSource(file=path, **settings)
    return partial(load_record, source, None, {"demand": ""}, {"wind": "", "solar": ""})


def main() -> None:
    model, figures = read_parameters(None), {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "hours.csv"
        for years in YEARS:
            table = generate_weather(model, years, seed=1).table.round(
                {"demand": 1, "wind": 4, "solar": 4}
            )
            write_table(path, table)
            figures["tidy file", years] = measure(reading(path))
            figures["pandas.read_csv", years] = measure(partial(pd.read_csv, path, parse_dates=[0]))
            if years == 40:
                figures["generate", years] = measure(partial(generate_weather, model, years, 1))
                local = table.tz_localize("UTC").tz_convert("Europe/Berlin")
                local.to_csv(path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
                figures["German spelling", years] = measure(reading(path, zone="Europe/Berlin"))
    results = pd.DataFrame(figures).T.rename_axis(["job", "years"]).sort_index()
    print(results.round(2).to_string())
    tidy = results.loc["tidy file"]
    print("\nTidy file over pandas.read_csv:")
    print((tidy / results.loc["pandas.read_csv"]).round(1).to_string())
    print("\n400 years over 40:")
    print((tidy.loc[400] / tidy.loc[40]).round(1).to_string())


if __name__ == "__main__":
    main()
