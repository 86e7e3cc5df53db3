"""A study as an OSeMOSYS model beside its weather: all that is read before any work starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ..dataset.dataset import Dataset
from ..errors import InputError
from ..mathprog.model import Model
from ..profiles.inflow import Pairing
from ..profiles.record import Record
from ..slicing.days import average_by_half_day
from ..slicing.seasons import shift_series
from ..study.model import ExistingModel, OriginalTime
from ..study.schema import ModelStudy, Reliability, ReplaySettings, Study
from ..study.time import SeasonalDays
from ..study.units import UnitList
from .bus.bus import Bus
from .bus.find_bus import find_bus
from .mapped import Mapped
from .network.roles import SystemLayout, lay_out_system
from .network.scope import HourlyScope

NO_UNITS = UnitList((), {}, ())


@dataclass(frozen=True)
class Inputs:
    """A study of either kind, read and checked. Everything after reading starts from this."""

    study: Study | ModelStudy
    name: str
    files: tuple[Path, ...]
    equations: Model
    """The model file, with our blocks in it."""
    original: Dataset
    """The data as the user has it. That of a `system` is on one slice."""
    mapped: Mapped
    """The data with the study's storage, and the series that shape it."""
    test_record: Record | None = None
    test_pairing: Pairing | None = None
    listed: UnitList = NO_UNITS
    """The units of `system.units`. The study's generators include them."""
    unchanged: Dataset | None = None
    """The user's data before `model.changes`, if there are any."""
    what_ifs: Mapping[str, Mapped] = field(default_factory=dict)
    """`mapped` as each of the study's what-ifs has it."""
    is_what_if: bool = False
    """Whether `mapped` has been changed since a plan was made for it."""

    @property
    def record(self) -> Record:
        """The weather to plan on. It is empty if the study has only a table of slices."""
        return self.mapped.record

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed of the weather, and what was guessed where the study is silent."""
        return *self.record.notes, *(guess.describe() for guess in self.mapped.guesses)

    @property
    def is_system(self) -> bool:
        """Whether it was written as a `system`. Released results differ in shape by that."""
        return isinstance(self.study, Study)

    @cached_property
    def bus(self) -> Bus | None:
        """The model as one bus, if it has that shape and its slices are to be made anew.

        One bus is dispatched by merit order, which knows no operating limits. Its slices have no
        days on which plant is unavailable, and its stores have none in a replay either.
        """
        if self.study.operation or isinstance(self.study.time, OriginalTime):
            return None
        if isinstance(self.study, Study) and not self.is_what_if:
            return Bus(self.study.system)
        bus = find_bus(self.mapped)
        can_close = len(bus.system.generators) if bus and self.is_what_if else 0
        return bus if all(place < can_close for _, place in self.mapped.closed) else None

    @property
    def replay_settings(self) -> ReplaySettings:
        return self.study.replay if isinstance(self.study, Study) else ReplaySettings()

    @cached_property
    def scope(self) -> HourlyScope:
        return HourlyScope(self.mapped, operation=self.study.operation)

    @cached_property
    def layout(self) -> SystemLayout:
        return lay_out_system(self.scope)

    @property
    def years(self) -> list[int]:
        return [int(year) for year in self.mapped.dataset.sets["YEAR"]]

    @property
    def hourly_years(self) -> list[int]:
        """The positions of the model years that get hours."""
        return choose_hourly_years(self.years, self.study.reliability, self.mapped.model)

    def with_keys(self, **keys: Any) -> Self:
        """The study with these keys changed, and with no what-ifs and no original plan."""
        time = keys.get("time", self.study.time)
        has_table = getattr(time, "table", None) is not None
        if has_table and not self.is_system:
            raise InputError("A `table` is for a `system`, and this study has a `model`.")
        if isinstance(time, OriginalTime) and self.is_system:
            raise InputError("Only a `model` has original slices, and this study has a `system`.")
        if not (len(self.record) or has_table):
            raise InputError("This needs `profiles`: the file of hourly demand, wind and solar.")
        model = self.mapped.model.model_copy(update={"compare_original": False})
        study, mapped = self.study.model_copy(update=keys), replace(self.mapped, model=model)
        return replace(self, study=study, mapped=mapped, test_record=None, what_ifs={})

    def supposing(self, mapped: Mapped) -> Self:
        """The same study with other data, for a plan whose capacities stay as they are built."""
        return replace(self, mapped=replace(mapped), test_record=None, is_what_if=True)

    def on_test_years(self) -> Self:
        """The same study on the weather that was kept out of planning."""
        assert self.test_record is not None, "the study has test years"
        mapped = replace(
            self.mapped, record=self.test_record, usual=self.record, pairing=self.test_pairing
        )
        return replace(self, mapped=mapped, test_record=None)

    def as_replayed(self, record: Record) -> Record:
        """The weather as the replay is to see it: shifted or averaged, if the study says so."""
        time = self.study.time
        if isinstance(time, SeasonalDays) and time.shift_replay:
            record = shift_series(record, time.shift_months)
        return average_by_half_day(record) if self.replay_settings.step == "half-day" else record


def choose_hourly_years(
    years: list[int], goal: Reliability | None, model: ExistingModel
) -> list[int]:
    """The positions of the years that are in `replay_years` and not before `from_year`."""
    first, chosen = goal and goal.from_year, model.replay_years
    return [
        n for n, year in enumerate(years) if year >= (first or year) and year in (chosen or [year])
    ]
