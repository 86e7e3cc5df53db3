"""The one reader of hourly files, whoever published them."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import timezone
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..errors import InputError, suggestion
from ..files.cells import name_key
from ..files.numbers import NO_VALUE
from ..files.tables import AmbiguousNumberError, read_table
from ..study.sources import DatedCapacity, FileSource, SeriesSource
from .capacity import capacity_at
from .layouts import TIME_NAMES, Layout, find_layout
from .messages import count, setting
from .publishers import PLAIN, publisher_of
from .series import Series
from .stamps import HOUR, to_times
from .steps import Steps, find_steps
from .units import Unit, find_unit, known_unit, series_name, split_header
from .zones import find_zone

Kind = Literal["demand", "factor"]

MAIN_SERIES = ("demand", "wind", "solar")
OVERSHOOT = 0.05
"""Production may pass its capacity, or fall below zero, by this share. It is then cut off."""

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
        values, said = self._in_own_unit(column, source.unit, steps)
        if np.isnan(values).all():
            raise InputError(f"{self._table.where()}: {column.header} has no values.")
        capacity, origin = self._capacity(column, source, steps)
        if capacity is not None:
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.where(values == 0, 0.0, values / capacity)
            self._check(column, values, steps, "factor", OVERSHOOT)
            said.append(f"divided by {origin}")
            if beyond := int(((values < 0) | (values > 1)).sum()):
                said.append(f"{count(beyond, 'value')} just outside 0 to 1 cut off")
            values = values.clip(0, 1)
        elif kind:
            self._check(column, values, steps, kind, 0)
        if np.isnan(values[steps.length < HOUR]).any():
            said.append(f"{count(int(np.isnan(values).sum()), 'empty step')} passed over")
        if series_name(name) != split_header(column.header)[0]:
            said.insert(0, f"column '{column.header}' of {self.source.file.name}")
        stated_utc = steps.lead == 0 and (self._zone or self._has_offsets)
        lead = None if stated_utc else steps.lead / HOUR
        notes = (self._note(steps), *([f"{name}: {', '.join(said)}."] if said else []))
        return Series(name, steps.hourly(values), source, self._layout.dated, lead, notes)

    @property
    def _has_offsets(self) -> bool:
        return not np.isnan(self._layout.stamps.offset).any()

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

    def _in_own_unit(
        self, column: Column, unit_name: str | None, steps: Steps
    ) -> tuple[Floats, list[str]]:
        """The values of a column in MW or as fractions, and what was done to get them."""
        table = replace(self._table, cells=self._table.cells.iloc[steps.rows])
        usual = self.publisher.decimal and (self._table.decimal or self.publisher.decimal)
        try:
            values = table.numbers(
                column.header, allow_missing=True, decimal=self.source.decimal or usual
            )
        except AmbiguousNumberError as error:
            raise InputError(f"{error} Or set {setting('decimal')} to '.' or ','.") from None
        unit = find_unit(unit_name, table.where()) if unit_name else column.unit
        if unit is None:
            return values, []
        if unit.is_energy:
            return values * unit.scale * (HOUR / steps.length), [
                f"{unit.name} a step turned into MW"
            ]
        if unit.scale == 1 or any(text.endswith("%") for text in table.cells[column.header][:100]):
            return values, []
        goal = "a fraction" if unit.is_share else "MW"
        return values * unit.scale, [f"{unit.name} turned into {goal}"]

    def _capacity(
        self, column: Column, source: SeriesSource, steps: Steps
    ) -> tuple[Floats | float | None, str]:
        """Installed MW at each step, if the series is production, and where that comes from."""
        capacity = source.capacity
        if isinstance(capacity, DatedCapacity):
            local = to_times(steps.start + round(steps.lead))
            return capacity_at(capacity, local), f"the capacity in {capacity.file.name}"
        if isinstance(capacity, str):
            sizes = replace(self.column(capacity), group=column.group)
            values, _ = self._in_own_unit(sizes, None, steps)
            return pd.Series(values).ffill().bfill().to_numpy(), f"column '{sizes.header}'"
        is_share = source.unit and find_unit(source.unit, self._table.where()).is_share
        if capacity is None and self._is_output(column.header) and not is_share:
            capacity = self.publisher.plant_mw(self._table)
            if capacity is None:
                raise InputError(
                    f"{self._table.where()}: the lines above the header, which give the size of "
                    f"the plant, are missing. Set {setting('capacity')} to that size in MW."
                )
        return capacity, f"{capacity or 0:g} MW installed"

    def _check(
        self, column: Column, values: Floats, steps: Steps, kind: Kind, slack: float
    ) -> None:
        bad = (values < -slack) | (values > (1 + slack if kind == "factor" else np.inf))
        if not bad.any():
            return
        row = steps.rows[bad.argmax()]
        text = self._table.cells[column.header].iloc[row]
        if kind == "demand":
            rule = "a demand cannot be negative. Empty the cell if the value is missing"
        elif slack:
            rule = f"that is {values[bad][0]:.3g} times the capacity. Check both, and their units"
        else:
            rule = (
                f"a capacity factor lies between 0 and 1. For per cent set {setting('unit')} to "
                f"percent; for production set {setting('capacity')}"
            )
        raise InputError(
            f"{self._table.where(self._table.cells.index[row])}: {column.header} is {text}, and "
            f"{rule} ({count(int(bad.sum()), 'such value')} in all)."
        )

    def _note(self, steps: Steps) -> str:
        own = self._layout.stamps.zone or self.publisher.zone
        if self._has_offsets:
            zone = "zone as each stamp states it"
        elif self.source.zone and own and own != self.source.zone:
            zone = f"zone {self.source.zone} as set, ALTHOUGH the file's own is {own}"
        else:
            zone = f"zone {self._zone}" if self._zone else "no zone stated, so taken as UTC"
        facts = [self.publisher.name, zone, *steps.notes, *self._layout.stamps.notes]
        return f"{self.source.file.name}: {'; '.join(facts)}."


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
    names = (
        cells[keys[0]].str.cat([cells[key] for key in keys[1:]], sep=" ")
        if keys[1:]
        else cells[keys[0]]
    )
    return dict(sorted(cells.groupby(names.to_numpy()).indices.items()))
