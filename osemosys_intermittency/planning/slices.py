"""The slices of a study, and the OSeMOSYS data on them."""

from dataclasses import dataclass

from ..dataset.build import build_dataset
from ..dataset.dataset import Dataset
from ..profiles.record import Record
from ..slicing.choose import slice_record
from ..slicing.structure import TimeStructure
from ..slicing.table import from_table, table_seasons
from ..study.time import ClusteredDaysTime, SeasonalDays, Time, TypicalDaysTime
from .inputs import Inputs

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
        structure = slice_record(inputs.record, time, system.resources)
    mean_profile = float((structure.values[system.demand.profile] * structure.year_split).sum())
    mean_demand = mean_profile * inputs.gw_per_unit(mean_profile)
    may_shed = inputs.study.reliability is not None
    return Sliced(structure, build_dataset(system, structure, mean_demand, may_shed))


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
