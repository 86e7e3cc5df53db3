"""What a user's files hold: hours, typical days, or the figures that go with those."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ..errors import InputError
from ..files.tables import Table, read_sheets
from ..study.sources import FileSource, SeriesSource
from .built.days import TypicalDays, number_rows, read_typical_days
from .built.figures import Figures, read_figures, refuse_unnamed_figures
from .layouts import TIME_NAMES
from .reader import HourlyFile, read_hourly_table

_FEW_ROWS, _MOST_ROWS = 300, 20_000
"""A table of few rows is tried as typical days even if it reads as hours. One of more than the
most rows never is."""


@dataclass(frozen=True)
class FileContents:
    """All that one file or several hold."""

    hourly: list[HourlyFile] = field(default_factory=list)
    days: list[TypicalDays] = field(default_factory=list)
    figures: list[Figures] = field(default_factory=list)

    def __add__(self, other: Self) -> "FileContents":
        return FileContents(
            self.hourly + other.hourly, self.days + other.days, self.figures + other.figures
        )


def open_file(source: FileSource) -> FileContents:
    """Read a file as hours if it can be, and else as typical days or their figures."""
    table = read_hourly_table(source)
    try:
        file = HourlyFile(source, table=table)
        is_short = len(table) < _FEW_ROWS
        for timing in file.timings.values() if is_short else ():
            timing.steps  # noqa: B018 - It refuses steps of a month.
    except InputError:
        if len(table) > _MOST_ROWS:
            raise
        if (found := _read_sheets(table, source)) == FileContents():
            if 0 < len(table) < _FEW_ROWS:
                refuse_unnamed_figures(table)
            raise
        return found
    # With a `year` any rows pass for hours, and 01/02 to 01/12 may pass for days.
    with suppress(InputError):
        found = _read_sheets(table, source) if is_short else FileContents()
        if found.figures or any(day.names_days for one in found.days for day in one.curves):
            return found
    return FileContents([file])


def _read_sheets(table: Table, source: FileSource) -> FileContents:
    """The typical days or figures in a table and, if it has any, on its workbook's other sheets."""
    own = as_series(source)
    if (found := _read_tables([table], own)) == FileContents():
        return found
    if table.passed_over:
        raise InputError(
            f"{table.where(table.passed_over[0])}: another table begins here. Put typical days and "
            "their figures in a file or a sheet each."
        )
    if table.sheet is None or source.sheet:
        return found
    return _read_tables(list(read_sheets(source.file, TIME_NAMES).values()), own)


def _read_tables(tables: list[Table], source: SeriesSource) -> FileContents:
    of_days, figures = [], list[Figures]()
    for table in tables:
        if read_typical_days([table], source):
            of_days.append(table)
        elif found := read_figures(table, source):
            figures += found
        else:
            of_days.append(number_rows(table))
    return FileContents([], read_typical_days(of_days, source), figures)


def as_series(source: Path | FileSource) -> SeriesSource:
    """The settings of one series, from a bare path or from the settings of its file."""
    settings = {"file": source} if isinstance(source, Path) else dict(source)
    return SeriesSource.model_construct(**settings)
