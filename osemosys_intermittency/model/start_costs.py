"""Start costs as OSeMOSYS data, which has none: spread over each plant's activity."""

import numpy as np

from ..arrays import Floats
from ..dataset.dataset import VALUE, Dataset
from ..dataset.grid import DataGrid
from ..dataset.standard import known_definitions, parameter, with_rows
from ..mathprog.additions import START_COSTS

_INDICES = known_definitions()["VariableCost"].indices


def add_start_costs(dataset: Dataset, costs: Floats, activity: Floats) -> Dataset:
    """`costs` are by region, technology and year, and `activity` by mode too."""
    if not costs.any():
        return dataset
    total, added = activity.sum(axis=2, keepdims=True), np.zeros(activity.shape)
    added[:, : costs.shape[1]] = costs[:, :, None]
    added *= (activity > 0) / np.where(total > 0, total, np.inf)
    marked = {
        START_COSTS.mark: parameter(START_COSTS.mark, DataGrid(dataset).table(added, _INDICES))
    }
    return _raise_variable_cost(dataset, added).changed(parameters=marked)


def drop_start_costs(dataset: Dataset) -> Dataset:
    if START_COSTS.mark not in dataset.parameters:
        return dataset
    added = DataGrid(dataset).dense(START_COSTS.mark)
    return _raise_variable_cost(dataset, -added).without(START_COSTS.mark)


def _raise_variable_cost(dataset: Dataset, more: Floats) -> Dataset:
    grid = DataGrid(dataset)
    table = grid.table(more, _INDICES)
    table[VALUE] = (grid.dense("VariableCost") + more)[more != 0]
    return with_rows(dataset, {"VariableCost": list(table.itertuples(index=False, name=None))})
