"""From data to matrix: the bundled model beside glpsol with upstream's fast model.

python benchmarks/translation.py DATA [CONFIG] [--against osemosys_fast.txt] [--limit SECONDS]

Our side is a new Python process that imports the package, reads DATA, checks it, translates it and
hands the matrix to HiGHS. glpsol is given a ready datafile, and only translates (`--check`).
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from osemosys_intermittency.dataset.formats import format_of, read_dataset
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.planning.solving import DATA_FILE, MODEL_FILE, Problem, write_problem


def measure(command: list[str], limit: float) -> tuple[float, float, bool]:
    """CPU seconds and peak MB of a command with its children, and whether it finished."""
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    seconds, peak, start = {}, 0, time.monotonic()
    while process.poll() is None and time.monotonic() - start < limit:
        with suppress(psutil.Error):
            family = [process, *process.children()]
            peak = max(peak, sum(one.memory_info().rss for one in family))
            seconds |= {one.pid: sum(one.cpu_times()[:2]) for one in family}
        time.sleep(0.02)
    finished = process.poll() is not None
    if not finished:
        for one in [*process.children(), process]:
            one.kill()
    elif process.returncode:
        sys.exit(f"{command[0]} failed with exit code {process.returncode}")
    return sum(seconds.values()), peak / 2**20, finished


def show(name: str, seconds: float, megabytes: float, finished: bool) -> None:
    print(f"{name:20} {seconds:7.1f} CPU s {megabytes:7.0f} MB", "" if finished else "and stopped")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("config", type=Path, nargs="?")
    parser.add_argument("--against", type=Path, help="the model file for glpsol")
    parser.add_argument("--limit", type=float, default=600, help="stop either side after this")
    parser.add_argument("--only-translate", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    dataset = read_dataset(format_of(arguments.data), arguments.data, arguments.config)
    if arguments.only_translate:
        Problem(dataset, load_model(None))
        return
    ours = measure([sys.executable, __file__, *sys.argv[1:], "--only-translate"], arguments.limit)
    show("bundled model", *ours)
    if arguments.against is None:
        return
    with tempfile.TemporaryDirectory() as folder:
        write_problem(dataset, load_model(arguments.against), Path(folder))
        files = ["-m", str(Path(folder, MODEL_FILE)), "-d", str(Path(folder, DATA_FILE))]
        theirs = measure(["glpsol", "--check", *files], arguments.limit)
    show(arguments.against.name, *theirs)
    if ours[2] and theirs[2]:
        print(
            f"{theirs[0] / ours[0]:.1f} times as fast, in {ours[1] / theirs[1]:.0%} of the memory"
        )


if __name__ == "__main__":
    main()
