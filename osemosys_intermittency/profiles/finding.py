"""Which of a study's files and columns a series is read from, or made from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, listing, suggestion
from ..study.sources import FileSource, SeriesSource
from .built.days import TypicalDays
from .built.demand import build_demands, explain_lone_figures
from .built.figures import Figures
from .opening import FileContents, as_series, open_file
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
        self._opened: dict[FileSource, FileContents | InputError] = {}
        self._figures: dict[str, list[Figures]] = {}

    def read_assigned(
        self, sources: Mapping[str, _Given], name: str, key: str, kind: Kind
    ) -> Series | TypicalDays:
        """The series from the file, or the files, that the study gives for it."""
        if name not in sources:
            raise InputError(f"{key}: profiles has no series '{name}'. {suggestion(name, sources)}")
        given = sources[name]
        files, days = self._open_all(given if isinstance(given, list) else [given], name, kind)
        if days and kind == "demand":
            named = [one for one in days if one.is_called(one.source.column or name)]
            return _take_one(named or days, name, key)
        if not files:
            raise InputError(f"{key}: the file of '{name}' has no hours. Give a series with dates.")
        resources = {
            _choose_resource(file, source, name) if kind == "factor" else None
            for file, source in files
        }
        if len(resources) == 1 and (resource := resources.pop()):
            return derive_capacity_factors(files, resource, name)
        parts = [read_series(file, source, name, kind) for file, source in files]
        return _join_parts(parts, name, key)

    def search(
        self, given: Sequence[Path | FileSource], name: str, key: str, kind: Kind
    ) -> Series | TypicalDays:
        """The series from whichever of the files have it, or else the weather for it."""
        files, days = self._open_all(given, name, kind)
        own = [
            (file, source, column)
            for file, source in files
            if (column := file.find(name) or file.find(f"{name}_mw"))
        ]
        if kind == "demand" and (named := [one for one in days if one.is_called(name)]):
            if own:
                raise _explain_clash([own[0][1], named[0].source], name, key)
            source = named[0].source
            zones = [one.name for one in days if one.source.file == source.file]
            if len(zones) > 1 and (source.annual_gwh or source.peak_mw):
                raise InputError(
                    f"{source.file}: its annual_gwh or peak_mw would give each of {listing(zones)} "
                    f"the whole figure. Give each its own, as in '{name}: {{file: FILE, peak_mw: "
                    "NUMBER}'."
                )
            return _take_one(named, name, key)
        if kind == "factor" and name in RESOURCES:
            weather = [(file, source) for file, source in files if can_derive(file, name)]
            if weather and (not own or any(source.asks_for(name) for _, source in weather)):
                return derive_capacity_factors(weather, name, name)
        if not own and not days and self._figures.get(name):
            raise explain_lone_figures(self._figures[name][0])
        if not own:
            names = [column.name for file, _ in files for column in file.columns]
            names += [kind for kind in RESOURCES if any(can_derive(f, kind) for f, _ in files)]
            names += [one.name for one in days]
            where = listing(as_series(source).file for source in given)
            raise InputError(
                f"{key}: there is no column '{name}' in {where}. {suggestion(name, names)}"
            )
        parts = [file.read(column, source, name, kind) for file, source, column in own]
        return _join_parts([_warn_of_unused_plant(part) for part in parts], name, key)

    def build(self, found: Sequence[Series | TypicalDays]) -> list[Series]:
        """What was found, with typical days built into hours beside the weather of these files."""
        opened = [one for one in self._opened.values() if isinstance(one, FileContents)]
        return build_demands(found, self._figures, sum(opened, FileContents()).hourly)

    def _open_all(
        self, given: Sequence[Path | FileSource], name: str, kind: Kind
    ) -> tuple[list[tuple[HourlyFile, SeriesSource]], list[TypicalDays]]:
        """The hourly files and the typical days, with their settings. Figures are kept to build."""
        opened = [(self._open(source), source) for source in map(as_series, given)]
        files = [(file, source) for own, source in opened for file in own.hourly]
        days = [replace(one, source=source) for own, source in opened for one in own.days]
        if kind == "demand":
            self._figures[name] = figures = [one for own, _ in opened for one in own.figures]
            if figures and not (days or files):
                raise explain_lone_figures(figures[0])
        return files, days

    def _open(self, series: SeriesSource) -> FileContents:
        shared = {setting: getattr(series, setting) for setting in FileSource.model_fields}
        source = FileSource.model_construct(**shared)
        if source not in self._opened:
            try:
                self._opened[source] = open_file(source)
            except InputError as error:
                self._opened[source] = error
        if isinstance(contents := self._opened[source], InputError):
            raise contents
        return contents


def _take_one(days: Sequence[TypicalDays], name: str, key: str) -> TypicalDays:
    first, column = days[0], days[0].source.column
    if len({one.source.file for one in days}) > 1:
        raise _explain_clash([one.source for one in days], name, key)
    if len(days) > 1 or (column and not first.is_called(column)):
        raise InputError(
            f"{key}: {first.source.file} has typical days of {listing(one.name for one in days)}. "
            f"Say which is '{name}' with `column`."
        )
    return replace(first, name=name)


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
        raise _explain_clash([part.source for part in parts], name, key)
    return joined


def _explain_clash(sources: Sequence[FileSource], name: str, key: str) -> InputError:
    return InputError(
        f"{key}: {listing(source.file for source in sources)} each have their own '{name}'. Under "
        f"profiles, write '{name}: FILE' to choose one."
    )
