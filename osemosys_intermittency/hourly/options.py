"""The options of the hourly problem, and which of its shortcuts have been taken back."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..arrays import Floats
from ..model.network.scope import RegionMember
from .own_rows import ModeKey

Uses = Mapping[ModeKey, Floats]
"""The activity of each end use in one year: see `planned_uses`."""


@dataclass(frozen=True)
class Plan:
    """By region, technology or store, and year. `activity` is by mode too, if it is known."""

    built: Floats
    built_storage: Floats
    activity: Floats | None = None


@dataclass(frozen=True)
class Restored:
    """The shortcuts that a solution has shown to be wrong for this model. It starts empty."""

    limits: frozenset[str] = frozenset()
    """Rows whose bound looked like a placeholder, by `shortcuts.name_limit`."""
    technologies: frozenset[RegionMember] = frozenset()
    """Those whose capacity seemed to have no cost and no limit."""
    store_rates: bool = False
    own_slices: bool = False
    """The model's slices are not merged."""
    metered: frozenset[RegionMember] = frozenset()
    """Plants whose hours are tied to their activity in each slice, and not only in the year."""
    dear_supply: bool = False
    """A shortage is priced above even the most extreme cost in the model."""
    nodes: bool = False
    """Nodes that are fed alike do not share their shortage."""


@dataclass(frozen=True)
class FormulationOptions:
    years: Collection[int]
    """The places of the model years that get hours. Others stay on their slices."""
    plan: Plan | None = None
    target: float | None = None
    each_year: bool = False
    margin: float = 0.0
    """How far inside the target to aim, as a share of demand."""
    sheds_to_target: bool = False
    """Have a replay shed load within the target where that saves money, as a plan does."""
    keeps_reserve: bool = False
    """Whether yearly activities must be such that the slices can keep their reserve margin."""
    wasteful: Collection[int] = ()
    """The years in which a plan would use more power than it needs, to be allowed more shortage."""
    plentiful: bool = False
    """Any amount of electricity is to be had, so it need balance only over the year."""
    relaxes_limits: bool = False
    """Drop the limits on activity, availability, fuel and emissions, and on stores' rates."""
    unlimited: Collection[RegionMember] = ()
    """Technologies whose capacity is to be no limit."""
    extendable: Collection[RegionMember] = ()
    """Technologies of which more may be built than the plan has."""
    penalty_factor: float = 1.0
    """Scales the small costs that keep the solver from idle capacity and from power in circles."""
    operates: bool = False
    """Whether the study's operating limits hold."""
    derated: Floats | None = None
    """By region, technology and year, the share of capacity that can be counted on."""
    reference: Floats | None = None
    """By region, technology, mode and year, the activity when electricity is plentiful."""
    uses: Mapping[int, Uses] = field(default_factory=dict)
    """By year, the most that end uses may do."""

    def share_in_service(self, place: RegionMember, year: int) -> float:
        return 1.0 if self.derated is None else float(self.derated[*place, year])
