"""The time slices of a study, and the OSeMOSYS data on them."""

from dataclasses import dataclass, replace
from functools import partial

from ...dataset.dataset import Dataset
from ...dataset.grid import DataGrid
from ...errors import InfeasibleError
from ...slicing.choose import slice_record
from ...slicing.structure import MAX_SLICES, TimeStructure
from ...slicing.table import list_table_seasons, slice_from_table
from ...solvers.base import SolverStatus
from ...solvers.problem import SolverChoice
from ...study.compare import AnyTime
from ...study.model import OriginalTime
from ...study.system import System
from ...study.time import ClusteredDaysTime, SeasonalDays, TypicalDaysTime
from ..bus.build import build_dataset
from ..bus.bus import Bus
from ..inputs import Inputs
from ..results.sizes import Sizes
from .new_slices import slice_model_record
from .own_data import put_on_own_slices
from .own_slices import MOST_SLICES, reduce_slices
from .reslice import find_data_by_season, reslice, shape_own_slices

RELAXED = TypicalDaysTime(method="typical-days", order="none")
"""For one bus that is repaired. Means over slices, with stores balanced over the year, allow all
that the hours allow. With cuts, this small model finds the hourly optimum and a lower bound."""
FOR_ONE_BUS = ClusteredDaysTime(method="clustered-days")
FOR_OTHER_SHAPES = ClusteredDaysTime(method="clustered-days", days=8, brackets=4)
"""The defaults where nothing is repaired. A larger model has fewer slices, to be solved in time."""


@dataclass(frozen=True)
class Sliced:
    """OSeMOSYS data on the slices of a study."""

    structure: TimeStructure | None
    """None on the model's own slices."""
    dataset: Dataset

    def __len__(self) -> int:
        return len(self.dataset.sets["TIMESLICE"])


def slice_study(inputs: Inputs, solver: SolverChoice, repairing: bool = False) -> Sliced:
    """The data on the study's slices. When `repairing`, the hours carry the detail, so by default
    the slices are few. `solver` is for a method of slicing that follows the plan."""
    structure = choose_slices(inputs, solver, repairing)
    return Sliced(structure, _put_on_slices(inputs, structure, bool(inputs.study.reliability)))


def choose_slices(
    inputs: Inputs, solver: SolverChoice | None, repairing: bool = False
) -> TimeStructure | None:
    """The study's time structure, or None if it keeps the model's own slices.

    Without a `solver`, a method of slicing that follows the plan makes a guess at it.
    """
    time, solve = inputs.study.time, partial(_solve_for_shares, inputs, solver) if solver else None
    if isinstance(time, OriginalTime):
        return None
    if bus := inputs.bus:
        time = time or (RELAXED if repairing else FOR_ONE_BUS)
        table = read_table_of_slices(time, bus.system)
        return table or slice_record(inputs.record, time, bus.system.resources, solve)
    if time is None and repairing:
        is_tied = find_data_by_season(inputs.mapped.dataset)
        return reduce_slices(inputs.mapped, MAX_SLICES if is_tied else MOST_SLICES)
    return slice_model_record(inputs.mapped, time or FOR_OTHER_SHAPES, solve)


def read_table_of_slices(time: AnyTime | None, system: System) -> TimeStructure | None:
    """The slices of `time.table`, if the study has one."""
    if not isinstance(time, SeasonalDays) or time.table is None:
        return None
    return slice_from_table(time.table, time, system.demand.profile, system.resources)


def slice_replay(inputs: Inputs, bus: Bus, planned: TimeStructure | None) -> TimeStructure:
    """The slices by which the replay of one bus is broken down.

    Where the plan's slices are not of the replay's weather, that is classed by the same rules.
    """
    time, record = inputs.study.time or RELAXED, inputs.record
    assert not isinstance(time, OriginalTime), "one bus has slices that are made anew"
    if isinstance(time, SeasonalDays) and (time.table or time.shift_months):
        seasons = list_table_seasons(time.table, time) if time.table else time.seasons
        time = time.model_copy(update={"seasons": seasons, "table": None, "shift_months": {}})
        record = inputs.as_replayed(record)
    elif planned is not None:
        return planned
    return slice_record(record, time, bus.system.resources)


def _put_on_slices(inputs: Inputs, structure: TimeStructure | None, may_shed: bool) -> Dataset:
    if structure is None:
        dataset = shape_own_slices(inputs.mapped)
    elif inputs.bus:
        dataset = build_dataset(inputs.bus, structure, may_shed)
        dataset = replace(dataset, notes=inputs.mapped.dataset.notes)
    elif structure.own_groups is not None:
        dataset = put_on_own_slices(inputs.scope, structure)
    else:
        dataset = reslice(inputs.mapped, structure)
    return dataset.with_fuel_set(inputs.original.fuel_set)


def _solve_for_shares(
    inputs: Inputs, solver: SolverChoice, structure: TimeStructure
) -> dict[str, float]:
    """What each resource could give in the plan made on these slices, as a share of demand."""
    mapped = inputs.mapped
    problem = solver.translate(_put_on_slices(inputs, structure, False), inputs.equations)
    solution = problem.solver.solve()
    if solution.status is not SolverStatus.OPTIMAL:
        raise InfeasibleError("The model has no optimum on these slices.")
    grid = DataGrid(problem.effective)
    sizes = Sizes(grid, problem.results(solution))
    last = sizes.last_year
    factor = grid.dense("CapacityFactor")[..., last] @ structure.year_split
    energy = sizes.capacity[..., last] * factor * grid.dense("CapacityToActivityUnit")
    nodes = inputs.layout.nodes
    demanded = grid.dense("SpecifiedAnnualDemand")[..., last]
    demand = sum(demanded[node.region, node.member] for node in nodes if not node.is_store)
    shares = dict.fromkeys(mapped.series_of_technology.values(), 0.0)
    for key, series in mapped.series_of_technology.items():
        shares[series] += float(energy[key] / (demand or 1.0))
    return shares
