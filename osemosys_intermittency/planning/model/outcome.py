"""All that a job found about an existing model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite

import pandas as pd

from ...adequacy.adequacy import Adequacy
from ...conversions import MWH_PER_GWH
from ...dataset.dataset import Dataset
from ...dispatch.metrics import Replay
from ...model.formulation import Plan
from ...model.sizes import Sizes
from ...slicing.structure import TimeStructure
from ..loop import Ending
from .accounts import Accounts, draw_up_accounts
from .causes import Causes
from .inputs import ModelInputs
from .prices import Prices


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
    activity: pd.DataFrame
    """As TotalAnnualTechnologyActivityByMode."""
    causes: Causes
    worst_year: int
    worst: Replay
    adequacy: Adequacy | None
    """Of the worst year."""
    credits: pd.DataFrame | None
    """By year and technology."""
    hours: Mapping[int, pd.DataFrame]
    """Of the years in `model.write_hours`."""
    other_demands: Mapping[str, list[int]]
    """The fuels besides electricity whose demand is not met, and in which years."""
    passed: Sequence[str]
    """The limits on capacity that the plan does not keep."""
    backstops: Sequence[str]
    """What ran as plant, and is named as a backstop is."""
    omissions: Sequence[str]
    prices: Prices
    """Short-run ones: the capacities are fixed."""


@dataclass(frozen=True)
class ModelPlan:
    sizes: Sizes
    objective: float | None = None
    replay: YearsReplay | None = None
    replayed_cost: float | None = None
    """The objective, with the replay's running costs in place of the slices'."""


@dataclass(frozen=True)
class Obstacles:
    """Why no plan repairs a year."""

    dates: Sequence[tuple[pd.Timestamp, pd.Timestamp]]
    """Its worst spells of shortage."""
    limits: Mapping[str, Sequence[str]]
    """By parameter, what it holds back and its value."""


@dataclass(frozen=True)
class ModelRepair:
    ending: Ending
    iterations: int
    cuts: int
    objective_before: float
    droughts: pd.DataFrame
    missed: Sequence[int]
    """The years that do not meet the target."""
    lower_bound: float | None = None
    gap_asked: float | None = None
    least_share: float | None = None
    """The least that the worst year could leave unserved, if the dispatch sheds more to save."""
    beyond_repair: Mapping[int, Obstacles] = field(default_factory=dict)
    targets: Mapping[float, tuple[float, Plan] | None] = field(default_factory=dict)
    """The cost and the plan of each target that is compared."""
    prices: Prices | None = None
    """Long-run ones, of the hourly optimum: they pay for the capacity too."""


@dataclass(frozen=True)
class ModelOutcome:
    inputs: ModelInputs
    structure: TimeStructure | None = None
    """None on the model's own slices."""
    dataset: Dataset | None = None
    results: Mapping[str, pd.DataFrame] | None = None
    plan: ModelPlan | None = None
    original: ModelPlan | None = None
    repair: ModelRepair | None = None
    test_replay: YearsReplay | None = None
    left_out: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """The most by which the plan can cost more than the hourly optimum, as a share."""
        bound = self.repair.lower_bound if self.repair else None
        cost = self.plan.replayed_cost if self.plan else None
        if bound is None or cost is None or not isfinite(bound):
            return None
        return (cost - bound) / (abs(bound) or 1.0)

    @cached_property
    def accounts(self) -> Accounts:
        """Of the plan, as it was replayed."""
        assert self.plan and self.plan.replay, "only a replayed plan has accounts"
        activity = {"TotalAnnualTechnologyActivityByMode": self.plan.replay.activity}
        replayed = Sizes(self.inputs.mapped.grid, activity).activity
        unserved = (self.plan.replay.nodes["eue_mwh_per_year"] / MWH_PER_GWH).to_dict()
        return draw_up_accounts(self.inputs.layout, self.plan.sizes, replayed, unserved)

    @cached_property
    def original_accounts(self) -> Accounts | None:
        """Of the original plan as its own slices run it, which is what its author has seen."""
        if self.original is None:
            return None
        sizes = self.original.sizes
        return draw_up_accounts(self.inputs.layout, sizes, sizes.activity, {})

    @property
    def prices(self) -> Prices:
        """The long-run prices if there are any, and otherwise the replay's."""
        assert self.plan and self.plan.replay, "only a replayed plan has prices"
        return (self.repair and self.repair.prices) or self.plan.replay.prices

    @property
    def all_notes(self) -> tuple[str, ...]:
        inputs = self.inputs
        given = (*inputs.record.notes, *(self.dataset or inputs.original).notes)
        units = inputs.mapped.units.note if self.plan or inputs.study.model.add_storage else ""
        return tuple(filter(None, dict.fromkeys([*given, units, *self.notes])))
