"""A study with its weather: everything that is read before any work starts."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..conversions import GW_PER_MW, TWH_PER_GW_YEAR
from ..dispatch.system import PowerSystem, power_system
from ..errors import InputError
from ..profiles.load import load_record, split_test_years
from ..profiles.record import Record
from ..slicing.days import by_half_day
from ..slicing.seasons import shifted
from ..study.load import load_study, open_document
from ..study.schema import Study
from ..study.sources import files_of
from ..study.time import ClusteredDaysTime, SeasonalDays
from ..study.units import UnitList
from .outages.inputs import with_units


@dataclass(frozen=True)
class Inputs:
    study: Study
    name: str
    files: tuple[Path, ...]
    record: Record | None
    """The weather to plan on. A study whose slices come from a table need have none."""
    test_record: Record | None
    listed: UnitList
    """The units of `system.units`. The study's generators include them."""

    def gw_per_unit(self, mean_profile: float) -> float:
        """What turns a demand profile with this mean into GW."""
        demand = self.study.system.demand
        if mean_profile <= 0:
            raise InputError(f"system.demand.profile: '{demand.profile}' is zero in every hour.")
        if demand.annual_twh is None:
            return GW_PER_MW
        return demand.annual_twh / TWH_PER_GW_YEAR / mean_profile

    def replayed(self, record: Record) -> Record:
        """The weather as the replay is to see it."""
        time = self.study.time
        if isinstance(time, SeasonalDays) and time.shift_replay:
            record = shifted(record, time.shift_months)
        return by_half_day(record) if self.study.replay.step == "half-day" else record

    def power_system(self, record: Record) -> PowerSystem:
        """Demand has one scale in all years: the one that the planning years give it."""
        system = self.study.system
        mean_profile = float((self.record or record)[system.demand.profile].mean())
        return power_system(system, self.replayed(record), self.gw_per_unit(mean_profile))


def read_inputs(source: Path | Mapping[str, Any]) -> Inputs:
    """The faults of a study and those of its files are reported together."""
    document = open_document(source)
    plain: dict[str, Any] = {"outages": None, "capacity_credit": []}
    study = load_study(document, Study, lambda part: _read_files(part.model_copy(update=plain)))
    files = [
        document.path,
        study.system.units,
        *(files_of(study.profiles) if study.profiles else ()),
    ]
    if isinstance(study.time, ClusteredDaysTime):
        files.append(study.time.day_map)
    name = document.path.stem if document.path else "study"
    study, listed, records = _read_files(study)
    return Inputs(study, name, tuple(filter(None, files)), *records, listed)


def _read_files(study: Study) -> tuple[Study, UnitList, tuple[Record | None, Record | None]]:
    try:
        study, listed = with_units(study)
    except InputError as faults:
        try:
            _records(study)
        except InputError as more:
            raise InputError(*faults.problems, *more.problems) from None
        raise
    return study, listed, _records(study)


def _records(study: Study) -> tuple[Record | None, Record | None]:
    if study.profiles is None:
        return None, None
    system, test_years = study.system, study.test_years or []
    factors = {
        generator.profile: f"system.generators.{name}.profile"
        for name, generator in system.generators.items()
        if generator.profile
    }
    demands = {system.demand.profile: "system.demand.profile"}
    years = study.weather_years and [*study.weather_years, *test_years]
    return split_test_years(load_record(study.profiles, years, demands, factors), test_years)
