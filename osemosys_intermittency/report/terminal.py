"""Paragraphs and tables as a terminal shows them."""

import textwrap
from collections.abc import Iterable

import pandas as pd

WIDTH = 88


def wrap_text(sentences: Iterable[str]) -> str:
    return textwrap.fill(" ".join(sentences), WIDTH)


def align_table(table: pd.DataFrame, header: bool = True) -> str:
    """Names to the left and figures to the right, in plain text that any console can show."""
    rows = [*([list(table.columns)] if header else []), *table.to_numpy().tolist()]
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([str(name).ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
        for name, *figures in rows
    )
