"""Any datafile that GLPK reads, with or without its model file."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...errors import InputError, read_each
from ...files.text import MEGABYTE, read_text
from ..dataset import UNKNOWN_SET
from ..standard import Definition, known_definitions
from .datafile_rows import MOST_INDICES, cut_rows, find_size_by_lines, find_stated_size
from .datafile_syntax import DataStatement, parse_statements
from .datafile_writer import INDEX_COMMENT
from .entries import Cells, Entry
from .tokens import Tokens

MAX_DATAFILE_BYTES = 200 * MEGABYTE
_COMMENT = re.compile(
    rf"^{INDEX_COMMENT} (\w+) \[([\w ]*)\] \[([\w ]*)\]$", re.MULTILINE | re.ASCII
)


def read_datafile(
    path: Path, stated: Mapping[str, Definition]
) -> tuple[dict[str, Entry], list[str]]:
    """The entries of a datafile, and notes. `stated` comes from a config or a model file."""
    text = read_text(path, MAX_DATAFILE_BYTES)
    tokens = Tokens(path, text)
    by_name: dict[str, list[DataStatement]] = {}
    for statement in parse_statements(tokens):
        by_name.setdefault(statement.name, []).append(statement)
    if not by_name:
        raise InputError(f"{path}: there is no `set` or `param` statement in this file.")

    reader = _DatafileReader(tokens, by_name, stated, _read_index_comments(text))
    # Plain sets come first, since their members show what the rest is indexed by.
    names = sorted(by_name, key=lambda name: not _seems_plain(by_name[name][0]))
    entries = read_each(lambda name: reader.read_entry(by_name[name]), names)
    return {name: entries[name] for name in by_name}, reader.notes


def _read_index_comments(text: str) -> dict[str, Definition]:
    """The indices that our own writer has put in comments."""
    return {
        name: Definition(
            "set" if within else "param", tuple(indices.split()), within=tuple(within.split())
        )
        for name, indices, within in _COMMENT.findall(text)
    }


def _seems_plain(statement: DataStatement) -> bool:
    return statement.kind == "set" and not statement.subscripts and not find_stated_size(statement)


class _DatafileReader:
    def __init__(
        self,
        tokens: Tokens,
        by_name: Mapping[str, Sequence[DataStatement]],
        stated: Mapping[str, Definition],
        commented: Mapping[str, Definition],
    ) -> None:
        self.tokens, self.stated, self.commented = tokens, stated, commented
        uses_commodity = "COMMODITY" in by_name and "FUEL" not in by_name
        self.fuel_set = "COMMODITY" if uses_commodity else "FUEL"
        self.known = known_definitions(self.fuel_set)
        self.sets: dict[str, set[str]] = {}
        self.notes: list[str] = []

    def read_entry(self, group: Sequence[DataStatement]) -> Entry:
        first = group[0]
        self._refuse_repeats(group)
        expected = next(
            (
                found
                for source in (self.stated, self.commented, self.known)
                if (found := source.get(first.name)) and found.kind == first.kind
            ),
            None,
        )
        if first.kind == "set":
            return self._read_set(group, expected)
        return self._read_parameter(first, expected)

    def _refuse_repeats(self, group: Sequence[DataStatement]) -> None:
        seen: dict[tuple[Any, ...], DataStatement] = {}
        for statement in group:
            key = tuple(self.tokens.members(np.array(statement.subscripts, int)))
            earlier = seen.setdefault(key, statement)
            if earlier is statement and len(key) != len(group[0].subscripts):
                earlier = group[0]
            if earlier is not statement:
                raise self.tokens.error(
                    statement.start,
                    f"{statement.name} was already given on line "
                    f"{self.tokens.lines[earlier.start]}. Keep one, or join the two.",
                )

    def _read_set(self, group: Sequence[DataStatement], expected: Definition | None) -> Entry:
        name, count = group[0].name, len(group[0].subscripts)
        size = next(filter(None, map(find_stated_size, group)), None)
        size = size or max(len(expected.within) if expected else 1, 1)
        rows = np.concatenate([self._cut_member_rows(statement, size) for statement in group])
        members = [np.where(part < 0, np.array(None), self.tokens.members(part)) for part in rows.T]
        if count + size == 1:
            self.sets[name] = set(map(str, members[0]))
            whole = all(isinstance(member, int) for member in members[0])
            is_int = whole if len(rows) else expected is not None and expected.dtype == "int"
            definition = Definition("set", dtype="int" if is_int else "str")
        else:
            given = expected.indices + expected.within if expected else ()
            parts = self._name_indices(given if len(given) == len(members) else (), members)
            definition = Definition("set", parts[:count], dtype="str", within=parts[count:])
        lines = self.tokens.lines[rows.max(axis=1)]
        return Entry(definition, members, np.empty(0), lines, self.tokens.where)

    def _cut_member_rows(self, statement: DataStatement, size: int) -> Ints:
        rows = cut_rows(self.tokens, statement, size)
        if statement.subscripts and not len(rows):
            rows = np.full((1, size), -1)
        return np.hstack([np.tile(np.array(statement.subscripts, int), (len(rows), 1)), rows])

    def _read_parameter(self, statement: DataStatement, expected: Definition | None) -> Entry:
        """Read by the definition. One that we only assume gives way to data that fits better."""
        if expected is None:
            return self._note_indices(
                statement, self._infer_indices(statement), "has no definition"
            )
        if statement.name in self.stated:
            return self._read_as_defined(statement, expected)
        if statement.name in self.commented:
            return self._read_as_defined(statement, replace(expected, dtype="any"))
        try:
            entry = self._read_as_defined(statement, expected)
        except InputError as error:
            if other := self._try_other_indices(statement, expected):
                return other
            usual = ", ".join(expected.indices) or "nothing"
            raise InputError(
                f"{error} If your model does not index it by {usual}, give the model file."
            ) from None
        return entry if self._fits(entry) else self._try_other_indices(statement, expected) or entry

    def _try_other_indices(self, statement: DataStatement, usual: Definition) -> Entry | None:
        """Read a parameter with other indices than its usual ones, if its members then fit.

        Fewer indices than usual are more likely a slip than a dialect, and are not tried.
        """
        with suppress(InputError):
            entry = self._infer_indices(statement)
            is_numeric = entry.definition.dtype == "float"
            if len(entry.members) >= len(usual.indices) and is_numeric and self._fits(entry):
                return self._note_indices(statement, entry, "does not have its usual indices")
        return None

    def _note_indices(self, statement: DataStatement, entry: Entry, reason: str) -> Entry:
        if entry.members and len(entry.lines):
            self.notes.append(
                f"{self.tokens.where(self.tokens.lines[statement.start])}: {statement.name} "
                f"{reason}. By its members, it is indexed by {', '.join(entry.definition.indices)}."
                " Give the model file or a config to be sure."
            )
        return entry

    def _infer_indices(self, statement: DataStatement) -> Entry:
        """Read a parameter without a definition, by its layout or by the sets that hold its
        members."""
        size = find_stated_size(statement)
        count = sum(len(block.symbols) for block in statement.blocks)
        if size is not None or not count:
            return self._read_as_defined(statement, _define_unknown(1 if size is None else size))
        readings = {}
        for size in range(min(count, MOST_INDICES + 1)):
            with suppress(InputError):
                readings[size] = self._read_as_defined(statement, _define_unknown(size))
        readings = {size: one for size, one in readings.items() if size or len(one.lines) == 1}
        fitting = {size: one for size, one in readings.items() if self._fits(one)}
        numeric = {size: one for size, one in fitting.items() if one.definition.dtype == "float"}
        by_lines = find_size_by_lines(self.tokens, statement)
        candidates = numeric or fitting or readings
        if len(candidates) == 1 and (fitting or by_lines in candidates):
            return candidates.popitem()[1]
        if by_lines in candidates and (
            len(candidates[by_lines].lines) > 1 or statement.blocks[0].dots_are_gaps
        ):
            return candidates[by_lines]
        raise self.tokens.error(
            statement.start,
            f"nothing shows how many indices {statement.name} has. Give the model file or a "
            "config that defines it, or put each of its rows on a line of its own.",
        )

    def _read_as_defined(self, statement: DataStatement, expected: Definition) -> Entry:
        rows = cut_rows(self.tokens, statement, len(expected.indices))
        members = [self.tokens.members(column) for column in rows.T[:-1]]
        has_default = statement.default is not None
        places = np.append(rows[:, -1], np.array([statement.default] * has_default, int))
        values = self._read_values(statement.name, places, expected.dtype)
        definition = Definition(
            "param",
            self._name_indices(expected.indices, members),
            values[-1:].tolist()[0] if has_default else None,
            "float" if values.dtype == float else "str",
        )
        lines = self.tokens.lines[rows[:, -1]]
        return Entry(definition, members, values[: len(rows)], lines, self.tokens.where)

    def _read_values(self, name: str, places: Ints, dtype: str) -> Cells:
        numbers = self.tokens.numbers(places)
        wrong = places[~np.isfinite(numbers)]
        if dtype == "str" or (dtype == "any" and len(wrong)):
            return np.array(list(map(str, self.tokens.members(places))), object)
        if len(wrong):
            raise self.tokens.error(
                wrong[0],
                f"{name} needs a number where it has '{self.tokens.members(wrong[:1])[0]}'. If "
                "that is a name, look for a missing or extra item before it.",
            )
        return numbers

    def _name_indices(self, indices: Sequence[str], members: Sequence[Cells]) -> tuple[str, ...]:
        """The set of each column: the one given, or else the smallest that holds its members."""
        names = []
        for place, column in enumerate(members):
            index = indices[place] if indices else ""
            if index in ("FUEL", "COMMODITY") and index not in self.sets:
                index = self.fuel_set
            if index in ("", UNKNOWN_SET):
                used = _list_distinct(column)
                holders = [name for name, held in self.sets.items() if used and used <= held]
                index = min(holders, key=lambda name: len(self.sets[name]), default=UNKNOWN_SET)
            names.append(index)
        return tuple(names)

    def _fits(self, entry: Entry) -> bool:
        return all(
            _list_distinct(column) <= self.sets.get(index, set())
            for index, column in zip(entry.definition.indices, entry.members, strict=True)
        )


def _define_unknown(size: int) -> Definition:
    return Definition("param", (UNKNOWN_SET,) * size, dtype="any")


def _list_distinct(column: Cells) -> set[str]:
    return {str(member) for member in pd.unique(column) if member is not None}
