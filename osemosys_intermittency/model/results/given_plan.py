"""The plan in a folder of result files, which any solver may have made on any slices."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ...conversions import GWH_PER_TWH
from ...dataset.dataset import VALUE, Dataset
from ...dataset.grid import DataGrid
from ...dataset.results import read_results
from ...errors import InputError, listing
from ...study.schema import Study
from ...study.system import UNSERVED, System
from ..earlier_plan import drop_unserved
from ..inputs import Inputs
from .sizes import Sizes

_MEMBERS = ("REGION", "TECHNOLOGY", "STORAGE", "YEAR")
_CAPACITIES = ("NewCapacity", "TotalCapacityAnnual")
_READ = (*_CAPACITIES, "NewStorageCapacity", "TotalAnnualTechnologyActivityByMode")


def read_plan(inputs: Inputs, folder: Path | None) -> Sizes:
    """The plan to replay: that of these results or, without any, the sizes that the study fixes."""
    grid = inputs.mapped.grid
    if isinstance(inputs.study, Study):
        system = inputs.study.system
        found = read_capacities(system, folder) if folder else _read_fixed_sizes(system)
        return size_system(system, grid, found)
    if folder is None:
        raise InputError(
            f"{inputs.name}: name the folder of the model's result files with --results, or use "
            "`run` to solve it first."
        )
    return read_sizes(folder, grid)


def size_system(system: System, grid: DataGrid, capacities: Mapping[str, float]) -> Sizes:
    """The plan that builds these GW. A store's energy comes with its power."""
    twh = [capacities[name] * store.hours / GWH_PER_TWH for name, store in system.storage.items()]
    gw = [capacities[name] for name in system.technologies]
    return Sizes.from_built(grid, np.reshape(gw, (1, -1, 1)), np.reshape(twh, (1, -1, 1)))


def read_sizes(folder: Path, grid: DataGrid) -> Sizes:
    """The plan in a folder of result files, checked against the members of the model's sets."""
    folder = _locate_results(folder)
    tables = drop_unserved({n: t for n, t in read_results(folder).items() if n in _READ})
    if not tables.keys() & _CAPACITIES:
        raise InputError(f"{folder}: there is no NewCapacity.csv among these results.")
    if problems := [f"{folder}: {fault}" for fault in _name_strangers(tables, grid.dataset)]:
        raise InputError(*problems)
    return Sizes(grid, tables)


def is_output_of_slicing(folder: Path) -> bool:
    """Whether these results lie in a folder that `run` or `slice` wrote."""
    return any((one / "slices.csv").is_file() for one in (folder, folder.parent))


def _locate_results(folder: Path) -> Path:
    """The user may name the folder of the files, or the output folder of `run` or `solve`."""
    return folder / "results" if (folder / "results").is_dir() else folder


def _name_strangers(tables: Mapping[str, pd.DataFrame], dataset: Dataset) -> Iterator[str]:
    """A sentence for each set of which the results have members that the data does not."""
    for name in _MEMBERS:
        known = dataset.sets.get(name, ())
        given = {str(m) for table in tables.values() if name in table for m in table[name].unique()}
        if unknown := sorted(given - {*map(str, known), UNSERVED}):
            yield (
                f"these results have the {name} {listing(unknown, 6)}, and the study's model has "
                f"{listing(known) or 'none'}. Are they from another model?"
            )


def _read_fixed_sizes(system: System) -> dict[str, float]:
    if open_sizes := [name for name, t in system.technologies.items() if t.capacity is None]:
        raise InputError(
            f"system: a replay needs the size of {listing(open_sizes)}. Give each a `capacity` in "
            "GW, or name the results of an earlier solve with --results."
        )
    return {name: technology.least for name, technology in system.technologies.items()}


def read_capacities(system: System, folder: Path) -> dict[str, float]:
    """The GW of each of a system's technologies in a folder of results.

    otoole leaves out rows of zero, so a technology that is not listed was not built.
    """
    tables = read_results(_locate_results(folder))
    name = next((name for name in ("TotalCapacityAnnual", "NewCapacity") if name in tables), None)
    if name is None:
        raise InputError(f"{folder}: there is no TotalCapacityAnnual.csv among these results.")
    rows = tables[name].astype({"TECHNOLOGY": str})
    if strangers := sorted(set(rows["TECHNOLOGY"]) - {*system.technologies, UNSERVED}):
        raise InputError(
            f"{folder}: {name} has {listing(strangers)}, which the study does not. Its "
            f"technologies are {listing(system.technologies)}. Are these another model's results?"
        )
    years = sorted(set(rows["YEAR"].astype(int)))
    if len(years) > 1 and system.year not in years:
        raise InputError(f"{folder}: the results are for {listing(years)}. Set system.year to one.")
    if len(years) > 1:
        rows = rows[rows["YEAR"].astype(int) == system.year]
    built = rows.groupby("TECHNOLOGY")[VALUE].sum()
    return {name: max(float(built.get(name, 0.0)), 0.0) for name in system.technologies}
