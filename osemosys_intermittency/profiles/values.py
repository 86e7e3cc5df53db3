"""From the cells of a column to MW or capacity factors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..files.numbers import NO_VALUE, DecimalMark, find_decimal_mark, parse_number
from ..files.tables import AmbiguousNumberError, Table
from .messages import format_count, name_setting
from .stamps import MINUTES_PER_HOUR
from .units import FileUnit

Kind = Literal["demand", "factor", "inflow"]

BLANK = [*NO_VALUE, *map(str.upper, NO_VALUE)]
_USUAL_MARKERS = (-99, -99.9, -999, -999.9, -9900, -9999, -99999)

CAPACITY_TOLERANCE = 0.05
"""Production may exceed its capacity, or fall below zero, by this share. It is then cut off."""


@dataclass(frozen=True)
class Values:
    """The numbers of a column, NaN where it is empty, and what was `done` to them."""

    table: Table
    header: str
    numbers: Floats
    done: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @classmethod
    def read(
        cls,
        table: Table,
        header: str,
        decimal: DecimalMark | None,
        usual_decimal: DecimalMark | None,
        marker: str | None,
    ) -> "Values":
        """Read the numbers of one column.

        `decimal` is the user's setting, and `marker` what stands for a missing value.
        """
        done = []
        if marker and (marked := table.cells[header].isin(list_spellings(marker))).any():
            cells = table.cells.assign(**{header: table.cells[header].mask(marked, "")})
            table = replace(table, cells=cells)
            done.append(f"{format_count(marked.sum(), 'value')} of {marker} taken as missing")
        try:
            numbers = table.numbers(header, allow_missing=True, decimal=decimal or usual_decimal)
        except AmbiguousNumberError as error:
            raise InputError(f"{error} Or set {name_setting('decimal')} to '.' or ','.") from None
        if np.isnan(numbers).all():
            raise InputError(f"{table.where()}: {header} has no values.")
        warnings = tuple(_list_doubts(table, header, numbers, decimal))
        return cls(table, header, numbers, tuple(done), warnings)

    def converted(self, unit: FileUnit | None, minutes: Ints) -> "Values":
        """The values in the unit's goal, such as MW. `minutes` is each step's length."""
        if unit and unit.is_energy:
            power = self.numbers * unit.scale * (MINUTES_PER_HOUR / minutes)
            return self._record_step(power, f"{unit.name} a step turned into {unit.goal}")
        signed = any(text.endswith("%") for text in self.table.cells[self.header].iloc[:100])
        if unit is None or (unit.scale, unit.shift) == (1, 0) or signed:
            return self
        numbers = self.numbers * unit.scale + unit.shift
        return self._record_step(numbers, f"{unit.name} turned into {unit.goal}")

    def over(self, capacity: Floats | float, origin: str) -> "Values":
        """Capacity factors: production over the installed capacity at the time."""
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.where(self.numbers == 0, 0.0, self.numbers / capacity)
        bad = (factors < -CAPACITY_TOLERANCE) | (factors > 1 + CAPACITY_TOLERANCE)
        rule = f"that is {factors[bad.argmax()]:.3g} times {origin}. Check both, and their units"
        if problems := self.problems(bad, rule):
            raise InputError(*problems)
        done = f"divided by {origin}"
        if beyond := int(((factors < 0) | (factors > 1)).sum()):
            done += f", {format_count(beyond, 'value')} just outside 0 to 1 cut off"
        return self._record_step(factors.clip(0, 1), done)

    def problems_as(self, kind: Kind | None) -> tuple[str, ...]:
        """What is wrong with these values as a demand, or as capacity factors."""
        if kind in ("demand", "inflow"):
            subject = "a demand" if kind == "demand" else "an inflow"
            return self.problems(self.numbers < 0, f"{subject} cannot be negative")
        if kind == "factor":
            return self.problems(
                (self.numbers < 0) | (self.numbers > 1),
                f"a capacity factor lies between 0 and 1. For per cent set {name_setting('unit')} "
                f"to percent; for production set {name_setting('capacity')}",
            )
        return ()

    def _record_step(self, numbers: Floats, done: str) -> "Values":
        return replace(self, numbers=numbers, done=(*self.done, done))

    def problems(self, bad: Bools, rule: str) -> tuple[str, ...]:
        """A message on the first of the `bad` values, if there is one, that ends with the
        `rule`."""
        if not bad.any():
            return ()
        line, text = next(self.table.cells[self.header][bad].items())
        more = f" ({bad.sum():,} such values in all)" if bad.sum() > 1 else ""
        return (f"{self.table.where(line)}: {self.header} is {text}{more}, and {rule}.",)


def list_spellings(marker: str | None) -> list[str]:
    """A mark for missing values as cells may have it: -999 is also -999.00 and -999,0."""
    if marker is None or parse_number(marker) is None:
        return [marker] if marker else []
    whole, _, decimals = marker.replace(",", ".").partition(".")
    decimals = decimals.rstrip("0")
    padded = [f"{whole}{mark}{decimals}{'0' * zeros}" for mark in ".," for zeros in range(7)]
    return padded if decimals else [whole, *padded]


def _list_doubts(
    table: Table, header: str, numbers: Floats, decimal: DecimalMark | None
) -> Iterator[str]:
    subject = f"Warning: {header} of {table.path.name}"
    lowest = np.nanmin(numbers)
    if lowest in _USUAL_MARKERS and not ((numbers > lowest) & (numbers < lowest / 2)).any():
        yield (
            f"{subject} has {format_count((numbers == lowest).sum(), 'value')} of {lowest:g}, kept "
            f"as given. If that marks a missing value, set {name_setting('missing')} to {lowest:g}."
        )
    shown = decimal and find_decimal_mark(table.cells[header].to_numpy())
    if shown and shown != decimal:
        yield (
            f"{subject} has '{shown}' as its decimal mark, so {name_setting('decimal')} is ignored."
        )
