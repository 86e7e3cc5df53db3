"""The one reader of hourly files, whoever published them."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, listing, suggestion
from ..files.cells import name_key
from ..files.numbers import parse_number
from ..files.tables import Table, read_table
from ..study.sources import DatedCapacity, FileSource, SeriesSource
from .capacity import read_capacity_at
from .columns import Column, find_columns, find_groups, strip_built_mark
from .epw import is_epw, read_epw_table
from .layouts import TIME_NAMES, find_layout
from .messages import format_count, name_setting
from .publishers import PLAIN, recognise_publisher
from .series import Series
from .stamps import MINUTES_PER_HOUR, to_times
from .steps import Steps
from .timing import Timing
from .titles import Titles
from .units import FileUnit, find_unit, is_like_power, make_series_name, split_header
from .values import BLANK, Kind, Values, list_spellings

MAIN_SERIES = ("demand", "wind", "solar")


def read_hourly_table(source: FileSource) -> Table:
    if is_epw(source.file):
        return read_epw_table(source.file)
    return read_table(source.file, TIME_NAMES, source.sheet, stacked=True)


class HourlyFile:
    """A file whose series are listed at once, and read when they are asked for.

    With `monthly`, its rows may be as far apart as months.
    """

    def __init__(
        self, source: FileSource, monthly: bool = False, table: Table | None = None
    ) -> None:
        table = read_hourly_table(source) if table is None else table
        self.source = source
        self.publisher = recognise_publisher(table)
        titles = Titles.of(table)
        self._marker = source.missing or titles.missing
        self._layout = layout = find_layout(table, source, list_spellings(self._marker), monthly)
        self._table = layout.table
        groups = find_groups(layout)
        self.timings = {
            group: Timing(source, layout, self.publisher, titles.of_site(group), rows)
            for group, rows in groups.items()
        }
        self.columns = find_columns(layout, groups, self.publisher, titles)
        if not self.columns:
            raise InputError(f"{table.where()}: no column beside the time holds numbers.")

    def find(self, name: str) -> Column | None:
        """The series with this name, or with this header in the file."""
        key = name_key(name)
        found = [column for column in self.columns if name_key(column.header) == key]
        if len(found) == 1:
            self._table.column(found[0].header)  # Refuses a header that stands twice.
            return found[0]
        named = [column for column in self.columns if name_key(column.name) == key]
        with_unit = [c for c in self.columns if not c.group and make_series_name(c.header) == name]
        return next(iter(named or with_unit), None)

    def column(self, name: str) -> Column:
        if found := self.find(name):
            return found
        hint = suggestion(name, [column.name for column in self.columns])
        raise InputError(f"{self._table.where()}: there is no series '{name}'. {hint}")

    def main_column(self, name: str) -> Column:
        """What is meant when a file is given for a series and no column is named."""
        main = [column for column in self.columns if column.name in MAIN_SERIES]
        if self.publisher is PLAIN or not main:
            main = self.columns
        if len(main) == 1 and not (name in MAIN_SERIES and main[0].name in MAIN_SERIES):
            return self.find(name) or main[0]
        return self.find(name) or self.find(f"{name}_mw") or self.column(name)

    def find_constant(self, names: str, group: str) -> float | None:
        """The one number that a column with such a name has on all of a group's rows."""
        for column in self._table.columns:
            if re.fullmatch(names, make_series_name(column)):
                texts = self._table.cells[column].iloc[self.timings[group].rows].unique()
                numbers = {parse_number(text) for text in texts if text not in BLANK}
                if len(numbers) == 1:
                    return numbers.pop()
        return None

    def empty_share(self, column: Column) -> float:
        cells = self._table.cells[column.header].iloc[self.timings[column.group].rows]
        return float(cells.isin([*BLANK, *list_spellings(self._marker)]).mean())

    def read(self, column: Column, source: SeriesSource, name: str, kind: Kind | None) -> Series:
        """One series by the hour, in MW or as a fraction. `kind` sets the values it may have."""
        steps = self.timings[column.group].steps
        unit = find_unit(source.unit, self._table.where()) if source.unit else column.unit
        values = self.values(column, None if unit and unit.goal in ("m/s", "°C") else unit)
        is_output = self.publisher.is_output(column.header)
        if source.capacity or (is_output and unit and not unit.is_share):
            values = values.over(*self._find_capacity(source, steps, name))

        done = list(values.done)
        own_name = split_header(strip_built_mark(column.header))[0]
        if make_series_name(name) != own_name and not column.group:
            done.insert(0, f"column '{column.header}' of {self.source.file.name}")
        if empty := int(np.isnan(values.numbers[steps.length < MINUTES_PER_HOUR]).sum()):
            done.append(f"{format_count(empty, 'empty step')} passed over")
        notes = [f"{name}: {', '.join(done)}."] if done else []
        notes += [*_list_unit_notes(name, column, unit), *values.warnings]
        if column.is_built:
            notes.append(f"{name}: built from typical days, and not measured.")
        series = self.series(name, column.group, values.numbers, source, notes)
        return replace(series, is_built=column.is_built, problems=values.problems_as(kind))

    def series(
        self, name: str, group: str, numbers: Floats, source: FileSource, notes: list[str]
    ) -> Series:
        """A number for each of a group's steps, as a series by the hour."""
        timing = self.timings[group]
        return Series(
            name,
            timing.steps.hourly(numbers),
            source,
            self.publisher.name,
            dated=self._layout.dated,
            lead=timing.lead,
            clock=timing.clock,
            is_spread=bool(timing.steps.length[0] > MINUTES_PER_HOUR),
            notes=(*timing.notes, *self._list_notes(), *notes),
        )

    def values(self, column: Column, unit: FileUnit | None) -> Values:
        """A number for each step, turned from `unit` into the one that we use."""
        steps = self.timings[column.group].steps
        table = self._table
        if not np.array_equal(steps.rows, np.arange(len(table))):
            table = replace(table, cells=table.cells.iloc[steps.rows])
        usual = self.publisher.decimal_in(self._table)
        values = Values.read(table, column.header, self.source.decimal, usual, self._marker)
        return values.converted(unit, steps.length)

    def _find_capacity(
        self, source: SeriesSource, steps: Steps, name: str
    ) -> tuple[Floats | float, str]:
        """Installed MW at each step, and where that comes from."""
        capacity = source.capacity or self.publisher.plant_mw(self._table)
        if capacity is None:
            raise InputError(
                f"{self._table.where()}: the lines above the header, which give the size of the "
                f"plant, are missing. Set {name_setting('capacity')} to that size in MW."
            )
        if isinstance(capacity, DatedCapacity):
            local = to_times(steps.start + round(steps.lead))
            return read_capacity_at(capacity, local, name), f"the capacity in {capacity.file.name}"
        if isinstance(capacity, str):
            column = self.column(capacity)
            sizes = pd.Series(self.values(column, column.unit).numbers)
            return sizes.ffill().bfill().to_numpy(), f"column '{column.header}'"
        return capacity, f"{capacity:g} MW installed"

    def _list_notes(self) -> Iterator[str]:
        subject = f"Warning: {self.source.file.name}"
        if self.source.sheet and self._table.sheet is None:
            yield f"{subject} is not a workbook, so {name_setting('sheet')} is ignored."
        if lines := self._table.split_lines:
            yield (
                f"{subject} has more cells than its header has names on "
                f"{format_count(len(lines), 'row')}, first on line {lines[0]}. A "
                f"'{self._table.separator}' without quotes seems to split a cell of "
                f"{listing(self._table.split)}, so only the other columns are read."
            )
        if lines := self._table.passed_over:
            yield (
                f"{subject} has several tables. The longest is read, from line "
                f"{self._table.cells.index[0]}, and not what begins at line {listing(lines)}."
            )


def _list_unit_notes(name: str, column: Column, unit: FileUnit | None) -> Iterator[str]:
    own = column.unit
    if unit and own and (unit.scale, unit.goal) != (own.scale, own.goal):
        yield f"Warning: {name} is read in {unit.name} as set, although its file says {own.name}."
    if unit is None and (unknown := column.unknown_unit):
        remark = f"'{unknown[:60]}' is not known as a unit, so the values are kept as given"
        if is_like_power(unknown):
            yield f"Warning: in {name}, {remark}. Set {name_setting('unit')} if they are not MW."
        else:
            yield f"{name}: {remark}."
