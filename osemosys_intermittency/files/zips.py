"""Writing a zip or a workbook so that the same content gives the same bytes."""

import io
import zipfile
from collections.abc import Iterable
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
    with zipfile.ZipFile(draft) as parts:
        write_zip(path, ((name, parts.read(name)) for name in parts.namelist()))


def write_zip(path: Path, parts: Iterable[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts:
            entry = zipfile.ZipInfo(name, FIXED_DATE.timetuple()[:6])
            entry.create_system = 3  # Unix, whose modes follow, on any system.
            entry.external_attr = (0o40755 if entry.is_dir() else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
