"""Taking out of data and results what a repair added to them."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from ..dataset.dataset import Dataset, Member
from ..dataset.standard import LEARNT
from ..study.system import UNSERVED
from .network.scope import UNSERVED_PREFIX
from .reslicing.slice_data import CUT_DATA, HELD
from .start_costs import drop_start_costs


def drop_earlier_plan(dataset: Dataset) -> Dataset:
    """Data that an earlier repair wrote, less its held plan or cuts, and its unserved energy."""
    names = dataset.sets.get("TECHNOLOGY", ())
    if any(name in dataset.parameters for name in HELD):
        data, added = drop_start_costs(dataset).without(*HELD, *LEARNT), _find_added(names)
    elif UNSERVED in names and dataset.sets.get("CUT"):
        data, added = dataset.without(*CUT_DATA), [UNSERVED]
    else:
        return dataset
    own = [name for name in names if name not in added]
    rows = {name: _drop_rows(given.rows, added) for name, given in data.parameters.items()}
    parameters = {name: replace(given, rows=rows[name]) for name, given in data.parameters.items()}
    note = "The data holds the plan of an earlier repair. It is set aside, and a new plan is made."
    return replace(data.changed({"TECHNOLOGY": own}, parameters), notes=(*data.notes, note))


def drop_unserved(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Result tables with only the technologies that the user's own data has."""
    return {
        name: _drop_rows(table, _find_added(table["TECHNOLOGY"].unique()))
        if "TECHNOLOGY" in table
        else table
        for name, table in tables.items()
    }


def _find_added(technologies: Iterable[Member]) -> list[Member]:
    return [name for name in technologies if str(name).startswith(UNSERVED_PREFIX)]


def _drop_rows(table: pd.DataFrame, technologies: list[Member]) -> pd.DataFrame:
    if "TECHNOLOGY" not in table:
        return table
    return table[~table["TECHNOLOGY"].isin(technologies)].reset_index(drop=True)
