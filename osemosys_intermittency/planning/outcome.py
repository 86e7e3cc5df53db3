"""All that a job found, for the output folder and the report."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ..dataset.dataset import Dataset
from ..dispatch.metrics import Replay
from ..slicing.structure import TimeStructure
from .inputs import Inputs
from .loop import Ending
from .outages.risk import Risk


@dataclass(frozen=True)
class Solved:
    """What OSeMOSYS made of the slices."""

    objective: float
    results: Mapping[str, pd.DataFrame]
    by_slice: pd.DataFrame
    """`demand`, `output:NAME` and `charging:NAME` in each slice, in GW."""
    supply_shares: Mapping[str, float]


@dataclass(frozen=True)
class Repair:
    """What the loop did. Costs are on the objective's terms."""

    ending: Ending
    iterations: int
    cuts: int
    lower_bound: float
    capacities_before: Mapping[str, float]
    objective_before: float
    unserved_share_before: float
    droughts: pd.DataFrame
    """The spans of scarcity that the final plan's binding cuts stand for."""
    targets: pd.DataFrame
    """`cost` and each capacity, by `max_unserved_share`. NaN where no plan was found."""


@dataclass(frozen=True)
class Outcome:
    """A job fills in the stages that it goes through."""

    inputs: Inputs
    structure: TimeStructure
    dataset: Dataset | None = None
    solved: Solved | None = None
    plan: pd.DataFrame | None = None
    replay: Replay | None = None
    replayed_cost: float | None = None
    """The objective, with the replay's running cost in place of the slices'."""
    test_replay: Replay | None = None
    repair: Repair | None = None
    risk: Risk = field(default_factory=Risk)
    notes: tuple[str, ...] = ()

    @property
    def all_notes(self) -> tuple[str, ...]:
        record = self.inputs.record
        return (*(record.notes if record else ()), *self.inputs.listed.notes, *self.notes)

    @property
    def gap(self) -> float | None:
        """The most by which the plan can cost more than the hourly optimum, as a share."""
        if self.repair is None or self.replayed_cost is None:
            return None
        return (self.replayed_cost - self.repair.lower_bound) / (self.repair.lower_bound or 1.0)
