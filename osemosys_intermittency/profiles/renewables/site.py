"""The weather at one place, in W/m², m/s and °C, whatever its publisher calls and measures it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...study.sources import SeriesSource
from ..columns import Column
from ..messages import name_setting
from ..reader import HourlyFile
from ..stamps import MINUTES_PER_HOUR
from ..steps import Steps
from ..titles import Titles
from ..units import TargetUnit, Unit, find_unit, make_per_square_metre
from ..variables import Quantity, Variable, recognise_variable

_POSSIBLE: dict[TargetUnit, tuple[float, float]] = {
    "W/m²": (-50, 2000),
    "m/s": (0, 120),
    "°C": (-90, 65),
}
"""The range of each quantity on Earth, with room for a sensor's error."""
_MOSTLY_EMPTY = 0.9
"""A column of weather with this share of empty cells is taken as absent."""


def find_weather_columns(file: HourlyFile, group: str) -> dict[Column, Variable]:
    """The columns of weather that have values. Means come before readings at an instant."""
    columns = [column for column in file.columns if column.group == group]
    columns.sort(key=lambda column: "instant" in column.header)
    return {
        column: variable
        for column in columns
        if (variable := recognise_variable(column.header))
        and file.empty_share(column) < _MOSTLY_EMPTY
    }


@dataclass(frozen=True)
class Site:
    """The weather of one `group` of a file's rows. Every array has a value for each of its
    steps."""

    file: HourlyFile
    source: SeriesSource
    group: str

    @cached_property
    def columns(self) -> dict[Column, Variable]:
        return find_weather_columns(self.file, self.group)

    @property
    def titles(self) -> Titles:
        return self.file.timings[self.group].titles

    @property
    def steps(self) -> Steps:
        return self.file.timings[self.group].steps

    @property
    def place(self) -> tuple[float, float] | None:
        """Latitude and longitude, as they are set or else as the file gives them."""
        latitude = self.titles.latitude if self.source.latitude is None else self.source.latitude
        longitude = self.source.longitude
        longitude = self.titles.longitude if longitude is None else longitude
        if latitude is None or longitude is None:
            return None
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(
                f"{self.source.file}: latitude {latitude:g} and longitude {longitude:g} are no "
                f"place on Earth. Set {name_setting('latitude')} and {name_setting('longitude')}."
            )
        return latitude, (longitude + 180) % 360 - 180

    def column(self, quantity: Quantity) -> Column | None:
        return next((c for c, found in self.columns.items() if found.quantity == quantity), None)

    def read(self, column: Column) -> Floats:
        goal = self.columns[column].goal
        values = self.file.values(column, self._choose_unit(column, goal))
        if goal == "°C" and np.nanmedian(values.numbers) > 200:
            values = replace(values, numbers=values.numbers - 273.15)
        low, high = _POSSIBLE[goal]
        rule = (
            f"should come to between {low} and {high:,} {goal}. Set {name_setting('unit')}, or "
            f"{name_setting('missing')} if it marks a missing value"
        )
        if problems := values.problems((values.numbers < low) | (values.numbers > high), rule):
            raise InputError(*problems)
        return values.numbers

    def is_reading(self, column: Column) -> bool:
        """Whether its values hold at their stamps, and are not the means of their steps."""
        readings = self.file.publisher.readings
        return bool(
            readings and re.search(readings, column.header, re.I) and not self.source.stamps
        )

    def moments(self, column: Column) -> Floats:
        """The time that each value stands for, in minutes since 1970 in UTC."""
        if not self.is_reading(column):
            return self._middles
        late = self.titles.number("irradiance time offset")
        if late is None and self.file.publisher.name == "PVGIS" and self.column("ghi"):
            return self._middles  # A typical year from before PVGIS stated the offset.
        return self.steps.stamp.astype(np.float64) + (late or 0.0) * MINUTES_PER_HOUR

    def centred(self, output: Floats, column: Column) -> Floats:
        """Output at the moments of a column, moved to the middle of each step."""
        moments = self.moments(column)
        if np.array_equal(moments, self._middles):
            return output
        moved = np.interp(self._middles, moments, output)
        return np.where(np.isnan(moved), output, moved)

    @property
    def _middles(self) -> Floats:
        return self.steps.start + self.steps.length / 2

    def _choose_unit(self, column: Column, goal: TargetUnit) -> Unit | None:
        """The setting, if it is a unit of this quantity, else the file's own."""
        if self.source.unit:
            given = find_unit(self.source.unit, str(self.source.file))
            if given.goal == goal:
                return given
        unit = make_per_square_metre(column.unit) if column.unit and goal == "W/m²" else column.unit
        if (unit and unit.goal != goal) or (column.unknown_unit and goal != "°C"):
            raise InputError(
                f"{self.source.file}: {column.header} is in "
                f"'{unit.name if unit else column.unknown_unit}', which cannot be turned into "
                f"{goal}. Set {name_setting('unit')} to its unit."
            )
        return unit
