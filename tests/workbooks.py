"""results.xlsx as a program, or LibreOffice, reads it."""

import shutil
import subprocess
from itertools import takewhile

import openpyxl
import pandas as pd
import pytest


def read_book(folder):
    return openpyxl.load_workbook(folder / "results.xlsx")


def find_table(sheet, heading):
    """The table whose first column has this heading, and that column as its index."""
    rows = list(sheet.values)
    top = next(number for number, row in enumerate(rows) if row[0] == heading)
    header = list(takewhile(lambda name: name is not None, rows[top]))
    body = [row[: len(header)] for row in takewhile(lambda row: row[0], rows[top + 1 :])]
    return pd.DataFrame(body, columns=header).set_index(heading)


def list_texts(book):
    cells = (cell for sheet in book for row in sheet.values for cell in row)
    return [cell for cell in cells if isinstance(cell, str)]


def open_in_libreoffice(path, tmp_path):
    """The workbook as flat OpenDocument XML, once LibreOffice has loaded and calculated it."""
    office = shutil.which("soffice") or pytest.skip("no LibreOffice")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "fods", "--outdir", tmp_path, path]
    subprocess.run(command, capture_output=True, check=True, timeout=120)
    return (tmp_path / f"{path.stem}.fods").read_text(encoding="utf-8")
