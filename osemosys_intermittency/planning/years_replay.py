"""What a replay found about a plan, year by year."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..dispatch.metrics import Replay
from ..study.schema import Reliability
from .checked import Checked
from .weeks import Weeks

if TYPE_CHECKING:
    from ..adequacy.adequacy import Adequacy

WITHIN_CHANCE = 2.0
"""A target is missed if fresh samples are above it by more than this many standard errors."""
DOUBT = 4.0
"""From n years of weather, the unseen shortage is known to a factor of 1 + DOUBT / sqrt(n).
docs/validation.md says how often that range has held the truth."""
NOTICEABLE_CAUSE = 0.01
"""Something counts as a cause if easing it takes away this share of the shortage."""
EXCESSES = ["year", "kind", "name", "limit", "allowed", "replayed"]
CAUSES = ["unserved_share", "without_limits", "without_limits_and_lines", "limits", "lines"]


@dataclass(frozen=True)
class Causes:
    shares: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=CAUSES).rename_axis("year")
    )
    """By year, with `CAUSES`: the share unserved in each replay, and what was in the way."""
    excesses: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=EXCESSES))
    """Each limit that is exceeded once the limits are lifted."""


@dataclass(frozen=True)
class ReplayPrices:
    nodes: pd.DataFrame
    """By year and node with demand. `penalty_hours` are those of a year that are left out."""
    earnings: pd.DataFrame
    """By year and technology. `revenue`, in the model's money, is earned in the hours that have a
    price, in which `priced_gwh` are available. Curtailed energy counts, since the choice of which
    plant to curtail at a price of zero is arbitrary."""
    durations: pd.DataFrame
    """By year, the price that demand pays at each share of the time, the dearest first."""


@dataclass(frozen=True)
class Operated:
    """What the operating limits come to. docs/operation.md has the columns."""

    years: pd.DataFrame
    plants: pd.DataFrame
    """By year and technology."""
    start_costs: Floats
    """By region, technology and year, as spent."""
    causes: Mapping[int, tuple[float, str]] = field(default_factory=dict)
    """For each year that is short: the share without these limits, and those in the way."""


@dataclass(frozen=True)
class Unseen:
    """The share unserved to expect in a year of weather that the record does not have."""

    shares: pd.Series
    """By model year."""
    known_years: float
    made_years: int
    """How many years it was tried on. With steady series there are none, and it is the record's."""

    @property
    def share(self) -> float:
        return float(self.shares.max())

    @property
    def worst_year(self) -> int:
        return int(self.shares[::-1].idxmax())

    @property
    def doubt(self) -> float:
        """The factor by which the truth may be more or less. A record is itself a lucky draw."""
        return 1 + DOUBT / self.known_years**0.5 * bool(self.made_years)

    @property
    def range(self) -> tuple[float, float]:
        return self.share / self.doubt, min(self.share * self.doubt, 1.0)

    def find_years_above(self, target: float) -> list[int]:
        return list(self.shares.index[self.shares > target + 1e-12]) * bool(self.made_years)


@dataclass(frozen=True)
class YearsReplay:
    """A plan replayed in every model year. With outages, figures of shortage are expected ones."""

    years: pd.DataFrame
    weather_years: pd.DataFrame
    """The share unserved by model year and weather year."""
    nodes: pd.DataFrame
    """Demand and unserved energy by year and node."""
    system: pd.DataFrame
    """The power system, by year."""
    activity: Floats
    """By region, technology, mode and year."""
    worst_year: int
    worst: Replay
    adequacy: Adequacy | None
    """Of the worst year, if units fail."""
    credits: pd.DataFrame | None
    """Capacity credits by year and technology, if the study asks for them."""
    causes: Causes = field(default_factory=Causes)
    hours: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    """Of the years in `model.write_hours`."""
    other_demands: Mapping[str, list[int]] = field(default_factory=dict)
    """The fuels besides electricity whose demand is not met, and in which years."""
    exceeded: Sequence[str] = ()
    """The limits on capacity that the plan does not keep."""
    dark_nodes: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    """The nodes that are short by more than ten times the target, and their shares by year."""
    checked: Checked | None = None
    """The certificate. A `system` has none, and nor has a plan that is only set beside another."""
    is_in_doubt: bool = False
    """Whether another plan's certificate casts doubt on the hours that this one was run in."""
    omissions: Sequence[str] = ()
    """What this model has and the hours do not keep."""
    overcounted: Sequence[str] = ()
    """The plants whose lower limits on activity ask for more than their outages leave."""
    prices: ReplayPrices | None = None
    """Short-run ones: the capacities are fixed."""
    unseen: Unseen | None = None
    operation: Operated | None = None
    weeks: Mapping[int, Weeks] = field(default_factory=dict)
    """Of each year, unless the plan is only set beside another."""

    @property
    def start_costs(self) -> Floats | None:
        return self.operation.start_costs if self.operation else None

    @property
    def short_shares(self) -> pd.Series:
        """By year, what counts against the target: with reserves and floors that are missing."""
        return self.years.filter(items=["unserved_share", "short_share"]).max(axis=1)

    @property
    def notes(self) -> Iterator[str]:
        if self.credits is not None:
            own = self.credits.loc[self.worst_year]
            when = f" in {self.worst_year}" * (len(self.years) > 1)
            for name, row in own[own["elcc"].isna()].iterrows():
                why = (
                    "nothing goes unserved even without it" if row["capacity"] else "none is built"
                )
                yield f"{name} has no capacity credit{when}, because {why}."

    def holds(self, goal: Reliability | None) -> bool:
        """Whether the plan is shown to meet the target or, if there is none, all demand."""
        is_certified = (self.checked is None or self.checked.passes) and not self.is_in_doubt
        return is_certified and not (self.find_failing_years(goal) or self.exceeded)

    def find_failing_years(self, goal: Reliability | None) -> list[int]:
        """The years that miss the target or, if there is none, that have any shortage."""
        if goal:
            return self.find_missed_years(goal)
        is_short = self.years.filter(items=["lole_hours_per_year", "short_share"]).any(axis=1)
        return sorted(set(self.years.index[is_short]).union(*self.other_demands.values()))

    def find_missed_years(self, goal: Reliability, errors: float = WITHIN_CHANCE) -> list[int]:
        """The years above the target: under outages, by more than so many standard errors."""
        figures = self.weather_years if goal.each_year else self.years
        share = figures["unserved_share"] - errors * figures.get("unserved_share_se", 0.0)
        share = np.maximum(share, figures.get("short_share", 0.0)).groupby("year").max()
        share = np.maximum(share, self.years.get("unserved_share_without_outages", 0.0))
        missed = set(share.index[share > goal.max_unserved_share + 1e-12])
        if goal.unseen_weather and self.unseen:
            missed.update(self.unseen.find_years_above(goal.max_unserved_share))
        return sorted(missed.union(*self.other_demands.values(), *self.dark_nodes.values()))

    @property
    def has_arbitrary_hours(self) -> bool:
        return self.has_arbitrary_hours_in(self.worst_year)

    def has_arbitrary_hours_in(self, year: int) -> bool:
        """Whether a yearly limit is known to be a cause of a year's shortage.

        Such a limit sets how much goes unserved but not when, so other hours would do as well.
        """
        if self.adequacy and self.adequacy.is_limited:
            return True
        if year not in self.causes.shares.index:
            return False
        share, without_limits = self.causes.shares.loc[year].iloc[:2]
        return bool(share - without_limits > NOTICEABLE_CAUSE * share)
