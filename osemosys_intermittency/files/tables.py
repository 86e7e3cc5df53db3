"""The one reader of tables as people save them, in CSV or Excel, and the one CSV writer."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, suggestion
from .cells import FORMULA, CellGrid, is_value, name_key, read_csv_grid, read_workbook_grids
from .numbers import DecimalMark, find_decimal_mark, parse_number, reads_either_way
from .split_cells import rejoin_cells
from .stacked import find_longest_table

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_WORKBOOK_OPENINGS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DATE_AND_CLOCK = re.compile(r"\d.*\s\d\d?:\d\d")
MOST_CELLS_NAMED = 5


class NotANumberError(InputError):
    """A column of numbers has cells that are not."""


class AmbiguousNumberError(InputError):
    """Nothing shows whether 1.234 or 1,234 is about one or about a thousand."""


@dataclass(frozen=True)
class Table:
    """The cells under a header, as trimmed text: `NO` and `NA` are names, an empty cell is "".

    The index of `cells` is the line in the file, or the row in the sheet; empty rows are gone.
    Its columns are spelled as in `header`, except that a second `X` is `X.1` and a third column
    without a name is `column 3`. `titles` are the rows above the header, and `passed_over` has
    the first line of each other table in the file. `split` are the columns whose cells may have
    been cut in two by a separator without quotes, on the `split_lines`. Their numbers are refused.
    """

    path: Path
    sheet: str | None
    header: tuple[str, ...]
    cells: pd.DataFrame
    titles: tuple[tuple[str, ...], ...]
    separator: str | None
    passed_over: tuple[int, ...] = ()
    split: tuple[str, ...] = ()
    split_lines: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    @property
    def above(self) -> tuple[str, ...]:
        """The title and comment lines."""
        return tuple(" ".join(filter(None, row)) for row in self.titles if any(row))

    def where(self, line: int | None = None) -> str:
        """The opening of a message: the file, its sheet, and the line if one is given."""
        place = f"{self.path}" if self.sheet is None else f"{self.path}, sheet '{self.sheet}'"
        return place if line is None else f"{place}, {'row' if self.sheet else 'line'} {line}"

    def find(self, *names: str) -> str | None:
        """The column with the first of these names, whatever its letter case and spacing."""
        by_key = {name_key(column): column for column in reversed(self.columns)}
        found = (name if name in self.cells else by_key.get(name_key(name)) for name in names)
        return next(filter(None, found), None)

    def column(self, name: str) -> str:
        """The column with this name. Unlike `find`, it refuses one that is missing or stands
        twice."""
        found = self.find(name)
        if found is None:
            hint = suggestion(name, self.columns)
            raise InputError(f"{self.where()}: there is no column '{name}'. {hint}")
        if self.header.count(found) > 1:
            raise InputError(f"{self.where()}: two columns are called '{found}'. Rename one.")
        return found

    def refuse_split(self, columns: Collection[str]) -> None:
        """Refuse any of these columns that may hold a part of a split cell."""
        if any(column in self.split for column in columns):
            raise NotANumberError(
                f"{self.where(self.split_lines[0])}: there are more cells than the header has "
                f"names, so {listing(self.split)} cannot be read. Give each column a name, and put "
                f"double quotes around any cell that holds '{self.separator}'."
            )

    @cached_property
    def decimal(self) -> DecimalMark | None:
        """The decimal mark, if any number in the table shows it."""
        columns = (column for column in self.cells if column not in self.split)
        marks = (find_decimal_mark(self.cells[column].unique()[:2000]) for column in columns)
        return next(filter(None, marks), None)

    def numbers(
        self, column: str, *, allow_missing: bool = False, decimal: DecimalMark | None = None
    ) -> Floats:
        """A column as finite numbers, with NaN for empty cells, `n/e` and the like if allowed.

        `decimal` settles 1.234 or 1,234 where nothing in the column does.
        """
        self.refuse_split([column])
        codes, distinct = pd.factorize(self.cells[column].to_numpy())
        mark = find_decimal_mark(distinct) or decimal or self._infer_decimal_mark(column)
        with suppress(ValueError):  # Plain numbers, the usual case, need no parsing one by one.
            plain = (t.replace(".", "x").replace(",", ".") for t in distinct)
            values = np.fromiter(map(float, distinct if mark == "." else plain), np.float64)
            if np.isfinite(values).all():
                return values[codes]
        parsed = [parse_number(text, mark) for text in distinct]
        values = np.array(parsed, dtype=np.float64)[codes]
        unread = np.array([number is None for number in parsed], dtype=bool)[codes]
        bad = unread if allow_missing else np.isnan(values)
        if bad.any():
            raise NotANumberError(*self._explain_bad_numbers(column, self.cells[column][bad]))
        return values

    def _infer_decimal_mark(self, column: str) -> DecimalMark:
        """The decimal mark of a column whose own numbers do not show it."""
        text = next(filter(reads_either_way, self.cells[column].unique()), None)
        if text is None:
            return "."
        if self.decimal:
            return self.decimal
        if (self.separator, text[-4]) in {(",", "."), (";", ",")} and len(self.header) > 1:
            return "." if self.separator == "," else ","
        line = (self.cells[column] == text).idxmax()
        raise AmbiguousNumberError(
            f"{self.where(line)}: {column} is '{text}', and no number in the file shows whether "
            f"'{text[-4]}' marks decimals or thousands. Save the file without thousands marks, "
            "or with another number of decimals than three."
        )

    def _explain_bad_numbers(self, column: str, bad: pd.Series) -> list[str]:
        problems = [
            f"{self.where(line)}: {column} is {repr(text[:60]) if text else 'empty'}, "
            "and should be a number."
            for line, text in bad.head(MOST_CELLS_NAMED).items()
        ]
        if len(bad) > MOST_CELLS_NAMED:
            problems[-1] += f" So should {len(bad) - MOST_CELLS_NAMED:,} more in this column."
        return problems


def read_table(
    path: Path, expect: Collection[str] = (), sheet: str | None = None, *, stacked: bool = False
) -> Table:
    """A CSV file, or one sheet of a workbook: by default its longest.

    `expect` lists names that the header may hold, and tells it from the titles above it. With
    `stacked`, several tables may follow each other, and the longest is taken.
    """
    if _is_workbook(path):
        grids = read_workbook_grids(path, expect)
        if sheet is None:
            sheet = max(grids, key=lambda name: len(grids[name].rows), default="")
        if sheet not in grids:
            raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, grids)}")
        grid = grids[sheet]
    else:
        sheet, grid = None, read_csv_grid(path, expect)
    return _build_table(path, sheet, find_longest_table(grid, expect) if stacked else grid, expect)


def _is_workbook(path: Path) -> bool:
    """Whether a file is a workbook. Its first bytes decide, since publishers misname their
    files."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                opening = file.read(4)
            if opening:
                return opening in _WORKBOOK_OPENINGS
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def parse_table(path: Path, text: str, expect: Collection[str] = ()) -> Table:
    """Read a table, as `read_table` does, from CSV text that the caller has decoded."""
    return _build_table(path, None, read_csv_grid(path, expect, text), expect)


