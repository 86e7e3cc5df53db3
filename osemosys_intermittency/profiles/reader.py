"""The one reader of hourly files, whoever published them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timezone

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, suggestion
from ..files.cells import name_key
from ..files.numbers import NO_VALUE
from ..files.tables import read_table
from ..study.sources import DatedCapacity, FileSource, SeriesSource
from .capacity import capacity_at
from .clock import Clock
from .layouts import TIME_NAMES, Layout, find_layout
from .messages import count, setting, when
from .publishers import PLAIN, publisher_of
from .series import Series
from .stamps import HOUR, to_times
from .steps import Steps, find_steps
from .units import Unit, find_unit, known_unit, series_name, split_header
from .values import Kind, Values
from .zones import find_zone

MAIN_SERIES = ("demand", "wind", "solar")

_BLANK = [*NO_VALUE, *map(str.upper, NO_VALUE)]


@dataclass(frozen=True)
class Column:
    """A series in a file. `group` labels its rows, where several series share one column."""

    name: str
    header: str
    group: str
    unit: Unit | None


class HourlyFile:
    """A file whose series are listed at once, and read when they are asked for."""

    def __init__(self, source: FileSource) -> None:
        table = read_table(source.file, TIME_NAMES, source.sheet)
        self.source = source
        self.publisher = publisher_of(table)
        self._layout = find_layout(table, source)
        self._table = self._layout.table
        self._groups = _groups(self._layout)
        self._steps: dict[str, Steps] = {}
        self._zone = source.zone or self._layout.stamps.zone or self.publisher.zone
        self.columns = self._columns()
        if not self.columns:
            raise InputError(f"{table.where()}: no column beside the time holds numbers.")

    def find(self, name: str) -> Column | None:
        """The series with this name, or with this header in the file."""
        key = name_key(name)
        found = [column for column in self.columns if name_key(column.header) == key]
        if len(found) == 1:
            self._table.column(found[0].header)  # Refuses a header that stands twice.
            return found[0]
        return next((column for column in self.columns if name_key(column.name) == key), None)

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

    def empty_share(self, column: Column) -> float:
        cells = self._table.cells[column.header].iloc[self._groups[column.group]]
        return float(cells.isin(_BLANK).mean())

    def read(self, column: Column, source: SeriesSource, name: str, kind: Kind | None) -> Series:
        """One series by the hour, in MW or as a fraction. `kind` sets the values it may have."""
        steps = self._steps_of(column.group)
        unit = find_unit(source.unit, self._table.where()) if source.unit else column.unit
        values = self._values(column.header, unit, steps)
        if source.capacity or (self._is_output(column.header) and unit and not unit.is_share):
            values = values.over(*self._capacity(source, steps, name))

        done = list(values.done)
        if series_name(name) != split_header(column.header)[0] and not column.group:
            done.insert(0, f"column '{column.header}' of {self.source.file.name}")
        if empty := int(np.isnan(values.numbers[steps.length < HOUR]).sum()):
            done.append(f"{count(empty, 'empty step')} passed over")
        stated_utc = steps.lead == 0 and (self._zone or self._has_offsets)
        return Series(
            name,
            steps.hourly(values.numbers),
            source,
            self.publisher.name,
            dated=self._layout.dated,
            lead=None if stated_utc else steps.lead / HOUR,
            clock=self._clock(steps),
            notes=(*self._notes(steps), *([f"{name}: {', '.join(done)}."] if done else [])),
            problems=values.problems_as(kind),
        )

    @property
    def _has_offsets(self) -> bool:
        return not np.isnan(self._layout.stamps.offset).any()

    def _clock(self, steps: Steps) -> Clock | None:
        if self._has_offsets and not self.source.zone:
            ahead = self._layout.stamps.offset[steps.rows].astype(np.int64)
            return Clock.from_offsets(steps.start, ahead)
        return Clock(self._zone, find_zone(self._zone, self._table.where())) if self._zone else None

    def _columns(self) -> list[Column]:
        columns, seen = [], Counter[str]()
        for group in self._groups:
            for header in self._layout.numeric:
                name, unit = split_header(header)
                name = self.publisher.rename(name)
                if not any(self._table.header) and len(self._layout.numeric) == 1:
                    name = series_name(self.source.file.stem)
                if group:
                    name = series_name(
                        group if len(self._layout.numeric) == 1 else f"{group} {name}"
                    )
                seen[name] += 1
                name = name if seen[name] == 1 else f"{name}_{seen[name]}"
                if self._is_output(header):
                    unit = known_unit(self.publisher.output_unit or "")
                unit = unit or known_unit(self._layout.units.get(header, ""))
                columns.append(Column(name, header, group, unit))
        return columns

    def _is_output(self, header: str) -> bool:
        return name_key(header) == name_key(self.publisher.output or "")

    def _steps_of(self, group: str) -> Steps:
        if group not in self._steps:
            stamps, given = self._layout.stamps, self.source.stamps
            zone = find_zone(self._zone or "UTC", self._table.where())
            ending = given == "ending" if given else stamps.ending or self.publisher.ending
            blank = np.zeros(len(self._table), bool)
            if not isinstance(zone, timezone):
                blank = self._table.cells[self._layout.numeric].isin(_BLANK).all(axis=1).to_numpy()
            rows = self._groups[group]
            self._steps[group] = find_steps(self._table, rows, stamps, zone, ending, blank)
        return self._steps[group]

    def _values(self, header: str, unit: Unit | None, steps: Steps) -> Values:
        table = replace(self._table, cells=self._table.cells.iloc[steps.rows])
        values = Values.read(
            table, header, self.source.decimal or self.publisher.decimal_in(self._table)
        )
        return values.converted(unit, steps.length)

    def _capacity(
        self, source: SeriesSource, steps: Steps, name: str
    ) -> tuple[Floats | float, str]:
        """Installed MW at each step, and where that comes from."""
        capacity = source.capacity or self.publisher.plant_mw(self._table)
        if capacity is None:
            raise InputError(
                f"{self._table.where()}: the lines above the header, which give the size of the "
                f"plant, are missing. Set {setting('capacity')} to that size in MW."
            )
        if isinstance(capacity, DatedCapacity):
            local = to_times(steps.start + round(steps.lead))
            return capacity_at(capacity, local, name), f"the capacity in {capacity.file.name}"
        if isinstance(capacity, str):
            column = self.column(capacity)
            sizes = pd.Series(self._values(column.header, column.unit, steps).numbers)
            return sizes.ffill().bfill().to_numpy(), f"column '{column.header}'"
        return capacity, f"{capacity:g} MW installed"

    def _notes(self, steps: Steps) -> Iterator[str]:
        own = self._layout.stamps.zone or self.publisher.zone
        if self._has_offsets:
            zone = "zone as each stamp states it"
        elif self.source.zone and own and own != self.source.zone:
            zone = f"zone {self.source.zone} as set, ALTHOUGH the file's own is {own}"
        else:
            zone = f"zone {self._zone}" if self._zone else "no zone stated, so taken as UTC"
        facts = [self.publisher.name, zone, *steps.notes, *self._layout.stamps.notes]
        yield f"{self.source.file.name}: {'; '.join(facts)}."
        if not (self._zone or self._has_offsets) and (skipped := steps.skipped_spring_hour()):
            yield (
                f"Warning: {self.source.file.name} has no row for {when(skipped)}, as if clocks "
                f"went forward. If it is in local time, set {setting('zone')}."
            )


def _groups(layout: Layout) -> dict[str, Ints]:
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
