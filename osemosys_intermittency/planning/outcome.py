"""All that a job found, for the output folder and the report."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf, isfinite, nan

import pandas as pd

from ..conversions import MWH_PER_GWH
from ..dataset.dataset import Dataset
from ..dataset.lessons import Lesson
from ..model.inputs import Inputs
from ..model.results.accounts import Accounts, draw_up_accounts
from ..model.results.sizes import Sizes
from ..slicing.structure import TimeStructure
from ..study.changes import Change
from .monitor import Ending
from .steps import Against, Step
from .years_replay import ReplayPrices, YearsReplay

OWN_SLICES_ARE_STRICTER = "the study's own slices may need more capacity than the hours do"
STOPPED = Ending.INTERRUPTED, Ending.TIME_LIMIT, Ending.ITERATION_LIMIT


@dataclass(frozen=True)
class Overview:
    """The plan of one bus, which is small enough to show whole."""

    costs: pd.DataFrame
    """Each technology's size, output and annual cost."""
    by_slice: pd.DataFrame | None = None
    """`demand`, `output:NAME` and `charging:NAME` in GW, as OSeMOSYS runs the plan."""
    supply_shares: Mapping[str, float] | None = None
    """What OSeMOSYS expects each technology to give, against demand."""


@dataclass(frozen=True)
class AssessedPlan:
    sizes: Sizes
    objective: float | None = None
    replay: YearsReplay | None = None
    replayed_cost: float | None = None
    """The objective, with the replay's running costs in place of the slices'."""
    overview: Overview | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Obstacles:
    """Why no plan repairs a year."""

    dates: Sequence[tuple[pd.Timestamp, pd.Timestamp]]
    """Its worst spells of shortage."""
    limits: Mapping[str, Sequence[str]]
    """By parameter, what it holds back and its value."""


@dataclass(frozen=True)
class Repair:
    """What the loop did. Costs are on the objective's terms."""

    ending: Ending
    iterations: int
    cuts: int
    objective_before: float | None
    """On the slices alone. None until the original plan is solved, if that is to stand for it."""
    critical_periods: pd.DataFrame
    """The spells of weather that size the plan."""
    missed: Sequence[int] = ()
    """The years that do not meet the target."""
    targets: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`cost` and each capacity, by `max_unserved_share`. NaN where no plan was found."""
    lower_bound: float | None = None
    for_margin: float = 0.0
    """How much of the cost beyond that bound any plan with this margin for unseen weather has."""
    steps: Sequence[Step] = ()
    power_cost: float | None = None
    """The part of the plan's cost that is in the hours, where that is not all of it."""
    gap_asked: float = inf
    why_wider: str = ""
    """The likeliest reason, should the gap be wider than that."""
    capacity_before: Mapping[str, float] | None = None
    unserved_share_before: float | None = None
    least_share: float | None = None
    """The least that the worst year could leave unserved, if the dispatch sheds more to save."""
    beyond_repair: Mapping[int, Obstacles] = field(default_factory=dict)
    prices: ReplayPrices | None = None
    """Long-run ones, of the hourly optimum: they pay for the capacity too."""


@dataclass(frozen=True)
class WhatIf:
    """The plan, replayed under a list of changes."""

    changes: Sequence[Change]
    replay: YearsReplay | None = None
    """None if no dispatch was found. The notes then say why."""
    holds: bool = False
    added_cost: float | None = None
    """Against the plan's own replay, on the objective's terms. Unserved demand costs nothing."""
    notes: Sequence[str] = ()
    spares_other_sectors: bool = False
    """They could not meet their changed demands, so the replay has those as they were."""


