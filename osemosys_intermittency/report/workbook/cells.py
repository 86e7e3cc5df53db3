"""What a page shows, as the cells of a sheet. A figure becomes a number, and text stays text."""

import re
from math import isfinite
from numbers import Real
from typing import Any

import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side

from ..page import Written

_FIGURE = re.compile(r"([-+]?)(0|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,14})(\.\d+)?(%?)")
"""As a page writes one. `007` and `1e5` are names."""
_PAIRS = {
    "standard error": re.compile(r"([-+\d,.%]+) \+/- ([\d,.%]+)"),
    "in brackets": re.compile(r"([-+\d,.%]+) \(([-+\d,.%]+)\)"),
}


def make_styles() -> list[NamedStyle]:
    def style(name: str, size: int = 11, bold: bool = False, colour: str = "1F2933") -> NamedStyle:
        return NamedStyle(name, Font(name="Calibri", size=size, bold=bold, color=colour))

    paragraphs = [style("Verdict", 14, True), style("Advice", 12, True), style("Paragraph")]
    for one in paragraphs:
        one.alignment = Alignment(wrap_text=True, vertical="top")
    headers = {"left": style("Header of words", bold=True), "right": style("Header", bold=True)}
    for side, one in headers.items():
        one.alignment = Alignment(side, "bottom", wrap_text=True, indent=int(side == "left"))
        one.fill = PatternFill("solid", fgColor="E4E7EB")
        one.border = Border(bottom=Side("thin", color="52606D"))
    words, figure = style("Words"), style("Figure")
    words.alignment = Alignment(horizontal="left", wrap_text=True, vertical="top", indent=1)
    figure.alignment = Alignment(horizontal="right", vertical="top")
    lines = style("Caption", 12, True), style("Link", colour="0B5C94")
    return [*paragraphs, *headers.values(), words, figure, *lines]


def put_text(cell: Any, text: str) -> None:
    """Left to itself, openpyxl makes a formula of `=A1` and an error of `#N/A`."""
    cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", text)
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # It then stays text when the user edits it, too.


def put_entry(cell: Any, entry: object, is_name: bool = False) -> None:
    """Fill a cell of a table. It looks as it does on the page, and a row named +10% is text."""
    if isinstance(entry, Real):
        cell.value = entry if isfinite(entry) else None
    elif (found := _FIGURE.fullmatch(str(entry))) and not (is_name and found[1]):
        sign, whole, decimals, percent = found.groups("")
        shown = float(f"{sign}{whole.replace(',', '')}{decimals}{'e-2' * bool(percent)}")
        cell.value = entry.value if isinstance(entry, Written) else shown
        look = ("#,##0" if "," in whole else "0") + re.sub(r"\d", "0", decimals) + percent
        cell.number_format = f"+{look};-{look};{look}" if sign == "+" else look
    elif str(entry):
        put_text(cell, str(entry))


def split_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a column for the second figure of any cell that has two, as 9.4 +/- 0.2."""
    columns: list[tuple[object, list[object]]] = []
    for name, entries in zip(table.columns, table.to_numpy(object).T, strict=True):
        columns.append((name, firsts := list(entries)))
        for meaning, pattern in _PAIRS.items():
            if any(pairs := [pattern.fullmatch(str(entry)) for entry in entries]):
                firsts[:] = [
                    pair[1] if pair else one for pair, one in zip(pairs, firsts, strict=True)
                ]
                columns.append((f"{name}, {meaning}", [pair[2] if pair else "" for pair in pairs]))
    names, cells = [name for name, _ in columns], [own for _, own in columns]
    return pd.DataFrame(cells, names, dtype=object).T
