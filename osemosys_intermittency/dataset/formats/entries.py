"""Sets and parameters as a reader found them, checked and put together as a data set."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Bools, Ints
from ...errors import InputError, listing, read_each, suggestion
from ..dataset import VALUE, CompoundSet, Dataset, Key, Member, Parameter, column_names
from ..standard import Definition, known_definitions
from .spelling import parse_whole_number

Cells = NDArray[Any]
Sets = Mapping[str, tuple[Member, ...]]
MOST_ROWS_NAMED = 3


@dataclass(frozen=True)
class Entry:
    """The rows of one set or parameter, and the line that each came from.

    `members` has a column for each index and, for a set, for each part of a member. In a set with
    subscripts, a member of None says that its subscript has no members.
    """

    definition: Definition
    members: Sequence[Cells]
    values: Cells
    lines: Ints
    where: Callable[[int], str]

    @property
    def is_plain_set(self) -> bool:
        return self.definition.kind == "set" and len(self.members) == 1


def assemble(entries: Mapping[str, Entry], notes: Iterable[str]) -> Dataset:
    """Put the entries together as a data set.

    Each column gets the type of its set. A repeated row is refused, and a member that its set lacks
    gets a note. A row that gives such a member the default says nothing, and is left out.
    """
    types = {name: entry.definition.dtype for name, entry in entries.items() if entry.is_plain_set}
    tables = read_each(lambda name: _build_table(name, entries[name], types), entries)
    sets = {name: tuple(tables[name].iloc[:, 0].tolist()) for name in types}
    parameters, compound_sets, remarks = {}, {}, list(notes)
    for name, entry in entries.items():
        if entry.definition.kind == "param":
            entry, table, left_out = _drop_leftover_rows(name, entry, tables[name], sets)
            parameters[name] = _build_parameter(entry, table)
            remarks += [*left_out, *_note_unknown_members(name, entry, table, sets)]
        elif not entry.is_plain_set:
            compound_sets[name] = _build_compound_set(entry.definition, tables[name])
    return Dataset(sets, parameters, tuple(remarks), compound_sets)


def convert_members(name: str, entry: Entry, place: int, index: str, dtype: str | None) -> Cells:
    """One column of members as integers or as text. Without a `dtype`, integers if all are."""
    codes, distinct = pd.factorize(entry.members[place])
    numbers = [parse_whole_number(member) for member in distinct]
    texts = [str(member) for member in distinct]
    whole = dtype == "int" or (dtype is None and list(map(str, numbers)) == texts)
    wrong = [
        (code, "a whole number" if whole else "a name on one line")
        for code, (number, text) in enumerate(zip(numbers, texts, strict=True))
        if (number is None if whole else any(character < " " for character in text))
    ]
    if wrong:
        raise InputError(
            *(
                f"{entry.where(entry.lines[np.argmax(codes == code)])}: in {name}, {index} is "
                f"{texts[code][:60]!r}, and should be {right}."
                for code, right in wrong[:MOST_ROWS_NAMED]
            )
        )
    if (codes < 0).any():
        return np.array([*(numbers if whole else texts), None], object)[codes]
    return np.array(numbers if whole else texts, np.int64 if whole else object)[codes]


def _build_table(name: str, entry: Entry, types: Mapping[str, str]) -> pd.DataFrame:
    indices = (name,) if entry.is_plain_set else entry.definition.indices + entry.definition.within
    columns = {
        column: convert_members(name, entry, place, index, types.get(index))
        for place, (index, column) in enumerate(zip(indices, column_names(indices), strict=True))
    }
    # Pandas would make NaN of the None that marks a subscript without members.
    dtype = object if entry.definition.kind == "set" else None
    table = pd.DataFrame(columns, index=pd.RangeIndex(len(entry.lines)), dtype=dtype)
    repeats = np.flatnonzero(table.duplicated()) if columns else np.arange(1, len(table))
    if len(repeats):
        raise InputError(
            *(_explain_repeat(name, entry, table, row) for row in repeats[:MOST_ROWS_NAMED])
        )
    return table


def _explain_repeat(name: str, entry: Entry, table: pd.DataFrame, row: int) -> str:
    first = (table == table.iloc[row]).all(axis=1).argmax()
    members = ", ".join(map(str, table.iloc[row]))
    return (
        f"{entry.where(entry.lines[row])}: {name} has {members or 'a value'} a second time, after "
        f"line {entry.lines[first]}. Keep one of the two."
    )


def _build_parameter(entry: Entry, table: pd.DataFrame) -> Parameter:
    indices, default, values = entry.definition.indices, entry.definition.default, entry.values
    if not indices and len(values):
        default, table, values = values.tolist()[0], table[:0], values[:0]
    return Parameter(indices, default, table.assign(**{VALUE: values}))


def _build_compound_set(definition: Definition, table: pd.DataFrame) -> CompoundSet:
    split = len(definition.indices)
    members: dict[Key, list[Key]] = {} if split else {(): []}
    for row in table.itertuples(index=False, name=None):
        listed = members.setdefault(row[:split], [])
        if None not in row:
            listed.append(row[split:])
    return CompoundSet(
        definition.indices, definition.within, {key: tuple(rows) for key, rows in members.items()}
    )


def _drop_leftover_rows(
    name: str, entry: Entry, table: pd.DataFrame, sets: Sets
) -> tuple[Entry, pd.DataFrame, list[str]]:
    """A parameter without the rows that give the default to members that are gone, and notes."""
    default, known = entry.definition.default, known_definitions().get(name)
    default = known.default if default is None and known else default
    leftover, notes = np.zeros(len(table), bool), []
    for index, members, outside in _find_unknown_members(entry, table, sets):
        if (rows := outside & (entry.values == default) & ~leftover).any():
            leftover |= rows
            notes.append(
                f"{entry.where(entry.lines[rows.argmax()])}: {name} gives its default to "
                f"{listing(members[rows].unique(), most=5)}, which the set {index} lacks. Those "
                f"rows are left out ({rows.sum():,} in all)."
            )
    if not notes:
        return entry, table, []
    rest = replace(
        entry,
        members=[column[~leftover] for column in entry.members],
        values=entry.values[~leftover],
        lines=entry.lines[~leftover],
    )
    return rest, table[~leftover].reset_index(drop=True), notes


def _note_unknown_members(
    name: str, entry: Entry, table: pd.DataFrame, sets: Sets
) -> Iterator[str]:
    for index, members, outside in _find_unknown_members(entry, table, sets):
        unknown = members[outside].unique()
        yield (
            f"{entry.where(entry.lines[outside.argmax()])}: {name} has values for "
            f"{listing(unknown, most=5)}, which the set {index} lacks, so a model that uses "
            f"{name} will refuse them. {suggestion(unknown[0], sets[index])}"
        )


def _find_unknown_members(
    entry: Entry, table: pd.DataFrame, sets: Sets
) -> Iterator[tuple[str, pd.Series, Bools]]:
    """Each index in which a parameter names members that the set lacks, and on which rows."""
    for index, column in zip(entry.definition.indices, table.columns, strict=True):
        if index in sets and (outside := ~table[column].isin(sets[index]).to_numpy()).any():
            yield index, table[column], outside