def read_sheets(path: Path, expect: Collection[str] = ()) -> dict[str, Table]:
    """Every sheet of a workbook, by name. An empty sheet has no columns."""
    return {
        name: _build_table(path, name, grid, expect)
        for name, grid in read_workbook_grids(path, expect).items()
    }


def write_csv(path: Path, frame: pd.DataFrame, float_format: str | None = None) -> None:
    """Write the columns of a frame, without its index, at full precision by default.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which
    `read_table` takes off again.
    """
    header = [_guard_formula(str(name)) for name in frame.columns]
    if frame.empty:  # As most of a model's tables are, and pandas takes its time over each.
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerow(header)
        return
    safe = frame.set_axis(range(frame.shape[1]), axis=1)
    for position, column in list(safe.items()):
        if column.dtype.kind == "O":
            texts = (value for value in column.unique() if isinstance(value, str))
            changed = {text: _guard_formula(text) for text in texts if _guard_formula(text) != text}
            if changed:
                safe[position] = column.astype(object).replace(changed)
    safe.to_csv(
        path,
        header=header,
        index=False,
        encoding="utf-8",
        lineterminator="\n",
        float_format=float_format,
    )


def _guard_formula(text: str) -> str:
    return f"'{text}" if FORMULA.match(text) and parse_number(text) is None else text


