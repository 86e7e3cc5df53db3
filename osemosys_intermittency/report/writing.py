"""A job's report in both its forms, made from the one page."""

from dataclasses import replace
from pathlib import Path

from .page import Page, Section, write_page


def write_report(page: Page, folder: Path, *sheets: Section) -> None:
    """The workbook has `sheets` first, in place of any sections with their titles."""
    from .workbook.sheets import write_workbook  # A job that writes no folder is spared openpyxl.

    write_page(page, folder / "report.html")
    others = (one for one in page.sections if one.title not in [own.title for own in sheets])
    write_workbook(replace(page, sections=[*sheets, *others]), folder / "results.xlsx")
