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
from ...model.hydro_checks import check_hydro
from ...model.mapped import Mapped, mapping_problems
from ...model.roles import Layout, layout_of
from ...model.units import units_of
from ...model.unserved import without_earlier_plan
from ...profiles.inflow import Pairing, choose_years, load_rivers, pair_years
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
    test_pairing: Pairing | None = None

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
        mapped = replace(
            self.mapped, record=self.test_record, usual=self.record, pairing=self.test_pairing
        )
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
    series = files_of(study.profiles) + files_of({k: h.inflow for k, h in model.hydro.items()})
    return ModelInputs(study, name, (*filter(None, files), *series), *_read_files(study))


def _read_files(
    study: ModelStudy,
) -> tuple[Model, Dataset, Mapped, Record | None, Pairing | None]:
    model = study.model
    problems: list[str] = []
    try:
        (record, pairing), tested = _read_weather(study)
    except InputError as error:
        problems += error.problems
    try:
        own = load_model(model.model_file)
        declared = own.declared if model.model_file else None
        original = read_dataset(
            format_of(model.data), model.data, model.config, declared, model.case_run
        )
        grid = checked_grid(without_earlier_plan(original), model.data)
        problems += mapping_problems(grid, model) + _year_problems(study, grid)
        units = units_of(grid, model.gwh_per_unit)
        extended = with_storage(grid.dataset, model, units)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    equations = inject(own) if model.model_file else own
    mapped = Mapped(Grid(extended), model, record, units, pairing=pairing)
    check_hydro(mapped)
    return equations, original, mapped, *tested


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


def _read_weather(
    study: ModelStudy,
) -> tuple[tuple[Record, Pairing | None], tuple[Record | None, Pairing | None]]:
    """The weather to plan on and that to test on, each with its inflow.

    A test year is held out of the profiles, of the inflow, or of both: of whichever has it.
    """
    model, tests = study.model, study.test_years or []
    if not model.hydro:
        if model.inflow_years:
            raise InputError("model.inflow_years: give a plant an inflow in `model.hydro` too.")
        record, test_record = split_test_years(_record(study, tests), tests)
        return (record, None), (test_record, None)
    rivers = load_rivers({key: hydro.inflow for key, hydro in model.hydro.items()})
    held_out = [year for year in choose_years(rivers, []) if year in tests]
    planned = [year for year in choose_years(rivers, model.inflow_years) if year not in held_out]
    if not planned or set(held_out) & set(model.inflow_years):
        raise InputError(
            f"test_years has {listing(held_out)}. It should leave some years of inflow to plan on, "
            "and all those in `model.inflow_years`."
        )
    known = _record(study.model_copy(update={"weather_years": None}), []) if held_out else None
    of_profiles = [y for y in tests if y not in held_out or (known and y in known.weather_year)]
    record, test_record = split_test_years(_record(study, of_profiles), of_profiles)
    tested = pair_years(test_record or record, rivers, held_out or planned) if tests else None
    return pair_years(record, rivers, planned), tested or (None, None)


def _record(study: ModelStudy, test_years: list[int]) -> Record:
    model = study.model
    demands = {series: f"model.demand.{name}" for name, series in model.demand.items()}
    factors = {s: f"model.capacity_factor.{name}" for name, s in model.capacity_factor.items()}
    if not demands and not factors:
        raise InputError(
            "model: map a fuel or a technology to a series, as in `demand: {ELC: demand}` or "
            '`capacity_factor: {"PWRWND*": wind}`.'
        )
    years = study.weather_years and [*study.weather_years, *test_years]
    record = load_record(study.profiles, years, demands, factors)
    if idle := [key for series, key in demands.items() if not record[series].any()]:
        raise InputError(*(f"{key}: its series is zero in every hour." for key in idle))
    return record
