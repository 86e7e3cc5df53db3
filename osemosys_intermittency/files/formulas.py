"""Formulas that were saved without their results, as scripts save them, and would read as empty."""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO
from itertools import chain
from typing import Any

_WITHOUT_RESULT = re.compile(rb"(?:[/:]f>|[<:]f [^<>]*/>)(?!<(?:\w+:)?v>[^<])")


def find_uncalculated(content: BytesIO) -> Iterator[tuple[str, str]]:
    """The sheet and the address of each such cell in a workbook."""
    import openpyxl

    archive = zipfile.ZipFile(content)
    parts = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    if not any(map(_WITHOUT_RESULT.search, parts)):  # Far quicker than reading every cell again.
        return
    typed, saved = (
        openpyxl.load_workbook(content, read_only=True, data_only=only).worksheets
        for only in (False, True)
    )
    for sheet, results in zip(typed, saved, strict=True):
        for cell, result in zip(_iterate_cells(sheet), _iterate_cells(results), strict=True):
            # A formula whose result is "" has no value either, but its type is that of text.
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                yield sheet.title, cell.coordinate


def _iterate_cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()
    return chain.from_iterable(sheet.iter_rows())