def _build_table(path: Path, sheet: str | None, grid: CellGrid, expect: Collection[str]) -> Table:
    columns = [column.to_numpy() for _, column in grid.rows.items()]
    filled = np.array([column != "" for column in columns], bool).reshape(grid.rows.shape[::-1])
    rows = np.flatnonzero(filled.any(axis=0))
    kept = slice(None) if len(rows) == len(grid.rows) else rows  # A slice makes no copy.
    columns = [column[kept] for column, used in zip(columns, filled, strict=True) if used.any()]
    header = [" ".join(column[0].split()) for column in columns]
    top = 1
    if all(is_value(name) or _DATE_AND_CLOCK.search(name) for name in header):
        header, top = [""] * len(header), 0
    lines = grid.rows.index[rows[top:]]
    named = dict(zip(_make_distinct(header), (column[top:] for column in columns), strict=True))
    cells = pd.DataFrame(named, index=lines, dtype=object, copy=False)
    table = Table(path, sheet, tuple(header), cells, grid.titles, grid.separator, grid.passed_over)
    if sheet is None and any(header) and not header[-1]:
        table = _rejoin_split_cells(table, grid, int(grid.rows.index[rows[0]]))
        keys = set(map(name_key, expect))
        needed = [c for c in table.columns if name_key(c) in keys] if expect else table.columns
        is_prose = not any(table.cells[column].map(is_value).any() for column in table.split)
        sound = 0 if table.columns[0] in table.split else len(table.columns) - len(table.split)
        table.refuse_split(needed if sound > (0 if is_prose else 1) else table.columns)
    return table


def _rejoin_split_cells(table: Table, grid: CellGrid, header_line: int) -> Table:
    """A table whose last columns have no name, with its long rows cut to the header's width."""
    width = max(position for position, name in enumerate(table.header, 1) if name)
    cells, lines = table.cells.to_numpy(copy=True), table.cells.index
    lengths = np.maximum(cells.shape[1] - (cells != "")[:, ::-1].argmax(axis=1), width)
    if grid.text and grid.count_cells([header_line]) == [width]:  # No spreadsheet has padded it.
        lengths = np.clip(grid.count_cells(lines), lengths, cells.shape[1])
    is_long = lengths > width
    long = [row[:n] for row, n in zip(cells[is_long].tolist(), lengths[is_long], strict=True)]
    whole = [row for row in cells[~is_long, :width].tolist() if sum(map(bool, row)) > 1]
    rejoined = rejoin_cells(long, whole, width, grid.separator or "")
    cells[is_long, :width] = rejoined.rows
    return replace(
        table,
        header=table.header[:width],
        cells=pd.DataFrame(cells[:, :width], lines, table.columns[:width], dtype=object),
        split=tuple(table.columns[column] for column in rejoined.doubtful),
        split_lines=tuple(lines[is_long]),
    )


def _make_distinct(header: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for position, name in enumerate(header, start=1):
        name = name or f"column {position}"
        while seen[name]:
            seen[name] += 1
            name = f"{name}.{seen[name] - 1}"
        seen[name] += 1
        names.append(name)
    return names
