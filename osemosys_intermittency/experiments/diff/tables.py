"""A run's own tables, which may since have been saved by a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ...files.tables import read_table

ACCOUNTS = {
    "electricity": ("year", "technology", "role", "gw", "gwh"),
    "storage": ("year", "store", "gwh"),
    "emissions": ("year", "emission", "unit", "emitted"),
    "costs": ("year", "investment", "fixed", "variable", "discounted_less_salvage"),
    "investment": ("year", "name", "spent"),
}
"""The tables in yearly/, and the columns that each must have."""
_LABELS = {
    "technology", "role", "from", "to", "store", "emission", "unit", "name", "series", "node",
    "REGION", "TECHNOLOGY", "STORAGE",
}  # fmt: skip
"""The columns that hold names."""


def read_accounts(folder: Path, names: Iterable[str] = ACCOUNTS) -> dict[str, pd.DataFrame]:
    return {
        name: read_columns(folder / "yearly" / f"{name}.csv", *ACCOUNTS[name]) for name in names
    }


def read_columns(path: Path, *needed: str) -> pd.DataFrame:
    table = read_table(path, needed)
    spelt = {table.column(name): name for name in needed}
    columns = {spelt.get(column, column): column for column in table.columns}
    return pd.DataFrame(
        {
            name: table.cells[column].to_numpy(object)
            if name in _LABELS
            else table.numbers(column, allow_missing=True)
            for name, column in columns.items()
        }
    )
