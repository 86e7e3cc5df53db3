"""Files in which one table follows another, as a list of months does before a year of hours."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .cells import HEAD_ROWS, CellGrid, is_value, name_key
from .numbers import NO_VALUE

LONGEST_TITLE_TABLE = 24
"""A table of fewer rows, above another, is taken as a part of its title."""


def find_longest_table(grid: CellGrid, expect: Collection[str]) -> CellGrid:
    """The grid's longest table. What stands above it joins the titles."""
    rows, titles = grid.rows, grid.titles
    # The header that was found may be a later table's.
    if len(titles) > max(len(rows), LONGEST_TITLE_TABLE):
        rows = pd.concat([pd.DataFrame(titles, range(1, len(titles) + 1), dtype=object), rows])
        rows, titles = rows.fillna(""), ()
    starts = [0, *_find_headers(rows, {name_key(name) for name in expect})]
    if len(starts) == 1:
        return grid
    lengths = np.diff(starts, append=len(rows)).tolist()
    first, length = max(zip(starts, lengths, strict=True), key=lambda table: table[1])
    earlier = [tuple(row) for row in rows.iloc[: min(first, HEAD_ROWS)].to_numpy()]
    return replace(
        grid,
        rows=rows.iloc[first : first + length],
        titles=(*titles, *earlier),
        passed_over=tuple(
            int(rows.index[start])
            for start, size in zip(starts, lengths, strict=True)
            if start != first and size > (LONGEST_TITLE_TABLE if start < first else 3)
        ),
    )


def _find_headers(rows: pd.DataFrame, expected: Collection[str]) -> Iterator[int]:
    """Rows of names that follow rows of values, and are not the same header once more."""
    columns = [column.to_numpy() for _, column in rows.items()]
    sample = slice(None, None, len(rows) // 20 + 1)
    probe = max(columns, key=lambda cells: sum(map(is_value, cells[sample])), default=None)
    if probe is None:
        return

    def cells_of(row: int) -> list[str]:
        return [column[row] for column in columns]

    header, start = _make_name_keys(cells_of(0)), 0
    # Only a row with no digit at the start of a column of values is looked at.
    for row in np.flatnonzero(probe[:-1] >= ":").tolist() if len(rows) else []:
        cells = cells_of(row)
        names = _make_name_keys(cells)
        if len(names) < 2 or names == header or any(map(is_value, cells)):
            continue
        is_set_apart = _measure_width(cells_of(row - 1)) != _measure_width(cells)
        follows_values = any(any(map(is_value, cells_of(r))) for r in range(start, row))
        has_values = any(map(is_value, cells_of(row + 1)))
        if follows_values and (set(names) & set(expected) or (is_set_apart and has_values)):
            header, start = names, row
            yield row


def _make_name_keys(cells: Sequence[str]) -> list[str]:
    return [name_key(cell) for cell in cells if cell.lower() not in NO_VALUE]


def _measure_width(cells: Sequence[str]) -> int:
    return max((position for position, cell in enumerate(cells, 1) if cell), default=0)
