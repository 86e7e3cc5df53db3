"""The series that a file holds: their names, units and rows."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError, listing
from .layouts import StampedRows
from .publishers import Publisher
from .titles import Titles
from .units import (
    FileUnit,
    find_bracketed,
    is_like_power,
    make_per_square_metre,
    make_series_name,
    recognise_unit,
    split_header,
)
from .variables import recognise_variable

_NO_POWER = re.compile(
    r"(^|_)(temp\w*|price|cost|rrp|cf|factor|share|ratio|pct|speed|flag|id|code|freq\w*)(_|$)"
)
_MAY_BE_FACTOR = re.compile(r"wind|solar|pv|hydro")
BUILT_MARK = "(built)"
"""Ends the header of a demand that was built, and so stays with the column if that is copied."""


@dataclass(frozen=True)
class Column:
    """A series in a file. `group` labels its rows, where several series share one column.

    `unknown_unit` is what the file has in the place of a unit, if that is not one that we know.
    """

    name: str
    header: str
    group: str
    unit: FileUnit | None
    unknown_unit: str | None = None

    @property
    def is_built(self) -> bool:
        return strip_built_mark(self.header) != self.header


def strip_built_mark(header: str) -> str:
    return re.sub(rf"\s*{re.escape(BUILT_MARK)}$", "", header, flags=re.IGNORECASE)


def find_groups(layout: StampedRows) -> dict[str, Ints]:
    """The rows of each area or technology, in a file that lists them under each other."""
    cells, keys = layout.table.cells, list[str]()
    identity = pd.DataFrame({0: layout.stamps.minutes})
    repeated = identity.duplicated().mean() if layout.labels else 0
    for label in layout.labels:
        if repeated > 0.1:
            identity[label] = cells[label].to_numpy()
            before, repeated = repeated, identity.duplicated().mean()
            keys += [label] if repeated < before else []
    if not keys:
        return {"": np.arange(len(cells))}
    names = [" ".join(labels) for labels in zip(*(cells[key] for key in keys), strict=True)]
    return dict(sorted(cells.groupby(np.array(names, dtype=object)).indices.items()))


def find_columns(
    layout: StampedRows, groups: Mapping[str, Ints], publisher: Publisher, titles: Titles
) -> list[Column]:
    """Every series in a file: one for each column of numbers and each group of rows."""
    table, columns, seen = layout.table, [], Counter[str]()
    units = {header: _find_unit(header, layout, publisher, titles) for header in layout.numeric}
    for group, rows in groups.items():
        for header in layout.numeric:
            name = publisher.rename(split_header(strip_built_mark(header))[0])
            if not any(table.header) and len(layout.numeric) == 1:
                name = make_series_name(table.path.stem)
            if group:
                name = make_series_name(group if len(layout.numeric) == 1 else f"{group} {name}")
            seen[name] += 1
            name = name if seen[name] == 1 else f"{name}_{seen[name]}"
            unit = _find_unit_in_rows(header, layout, rows) or units[header]
            columns.append(Column(name, header, group, *unit))
    return columns


def _find_unit_in_rows(
    header: str, layout: StampedRows, rows: Ints
) -> tuple[FileUnit | None, str | None] | None:
    """As `_find_unit`, but from a column of units beside the values.

    None if there is no such column, or if it names generating units and not units of measure.
    """
    table = layout.table
    alone = ("unit", "units", "einheit", "unidad", "unité") if len(layout.numeric) == 1 else ()
    column = table.find(f"{header} unit", f"{header} units", *alone)
    if column is None:
        return None
    written = [text for text in table.cells[column].iloc[rows].unique() if text]
    units = {recognise_unit(text) for text in written}
    if not any(unit and unit.goal != "°C" for unit in units):
        return (None, written[0]) if written and is_like_power(written[0]) else None
    if len(units) > 1:
        raise InputError(
            f"{table.where()}: by the column '{column}', {header} is in {listing(written)}. Give "
            "all its rows in one unit."
        )
    return units.pop(), None


def _find_unit(
    header: str, layout: StampedRows, publisher: Publisher, titles: Titles
) -> tuple[FileUnit | None, str | None]:
    """The unit of a column, from its header, a row of units or the titles.

    The second result is what stands in the place of a unit, if that is none that we know.
    """
    if publisher.is_output(header):
        return recognise_unit(publisher.output_unit or ""), None
    unit = split_header(header)[1]
    written = layout.units.get(header) or titles.unit_of(header)
    unit = unit or recognise_unit(written or "")
    if variable := recognise_variable(header):
        unit = make_per_square_metre(unit) if unit and variable.goal == "W/m²" else unit
    elif not (unit or written) and _takes_common_unit(header, layout):
        unit = titles.common_unit(layout.numeric)
    bracketed = find_bracketed(strip_built_mark(header))
    return unit, None if unit or written in ("unknown", "-") else written or bracketed


def _takes_common_unit(header: str, layout: StampedRows) -> bool:
    """Whether a unit in the title can be meant for this column, as it is not for a price."""
    name = make_series_name(header)
    if _NO_POWER.search(name) or "/" in (find_bracketed(header) or ""):
        return False
    if len(layout.numeric) == 1 or not _MAY_BE_FACTOR.search(name):
        return True
    texts = layout.table.cells[header]
    return (
        not texts.iloc[:: len(texts) // 200 + 1].str.fullmatch(r"0([.,].*)?|1([.,]0*)?|\D*").all()
    )
