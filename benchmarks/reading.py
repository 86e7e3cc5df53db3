"""Time to read and write OSeMOSYS data, beside GLPK's parser and otoole's on the same files.

python benchmarks/reading.py DATAFILE [--otoole]
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import swiglpk as glpk

from osemosys_intermittency.dataset.dataset import Dataset
from osemosys_intermittency.dataset.formats.convert import convert, read_dataset
from osemosys_intermittency.dataset.formats.datafile_writer import format_datafile_text
from osemosys_intermittency.files.text import write_text


def seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of a few runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def declarations(dataset: Dataset) -> str:
    """A model that only declares the data's names, so that GLPK does no more than parse."""

    def domain(indices: tuple[str, ...]) -> str:
        return "{" + ",".join(["1..1"] * len(indices)) + "}" if indices else ""

    lines = [f"set {name};" for name in dataset.sets]
    for name, compound in dataset.compound_sets.items():
        lines.append(f"set {name}{domain(compound.indices)} dimen {len(compound.within)};")
    for name, parameter in dataset.parameters.items():
        lines.append(f"param {name}{domain(parameter.indices)} symbolic;")
    return "\n".join([*lines, "end;\n"])


def parse_with_glpk(model: Path, data: Path) -> None:
    glpk.glp_term_out(glpk.GLP_OFF)
    translator = glpk.glp_mpl_alloc_wksp()
    if glpk.glp_mpl_read_model(translator, str(model), 1) or glpk.glp_mpl_read_data(
        translator, str(data)
    ):
        raise SystemExit(f"GLPK cannot read {data}")
    glpk.glp_mpl_free_wksp(translator)


def read_with_otoole(dataset: Dataset, folder: Path) -> float:
    """otoole gets the plain lists that we write, since it refuses many tables."""
    import otoole

    tables = {name: given for name, given in dataset.parameters.items() if given.indices}
    write_text(folder / "lists.txt", format_datafile_text(replace(dataset, parameters=tables)))
    config = folder / "csv" / "config.yaml"
    return seconds(partial(otoole.read, str(config), "datafile", str(folder / "lists.txt")), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("datafile", type=Path)
    parser.add_argument("--otoole", action="store_true", help="time otoole too, which is slow")
    options = parser.parse_args()
    read = partial(read_dataset, "datafile", options.datafile)
    dataset, ours = read(), seconds(read)
    count = sum(len(given.rows) for given in dataset.parameters.values())
    print(f"{options.datafile.stat().st_size / 1e6:.2f} MB, {count:,} values")
    print(f"read datafile   {ours:6.2f} s, peak {peak_megabytes(read):.0f} MB")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_text(folder / "model.txt", declarations(dataset))
        theirs = seconds(partial(parse_with_glpk, folder / "model.txt", options.datafile))
        print(f"GLPK's parser   {theirs:6.2f} s, {theirs / ours:.2f} times ours")
        print(f"write datafile  {seconds(partial(format_datafile_text, dataset)):6.2f} s")
        for format, path in (("csv", folder / "csv"), ("excel", folder / "book.xlsx")):
            there = seconds(partial(convert, "datafile", format, options.datafile, path), 1)
            back = seconds(partial(read_dataset, format, path), 1)
            print(f"convert to {format:5}{there:6.2f} s, and read {back:.2f} s")
        if options.otoole:
            theirs = read_with_otoole(dataset, folder)
            lists = seconds(partial(read_dataset, "datafile", folder / "lists.txt"))
            print(
                f"otoole's parser {theirs:6.2f} s on plain lists, {theirs / lists:.0f} times ours"
            )


if __name__ == "__main__":
    main()
