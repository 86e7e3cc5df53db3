"""Time and memory of one year's calibration and of 2,000 draws, on Spain.

python benchmarks/market.py

Each job is a process of its own, so its figures include imports, reading and writing.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import yaml

from osemosys_intermittency.simulation.market.allocation import allocate

SPAIN = Path(__file__).resolve().parents[1] / "tests" / "market" / "spain.yaml"
MOST_SECONDS, MOST_MB = 30, 1024


def measure(study: dict[str, Any], folder: Path) -> dict[str, float]:
    path = folder.with_suffix(".yaml")
    path.write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
    command = [sys.executable, "-m", "osemosys_intermittency", "market", path, "--out", folder]
    start, peak, cpu = time.perf_counter(), 0, 0.0
    job = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while job.poll() is None:
        with suppress(psutil.Error):
            peak, cpu = max(peak, job.memory_info().rss), sum(job.cpu_times()[:2])
        time.sleep(0.02)
    if job.returncode:
        sys.exit(f"The market command failed. Are the files that {SPAIN} names there?")
    wall, megabytes = time.perf_counter() - start, peak / 2**20
    limits = {"of time limit": wall / MOST_SECONDS, "of memory limit": megabytes / MOST_MB}
    return {"wall s": wall, "CPU s": cpu, "MB": megabytes, **limits}


def allocation_ms(widths: np.ndarray) -> float:
    """CPU milliseconds for a year of ten suppliers."""
    random = np.random.default_rng(0)
    year = random.uniform(0, 5, (10, 8760)), np.arange(10.0), widths, random.uniform(0, 20, 8760)
    allocate(*year)
    start = time.process_time()
    for _ in range(100):
        allocate(*year)
    return (time.process_time() - start) * 10


def main() -> None:
    closed, newton = allocation_ms(np.ones(10)), allocation_ms(np.linspace(0.9, 1.1, 10))
    study = yaml.safe_load(SPAIN.read_text(encoding="utf-8"))
    study["profiles"] = str(SPAIN.parent / study["profiles"])
    study["history"]["capacities"] = str(SPAIN.parent / study["history"]["capacities"])
    study["weather_years"] = [2017]
    scenarios, sensitivity = study.pop("scenarios"), study.pop("sensitivity")
    with tempfile.TemporaryDirectory() as name:
        fitted, drawn = Path(name) / "fitted", Path(name) / "drawn"
        figures = {"Calibrate 2017": measure(study, fitted)}
        study["history"]["calibration"] = str(fitted / "calibration.json")
        study |= {"scenarios": {"proposal": scenarios["proposal"]}, "sensitivity": sensitivity}
        figures["2,000 draws of 4 years each"] = measure(study, drawn)
    print(pd.DataFrame(figures).T.round(2).to_string())
    print(f"\nAllocating a year: {closed:.2f} ms at one width, {newton:.2f} ms at several.")


if __name__ == "__main__":
    main()
