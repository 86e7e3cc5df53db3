"""The plan in a folder of result files, which any solver may have made on any slices."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd

from ...dataset.dataset import Dataset
from ...dataset.grid import Grid
from ...dataset.results import read_results
from ...errors import InputError, listing
from ...model.sizes import Sizes
from ...model.unserved import without_unserved

_MEMBERS = ("REGION", "TECHNOLOGY", "STORAGE", "YEAR")
_CAPACITIES = ("NewCapacity", "TotalCapacityAnnual")
_READ = (*_CAPACITIES, "NewStorageCapacity", "TotalAnnualTechnologyActivityByMode")


def read_sizes(folder: Path, grid: Grid) -> Sizes:
    """`folder` holds the files, or is the output folder of `run` or `solve`."""
    folder = folder / "results" if (folder / "results").is_dir() else folder
    tables = without_unserved({n: t for n, t in read_results(folder).items() if n in _READ})
    if not tables.keys() & _CAPACITIES:
        raise InputError(f"{folder}: there is no NewCapacity.csv among these results.")
    if problems := [f"{folder}: {fault}" for fault in _name_strangers(tables, grid.dataset)]:
        raise InputError(*problems)
    return Sizes(grid, tables)


def _name_strangers(tables: Mapping[str, pd.DataFrame], dataset: Dataset) -> Iterator[str]:
    """A sentence for each set of which the results have members that the data does not."""
    for name in _MEMBERS:
        known = dataset.sets.get(name, ())
        given = {str(m) for table in tables.values() if name in table for m in table[name].unique()}
        if unknown := sorted(given - set(map(str, known))):
            yield (
                f"these results have the {name} {listing(unknown, 6)}, and the study's model has "
                f"{listing(known) or 'none'}. Are they from another model?"
            )
