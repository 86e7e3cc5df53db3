"""How names and numbers are written, so that each is read back as it was."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

_PLAIN_SYMBOL = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
# A spreadsheet runs a cell that starts like this as a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*[=+\-@]")


def number_text(value: float) -> str:
    """The shortest digits that give the same number back."""
    return repr(float(value) + 0.0).removesuffix(".0")


def symbol(value: Any) -> str:
    """A number or a name in MathProg. A name that could be taken for anything else is quoted."""
    if not isinstance(value, str):
        return number_text(value)
    return value if _PLAIN_SYMBOL.fullmatch(value) else "'" + value.replace("'", "''") + "'"


def csv_cell(value: Any) -> str:
    """A number or a name in a CSV file. None is an empty cell."""
    if not isinstance(value, str):
        return "" if value is None else number_text(value)
    text = "'" + value if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t]', text) else text


def name_in_csv(cell: str) -> str:
    """A name without the apostrophe that `csv_cell` may have put before it."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def lines_of(table: pd.DataFrame, spell: Callable[[Any], str], separator: str) -> str:
    """A line for each row. Each distinct value of a column is spelt only once."""
    if table.empty:
        return ""
    columns = []
    for _, column in table.items():
        codes, values = pd.factorize(column.to_numpy())
        # A missing value has the code -1, which picks the empty text at the end.
        texts = np.array([*map(spell, values.tolist()), ""], dtype=object)
        columns.append(texts[codes].tolist())
    return "\n".join(map(separator.join, zip(*columns, strict=True))) + "\n"


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, under its header."""
    return ",".join(map(csv_cell, table.columns)) + "\n" + lines_of(table, csv_cell, ",")
