"""From a CSV file or a worksheet to a grid of text cells that starts at its header."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from unicodedata import normalize

import pandas as pd

from ..errors import InputError
from .formulas import find_uncalculated
from .markup import is_markup, read_markup_rows
from .numbers import reads_either_way
from .text import MAX_FILE_BYTES, format_megabytes, read_bytes, read_text

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
"""These limits keep a wrong file from filling a laptop's memory."""
HEAD_ROWS = 200
"""The header is looked for in this many rows."""

FORMULA = re.compile(r"'*[=+@\t\r-]")
"""The opening of a text that a spreadsheet would run as a formula."""
_SEPARATORS = "\t;,|"
_NO_SEPARATOR = "\x1f"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_VALUE = re.compile(r"[+-]?[.,]?\d[\d\s.,':/+TZeE%-]*")

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class CellGrid:
    """Trimmed cells from the header on, indexed by line number, and the rows above them.

    `passed_over` has the first line of each other table in the file.
    """

    rows: pd.DataFrame
    titles: tuple[tuple[str, ...], ...]
    separator: str | None
    passed_over: tuple[int, ...] = ()
    text: str = field(default="", repr=False)
    """The whole of a CSV file."""

    def count_cells(self, lines: Iterable[int]) -> list[int]:
        """How many cells each of these lines has, counting the empty ones at its end."""
        texts = self.text.split("\n")
        return [len(_split(texts[line - 1], self.separator or "")) for line in lines]


def name_key(name: str) -> str:
    """A column name without what people vary: letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", normalize("NFKC", name)).casefold()


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a date, and so not like a name."""
    return _VALUE.fullmatch(cell) is not None


def read_csv_grid(path: Path, expect: Collection[str], text: str | None = None) -> CellGrid:
    """Read a CSV file, whatever its separator. `expect` has names that its header may hold."""
    text = read_text(path) if text is None else text
    if is_markup(text):
        return _build_grid(path, read_markup_rows(text), expect)
    separators = _SEPARATORS
    if declared := _SEPARATOR_LINE.match(text):
        separators, text = declared[1], text[declared.end() - 1 :]
    head = [line.rstrip("\n") for line in islice(_iterate_lines(text), HEAD_ROWS)]
    try:
        splits = {mark: [_split(line, mark) for line in head] for mark in separators}
        separator = max(splits, key=lambda mark: _score_separator(splits[mark], expect))
        top = _find_header_row(splits[separator], expect)
        _check_header(path, text, splits[separator], expect)
        titles = tuple(map(tuple, splits[separator][:top]))
        width = max(map(len, splits[separator][top:]), default=1)
        if head and len(splits[separator][top]) == 1 and not declared:
            separator, width = _NO_SEPARATOR, 1  # A comma or a semicolon belongs to the cell.
        _check_size(path, text.count("\n"), width)
        body = text[sum(len(line) + 1 for line in head[:top]) :]
        rows = _parse(path, body, separator, width)
    except csv.Error as error:
        raise InputError(
            f"{path}: not a CSV table ({error}). Look for a quote mark that is opened and never "
            "closed."
        ) from None
    rows.index += top
    if _may_be_padded(body, separator):
        rows = _trim_cells(rows)
    return CellGrid(rows, titles, separator, text=text)


def read_workbook_grids(path: Path, expect: Collection[str]) -> dict[str, CellGrid]:
    """Read every sheet of a workbook, by name."""
    return {sheet: _build_grid(path, rows, expect) for sheet, rows in _read_sheets(path).items()}


def _build_grid(path: Path, rows: Rows, expect: Collection[str]) -> CellGrid:
    _check_header(path, rows, rows[:HEAD_ROWS], expect)
    top = _find_header_row(rows[:HEAD_ROWS], expect)
    frame = _build_frame(path, rows[top:], range(top + 1, len(rows) + 1))
    return CellGrid(_trim_cells(frame), tuple(map(tuple, rows[:top])), None)


def _check_header(path: Path, content: str | Rows, head: Rows, expect: Collection[str]) -> None:
    """Refuse a file whose first rows are all prose, and whose table begins after them."""
    values = sum(any(map(is_value, row)) for row in head)
    if len(head) < HEAD_ROWS or 2 * values > HEAD_ROWS or any(_count_expected_names(head, expect)):
        return
    rows: Iterable[Sequence[str]] = content
    if isinstance(content, str):
        rows = (re.split(f"[{_SEPARATORS}]", line.strip()) for line in _iterate_lines(content))
    for number, row in islice(enumerate(rows, 1), HEAD_ROWS, 100 * HEAD_ROWS):
        if any(_count_expected_names([row], expect)) or (
            not values and sum(map(is_value, row)) > 1
        ):
            raise InputError(
                f"{path}: there is no header in the first {HEAD_ROWS} rows, which is the limit, "
                f"and the table begins at row {number:,}. Remove the notes above it."
            )


def _may_be_padded(body: str, separator: str) -> bool:
    """Whether any cell may need trimming. Most files need none, and it takes a while."""
    signs = {"'", '"', "\t", f" {separator}", " \n"} - {separator}
    return not body.isascii() or body.endswith(" ") or any(sign in body for sign in signs)


