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
from ..units import (
    FileUnit,
    TargetUnit,
    find_unit,
    make_per_square_metre,
    make_series_name,
    recognise_unit,
)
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
    """The columns of weather that have values. Means come before readings at an instant.

    Of wind that is given by its components, the eastward one stands for the speed.
    """
    columns = [column for column in file.columns if column.group == group]
    columns.sort(key=lambda column: "instant" in column.header)
    found = {
        column: variable
        for column in columns
        if (variable := recognise_variable(column.header))
        and file.empty_share(column) < _MOSTLY_EMPTY
    }
    speeds = {
        column: Variable("wind_speed", variable.height)
        for column, variable in found.items()
        if variable.quantity == "wind_east"
        and Variable("wind_north", variable.height) in found.values()
    }
    return found | speeds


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
        latitude = self._find_figure(self.source.latitude, self.titles.latitude, "lat(itude)?")
        longitude = self._find_figure(self.source.longitude, self.titles.longitude, "lon(gitude)?")
        if latitude is None or longitude is None:
            return None
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(
                f"{self.source.file}: latitude {latitude:g} and longitude {longitude:g} are no "
                f"place on Earth. Set {name_setting('latitude')} and {name_setting('longitude')}."
            )
        return latitude, (longitude + 180) % 360 - 180

    @property
    def elevation(self) -> float | None:
        """Metres above sea level, as they are set or else as the file gives them."""
        names = "(elevation|altitude)(_m)?"
        return self._find_figure(self.source.elevation, self.titles.elevation, names)

    @property
    def prefix(self) -> str:
        """What the names of this group's series begin with."""
        return f"{make_series_name(self.group)}_" if self.group else ""

    def _find_figure(self, given: float | None, title: float | None, names: str) -> float | None:
        """A setting, else a title, else a column that has one value on all rows."""
        if given is not None or title is not None:
            return title if given is None else given
        return self.file.find_constant(names, self.group)

    def nearest(self, quantity: Quantity, height: float) -> Column | None:
        """The column of a quantity that is nearest to a height. One that names none is low."""
        usual = 10 if quantity == "wind_speed" else 2
        alike = {c: v.height or usual for c, v in self.columns.items() if v.quantity == quantity}
        return min(alike, key=lambda column: abs(alike[column] - height), default=None)

    def column(self, quantity: Quantity) -> Column | None:
        return next((c for c, found in self.columns.items() if found.quantity == quantity), None)

    def read(self, column: Column) -> Floats:
        goal = self.columns[column].goal
        values = self.file.values(column, self._choose_unit(column, goal))
        if (own := recognise_variable(column.header)) and own.quantity == "wind_east":
            partner = Variable("wind_north", own.height)
            north = next(other for other, found in self.columns.items() if found == partner)
            across = self.file.values(north, self._choose_unit(north, goal)).numbers
            values = replace(values, numbers=np.hypot(values.numbers, across))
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

    def _choose_unit(self, column: Column, goal: TargetUnit) -> FileUnit | None:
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
        return unit or recognise_unit(self.columns[column].unit or "")
