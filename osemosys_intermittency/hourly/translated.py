"""A model translated on its own slices, or on groups of them, with unserved energy in it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Ints
from ..dataset.dataset import Dataset
from ..dataset.grid import DataGrid
from ..model.inputs import Inputs
from ..model.network.scope import HourlyScope
from ..model.reslicing.own_data import put_on_own_slices
from ..slicing.structure import TimeStructure
from ..solvers.problem import Problem, SolverChoice
from .lookup import MatrixLookup
from .row_kinds import RowKind, classify_rows
from .unserved import add_unserved


@dataclass(frozen=True, eq=False)
class Translated(MatrixLookup):
    """Limits are taken from the matrix as they are, so those of any model file are kept."""

    @cached_property
    def kinds(self) -> Ints:
        """The `RowKind` of each row."""
        return classify_rows(self)

    @cached_property
    def own_rows(self) -> Ints:
        return np.flatnonzero(self.kinds == RowKind.OWN_BY_SLICE)


def look_up(problem: Problem) -> Translated:
    return Translated(problem.matrix, problem.model, DataGrid(problem.effective))


def prepare_data(inputs: Inputs, scope: HourlyScope, dataset: Dataset) -> Dataset:
    """Sliced data with unserved energy in it, under the user's own name for fuels."""
    return add_unserved(dataset, scope, inputs.equations).with_fuel_set(inputs.original.fuel_set)


def translate_groups(
    inputs: Inputs, scope: HourlyScope, slices: TimeStructure, solver: SolverChoice
) -> Problem:
    """The model on these groups of its own slices."""
    data = prepare_data(inputs, scope, put_on_own_slices(scope, slices))
    return solver.translate(data, inputs.equations)