@dataclass(frozen=True)
class Outcome:
    """What `slice`, `run` or `replay` found. Each fills in the stages that it goes through."""

    inputs: Inputs
    structure: TimeStructure | None = None
    """None on the model's own slices."""
    dataset: Dataset | None = None
    results: Mapping[str, pd.DataFrame] | None = None
    plan: AssessedPlan | None = None
    repair: Repair | None = None
    original: AssessedPlan | None = None
    test_replay: YearsReplay | None = None
    original_test_replay: YearsReplay | None = None
    notes: tuple[str, ...] = ()
    what_ifs: Mapping[str, WhatIf] = field(default_factory=dict)
    lessons: Sequence[Lesson] = ()
    """What lets a held plan's data be edited."""

    @property
    def replay(self) -> YearsReplay | None:
        return self.plan.replay if self.plan else None

    @property
    def gap(self) -> float | None:
        """The most by which the plan can cost more than the hourly optimum, as a share."""
        bound = self.repair.lower_bound if self.repair else None
        cost = self.plan.replayed_cost if self.plan else None
        if bound is None or cost is None or not isfinite(bound):
            return None
        assert self.repair is not None, "only a repair has a bound"
        return (cost - bound - self.repair.for_margin) / (abs(bound) or 1.0)

    @property
    def steps(self) -> list[Step]:
        """Those of the repair. The last has the figures of the plan as it is written."""
        if not (self.repair and self.repair.steps and self.plan and (replay := self.replay)):
            return []
        *earlier, last = self.repair.steps
        if self.repair.ending in STOPPED or self.plan.replayed_cost is None:
            return earlier
        column = "unserved_share_unseen" if last.against is Against.UNSEEN else "unserved_share"
        share = float(
            (
                replay.short_shares if last.against is Against.OPERATION else replay.years[column]
            ).max()
        )
        return [*earlier, replace(last, cost=self.plan.replayed_cost, unserved_share=share)]

    @property
    def power_gap(self) -> float | None:
        """The same amount, as a share of the power system's own cost. The search stops by this."""
        if (gap := self.gap) is None or not (self.repair and self.repair.power_cost):
            return gap
        bound = abs(self.repair.lower_bound or 1.0)
        return gap * bound / min(bound, self.repair.power_cost)

    @cached_property
    def accounts(self) -> Accounts:
        """The accounts of the plan as it was replayed or, with no hours, on its slices."""
        assert self.plan, "only a plan has accounts"
        if self.replay is None:
            sizes = self.plan.sizes
            return draw_up_accounts(self.inputs.layout, sizes, sizes.activity, {})
        unserved = (self.replay.nodes["eue_mwh_per_year"] / MWH_PER_GWH).to_dict()
        layout, activity, starts = self.inputs.layout, self.replay.activity, self.replay.start_costs
        return draw_up_accounts(layout, self.plan.sizes, activity, unserved, starts)

    @cached_property
    def original_accounts(self) -> Accounts | None:
        """The original plan's accounts on its own slices, which is what its author has seen."""
        if self.original is None:
            return None
        sizes = self.original.sizes
        return draw_up_accounts(self.inputs.layout, sizes, sizes.activity, {})

    @property
    def prices(self) -> ReplayPrices | None:
        """The long-run prices if there are any, and otherwise the replay's."""
        long_run = self.repair.prices if self.repair else None
        return long_run or (self.replay.prices if self.replay else None)

    @property
    def all_notes(self) -> tuple[str, ...]:
        inputs = self.inputs
        assumed = inputs.record.notes if self.replay else inputs.notes  # A verdict has its guesses.
        changes = "; ".join(change.describe() for change in inputs.mapped.model.changes)
        changed = changes and f"The model's data was changed first: {changes}."
        given = changed, *assumed, *inputs.listed.notes, *(self.dataset or inputs.original).notes
        units = inputs.mapped.units.note if self.plan or inputs.mapped.model.add_storage else ""
        found = (
            *self.notes,
            *(self.plan.notes if self.plan else ()),
            *(self.replay.notes if self.replay else ()),
        )
        return tuple(filter(None, dict.fromkeys([*given, units, *found])))


def tabulate_targets(
    plans: Mapping[float, tuple[float, Mapping[str, float]] | None], names: Iterable[str]
) -> pd.DataFrame:
    """The table of `Repair.targets`, from each target's cost and capacities."""
    columns = ["cost", *(f"capacity:{name}" for name in names)]
    shares = pd.Index(sorted(plans, reverse=True), name="max_unserved_share", dtype=float)
    rows = [
        [one[0], *one[1].values()] if (one := plans[s]) else [nan] * len(columns) for s in shares
    ]
    return pd.DataFrame(rows, shares, columns, dtype=float)
