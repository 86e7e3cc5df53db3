"""The sheets of results.xlsx: the verdict, one for each section, and the figures of the charts."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, zip_longest
from math import ceil
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink

from ...files.zips import save_workbook
from ..page import Page, Section, find_word_columns
from .cells import make_styles, put_entry, put_text, split_pairs
from .charts import HEIGHT_CM, can_chart, make_charts

VERDICT, ASSUMED, CHART_DATA = "Verdict", "What was assumed", "Chart data"
LONGEST_NAME = 31
TEXT_WIDTH, NARROWEST, WIDEST = 105, 13, 60
"""In characters: of a paragraph, and of a column."""
LINE_POINTS, TALLEST_ROW, POINTS_PER_CM = 15, 409, 28.35
NOT_CHARTED = "report.html has a plot here that is a map of hours, or too long for a chart."


def write_workbook(page: Page, path: Path) -> None:
    book = Workbook()
    for style in make_styles():
        book.add_named_style(style)
    book.active.title = VERDICT
    chart_data = book.create_sheet(CHART_DATA)
    put_text(chart_data["A1"], "The charts draw on these cells, and follow any change to them.")
    chart_data.sheet_format.defaultColWidth = 18
    sections = [*page.sections, *[Section(ASSUMED, points=page.notes)] * bool(page.notes)]
    contents = {}
    for section in filter(_has_content, map(_join_years, sections)):
        sheet = book.create_sheet(_name_sheet(section.title, book.sheetnames), -1)
        contents[sheet.title] = section.title
        _write_section(sheet, section, chart_data)
    _write_verdict(book[VERDICT], page, contents)
    if chart_data.max_row == 1:
        book.remove(chart_data)
    save_workbook(book, path)


class _Column:
    """Fills a sheet from the top down. Its columns are made wide enough for `tables`."""

    def __init__(self, sheet: Any, tables: Iterable[pd.DataFrame]) -> None:
        self.sheet, self.row = sheet, 1
        self.widths = [max(own) for own in zip_longest(*map(_measure, tables), fillvalue=0)]
        while sum(self.widths) < TEXT_WIDTH:
            self.widths.append(NARROWEST)
        for number, width in enumerate(self.widths, 1):
            sheet.column_dimensions[get_column_letter(number)].width = width
        self.span = next(n for n in count(1) if sum(self.widths[:n]) >= TEXT_WIDTH)
        sheet.sheet_view.showGridLines = False
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0

    def add_line(self, text: str, style: str) -> Any:
        cell = self.sheet.cell(self.row, 1)
        cell.style = style
        put_text(cell, text)
        self.row += 1
        return cell

    def add_paragraphs(self, texts: Iterable[str], style: str = "Paragraph") -> None:
        """Excel does not fit a row to merged cells, so its height is worked out here."""
        for text in filter(None, texts):
            cell = self.add_line(text.replace("`", ""), style)
            self.sheet.merged_cells.add(f"A{cell.row}:{get_column_letter(self.span)}{cell.row}")
            scale = cell.font.sz / 11
            lines = textwrap.wrap(text, int(sum(self.widths[: self.span]) / scale))
            height = LINE_POINTS * scale * len(lines) + 4
            self.sheet.row_dimensions[cell.row].height = min(height, TALLEST_ROW)

    def add_table(self, table: pd.DataFrame, caption: str = "") -> None:
        self.row += 1
        if caption:
            self.add_line(caption, "Caption")
        columns = zip(table.columns, table.to_numpy().T, find_word_columns(table), strict=True)
        for column, (name, entries, has_words) in enumerate(columns, 1):
            is_left = has_words or column == 1
            header = self.sheet.cell(self.row, column)
            header.style = "Header of words" if is_left else "Header"
            put_text(header, str(name))
            for row, entry in enumerate(entries, self.row + 1):
                cell = self.sheet.cell(row, column)
                cell.style = "Words" if is_left else "Figure"
                put_entry(cell, entry, is_name=column == 1)
        names = zip(map(str, table.columns), self.widths, strict=False)
        lines = max((len(textwrap.wrap(name, width - 3)) for name, width in names), default=1)
        self.sheet.row_dimensions[self.row].height = LINE_POINTS * max(lines, 1) + 2
        self.row += len(table) + 1

    def add_chart(self, chart: Any) -> None:
        self.sheet.add_chart(chart, f"A{self.row + 1}")
        self.row += ceil(HEIGHT_CM * POINTS_PER_CM / LINE_POINTS) + 1


def _write_verdict(sheet: Any, page: Page, contents: dict[str, str]) -> None:
    figures = pd.DataFrame(page.key_figures.items(), columns=["Figure", "Value"])
    column = _Column(sheet, [figures])
    column.add_paragraphs([page.title, page.date])
    column.add_paragraphs([page.verdict], "Verdict")
    column.add_paragraphs([page.advice], "Advice")
    column.add_paragraphs(page.lead)
    if page.key_figures:
        column.add_table(figures)
    column.row += 1
    column.add_line("Contents", "Caption")
    for name, title in contents.items():
        cell = column.add_line(title, "Link")
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"{quote_sheetname(name)}!A1")


def _write_section(sheet: Any, section: Section, chart_data: Any) -> None:
    tables = list(map(split_pairs, section.tables))
    folded = {caption: split_pairs(table) for caption, table in section.folded.items()}
    column = _Column(sheet, [*tables, *folded.values()])
    charted = list(filter(can_chart, section.figures))
    column.add_paragraphs([section.title], "Verdict")
    column.add_paragraphs([section.text, *section.points])
    column.add_paragraphs([NOT_CHARTED] * (len(charted) < len(section.figures)))
    for table in tables:
        column.add_table(table)
    for figure in charted:
        for chart in make_charts(figure, figure.get("title", section.title), chart_data):
            column.add_chart(chart)
    for caption, table in folded.items():
        column.add_table(table, caption)


def _has_content(section: Section) -> bool:
    return any((section.text, section.points, section.tables, section.figures, section.folded))


def _join_years(section: Section) -> Section:
    """A sheet has no picker. It has the text and plots of one year, and the tables of them all."""
    if section.first_shown is None:
        return section
    shown = section.by_year[section.first_shown]
    title = shown.title or f"{section.title}, {section.first_shown}"
    tables: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
    for year, variant in section.by_year.items():
        for number, table in enumerate(variant.tables, 1):
            tables["By year" + f" ({number})" * (number > 1)][str(year)] = table
        for caption, table in variant.folded.items():
            tables[caption.replace(str(year), "each year")][str(year)] = table
    folded = {
        caption: pd.concat(own, names=["Year"]).reset_index(0, allow_duplicates=True).fillna("")
        for caption, own in tables.items()
    }
    said = [f"{section.first_shown}: {text}" for text in (shown.text, *shown.points) if text]
    return replace(
        section,
        points=[*section.points, *said],
        figures=[*section.figures, *(figure | {"title": title} for figure in shown.figures)],
        folded={**section.folded, **folded},
    )


def _measure(table: pd.DataFrame) -> Iterator[int]:
    """The width of each column. A header may take two lines."""
    for name, entries in zip(map(str, table.columns), table.to_numpy().T, strict=True):
        longest = max(len(name) // 2 + 2, *map(len, [*name.split(), *map(str, entries)]), 0)
        yield min(max(longest + 4, NARROWEST), WIDEST)


def _name_sheet(title: str, taken: list[str]) -> str:
    """The title within Excel's rules. It keeps the name History for itself."""
    words = " ".join(re.sub(r"[][:*?/\\\0-\x1f]|'\B|\B'", " ", title).split()) or "Sheet"
    used, name, copies = {name.lower() for name in [*taken, "History"]}, "", 0
    while not name or name.lower() in used:
        copies += 1
        suffix = f" {copies}" * (copies > 1)
        name = textwrap.wrap(words, LONGEST_NAME - len(suffix))[0]
        name = (name if name == words else re.sub(r"(,| \w{1,3})+$|'$", "", name)) + suffix
    return name
