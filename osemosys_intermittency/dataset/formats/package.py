"""A Frictionless data package: the files that it lists, read as it says that they are written."""

import csv
import io
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any

from ...errors import InputError, listing, read_each
from ...files.numbers import reads_either_way
from ...files.tables import Table, parse_table, read_table
from ...files.text import MEGABYTE, detect_encoding, parse_json, read_bytes, read_text
from ..dataset import VALUE
from .config_reader import check_version
from .spelling import NUMBER

MAX_DESCRIPTOR_BYTES = 10 * MEGABYTE
_MARKS = {"decimalChar", "groupChar", "bareNumber"}
# The parts of a dialect, with the values that the table reader finds out by itself.
_USUAL: dict[str, tuple[Any, ...]] = {
    "delimiter": (",", ";", "\t"),
    "quoteChar": ('"',),
    "escapeChar": (None,),
    "commentChar": (None,),
    "commentRows": ([],),
    "header": (True,),
}


@dataclass(frozen=True)
class Resource:
    """A file, and what its package says of it. A file in a plain folder has only its path."""

    path: Path
    where: str = ""
    encoding: str = "utf-8"
    dialect: Mapping[str, Any] | None = None
    schema: Mapping[str, Any] | None = None
    described_in: tuple[Path, ...] = ()
    """The files that hold its dialect and its schema, if the descriptor does not."""

    def read(self, expect: Collection[str]) -> tuple[Table, list[str]]:
        """The table, with plain numbers and without the missing ones, and notes."""
        try:
            return self._apply_schema(self._read_table(expect))
        except (AttributeError, KeyError, TypeError, ValueError, csv.Error):
            if not self.where:
                raise
            raise InputError(
                f"{self.where}: its schema or dialect is not valid, or does not suit {self.path}. "
                "`frictionless validate` says why."
            ) from None

    def _read_table(self, expect: Collection[str]) -> Table:
        dialect = self.dialect or {}
        is_usual = all(dialect.get(key, usual[0]) in usual for key, usual in _USUAL.items())
        if is_usual and self.encoding.lower().startswith("utf"):
            return read_table(self.path, expect)
        text = self._decode()
        return parse_table(self.path, text if is_usual else self._rewrite_as_usual(text), expect)

    def _decode(self) -> str:
        """The file's text, in the encoding that the package names.

        A file in a Unicode encoding shows it, also if it was saved again after the package.
        """
        content = read_bytes(self.path)
        is_marked = detect_encoding(content) in ("utf-8-sig", "utf-16")
        if is_marked or self.encoding.lower().startswith("utf"):
            return read_text(self.path)
        try:
            return re.sub(r"\r\n?", "\n", content.decode(self.encoding))
        except (LookupError, UnicodeError):
            raise InputError(
                f"{self.where}: {self.path} cannot be read in its `encoding`, {self.encoding!r}. "
                "Name the right one, such as 'utf-8' or 'windows-1250'."
            ) from None

    def _rewrite_as_usual(self, text: str) -> str:
        dialect, usual = self.dialect or {}, io.StringIO()
        comment, skipped = dialect.get("commentChar"), dialect.get("commentRows", ())
        lines = (
            "" if (comment and line.startswith(comment)) or number in skipped else line
            for number, line in enumerate(text.split("\n"), start=1)
        )
        rows = csv.reader(
            lines,
            delimiter=dialect.get("delimiter", ","),
            quotechar=dialect.get("quoteChar", '"'),
            escapechar=dialect.get("escapeChar"),
        )
        header = [] if dialect.get("header", True) else [[one["name"] for one in self._fields]]
        csv.writer(usual, lineterminator="\n").writerows([*header, *rows])
        return usual.getvalue()

    @property
    def _fields(self) -> list[Mapping[str, Any]]:
        return (self.schema or {}).get("fields", [])

    def _apply_schema(self, table: Table) -> tuple[Table, list[str]]:
        if not len(table) or not (self.schema or self.dialect):
            return table, []
        fields = {table.find(str(field["name"])): field for field in self._fields}
        notes = []
        for column in table.columns:
            field, cells = fields.get(column, {}), table.cells
            if (is_missing := cells[column].isin(self._list_missing_values(field))).any():
                if column == table.find(VALUE) or (cells[column][is_missing] != "").any():
                    lines = listing(cells.index[is_missing], most=5)
                    notes.append(f"{table.where()}: {column} is marked as missing on line {lines}.")
                blanked = cells.assign(**{column: cells[column].mask(is_missing, "")})
                kept = cells[~is_missing] if column == table.find(VALUE) else blanked
                table = replace(table, cells=kept)
            is_in_doubt = _MARKS & field.keys() or table.separator != ","
            if field.get("type") in ("number", "integer") and is_in_doubt:
                table = _respell_numbers(table, column, field)
        return table, notes

    def _list_missing_values(self, field: Mapping[str, Any]) -> list[str]:
        listed = field.get("missingValues", (self.schema or {}).get("missingValues", []))
        null = (self.dialect or {}).get("nullSequence")
        markers = [one["value"] if isinstance(one, dict) else one for one in listed]
        return [str(marker).strip() for marker in [*markers, *([] if null is None else [null])]]


