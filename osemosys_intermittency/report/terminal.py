"""The short account of a job that a terminal shows."""

import textwrap
from collections.abc import Iterable

import pandas as pd

from ..planning.outcome import Outcome
from .tables import plan_table
from .words import key_figures, lead, verdict

WIDTH = 88


def summary_text(outcome: Outcome) -> str:
    parts = [paragraph([verdict(outcome), *lead(outcome)])]
    if not (table := plan_table(outcome)).empty:
        parts.append(aligned(table))
    if figures := key_figures(outcome):
        parts.append(aligned(pd.DataFrame(list(figures.items())), header=False))
    return "\n\n".join(parts)


def paragraph(sentences: Iterable[str]) -> str:
    return textwrap.fill(" ".join(sentences), WIDTH)


def aligned(table: pd.DataFrame, header: bool = True) -> str:
    """Names to the left and figures to the right, in plain text that any console can show."""
    rows = [*([list(table.columns)] if header else []), *table.to_numpy().tolist()]
    widths = [max(len(str(cell)) for cell in column) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([str(name).ljust(widths[0]), *map(str.rjust, figures, widths[1:])]).rstrip()
        for name, *figures in rows
    )
