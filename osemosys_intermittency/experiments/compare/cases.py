"""What a comparison tries: the structures, their names, and their start hours."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import listing
from ...model.inputs import Inputs
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.days import find_solar_series
from ...study.compare import AnyTime, Compare, Structure
from ...study.model import OriginalTime
from ...study.time import (
    ClusteredDaysTime,
    CriticalStepsTime,
    FixedStepsTime,
    ResidualLoadTime,
    SeasonsTime,
    Time,
    TypicalDaysTime,
)

MOST_DEFAULT_SLICES = 4000
"""Slices times model years. Solving time grows about as their square."""


@dataclass(frozen=True)
class CompareCase:
    name: str
    structure: Structure
    """Slices for the study being compared, or another study to run as it is."""

    def vary_start(self, each_start: bool) -> Iterator[tuple[int | None, Structure]]:
        """The structure as it was given, and then from each start hour that cuts another way."""
        time = self.structure
        if not isinstance(time, FixedStepsTime):
            yield None, time
            return
        yield time.start_hour, time
        for hour in range(time.hours if each_start else 0):
            if hour != time.start_hour % time.hours:
                yield hour, time.model_copy(update={"start_hour": hour})


def list_cases(settings: Compare, inputs: Inputs) -> tuple[list[CompareCase], list[str]]:
    """The cases, and notes on them."""
    own, record = inputs.study.time, inputs.record
    original = None if inputs.is_system else OriginalTime(method="original")
    if isinstance(settings.structures, dict):
        return [CompareCase(*named) for named in settings.structures.items()], []
    if settings.structures:
        return _name_cases(settings.structures), []
    usual, slow = _list_defaults(own, record, len(inputs.years)) if len(record) else ([], [])
    different = {time.model_dump_json(): time for time in (original, own, *usual) if time}
    notes = [
        f"Left out, as they would be slow on this study: {listing(map(name_structure, slow))}. "
        "Name them in compare.structures, or choose fewer `weather_years`."
    ]
    return _name_cases(list(different.values())), notes if slow else []


def name_structure(structure: Structure) -> str:
    if isinstance(structure, Path):
        return structure.stem
    match structure.method:
        case "seasons":
            seasons = structure.seasons
            count = seasons if isinstance(seasons, int) else len(seasons)
            return "1 season" if count == 1 else f"{count} seasons"
        case "typical-days" if isinstance(structure.order, str):
            return f"typical days, {'unordered' if structure.order == 'none' else structure.order}"
        case "clustered-days" if structure.day_map is None:
            return f"{structure.days} x {structure.brackets} clustered days"
        case "fixed-steps":
            start = f" from {structure.start_hour:02}:00" if structure.start_hour else ""
            return f"{structure.hours}-hour {structure.values}{start}"
        case "original":
            return "original slices"
        case "critical-steps" if structure.evening_peak or structure.extra_hours:
            return "critical steps with more hours"
    return structure.method.replace("-", " ")


def _list_defaults(
    own: AnyTime | None, record: Record, model_years: int
) -> tuple[list[Time], list[Time]]:
    """The default structures that are quick enough, and those that are not."""
    sized: list[tuple[Time, float]] = [
        (SeasonsTime(method="seasons"), 4),
        (TypicalDaysTime(method="typical-days"), 36),
        (ResidualLoadTime(method="residual-load"), 156),
    ]
    for days, brackets in ((12, 4), (24, 6), (48, 8)):
        clustered = ClusteredDaysTime(method="clustered-days", days=days, brackets=brackets)
        sized.append((clustered, days * brackets))
    if find_solar_series(record) and not isinstance(own, CriticalStepsTime):
        sized.append((CriticalStepsTime(method="critical-steps"), 2 * len(record) / HOURS_PER_DAY))
    for hours in (12, 6, 3):
        sized.append((FixedStepsTime(method="fixed-steps", hours=hours), len(record) / hours))
    most = MOST_DEFAULT_SLICES / model_years
    return [t for t, slices in sized if slices <= most], [t for t, slices in sized if slices > most]


def _name_cases(structures: list[Structure]) -> list[CompareCase]:
    labels = [name_structure(structure) for structure in structures]
    return [
        CompareCase(
            f"{name} ({labels[: n + 1].count(name)})" if labels.count(name) > 1 else name, given
        )
        for n, (name, given) in enumerate(zip(labels, structures, strict=True))
    ]
