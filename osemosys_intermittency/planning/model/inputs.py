"""A `model` study with its data, equations and weather."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...dataset.dataset import Dataset
from ...dataset.formats.convert import format_of, read_dataset
from ...dataset.grid import Grid
from ...dispatch.model.networks import Networks
from ...errors import InputError
from ...mathprog.model import Model, inject, load_model
from ...model.added_storage import with_storage
from ...model.mapped import Mapped, mapping_problems
from ...model.roles import layout_of
from ...model.units import units_of
from ...profiles.load import load_record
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

    @property
    def record(self) -> Record:
        return self.mapped.record

    @cached_property
    def networks(self) -> Networks:
        return Networks(layout_of(self.mapped))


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


def _read_files(study: ModelStudy) -> tuple[Model, Dataset, Mapped]:
    model = study.model
    problems: list[str] = []
    try:
        record = _record(study)
    except InputError as error:
        problems += error.problems
    try:
        own = load_model(model.model_file)
        declared = own.declared if model.model_file else None
        original = read_dataset(
            format_of(model.data), model.data, model.config, declared, model.case_run
        )
        grid = checked_grid(original, model.data)
        problems += mapping_problems(grid, model)
        units = units_of(grid, model.gwh_per_unit)
        extended = with_storage(grid.dataset, model, units)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    equations = inject(own) if model.model_file else own
    return equations, original, Mapped(Grid(extended), model, record, units)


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
    record = load_record(study.profiles, study.weather_years, demands, factors)
    if idle := [key for series, key in demands.items() if not record[series].any()]:
        raise InputError(*(f"{key}: its series is zero in every hour." for key in idle))
    return record
