"""A time structure as OSeMOSYS sets and parameters."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...conversions import HOURS_PER_YEAR
from ...dataset.dataset import Dataset, Member
from ...dataset.standard import parameter
from ...profiles.record import HOURS_PER_DAY
from ...slicing.structure import TimeStructure

_LEVELS = {
    "season": ("SEASON", "Conversionls"),
    "day_type": ("DAYTYPE", "Conversionld"),
    "bracket": ("DAILYTIMEBRACKET", "Conversionlh"),
}


def list_slice_rows(
    structure: TimeStructure, values: Iterable[float], before: tuple[Member, ...], year: Member
) -> list[tuple[Any, ...]]:
    """The rows of a parameter whose last two indices are the slice and the year."""
    names = structure.slices.index.tolist()
    return [(*before, name, year, value) for name, value in zip(names, values, strict=True)]


def build_time_data(
    structure: TimeStructure, years: Sequence[Member], stores: Sequence[Member]
) -> Dataset:
    """The sets and parameters that describe these slices, and link them for these stores."""
    slices, names = structure.slices, structure.slices.index.tolist()
    numbered = slices.assign(**{label: slices[label].cat.codes + 1 for label in _LEVELS})
    sets: dict[str, tuple[Member, ...]] = {"TIMESLICE": tuple(names)}
    rows: dict[str, list[tuple[Any, ...]]] = {}
    for label, (members, conversion) in _LEVELS.items():
        numbers = numbered[label].tolist()
        sets[members] = tuple(range(1, max(numbers) + 1))
        rows[conversion] = [(name, n, 1) for name, n in zip(names, numbers, strict=True)]

    # DaySplit is a share of the year, and has no index for the season or the day type.
    shape = slices["year_split"].groupby(numbered["bracket"]).sum()
    day_split = shape * HOURS_PER_DAY / HOURS_PER_YEAR
    share = slices["year_split"].groupby([numbered["season"], numbered["day_type"]]).sum()
    days = structure.cycle_days * share / share.groupby(level=0).transform("sum")
    rows["YearSplit"] = [
        r for y in years for r in list_slice_rows(structure, structure.year_split, (), y)
    ]
    rows["DaySplit"] = [(n, year, split) for year in years for n, split in day_split.items()]
    rows["DaysInDayType"] = [(*key, year, count) for year in years for key, count in days.items()]

    parameters = {name: parameter(name, given) for name, given in rows.items()}
    parameters["DaysInDayType"] = parameter("DaysInDayType", rows["DaysInDayType"], default=0)
    data = Dataset(sets, parameters)
    return _link_stores(data, structure, stores) if stores and structure.link != "cycle" else data


def _link_stores(data: Dataset, structure: TimeStructure, stores: Sequence[Member]) -> Dataset:
    """The data of model_files/calendar_storage.txt. Without periods, stores balance yearly."""
    rows: dict[str, Iterable[tuple[Any, ...]]] = {"CalendarStorage": [(s, 1) for s in stores]}
    sets = {}
    if structure.link == "calendar" and structure.calendar is not None:
        period_type = structure.slices["period_type"] + 1
        sets["PERIOD"] = range(1, len(structure.calendar) + 1)
        sets["PERIOD_TYPE"] = range(1, period_type.max() + 1)
        rows["TypeOfPeriod"] = enumerate((structure.calendar + 1).tolist(), start=1)
        rows["PeriodTypeOfSlice"] = period_type.items()
        rows["PlaceInPeriod"] = (period_type.groupby(period_type).cumcount() + 1).items()
        rows["HoursInPeriod"] = structure.slices["hours"].items()
    return data.changed(sets, {name: parameter(name, given) for name, given in rows.items()})
