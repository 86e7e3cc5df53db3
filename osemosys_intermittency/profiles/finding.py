"""Which of a study's files and columns a series is read from, or made from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, listing, suggestion
from ..study.sources import FileSource, SeriesSource
from .reader import HourlyFile
from .renewables.derive import (
    RESOURCES,
    Resource,
    can_derive,
    derive_capacity_factors,
    recognise_resource,
)
from .series import Series, join
from .values import Kind

_Given = Path | SeriesSource | list[Path | SeriesSource]


class Files:
    """Opens each file once, however many series come from it."""

    def __init__(self) -> None:
        self._opened: dict[FileSource, HourlyFile | InputError] = {}

    def read_assigned(
        self, sources: Mapping[str, _Given], name: str, key: str, kind: Kind
    ) -> Series:
        """The series from the file, or the files, that the study gives for it."""
        if name not in sources:
            raise InputError(f"{key}: profiles has no series '{name}'. {suggestion(name, sources)}")
        given = sources[name]
        files = self._open_all(given if isinstance(given, list) else [given])
        resources = {
            _choose_resource(file, source, name) if kind == "factor" else None
            for file, source in files
        }
        if len(resources) == 1 and (resource := resources.pop()):
            return derive_capacity_factors(files, resource, name)
        parts = [read_series(file, source, name, kind) for file, source in files]
        return _join_parts(parts, name, key)

    def search(self, given: Sequence[Path | FileSource], name: str, key: str, kind: Kind) -> Series:
        """The series from whichever of the files have it, or else the weather for it."""
        files = self._open_all(given)
        own = [
            (file, source, column)
            for file, source in files
            if (column := file.find(name) or file.find(f"{name}_mw"))
        ]
        if kind == "factor" and name in RESOURCES:
            weather = [(file, source) for file, source in files if can_derive(file, name)]
            if weather and (not own or any(source.asks_for(name) for _, source in weather)):
                return derive_capacity_factors(weather, name, name)
        if not own:
            names = [column.name for file, _ in files for column in file.columns]
            names += [kind for kind in RESOURCES if any(can_derive(f, kind) for f, _ in files)]
            where = listing(source.file for _, source in files)
            raise InputError(
                f"{key}: there is no column '{name}' in {where}. {suggestion(name, names)}"
            )
        parts = [file.read(column, source, name, kind) for file, source, column in own]
        return _join_parts([_warn_of_unused_plant(part) for part in parts], name, key)

    def _open_all(
        self, given: Sequence[Path | FileSource]
    ) -> list[tuple[HourlyFile, SeriesSource]]:
        return [(self._open(source), source) for source in map(as_series, given)]

    def _open(self, series: SeriesSource) -> HourlyFile:
        shared = {setting: getattr(series, setting) for setting in FileSource.model_fields}
        source = FileSource.model_construct(**shared)
        if source not in self._opened:
            try:
                self._opened[source] = HourlyFile(source)
            except InputError as error:
                self._opened[source] = error
        if isinstance(file := self._opened[source], InputError):
            raise file
        return file


def _choose_resource(file: HourlyFile, source: SeriesSource, name: str) -> Resource | None:
    """What a file that is given for a capacity factor is the weather for, if it is weather."""
    possible = [resource for resource in RESOURCES if can_derive(file, resource)]
    if source.capacity or source.column not in (None, *possible):
        return None
    resource = recognise_resource(source.column or name) or (
        possible[0] if len(possible) == 1 else None
    )
    if resource is None and possible and not any(map(file.find, (name, *RESOURCES))):
        raise InputError(
            f"{source.file}: this is weather for both solar and wind. Say which '{name}' is, "
            "with `column: solar` or `column: wind`."
        )
    if resource is None or resource not in possible:
        return None
    if not source.asks_for(resource):
        with suppress(InputError):
            if not read_series(file, source, name, "factor").problems:
                return None
    return resource


def read_series(file: HourlyFile, source: SeriesSource, name: str, kind: Kind) -> Series:
    """Read the column that `source` names or, if it names none, the one that `name` suggests."""
    column = file.column(source.column) if source.column else file.main_column(name)
    return _warn_of_unused_plant(file.read(column, source, name, kind))


def _warn_of_unused_plant(series: Series) -> Series:
    """A series that is read as it is, with a warning if its settings describe a plant."""
    resource = recognise_resource(series.name)
    if not resource or not (keys := series.source.plant_keys(resource)):
        return series
    warning = f"Warning: {series.name} is not made from weather, so {listing(keys)} is ignored."
    return replace(series, notes=(*series.notes, warning))


def _join_parts(parts: Sequence[Series], name: str, key: str) -> Series:
    if (joined := join(parts)) is None:
        raise InputError(
            f"{key}: {listing(part.source.file for part in parts)} each have their own "
            f"'{name}'. Under profiles, write '{name}: FILE' to choose one."
        )
    return joined


def as_series(source: Path | FileSource) -> SeriesSource:
    """The settings of one series, from a bare path or from the settings of its file."""
    settings = {"file": source} if isinstance(source, Path) else dict(source)
    return SeriesSource.model_construct(**settings)
