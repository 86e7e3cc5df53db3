"""One CSV file or sheet as a set or a parameter, in otoole's long layout or its wide one."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...errors import InputError, listing
from ...files.cells import name_key
from ...files.tables import Table
from ..dataset import VALUE
from ..standard import Definition
from .entries import Cells, Entry
from .spelling import parse_whole_number


def make_index_key(header: str) -> str:
    """What a column's header has in common with every spelling of the same set."""
    key = name_key(header.removesuffix(".1"))
    return "fuel" if key == "commodity" else key


def read_header_indices(table: Table, sets: Collection[str]) -> tuple[str, ...]:
    """The indices that a header names. Columns of years stand for YEAR."""
    by_key = {make_index_key(name): name for name in sorted(sets, reverse=True) if name[0] != "_"}
    is_long = table.find(VALUE) is not None
    named = [
        header
        if header in sets and header[0] != "_"
        else by_key.get(make_index_key(header), header)
        for header in table.header
        if name_key(header) != name_key(VALUE) and (is_long or parse_whole_number(header) is None)
    ]
    return tuple(named if is_long or len(named) == len(table.header) else [*named, "YEAR"])


def drop_remarks(
    name: str, table: Table, definition: Definition, sets: Collection[str]
) -> tuple[Table, list[str]]:
    """A table without the columns, such as Unit or Source, that people add beside its own."""
    parts = definition.indices + definition.within
    keys = {make_index_key(word) for word in (*sets, *parts, name, VALUE)}
    kept = {
        column: header
        for column, header in zip(table.columns, table.header, strict=True)
        if make_index_key(header) in keys or any(map(str.isdigit, header))
    }
    remarks = [column for column in table.columns if column not in kept]
    if not remarks or not kept:
        return table, []
    cells = table.cells[list(kept)]
    rest = replace(table, header=tuple(kept.values()), cells=cells[(cells != "").any(axis=1)])
    if len(read_header_indices(rest, sets)) < len(parts):
        return table, []  # More likely a mistyped index, which the whole header will show.
    return rest, [f"{table.where()}: columns left out, as no part of {name}: {listing(remarks)}."]


def read_set_entry(name: str, table: Table, definition: Definition) -> Entry:
    """The members of a set: under VALUE or its own name, or under a column for each part."""
    parts = definition.indices + definition.within
    if not table.columns:
        return make_empty_entry(definition, table)
    columns = _match(table, parts) if len(parts) > 1 else [table.find(VALUE, name)]
    if None in columns or len(columns) != len(table.columns):
        raise _explain_wrong_header(name, table, parts if len(parts) > 1 else [VALUE])
    table.refuse_split(table.columns)
    members = [table.cells[column].to_numpy() for column in columns]
    if definition.indices:
        split = len(definition.indices)
        nothing = np.all([part == "" for part in members[split:]], axis=0)
        members[split:] = [np.where(nothing, np.array(None), part) for part in members[split:]]
    _refuse_empty_cells(table, columns, members)
    return Entry(definition, members, np.empty(0), table.cells.index.to_numpy(), table.where)


def read_parameter_entry(name: str, table: Table, definition: Definition) -> Entry:
    """The rows of a parameter. In the wide layout, an empty cell stands for the default."""
    if not table.columns:
        return make_empty_entry(definition, table)
    columns = _match(table, definition.indices)
    rest = [column for column in table.columns if column not in columns]
    is_long = None not in columns and rest == [table.find(VALUE)]
    is_wide = columns.count(None) == 1 and all(
        parse_whole_number(header) is not None for header in rest
    )
    if not (is_long or (is_wide and rest)):
        raise _explain_wrong_header(name, table, [*definition.indices, VALUE])
    named = [column for column in columns if column]
    table.refuse_split(table.columns)
    _refuse_empty_cells(table, named, [table.cells[column].to_numpy() for column in named])

    # Names are left out here, or one such as "1,5" would be taken to show the decimal mark.
    numbers = replace(table, cells=table.cells[rest])
    row, across = np.nonzero((numbers.cells.to_numpy() != "") | is_long)
    members = [
        table.cells[column].to_numpy()[row] if column else np.array(rest, object)[across]
        for column in columns
    ]
    values = np.column_stack(
        [_read_values(numbers, column, definition, is_long) for column in rest]
    )
    lines = table.cells.index.to_numpy()[row]
    return Entry(definition, members, values[row, across], lines, table.where)


def make_empty_entry(definition: Definition, table: Table | None = None) -> Entry:
    """A set or parameter without rows."""
    width = max(len(definition.indices + definition.within), definition.kind == "set")
    members = [np.empty(0, object)] * width
    return Entry(definition, members, np.empty(0), np.empty(0, int), table.where if table else str)


def _read_values(table: Table, column: str, definition: Definition, is_long: bool) -> Cells:
    cells = table.cells[column].to_numpy()
    if definition.dtype == "str":
        return cells
    if is_long or (cells != "").all():
        return table.numbers(column)
    values = np.full(len(cells), np.nan)
    values[cells != ""] = replace(table, cells=table.cells[cells != ""]).numbers(
        column, decimal=table.decimal
    )
    return values


def _match(table: Table, indices: Sequence[str]) -> list[str | None]:
    """The column of each index. Those of a repeated index are taken from left to right."""
    free = dict(zip(table.columns, table.header, strict=True))
    columns = []
    for index in indices:
        column = next(
            (c for c, head in free.items() if make_index_key(head) == make_index_key(index)), None
        )
        free.pop(column or "", None)
        columns.append(column)
    return columns


def _refuse_empty_cells(
    table: Table, columns: Sequence[str | None], members: Sequence[Cells]
) -> None:
    if problems := [
        f"{table.where(table.cells.index[(cells == '').argmax()])}: {column} is empty. Fill it "
        "in on every row, or delete the row."
        for column, cells in zip(columns, members, strict=True)
        if (cells == "").any()
    ]:
        raise InputError(*problems)


def _explain_wrong_header(name: str, table: Table, right: Sequence[str]) -> InputError:
    found = listing(filter(None, table.header), most=8) or "missing"
    return InputError(
        f"{table.where()}: the header is {found}, and {name} needs the header {', '.join(right)}. "
        "If your model defines it otherwise, give its config or its model file."
    )
