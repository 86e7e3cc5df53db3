"""From data to matrix: the bundled model beside glpsol with upstream's fast model.

python benchmarks/translation.py DATA [CONFIG] [--against osemosys_fast.txt] [--limit SECONDS]

Our side is a new Python process that imports the package, reads DATA, checks it, translates it and
hands the matrix to HiGHS. glpsol is given a ready datafile, and only translates (`--check`).
"""

import argparse
import sys
import tempfile
from pathlib import Path

from measuring import Measured, measure

from osemosys_intermittency.dataset.formats.convert import detect_format, read_dataset
from osemosys_intermittency.mathprog.model import load_model
from osemosys_intermittency.solvers.problem import (
    DATA_FILE,
    MODEL_FILE,
    Problem,
    write_problem,
)


def show(name: str, run: Measured) -> None:
    stopped = " and stopped" if run.output is None else ""
    print(f"{name:20} {run.cpu_seconds:7.1f} CPU s {run.megabytes:7.0f} MB{stopped}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("config", type=Path, nargs="?")
    parser.add_argument("--against", type=Path, help="the model file for glpsol")
    parser.add_argument("--limit", type=float, default=600, help="stop either side after this")
    parser.add_argument("--only-translate", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    dataset = read_dataset(detect_format(arguments.data), arguments.data, arguments.config)
    if arguments.only_translate:
        Problem(dataset, load_model(None))
        return
    ours = measure([sys.executable, __file__, *sys.argv[1:], "--only-translate"], arguments.limit)
    show("bundled model", ours)
    if arguments.against is None:
        return
    with tempfile.TemporaryDirectory() as folder:
        write_problem(dataset, load_model(arguments.against), Path(folder))
        files = ["-m", str(Path(folder, MODEL_FILE)), "-d", str(Path(folder, DATA_FILE))]
        theirs = measure(["glpsol", "--check", *files], arguments.limit)
    show(arguments.against.name, theirs)
    if ours.output is not None and theirs.output is not None:
        speed, memory = theirs.cpu_seconds / ours.cpu_seconds, ours.megabytes / theirs.megabytes
        print(f"{speed:.1f} times as fast, in {memory:.0%} of the memory")


if __name__ == "__main__":
    main()
