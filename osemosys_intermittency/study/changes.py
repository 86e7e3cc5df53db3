"""The entries of `model.changes` and `what_if`, which are of one kind."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .base import Amount, StudySection, as_list
from .patterns import matches

YIELDS = ("CapacityFactor", "AvailabilityFactor")
"""The parameters that say what share of its capacity a technology can give."""
_YEAR_RANGE = re.compile(r"(\d{4})?\s*(?:-|\N{EN DASH}|\.\.|:|to)\s*(\d{4})?")
_LEAP_YEAR = 2000


def _check_day(text: str) -> str:
    try:
        month, day = map(int, text.split("-"))
        return f"{date(_LEAP_YEAR, month, day):%m-%d}"
    except ValueError:
        raise ValueError('should be a month and a day, such as "07-31" for 31 July') from None


Day = Annotated[str, AfterValidator(_check_day)]
Members = Annotated[list[str], Field(min_length=1), BeforeValidator(as_list)]


class Change(StudySection):
    """One change: either a `parameter` with `times` or `value`, or something `unavailable`."""

    parameter: str | None = None
    """The name of an OSeMOSYS parameter, such as `CapitalCost`."""
    where: dict[str, Members] = {}
    """For each index, the members to change, as in `{TECHNOLOGY: "SOLAR*", YEAR: 2030-2040}`. * and
    ? are wildcards, and `2030-` is 2030 and later. Default: all."""
    times: Amount | None = None
    """The factor by which to multiply the values: 1.1 is 10% more."""
    value: float | None = None
    """The value to put in their place."""
    unavailable: Members | None = None
    """The technologies that cannot run. `where` can limit that to some REGION or YEAR."""
    first_day: Day | None = Field(None, alias="from")
    """The first day on which they cannot, as month and day: `"07-01"`. Default: 1 January."""
    last_day: Day | None = Field(None, alias="to")
    """The last such day. If it is before `from`, the spell runs over the new year. Default: 31
    December."""

    @model_validator(mode="after")
    def _check_keys_agree(self) -> Self:
        amounts = (self.times is not None) + (self.value is not None)
        if (self.parameter is None) == (self.unavailable is None):
            raise ValueError(
                "needs either `parameter` or `unavailable`, as in `{parameter: CapitalCost, "
                "times: 0.7}` or `{unavailable: LINE}`"
            )
        if self.parameter and amounts != 1:
            raise ValueError("needs either `times` or `value`")
        if self.parameter and (self.first_day or self.last_day):
            raise ValueError(
                "has `from` or `to`, which go with `unavailable`. For years, write "
                "`where: {YEAR: 2030-2040}`"
            )
        if self.unavailable and amounts:
            raise ValueError("has `times` or `value`, which go with `parameter`: remove it")
        return self

    def apply(self, values: Any) -> Any:
        return values * self.times if self.times is not None else 0 * values + self.value

    def describe(self) -> str:
        """The change in words, as a report gives it."""
        places = " and ".join(", ".join(members) for members in self.where.values())
        where = f" for {places}" * bool(places)
        if self.unavailable:
            first, last = (
                f"{(day := date.fromisoformat(f'{_LEAP_YEAR}-{text}')).day} {day:%B}"
                for text in self.days
            )
            when = f" from {first} to {last}" if self.first_day or self.last_day else " all year"
            return f"{', '.join(self.unavailable)} unavailable{when}{where}"
        how = f"set to {self.value:g}" if self.times is None else f"times {self.times:g}"
        return f"{self.parameter} {how}{where}"

    @property
    def days(self) -> tuple[str, str]:
        return self.first_day or "01-01", self.last_day or "12-31"


Changes = Annotated[list[Change], Field(max_length=500), BeforeValidator(as_list)]
WhatIfs = Annotated[dict[str, Annotated[Changes, Field(min_length=1)]], Field(max_length=100)]


def select_members(pattern: str, members: Sequence[object], are_years: bool) -> list[bool]:
    """Which members a name, a pattern or a range of years stands for."""
    if are_years and (ends := _YEAR_RANGE.fullmatch(pattern)) and any(ends.groups()):
        first, last = int(ends[1] or 0), int(ends[2] or 9999)
        return [first <= int(str(year)) <= last for year in members]
    return [matches(pattern, str(member)) for member in members]
