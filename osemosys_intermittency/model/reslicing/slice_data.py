"""What a model's data says about each of its own slices."""

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dataset.dataset import VALUE, Dataset, column_names
from ...guessing.shapes import is_steady
from ..mapped import Mapped

HELD = ("HeldNewCapacity", "HeldNewStorageCapacity", "ActivityIsHeld", "HeldActivity")
"""The parameters of model_files/held_plan.txt."""
CUT_DATA = (
    "CUT", "CutYear", "CutBound", "CutDemand", "CutCapacityWeight", "CutActivityWeight",
    "CutStorageWeight", "CutRateWeight",
)  # fmt: skip
"""Those of model_files/adequacy_cuts.txt."""
TIME_DATA = {
    "YearSplit", "DaySplit", "DaysInDayType", "Conversionls", "Conversionld", "Conversionlh",
    "CalendarStorage", "TypeOfPeriod", "PeriodTypeOfSlice", "PlaceInPeriod", "HoursInPeriod",
    "CAL_SLICE", "PERIOD", "PERIOD_TYPE", *CUT_DATA,
}  # fmt: skip
"""The sets and parameters that describe a time structure, and go when it is replaced."""


def gather_slice_data(mapped: Mapped, unmapped_only: bool = False) -> Floats:
    """A row for each own slice, and a column for each distinct shape that the data has over them.

    Each column is scaled so that its largest value is 1.
    """
    factors = np.moveaxis(mapped.capacity_factor, 2, -1)
    rates = np.moveaxis(mapped.demand_rate, 2, -1)
    varies, demanded = np.ptp(factors, axis=-1) > 0, mapped.demanded.copy()
    if unmapped_only:
        for key in mapped.series_of_technology:
            varies[key] = False
        for key in mapped.series_of_fuel:
            demanded[key] = False
    rows = [factors[varies], rates[demanded]]
    for name in list_custom_parameters(mapped.dataset):
        table = pivot_by_slice(mapped.dataset, name).to_numpy(float)
        rows.append(table / mapped.year_split[:, 0] if are_shares(table) else table)
    shapes = [row / np.abs(row).max() for row in np.concatenate(rows) if not is_steady(row)]
    return np.unique(np.round(shapes, 9).reshape(-1, factors.shape[-1]), axis=0).T


def list_custom_parameters(dataset: Dataset) -> list[str]:
    """The parameters by TIMESLICE that are not among OSeMOSYS's own."""
    standard = {*TIME_DATA, "CapacityFactor", "SpecifiedDemandProfile"}
    return [
        name
        for name, given in dataset.parameters.items()
        if given.indices.count("TIMESLICE") == 1 and name not in standard
    ]


def pivot_by_slice(dataset: Dataset, name: str) -> pd.DataFrame:
    """A parameter with a column for each slice, and its other indices as the index."""
    given, slices = dataset.parameters[name], list(dataset.sets["TIMESLICE"])
    others = [column for column in column_names(given.indices) if column != "TIMESLICE"]
    rows = dataset.every_row(name) if given.default else given.rows
    if given.rows.empty:
        return pd.DataFrame(columns=slices)
    wide = rows.assign(key=0).set_index([*others, "key", "TIMESLICE"])[VALUE].unstack()
    return wide.reindex(columns=slices).fillna(0.0)


def are_shares(table: Floats) -> bool:
    """Values that add up to 1 over the slices are shares of the year. Others are levels."""
    totals = table.sum(axis=1)
    return table.shape[1] > 1 and np.allclose(totals[totals != 0], 1, atol=0.01)
