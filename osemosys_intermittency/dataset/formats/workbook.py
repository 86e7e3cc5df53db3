"""A data set as an Excel workbook in otoole's layout: a sheet for each name, years across.

otoole refuses a sheet that its config does not name, so the definitions, and with them the
defaults, travel as the workbook's custom properties. So do the sets of modes, which nobody edits.
"""

import json
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import pandas as pd

from ...errors import InputError
from ...files.output import FORMAT_VERSION
from ...files.text import MEGABYTE
from ...files.zips import FIXED_DATE, save_workbook
from ..dataset import VALUE, Dataset, Key
from ..index_sets import SOURCES
from ..standard import Definition
from .config_reader import Config, Overrides, check_version, parse_definitions
from .config_writer import make_entries
from .layout import DataTables

MOST_ROWS = 1_048_575
"""Excel's limit for a sheet, less the header."""
_MOST_YEARS = 16_000
_PROPERTIES = "docProps/custom.xml"
_MAX_PROPERTY_BYTES = 20 * MEGABYTE
_LONGEST_PROPERTY = 255
_VERSION = "osemosys.format_version"


def write_workbook(layout: DataTables, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.packaging.custom import StringProperty

    sheets = {
        name: _make_sheet(name, layout) for name in layout.tables if not is_sheetless(name, layout)
    }
    book = Workbook(write_only=True)
    for name, value in _list_properties(layout):
        book.custom_doc_props.append(StringProperty(name=name, value=value))
    for name, table in sheets.items():
        sheet = book.create_sheet(_find_definition(name, layout).short_name or name)
        sheet.freeze_panes = "A2"
        sheet.append(list(table.columns))
        for row in table.itertuples(index=False, name=None):
            sheet.append([_make_cell(sheet, value) for value in row])
    save_workbook(book, path)


def is_sheetless(name: str, layout: DataTables) -> bool:
    """Whether otoole would refuse a sheet that nobody needs.

    A set of combinations follows from the parameters, and a parameter over a set that the data
    lacks can have no rows.
    """
    if name in layout.config:
        return False
    definition = _find_definition(name, layout)
    if definition.kind == "set":
        return name in SOURCES
    return layout.tables[name].empty and not layout.tables.keys() >= set(definition.indices)


def check_replaceable(path: Path) -> None:
    """Refuse to write over a workbook, unless it is ours and just as we left it."""
    if not path.is_file() or not path.stat().st_size:
        return
    try:
        with zipfile.ZipFile(path) as archive:
            dates = {part.date_time for part in archive.infolist()}
    except (OSError, zipfile.BadZipFile):
        dates = set()
    is_ours = _VERSION in _read_stored_properties(path)
    if not is_ours or dates != {FIXED_DATE.timetuple()[:6]}:
        why = (
            "has been saved by another program"
            if is_ours
            else "was not written by otoole-intermittency"
        )
        raise InputError(
            f"{path}: this workbook {why}, so it is left as it is. Name another, or delete it."
        )


def add_stored_sets(dataset: Dataset, path: Path) -> Dataset:
    """The data with the sets that have no sheet, less any member that the sheets have lost."""
    properties, found = _read_stored_properties(path), {}
    known = {name: set(members) for name, members in dataset.sets.items()}

    def is_known(key: Key, indices: Sequence[str]) -> bool:
        return all(one in known.get(index, [one]) for one, index in zip(key, indices, strict=True))

    for name, empty in dataset.compound_sets.items():
        names = (f"osemosys.members.{name}.{number}" for number in count())
        if not (text := "".join(takewhile(bool, (properties.get(one, "") for one in names)))):
            continue
        members: dict[Key, tuple[Key, ...]] = {}
        try:
            for row in json.loads(text):
                key, member = tuple(row[: len(empty.indices)]), tuple(row[len(empty.indices) :])
                if is_known(key, empty.indices):
                    is_member = None not in member and is_known(member, empty.within)
                    members[key] = members.get(key, ()) + (member,) * is_member
        except (KeyError, RecursionError, TypeError, ValueError):
            raise _explain_damage(path) from None
        found[name] = replace(empty, members=members)
    return dataset.changed(compound_sets=found)


def read_stored_definitions(path: Path) -> tuple[Config, Overrides]:
    """The config and the overrides that we left in a workbook. Another's has none."""
    properties = _read_stored_properties(path)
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
            raise _explain_damage(path) from None
        return parse_definitions(content, lambda _: f"{path}, custom properties")

    return {name: known for name, known in stored("config").items() if known}, stored("extra")


def _explain_damage(path: Path) -> InputError:
    return InputError(
        f"{path}: its custom properties are damaged. Delete them (in Excel: File, Info, "
        "Properties, Advanced Properties, Custom)."
    )


def _read_stored_properties(path: Path) -> Mapping[str, str]:
    from openpyxl.xml.functions import fromstring

    try:
        with zipfile.ZipFile(path) as archive, archive.open(_PROPERTIES) as part:
            root = fromstring(part.read(_MAX_PROPERTY_BYTES))
    except (KeyError, OSError, SyntaxError, zipfile.BadZipFile):
        return {}  # A file that is no workbook is named as such when its sheets are read.
    return {item.get("name", ""): "".join(item.itertext()) for item in root}


def _list_properties(layout: DataTables) -> Iterator[tuple[str, str]]:
    """The workbook's custom properties. There are many short ones, since Excel cuts a long one."""
    yield _VERSION, str(FORMAT_VERSION)
    data = {name: known for name, known in layout.config.items() if known.kind != "result"}
    for part, definitions in (
        ("config", make_entries(data)),
        ("extra", make_entries(layout.extra)),
    ):
        for name, entry in definitions.items():
            yield f"osemosys.{part}.{name}", json.dumps(entry, separators=(",", ":"))
    for name, table in layout.tables.items():
        if is_sheetless(name, layout) and not table.empty:
            rows = json.dumps(table.to_numpy().tolist(), separators=(",", ":"))
            text = rows.replace(" ", r"\u0020")  # A space at the end of a property may be lost.
            for number, start in enumerate(range(0, len(text), _LONGEST_PROPERTY)):
                yield f"osemosys.members.{name}.{number}", text[start : start + _LONGEST_PROPERTY]


def _find_definition(name: str, layout: DataTables) -> Definition:
    return layout.config.get(name) or layout.extra[name] or Definition("set")


def _make_sheet(name: str, layout: DataTables) -> pd.DataFrame:
    table, definition = layout.tables[name], _find_definition(name, layout)
    if definition.kind != "set" and len(table.columns) > 2 and table.columns[-2] == "YEAR":
        known_years = layout.tables["YEAR"][VALUE].tolist() if "YEAR" in layout.tables else []
        years = list(dict.fromkeys([*known_years, *sorted(table["YEAR"].unique().tolist())]))
        if 0 < len(years) <= _MOST_YEARS and all(isinstance(year, int) for year in years):
            table = _put_years_across(table, years)
    if len(table) > MOST_ROWS:
        raise InputError(
            f"{name} has {len(table):,} rows, and a sheet holds {MOST_ROWS:,}. Convert to csv."
        )
    return table


def _put_years_across(table: pd.DataFrame, years: Sequence[int]) -> pd.DataFrame:
    indices = list(table.columns[:-2])
    wide = table.pivot(index=indices, columns="YEAR", values=VALUE).reindex(columns=years)
    return (
        table[indices].drop_duplicates().join(wide, on=indices)
        if len(table)
        else wide.reset_index()
    )


def _make_cell(sheet: Any, value: Any) -> Any:
    """A value in the form in which openpyxl will write it unchanged.

    Left to itself, openpyxl keeps 16 of a number's 17 digits and makes formulas of text.
    """
    if isinstance(value, str):
        if value[:1] not in ("=", "#", "'"):
            return value
        # The table reader takes one apostrophe off text that looks like a guarded formula.
        return _make_typed_cell(sheet, "'" * bool(re.match(r"'+[=+@-]", value)) + value, "s")
    if value is None or value != value:
        return None
    return value if float(f"{value:.16g}") == value else _make_typed_cell(sheet, repr(value), "n")


def _make_typed_cell(sheet: Any, text: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    return cell
