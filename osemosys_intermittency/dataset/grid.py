"""A data set's numbers as arrays, with each member as its position in its set."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import InputError
from .dataset import VALUE, Dataset, Parameter, column_names
from .standard import describe_other_indices, is_same_layout, known_definitions


class DataGrid:
    """A data set's parameters as NumPy arrays, and arrays as tables of members again.

    A member's "place" is its position in its set. The set of fuels is FUEL here, whatever the data
    calls it.
    """

    def __init__(self, dataset: Dataset) -> None:
        self.dataset = dataset.with_fuel_set("FUEL")
        self._places = {
            name: {str(member): place for place, member in enumerate(members)}
            for name, members in self.dataset.sets.items()
        }
        self._members = {name: pd.Index(members) for name, members in self.dataset.sets.items()}

    def has(self, name: str) -> bool:
        return name in self.dataset.parameters

    def shape(self, indices: Sequence[str]) -> tuple[int, ...]:
        return tuple(len(self._places.get(index, ())) for index in indices)

    def placed(self, table: pd.DataFrame, indices: Sequence[str]) -> dict[str, NDArray[Any]]:
        """The columns of a table of members and values, with places for members.

        Rows that name something outside the sets are left out, as the model leaves them out.
        """
        *members, values = (column.to_numpy() for _, column in table.items())
        columns = {VALUE: values.astype(float)}
        inside = np.ones(len(table), bool)
        for index, name, column in zip(indices, column_names(indices), members, strict=True):
            codes, distinct = pd.factorize(column)
            place_of = self._places.get(index, {})
            columns[name] = np.array([place_of.get(str(one), -1) for one in distinct], int)[codes]
            inside &= columns[name] >= 0
        return {name: column[inside] for name, column in columns.items()}

    def sparse(self, name: str) -> pd.DataFrame:
        """The places and values where a parameter is not zero."""
        indices = known_definitions()[name].indices
        if (given := self._look_up(name)) is None:
            return pd.DataFrame(self.placed(no_rows(indices), indices))
        rows = given.rows
        if given.default:
            rows = self.dataset.changed(parameters={name: given}).every_row(name)
        return pd.DataFrame(self.placed(rows[rows[VALUE] != 0], indices))

    def dense(self, name: str, otherwise: Floats | None = None) -> Floats:
        """A parameter as an array, with `otherwise` or the standard default in its gaps."""
        known, given = known_definitions()[name], self._look_up(name)
        values = np.empty(self.shape(known.indices))
        values[...] = known.default if otherwise is None else otherwise
        if given is not None and given.default is not None:
            values[...] = given.default
        if given is not None and not given.rows.empty:
            columns = self.placed(given.rows, known.indices)
            values[tuple(columns[name] for name in column_names(known.indices))] = columns[VALUE]
        return values

    def _look_up(self, name: str) -> Parameter | None:
        """A known parameter, whose rows are to be taken by its standard indices."""
        indices, given = known_definitions()[name].indices, self.dataset.parameters.get(name)
        if given is None or is_same_layout(self.dataset, given.indices, indices):
            return given
        if not given.rows.empty:
            raise InputError(describe_other_indices(name, given.indices))
        return Parameter(indices, given.default, no_rows(indices))

    def summed(self, rows: pd.DataFrame, indices: Sequence[str]) -> Floats:
        """The values of placed rows, added up in an array over these indices."""
        total = np.zeros(self.shape(indices))
        np.add.at(total, tuple(rows[index].to_numpy() for index in indices), rows[VALUE].to_numpy())
        return total

    def table(self, values: Floats | pd.DataFrame, indices: Sequence[str]) -> pd.DataFrame:
        """The non-zero values of an array, or sums of placed rows, as a table in set order."""
        names = column_names(indices)
        if isinstance(values, np.ndarray):
            places, numbers = np.nonzero(values), values[values != 0]
        else:
            shape = tuple(max(size, 1) for size in self.shape(indices))
            flat = np.ravel_multi_index([values[name].to_numpy() for name in names], shape)
            distinct, group = np.unique(flat, return_inverse=True)
            sums = np.bincount(group, values[VALUE].to_numpy()).astype(float)
            places, numbers = np.unravel_index(distinct[sums != 0], shape), sums[sums != 0]
        columns = {
            name: self._members.get(index, pd.Index([])).array.take(place)
            for name, index, place in zip(names, indices, places, strict=True)
        }
        return pd.DataFrame({**columns, VALUE: numbers})


def no_rows(indices: Sequence[str]) -> pd.DataFrame:
    """An empty table of members and values."""
    return pd.DataFrame(np.empty((0, len(indices) + 1)), columns=[*column_names(indices), VALUE])