def _trim_cells(rows: pd.DataFrame) -> pd.DataFrame:
    """The cells without spaces around them, or the apostrophe that keeps a formula as text."""
    columns = {
        label: [
            text[1:] if text[:1] == "'" and FORMULA.match(text, 1) else text
            for text in map(str.strip, column.to_numpy())
        ]
        for label, column in rows.items()
    }
    return pd.DataFrame(columns, index=rows.index, dtype=object)


def _iterate_lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _split(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # A very wide row, tried with the wrong separator, is too long for a cell.
        cells = [line]
    return [cell.strip() for cell in cells]


def _score_separator(rows: Rows, expect: Collection[str]) -> tuple[int, bool]:
    """How well a separator splits the rows: expected names found, then whether most rows split."""
    rows = [row for row in rows if row and not row[0].startswith("#")]
    named = max(_count_expected_names(rows, expect), default=0)
    return named, 2 * sum(len(row) > 1 for row in rows) > len(rows)


def _count_expected_names(rows: Rows, expect: Collection[str]) -> list[int]:
    keys = {name_key(name) for name in expect}
    return [len(keys & {name_key(c) for c in row if c and not c[0].isdecimal()}) for row in rows]


def _find_header_row(rows: Rows, expect: Collection[str]) -> int:
    """The row with most of the expected names, else the fullest row that holds only names."""
    named = _count_expected_names(rows, expect)
    filled = {i: sum(map(bool, row)) for i, row in enumerate(rows) if any(row)}
    if any(named):
        return max(filled, key=lambda i: (named[i], filled[i], not any(map(is_value, rows[i]))))
    filled = {i: count for i, count in filled.items() if not rows[i][0].startswith("#")}
    if not filled:
        return 0
    usual = Counter(reversed(filled.values())).most_common(1)[0][0]
    full = [i for i, count in filled.items() if count > usual / 2]
    names = [i for i in full if not any(map(is_value, rows[i]))]
    # Of rows that are as full, the first one that no empty line parts from the next.
    return max(names, key=lambda i: (filled[i], i + 1 in filled), default=full[0])


def _parse(path: Path, body: str, separator: str, width: int) -> pd.DataFrame:
    """Split the text into rows of cells, indexed by their line numbers.

    Pandas is quick, but only the csv module takes any row length and tells each row's line.
    """
    try:
        rows = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=separator,
            names=range(max(width, 1)),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
        if len(rows) == body.count("\n") + (not body.endswith("\n")):
            return rows.set_axis(pd.RangeIndex(1, len(rows) + 1))
    except (pd.errors.ParserError, pd.errors.EmptyDataError):
        pass
    reader = csv.reader(_iterate_lines(body), delimiter=separator, skipinitialspace=True)
    cells, lines = [], [1]
    for row in reader:
        cells.append(row)
        lines.append(reader.line_num + 1)
    return _build_frame(path, cells, lines[:-1])


def _build_frame(path: Path, rows: Rows, lines: Sequence[int]) -> pd.DataFrame:
    width = max(map(len, rows), default=0)
    _check_size(path, len(rows), width)
    padded = [[*row, *[""] * (width - len(row))] for row in rows]
    return pd.DataFrame(padded, index=pd.Index(lines, dtype="int64"), dtype=object)


def _check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise InputError(
            f"{path}: {rows:,} rows of {columns:,} columns are past the limit of {MAX_ROWS:,} "
            f"rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells. Keep only the part you need."
        )


def _read_sheets(path: Path) -> dict[str, list[list[str]]]:
    import openpyxl

    content = io.BytesIO(read_bytes(path))
    try:
        size = sum(part.file_size for part in zipfile.ZipFile(content).infolist())
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: unpacked, it is {format_megabytes(size)}, larger than the limit of "
                f"{format_megabytes(MAX_FILE_BYTES)}."
            )
        with warnings.catch_warnings(action="ignore"):  # of styles, which are not read
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheets: dict[str, list[list[str]]] = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs state a wrong size.
                rows = sheets[sheet.title] = []
                for row in sheet.iter_rows(values_only=True):
                    rows.append([_spell_cell(value) for value in row])
                    _check_size(path, len(rows), len(row))
            _check_formulas(path, content)
            return sheets
    except (zipfile.BadZipFile, OSError, KeyError, ValueError, TypeError, SyntaxError):
        raise InputError(f"{path}: not a readable workbook. Save it as .xlsx or CSV.") from None


def _check_formulas(path: Path, content: io.BytesIO) -> None:
    for sheet, cell in find_uncalculated(content):
        raise InputError(
            f"{path}, sheet '{sheet}': the formula in {cell} was saved without its result. Open "
            "the workbook in Excel or LibreOffice and save it, which calculates every formula."
        )


def _spell_cell(value: object) -> str:
    match value:
        case None:
            return ""
        case float() if value.is_integer():
            return str(int(value))
        case float() if reads_either_way(repr(value)):
            return f"{value!r}0"
        case datetime():  # Filling a column down leaves times such as 02:59:59.997.
            return f"{value + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}"
        case timedelta():
            return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return str(value).strip()
