"""An OSeMOSYS data set in memory, whatever format it came in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Member = int | str
Key = tuple[Member, ...]
VALUE = "VALUE"
FEW_ROWS = 1000
"""Below this, a dictionary finds rows many times faster than pandas builds an index."""
UNKNOWN_SET = "INDEX"
"""Stands for an index whose set is not known."""


def column_names(indices: Sequence[str]) -> list[str]:
    """A column name for each index. A repeat gains an underscore, as in REGION, _REGION."""
    return ["_" * list(indices[:place]).count(name) + name for place, name in enumerate(indices)]


@dataclass(frozen=True)
class Parameter:
    """One parameter: the rows that were given, and the value of all others.

    `rows` is in otoole's long layout, with `column_names(indices)` and then VALUE. A default of
    None leaves the other values to the model file.
    """

    indices: tuple[str, ...]
    default: float | str | None
    rows: pd.DataFrame

    @property
    def has_text(self) -> bool:
        values = self.rows[VALUE]
        numbers = values.empty or pd.api.types.is_numeric_dtype(values)
        return isinstance(self.default, str) or not numbers

    def at(self, places: pd.DataFrame) -> NDArray[Any]:
        """The value for each row of `places`, which has a column for each index, and maybe more.

        Where there is neither a row nor a default, the value is NaN.
        """
        columns = column_names(self.indices)
        dtype = object if isinstance(self.default, str) else float
        values = np.append(self.rows[VALUE].to_numpy(dtype), np.array(self.default, dtype))
        if self.rows.empty or not columns:
            return values[:1].repeat(len(places))
        if len(self.rows) + len(places) < FEW_ROWS:
            given, wanted = (
                zip(*map(t.__getitem__, columns), strict=True) for t in (self.rows, places)
            )
            row_of = {key: row for row, key in enumerate(given)}
            return values[[row_of.get(key, -1) for key in wanted]]
        index = pd.MultiIndex.from_frame(self.rows[columns])
        return values[index.get_indexer(pd.MultiIndex.from_frame(places[columns]))]


@dataclass(frozen=True)
class CompoundSet:
    """A set with subscripts, with tuples for members, or both.

    `set MODExTECHNOLOGYperFUELin[ELC] := (1, PUMP);` has the `indices` FUEL, is `within`
    MODE_OF_OPERATION and TECHNOLOGY, and has the `members` {("ELC",): ((1, "PUMP"),)}.
    Without subscripts, the one key is ().
    """

    indices: tuple[str, ...]
    within: tuple[str, ...]
    members: Mapping[Key, tuple[Key, ...]]


@dataclass(frozen=True)
class Dataset:
    """Sets and parameters by name. `notes` says what a reader assumed on the way.

    The members of a set are all integers or all text, and so is each column that it indexes.
    """

    sets: Mapping[str, tuple[Member, ...]]
    parameters: Mapping[str, Parameter]
    notes: tuple[str, ...] = field(default=(), compare=False)
    compound_sets: Mapping[str, CompoundSet] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The name of every set and parameter."""
        return [*self.sets, *self.compound_sets, *self.parameters]

    @property
    def fuel_set(self) -> str:
        """FUEL, or COMMODITY in the dialects that call it so."""
        return "COMMODITY" if "COMMODITY" in self.sets and "FUEL" not in self.sets else "FUEL"

    def changed(
        self,
        sets: Mapping[str, Sequence[Member]] | None = None,
        parameters: Mapping[str, Parameter] | None = None,
        compound_sets: Mapping[str, CompoundSet] | None = None,
    ) -> Self:
        """A copy with these added, or put in place of those of the same name."""
        return replace(
            self,
            sets={**self.sets, **{name: tuple(new) for name, new in (sets or {}).items()}},
            parameters={**self.parameters, **(parameters or {})},
            compound_sets={**self.compound_sets, **(compound_sets or {})},
        )

    def without(self, *names: str) -> Self:
        """A copy that lacks these sets and parameters."""
        return replace(
            self,
            sets={k: v for k, v in self.sets.items() if k not in names},
            parameters={k: v for k, v in self.parameters.items() if k not in names},
            compound_sets={k: v for k, v in self.compound_sets.items() if k not in names},
        )

    def with_fuel_set(self, name: str) -> Self:
        """A copy whose set of fuels has this name, wherever it is used."""
        if name == self.fuel_set:
            return self

        def renamed(indices: Sequence[str]) -> tuple[str, ...]:
            return tuple(name if index == self.fuel_set else index for index in indices)

        def relabelled(old: Parameter) -> Parameter:
            columns = [*column_names(renamed(old.indices)), VALUE]
            return Parameter(renamed(old.indices), old.default, old.rows.set_axis(columns, axis=1))

        return replace(
            self,
            sets=dict(zip(renamed(list(self.sets)), self.sets.values(), strict=True)),
            parameters={key: relabelled(old) for key, old in self.parameters.items()},
            compound_sets={
                key: CompoundSet(renamed(old.indices), renamed(old.within), old.members)
                for key, old in self.compound_sets.items()
            },
        )

    def every_row(self, name: str) -> pd.DataFrame:
        """A parameter's rows with its default written out: one for each combination of members."""
        parameter = self.parameters[name]
        has_sets = parameter.indices and self.sets.keys() >= set(parameter.indices)
        if parameter.default is None or not has_sets:
            return parameter.rows
        places = self.places(parameter.indices)
        return places.assign(**{VALUE: parameter.at(places)})

    def places(self, indices: Sequence[str]) -> pd.DataFrame:
        """A row for each combination of members of these sets."""
        members = [self.sets[index] for index in indices]
        return pd.MultiIndex.from_product(members, names=column_names(indices)).to_frame(
            index=False
        )
