"""All that a job found about an existing model."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from ...adequacy.adequacy import Adequacy
from ...dataset.dataset import Dataset
from ...dispatch.metrics import Replay
from ...dispatch.model.description import unlisted_backstops
from ...model.sizes import Sizes
from ...slicing.structure import TimeStructure
from ..loop import Ending
from .inputs import ModelInputs


@dataclass(frozen=True)
class YearsReplay:
    """A plan replayed in every model year. With outages, `years` has the expected figures."""

    years: pd.DataFrame
    nodes: pd.DataFrame
    """Demand and unserved energy by year and node."""
    system: pd.DataFrame
    """The power system that was derived, by year."""
    excesses: pd.DataFrame
    """Where the replay takes more of a fuel, or emits more, than the plan allows."""
    worst_year: int
    worst: Replay
    adequacy: Adequacy | None
    """Of the worst year."""
    credits: pd.DataFrame | None
    """By year and technology."""


@dataclass(frozen=True)
class ModelPlan:
    sizes: Sizes
    objective: float | None = None
    replay: YearsReplay | None = None


@dataclass(frozen=True)
class ModelRepair:
    ending: Ending
    iterations: int
    cuts: int
    objective_before: float
    droughts: pd.DataFrame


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
    left_out: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def all_notes(self) -> tuple[str, ...]:
        inputs = self.inputs
        given = (*inputs.record.notes, *(self.dataset or inputs.original).notes)
        units = inputs.mapped.units.note if self.plan or inputs.study.model.add_storage else ""
        doubts = unlisted_backstops(inputs.networks.layout) if self.plan else ()
        return tuple(filter(None, dict.fromkeys([*given, units, *doubts, *self.notes])))
