"""CPU time of reading 40 years of hours, in this checkout and in another such as the last release.

    python benchmarks/reading_against_release.py OTHER_CHECKOUT

The two take turns, each in a fresh process. A figure is the least of all its readings.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from osemosys_intermittency.profiles.job import write_table
from osemosys_intermittency.profiles.weather import generate_weather
from osemosys_intermittency.profiles.weather_file import read_parameters

TURNS = 5
READ = """
import sys, time
from osemosys_intermittency.profiles.load import load_record
from osemosys_intermittency.study.sources import FileSource

source = FileSource(file=sys.argv[1], zone=sys.argv[2])
for _ in range(3):
    start = time.process_time()
    load_record(source, None, {"demand": ""}, {"wind": "", "solar": ""})
    print(time.process_time() - start)
"""


def time_reading(checkout: Path, path: Path, zone: str) -> list[float]:
    """The first reading in a process, which loads libraries, and two more."""
    command = [sys.executable, "-P", "-c", READ, path, zone]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    printed = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    return list(map(float, printed.split()))


def main() -> None:
    checkouts = Path(sys.argv[1]).resolve(), Path(__file__).resolve().parents[1]
    table = generate_weather(read_parameters(None), 40, seed=1).table
    table = table.round({"demand": 1, "wind": 4, "solar": 4})
    print("| File | Reading | Other | This | Ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        tidy, german = Path(folder, "tidy.csv"), Path(folder, "german.csv")
        write_table(tidy, table)
        local = table.tz_localize("UTC").tz_convert("Europe/Berlin")
        local.to_csv(german, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
        for path, zone in ((tidy, "UTC"), (german, "Europe/Berlin")):
            turns = [[time_reading(one, path, zone) for one in checkouts] for _ in range(TURNS)]
            for name, part in (("first", slice(1)), ("later", slice(1, None))):
                old, new = (min(min(turn[side][part]) for turn in turns) for side in (0, 1))
                print(f"| {path.stem} | {name} | {old:.2f} s | {new:.2f} s | {new / old:.2f} |")


if __name__ == "__main__":
    main()
