"""The blocks of a statement cut into rows: a token for each index and, last, for the value."""

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from .datafile_syntax import FREE, DataBlock, DataStatement
from .tokens import Tokens

MOST_INDICES = 20
"""GLPK's own limit."""


def cut_rows(tokens: Tokens, statement: DataStatement, size: int) -> Ints:
    """The rows of a parameter with `size` indices, or of a set whose members have `size` parts."""
    width = size + (statement.kind == "param")
    blocks = [_cut_block(tokens, statement, block, size)[:, :width] for block in statement.blocks]
    return np.concatenate([np.empty((0, width), int), *blocks])


def find_stated_size(statement: DataStatement) -> int | None:
    """The number of indices, where a slice or a table shows it."""
    for block in statement.blocks:
        if block.slice is not None:
            return len(block.slice)
        if block.columns is not None:
            return 2
    return None


def find_size_by_lines(tokens: Tokens, statement: DataStatement) -> int | None:
    """The number of indices, if the statement is a list with as many symbols on each line."""
    lines = np.concatenate([tokens.lines[block.symbols] for block in statement.blocks])
    counts = set(np.unique(lines, return_counts=True)[1].tolist())
    return counts.pop() - statement.blocks[0].values if len(counts) == 1 else None


def _cut_block(tokens: Tokens, statement: DataStatement, block: DataBlock, size: int) -> Ints:
    pattern = np.array((FREE,) * size if block.slice is None else block.slice, int)
    if len(pattern) != size:
        raise tokens.error(
            block.start, f"{statement.name} needs {size} members here, and has {len(pattern)}."
        )
    free = np.flatnonzero(pattern == FREE)
    if block.columns is not None:
        cells = _cut_table(tokens, statement, block, block.columns, len(free))
    elif len(free) + block.values:
        cells = _cut_list(tokens, statement, block, len(free))
    elif len(block.symbols):
        raise tokens.error(block.start, f"a member of {statement.name} needs its brackets here.")
    else:
        cells = np.zeros((1, 1), int)
    if block.dots_are_gaps and statement.kind == "param":
        cells = cells[~tokens.are_dots(cells[:, -1])]
    rows = np.tile(np.append(pattern, FREE), (len(cells), 1))
    rows[:, [*free, -1]] = cells
    return rows


def _cut_list(tokens: Tokens, statement: DataStatement, block: DataBlock, free: int) -> Ints:
    lines = _cut(tokens, statement, block, free + block.values)
    return lines[:, [*range(free), 0 if block.own is None else free + block.own]]


def _cut_table(
    tokens: Tokens, statement: DataStatement, block: DataBlock, columns: Ints, free: int
) -> Ints:
    if free != 2:
        raise tokens.error(
            block.start,
            f"a table fills two indices, and {statement.name} has {free} open here. Before the "
            "table, fix all but two of the indices, and put a star for each of those two, as in "
            "[REGION,*,*].",
        )
    lines = _cut(tokens, statement, block, len(columns) + 1)
    down, across = np.repeat(lines[:, 0], len(columns)), np.tile(columns, len(lines))
    indices = (across, down) if block.transposed else (down, across)
    cells = np.column_stack([*indices, lines[:, 1:].ravel()])
    if statement.kind == "param":
        return cells
    signs = tokens.members(cells[:, -1])
    if (wrong := (signs != "+") & (signs != "-")).any():
        raise tokens.error(cells[wrong][0, -1], f"a cell of {statement.name} must be + or -.")
    return cells[signs == "+"]


def _cut(tokens: Tokens, statement: DataStatement, block: DataBlock, width: int) -> Ints:
    if len(block.symbols) % width:
        raise _explain_uneven_row(tokens, statement, block, width)
    return block.symbols.reshape(-1, width)


def _explain_uneven_row(
    tokens: Tokens, statement: DataStatement, block: DataBlock, width: int
) -> InputError:
    """The error for rows that do not come out even, at the line where they seem to slip."""
    lines, first, counts = np.unique(
        tokens.lines[block.symbols], return_index=True, return_counts=True
    )
    uneven = counts % width != 0
    odd = uneven.argmax() if (~uneven).any() else len(lines) - 1
    return tokens.error(
        block.symbols[first[odd]],
        f"a row of {statement.name} needs {width} names and numbers, and this line has "
        f"{counts[odd]}. Look for a missing or extra one, a space in a name or a decimal comma.",
    )
