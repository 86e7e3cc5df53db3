"""The slices of a study, and the OSeMOSYS data on them."""

from dataclasses import dataclass
from functools import partial

from ..conversions import TWH_PER_GW_YEAR
from ..dataset.dataset import VALUE, Dataset
from ..errors import InfeasibleError
from ..mathprog.model import load_model
from ..model.build import REGION, build_dataset, capacity_factor
from ..profiles.record import Record
from ..slicing.choose import slice_record
from ..slicing.structure import TimeStructure
from ..slicing.table import from_table, table_seasons
from ..solvers.base import Status
from ..study.time import ClusteredDaysTime, SeasonalDays, Time, TypicalDaysTime
from .inputs import Inputs
from .solving.problem import Problem

RELAXED = TypicalDaysTime(method="typical-days", order="none")
"""Means over slices, with stores balanced over the year, allow all that the hours allow. With
cuts, this small model finds the hourly optimum and bounds it from below."""

WITHOUT_LOOP = ClusteredDaysTime(method="clustered-days")


@dataclass(frozen=True)
class Sliced:
    structure: TimeStructure
    dataset: Dataset


def time_of(inputs: Inputs) -> Time:
    return inputs.study.time or (RELAXED if inputs.study.reliability else WITHOUT_LOOP)


def slice_study(inputs: Inputs, time: Time) -> Sliced:
    system = inputs.study.system
    if isinstance(time, SeasonalDays) and time.table is not None:
        structure = from_table(time.table, time, system.demand.profile, system.resources)
    else:
        assert inputs.record is not None, "the schema lets only a table do without a record"
        solve = partial(_solved_shares, inputs)
        structure = slice_record(inputs.record, time, system.resources, solve)
    return Sliced(structure, _dataset(inputs, structure, inputs.study.reliability is not None))


def _dataset(inputs: Inputs, structure: TimeStructure, may_shed: bool) -> Dataset:
    system = inputs.study.system
    mean_profile = float((structure.values[system.demand.profile] * structure.year_split).sum())
    mean_demand = mean_profile * inputs.gw_per_unit(mean_profile)
    return build_dataset(system, structure, mean_demand, may_shed)


def _solved_shares(inputs: Inputs, structure: TimeStructure) -> dict[str, float]:
    """What each resource could give in the plan made on these slices, as a share of demand."""
    system, dataset = inputs.study.system, _dataset(inputs, structure, may_shed=False)
    problem = Problem(dataset, load_model(None))
    solution = problem.solver.solve()
    if solution.status is not Status.OPTIMAL:
        raise InfeasibleError("No plan serves all demand on these slices.")
    built = problem.matrix.columns("NewCapacity")
    demand = dataset.parameters["SpecifiedAnnualDemand"].rows[VALUE].sum() / TWH_PER_GW_YEAR
    shares = dict.fromkeys(system.resources, 0.0)
    for name, generator in system.generators.items():
        if generator.profile:
            factor = capacity_factor(generator, structure) @ structure.year_split
            gw = max(solution.values[built[REGION, name, system.year]], 0.0)
            shares[generator.profile] += float(gw * factor / demand)
    return shares


def replay_slices(inputs: Inputs, record: Record, planned: TimeStructure | None) -> TimeStructure:
    """The slices by which a replay is broken down.

    Where the plan's slices are not of the replay's weather, that is classed by the same rules.
    """
    time = inputs.study.time or RELAXED
    if isinstance(time, SeasonalDays) and (time.table or time.shift_months):
        seasons = table_seasons(time.table, time) if time.table else time.seasons
        time = time.model_copy(update={"seasons": seasons, "table": None, "shift_months": {}})
        record = inputs.replayed(record)
    elif planned is not None:
        return planned
    return slice_record(record, time, inputs.study.system.resources)