def read_resources(descriptor: Path) -> list[Resource]:
    """The files that a package lists, all of which must lie in its folder."""
    content = _read_json(descriptor)
    try:
        listed = [dict(resource) for resource in content["resources"]]
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{descriptor}: not a data package, which lists `resources`.") from None
    if "format_version" in content:
        check_version(descriptor, content["format_version"])
    found = read_each(lambda n: _read_resource(listed[n], descriptor, n + 1), range(len(listed)))
    return list(found.values())


def list_package_files(descriptor: Path) -> list[Path]:
    """Every file that must go with a descriptor."""
    return [path for one in read_resources(descriptor) for path in (one.path, *one.described_in)]


def _read_resource(given: Mapping[str, Any], descriptor: Path, number: int) -> Resource:
    where = f"{descriptor}: resource {number}"

    def inside(key: str) -> Path:
        if not _is_inside(descriptor.parent, path := given.get(key)):
            raise InputError(
                f"{where} has the {key} {path!r}, and needs that of one file inside the package's "
                "folder, such as 'data/YEAR.csv'."
            )
        return descriptor.parent / str(path).replace("\\", "/")

    files = {key: inside(key) for key in ("dialect", "schema") if isinstance(given.get(key), str)}
    dialect, schema = (
        _read_json(files[k]) if k in files else given.get(k) for k in ("dialect", "schema")
    )
    if isinstance(dialect, dict) and isinstance(dialect.get("csv"), dict):
        dialect = dialect | dialect["csv"]  # as frictionless 5 writes it
    encoding = str(given.get("encoding") or "utf-8")
    return Resource(inside("path"), where, encoding, dialect, schema, tuple(files.values()))


def _read_json(path: Path) -> Any:
    return parse_json(read_text(path, MAX_DESCRIPTOR_BYTES), path)


def _is_inside(folder: Path, path: object) -> bool:
    if not isinstance(path, str) or ":" in path or "\0" in path or PureWindowsPath(path).anchor:
        return False
    return (folder / path.replace("\\", "/")).resolve().is_relative_to(folder.resolve())


def _respell_numbers(table: Table, column: str, field: Mapping[str, Any]) -> Table:
    """The table with this column spelt so that it reads in one way only."""
    cells = table.cells[column]
    plain = {text: _respell_number(text, field) if text else "" for text in cells.unique()}
    wrong = next((text for text, number in plain.items() if number is None), None)
    if wrong is None:
        return replace(table, cells=table.cells.assign(**{column: cells.map(plain).astype(object)}))
    if marks := [f"{key} {field[key]!r}" for key in sorted(_MARKS & field.keys())]:
        raise InputError(
            f"{table.where((cells == wrong).idxmax())}: {column} is {wrong[:60]!r}, which is no "
            f"number with the package's {' and '.join(marks)}. Correct one or the other."
        )
    return table  # The package names no marks, and a spreadsheet has saved it with its own.


def _respell_number(text: str, field: Mapping[str, Any]) -> str | None:
    decimal, group = field.get("decimalChar", "."), field.get("groupChar", "")
    if field.get("bareNumber") is False:
        text = re.sub(rf"^[^\d+\-{re.escape(decimal)}]+|\D+$", "", text)
    whole, mark, fraction = text.partition(decimal)
    whole = re.sub(r"\s", "", whole) if group.isspace() else whole.replace(group, "")
    number = whole + "." * bool(mark) + fraction
    if "." in whole or not NUMBER.fullmatch(number):
        return None
    return number + "0" * reads_either_way(number)
