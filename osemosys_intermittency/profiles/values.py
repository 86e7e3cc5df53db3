"""From the cells of a column to MW or capacity factors."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from ..files.numbers import DecimalMark
from ..files.tables import AmbiguousNumberError, Table
from .messages import count, setting
from .stamps import HOUR
from .units import Unit

Kind = Literal["demand", "factor"]

OVERSHOOT = 0.05
"""Production may pass its capacity, or fall below zero, by this share. It is then cut off."""


@dataclass(frozen=True)
class Values:
    """The numbers of a column, NaN where it is empty, and what was `done` to them."""

    table: Table
    header: str
    numbers: Floats
    done: tuple[str, ...] = ()

    @classmethod
    def read(cls, table: Table, header: str, decimal: DecimalMark | None) -> "Values":
        try:
            numbers = table.numbers(header, allow_missing=True, decimal=decimal)
        except AmbiguousNumberError as error:
            raise InputError(f"{error} Or set {setting('decimal')} to '.' or ','.") from None
        if np.isnan(numbers).all():
            raise InputError(f"{table.where()}: {header} has no values.")
        return cls(table, header, numbers)

    def converted(self, unit: Unit | None, minutes: Ints) -> "Values":
        """In MW or as fractions. `minutes` is the length of each step."""
        if unit and unit.is_energy:
            power = self.numbers * unit.scale * (HOUR / minutes)
            return self._then(power, f"{unit.name} a step turned into MW")
        signed = any(text.endswith("%") for text in self.table.cells[self.header].iloc[:100])
        if unit is None or unit.scale == 1 or signed:
            return self
        goal = "a fraction" if unit.is_share else "MW"
        return self._then(self.numbers * unit.scale, f"{unit.name} turned into {goal}")

    def over(self, capacity: Floats | float, origin: str) -> "Values":
        """Capacity factors: production over the installed capacity at the time."""
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.where(self.numbers == 0, 0.0, self.numbers / capacity)
        bad = (factors < -OVERSHOOT) | (factors > 1 + OVERSHOOT)
        rule = f"that is {factors[bad.argmax()]:.3g} times {origin}. Check both, and their units"
        if problems := self._problems(bad, rule):
            raise InputError(*problems)
        done = f"divided by {origin}"
        if beyond := int(((factors < 0) | (factors > 1)).sum()):
            done += f", {count(beyond, 'value')} just outside 0 to 1 cut off"
        return self._then(factors.clip(0, 1), done)

    def problems_as(self, kind: Kind | None) -> tuple[str, ...]:
        """What is wrong with these values as a demand, or as capacity factors."""
        if kind == "demand":
            return self._problems(self.numbers < 0, "a demand cannot be negative")
        if kind == "factor":
            return self._problems(
                (self.numbers < 0) | (self.numbers > 1),
                f"a capacity factor lies between 0 and 1. For per cent set {setting('unit')} to "
                f"percent; for production set {setting('capacity')}",
            )
        return ()

    def _then(self, numbers: Floats, done: str) -> "Values":
        return Values(self.table, self.header, numbers, (*self.done, done))

    def _problems(self, bad: Bools, rule: str) -> tuple[str, ...]:
        if not bad.any():
            return ()
        line, text = next(self.table.cells[self.header][bad].items())
        more = f" ({bad.sum():,} such values in all)" if bad.sum() > 1 else ""
        return (f"{self.table.where(line)}: {self.header} is {text}{more}, and {rule}.",)
