"""A `model` study with its data, equations and weather."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...dataset.dataset import Dataset
from ...dataset.formats.convert import format_of, read_dataset
from ...dataset.grid import Grid
from ...errors import InputError, listing
from ...mathprog.model import Model, inject, load_model
from ...model.added_storage import with_storage
from ...model.mapped import Mapped, mapping_problems
from ...model.roles import Layout, layout_of
from ...model.units import units_of
from ...profiles.load import load_record, split_test_years
from ...profiles.record import Record
from ...study.load import load_study, open_document
from ...study.schema import ModelStudy
from ...study.sources import files_of


@dataclass(frozen=True)
class ModelInputs:
    study: ModelStudy
    name: str
    files: tuple[Path, ...]
    equations: Model
    """With our blocks in it."""
    original: Dataset
    """As the user has it."""
    mapped: Mapped
    """With the study's storage."""
    test_record: Record | None

    @property
    def record(self) -> Record:
        return self.mapped.record

    @cached_property
    def layout(self) -> Layout:
        return layout_of(self.mapped)

    @property
    def hourly_years(self) -> list[int]:
        """The places of the model years that get hours."""
        return _hourly_years(self.study, self.mapped.grid)

    def on_test_years(self) -> "ModelInputs":
        assert self.test_record is not None, "the study has test years"
        mapped = replace(self.mapped, record=self.test_record, usual=self.record)
        return replace(self, mapped=mapped, test_record=None)


def read_model_inputs(source: Path | Mapping[str, Any]) -> ModelInputs:
    document = open_document(source)
    if "system" in document.content:
        raise InputError(f"{document.where(('system',))}: give `system` or `model`, not both.")
    study = load_study(document, ModelStudy, _read_files)
    model = study.model
    day_map = getattr(study.time, "day_map", None)
    files = (document.path, model.data, model.config, model.model_file, day_map)
    name = document.path.stem if document.path else "study"
    return ModelInputs(
        study, name, (*filter(None, files), *files_of(study.profiles)), *_read_files(study)
    )


def _read_files(study: ModelStudy) -> tuple[Model, Dataset, Mapped, Record | None]:
    model = study.model
    problems: list[str] = []
    try:
        record, test_record = split_test_years(_record(study), study.test_years)
    except InputError as error:
        problems += error.problems
    try:
        own = load_model(model.model_file)
        declared = own.declared if model.model_file else None
        original = read_dataset(
            format_of(model.data), model.data, model.config, declared, model.case_run
        )
        grid = checked_grid(original, model.data)
        problems += mapping_problems(grid, model) + _year_problems(study, grid)
        units = units_of(grid, model.gwh_per_unit)
        extended = with_storage(grid.dataset, model, units)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    equations = inject(own) if model.model_file else own
    return equations, original, Mapped(Grid(extended), model, record, units), test_record


def _hourly_years(study: ModelStudy, grid: Grid) -> list[int]:
    first, chosen = study.reliability and study.reliability.from_year, study.model.replay_years
    years = enumerate(map(int, grid.dataset.sets["YEAR"]))
    return [n for n, year in years if year >= (first or year) and year in (chosen or [year])]


def _year_problems(study: ModelStudy, grid: Grid) -> list[str]:
    years = list(map(int, grid.dataset.sets["YEAR"]))
    known = f"The model's years are {min(years)} to {max(years)}."
    if strange := sorted(set(study.model.replay_years) - set(years)):
        return [f"model.replay_years has {listing(strange)}. {known}"]
    if not (hourly := [years[place] for place in _hourly_years(study, grid)]):
        return [f"reliability.from_year leaves no year to replay. {known}"]
    if strange := sorted(set(study.model.write_hours) - set(hourly)):
        return [f"model.write_hours has {listing(strange)}, and {listing(hourly, 6)} are replayed."]
    return []


def checked_grid(dataset: Dataset, path: Path) -> Grid:
    grid = Grid(dataset)
    needed = ("REGION", "TECHNOLOGY", "FUEL", "TIMESLICE", "MODE_OF_OPERATION", "YEAR")
    if empty := [name for name in needed if not grid.dataset.sets.get(name)]:
        raise InputError(*(f"{path}: the set {name} is empty or missing." for name in empty))
    if not grid.dense("YearSplit").any(axis=0).all():
        raise InputError(f"{path}: YearSplit should give each slice's share of every year.")
    return grid


def _record(study: ModelStudy) -> Record:
    model = study.model
    demands = {series: f"model.demand.{name}" for name, series in model.demand.items()}
    factors = {s: f"model.capacity_factor.{name}" for name, s in model.capacity_factor.items()}
    if not demands and not factors:
        raise InputError(
            "model: map a fuel or a technology to a series, as in `demand: {ELC: demand}` or "
            '`capacity_factor: {"PWRWND*": wind}`.'
        )
    years = study.weather_years and [*study.weather_years, *(study.test_years or ())]
    record = load_record(study.profiles, years, demands, factors)
    if idle := [key for series, key in demands.items() if not record[series].any()]:
        raise InputError(*(f"{key}: its series is zero in every hour." for key in idle))
    return record
