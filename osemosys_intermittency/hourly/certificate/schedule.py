"""What is put before the certificate, and what it finds. All is in the model's own units."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...arrays import Floats
from ...model.network.operating import Need, OperatingLimits
from ...model.network.scope import RegionMember
from ..own_rows import ModeKey

TOLERANCE = 1e-4
"""A row holds if it is violated by no more than this share of its own size."""


@dataclass(frozen=True)
class YearSchedule:
    """One model year in every hour of the weather. Rates are energy a year."""

    rates: Mapping[ModeKey, Floats]
    """Of the plants, and of unserved energy under its technologies."""
    unserved: Mapping[RegionMember, Floats]
    levels: Mapping[RegionMember, Floats]
    end_uses: Mapping[ModeKey, Floats] = field(default_factory=dict)
    """The hourly rates of what follows a demand. Its capacity is checked on the slices."""
    by_slice: Mapping[ModeKey, Floats] = field(default_factory=dict)
    """For those of them whose demand is given by slice, their rates on the model's own slices."""
    online: Mapping[ModeKey, Floats] = field(default_factory=dict)
    reserve: Mapping[ModeKey, Floats] = field(default_factory=dict)
    """Under operating limits, in each mode's activity. What has no `online` has its output."""
    missing: Mapping[Need, Floats] = field(default_factory=dict)
    water: Mapping[RegionMember, Floats] = field(default_factory=dict)
    """The levels of dams, in the activity of their plants."""


@dataclass(frozen=True)
class Schedule:
    years: Mapping[int, YearSchedule]
    activity: Floats
    """By region, technology, mode and year, of every sector."""
    plants: Collection[RegionMember]
    fuels: Collection[int]
    """The technologies that are dispatched in each hour, and the fuels that balance in each."""
    limits: OperatingLimits | None = None
    derated: Floats | None = None
    """By region, technology and year, the share of capacity that outages leave."""


@dataclass(frozen=True, order=True)
class Violation:
    share: float
    name: str
    kind: Literal["row", "column", "hours", "store rate", "cost"]
    row: int = -1
