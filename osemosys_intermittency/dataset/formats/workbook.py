"""A data set as an Excel workbook in otoole's layout: a sheet for each name, years across.

otoole refuses a sheet that its config does not name, so the definitions, and with them the
defaults, travel as the workbook's custom properties.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...files.output import FORMAT_VERSION
from ..dataset import VALUE
from ..standard import Definition
from .config_reader import Config, Overrides, check_version, definitions_in
from .config_writer import entries
from .layout import Layout

MOST_ROWS = 1_048_575
_MOST_YEARS = 16_000
_PROPERTIES = "docProps/custom.xml"
_MAX_PROPERTY_BYTES = 2**20
_VERSION = "osemosys.format_version"
# Dates in the file are fixed, so that the same data gives the same bytes.
_DATE = datetime(2000, 1, 1)


def write_workbook(layout: Layout, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.packaging.custom import StringProperty

    sheets = {name: _sheet(name, layout) for name in layout.tables}
    book = Workbook(write_only=True)
    book.properties.creator = "otoole-intermittency"
    book.properties.created = book.properties.modified = _DATE
    for name, value in _properties(layout):
        book.custom_doc_props.append(StringProperty(name=name, value=value))
    for name, table in sheets.items():
        sheet = book.create_sheet(_definition(name, layout).short_name or name)
        sheet.freeze_panes = "A2"
        sheet.append(list(table.columns))
        for row in table.itertuples(index=False, name=None):
            sheet.append([_cell(sheet, value) for value in row])
    _save(book, path)


def stored_definitions(path: Path) -> tuple[Config, Overrides]:
    """The config and the overrides that we left in a workbook. Another's has none."""
    properties = _stored_properties(path)
    if _VERSION not in properties:
        return {}, {}
    check_version(path, properties[_VERSION])

    def stored(part: str) -> Overrides:
        prefix = f"osemosys.{part}."
        try:
            content = {
                name.removeprefix(prefix): json.loads(text)
                for name, text in properties.items()
                if name.startswith(prefix)
            }
        except (RecursionError, ValueError):
            raise InputError(f"{path}: its custom properties are damaged. Delete them.") from None
        return definitions_in(content, lambda _: f"{path}, custom properties")

    return {name: known for name, known in stored("config").items() if known}, stored("extra")


def _stored_properties(path: Path) -> Mapping[str, str]:
    from openpyxl.xml.functions import fromstring

    try:
        with zipfile.ZipFile(path) as archive, archive.open(_PROPERTIES) as part:
            root = fromstring(part.read(_MAX_PROPERTY_BYTES))
    except (KeyError, OSError, SyntaxError, zipfile.BadZipFile):
        return {}  # A file that is no workbook is named as such when its sheets are read.
    return {item.get("name", ""): "".join(item.itertext()) for item in root}


def _properties(layout: Layout) -> Iterator[tuple[str, str]]:
    """One property for each name, since Excel cuts a property at 255 characters."""
    yield _VERSION, str(FORMAT_VERSION)
    data = {name: known for name, known in layout.config.items() if known.kind != "result"}
    for part, definitions in (("config", entries(data)), ("extra", entries(layout.extra))):
        for name, entry in definitions.items():
            yield f"osemosys.{part}.{name}", json.dumps(entry, separators=(",", ":"))


def _definition(name: str, layout: Layout) -> Definition:
    return layout.config.get(name) or layout.extra[name] or Definition("set")


def _sheet(name: str, layout: Layout) -> pd.DataFrame:
    table, definition = layout.tables[name], _definition(name, layout)
    if definition.kind == "param" and len(table.columns) > 2 and table.columns[-2] == "YEAR":
        known_years = layout.tables["YEAR"][VALUE].tolist() if "YEAR" in layout.tables else []
        years = list(dict.fromkeys([*known_years, *table["YEAR"].unique().tolist()]))
        if 0 < len(years) <= _MOST_YEARS and all(isinstance(year, int) for year in years):
            table = _years_across(table, years)
    if len(table) > MOST_ROWS:
        raise InputError(
            f"{name} has {len(table):,} rows, and a sheet holds {MOST_ROWS:,}. Convert to csv."
        )
    return table


def _years_across(table: pd.DataFrame, years: Sequence[int]) -> pd.DataFrame:
    indices = list(table.columns[:-2])
    wide = table.pivot(index=indices, columns="YEAR", values=VALUE).reindex(columns=years)
    return (
        table[indices].drop_duplicates().join(wide, on=indices)
        if len(table)
        else wide.reset_index()
    )


def _cell(sheet: Any, value: Any) -> Any:
    """Left to itself, openpyxl keeps 16 of a number's 17 digits and makes formulas of text."""
    if isinstance(value, str):
        if value[:1] not in ("=", "#", "'"):
            return value
        # The table reader takes one apostrophe off text that looks like a guarded formula.
        return _typed_cell(sheet, "'" * bool(re.match(r"'+[=+@-]", value)) + value, "s")
    if value is None or value != value:
        return None
    return value if float(f"{value:.16g}") == value else _typed_cell(sheet, repr(value), "n")


def _typed_cell(sheet: Any, text: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell


def _save(book: Any, path: Path) -> None:
    from openpyxl.writer.excel import ExcelWriter

    draft = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(draft, "w")).save()
    with zipfile.ZipFile(draft) as parts, zipfile.ZipFile(path, "w") as archive:
        for name in parts.namelist():
            part = zipfile.ZipInfo(name, _DATE.timetuple()[:6])
            part.create_system = 0
            archive.writestr(part, parts.read(name), zipfile.ZIP_DEFLATED)
