"""Saving a workbook so that the same content gives the same bytes."""

import io
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

FIXED_DATE = datetime(2000, 1, 1)


def save_workbook(book: Any, path: Path) -> None:
    """Write one of openpyxl's workbooks, with every date in it fixed."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "otoole-intermittency"
    book.properties.created = book.properties.modified = FIXED_DATE
    draft = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(path, "w") as archive:
        for name in parts.namelist():
            part = zipfile.ZipInfo(name, FIXED_DATE.timetuple()[:6])
            part.create_system = 0
            archive.writestr(part, parts.read(name), zipfile.ZIP_DEFLATED)
