"""Every series of some downloads, as one tidy hourly table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..errors import InputError, listing, suggestion
from ..files.cells import name_key
from ..study.sources import FileSource, SeriesSource
from .columns import Column
from .combine import LongGapError, combine
from .messages import collected
from .reader import HourlyFile
from .record import Record
from .series import Series, join
from .units import series_name
from .values import Kind

Settings = Mapping[str, Any]
"""Each setting has one value for all, or a mapping from the name of a file or series to a value.
In such a mapping, the value under "" is for all the others."""

_SERIES_SETTINGS = ("unit", "capacity")
_KINDS: dict[str, Kind] = {"demand": "demand", "wind": "factor", "solar": "factor"}


def tidy(paths: Sequence[Path], columns: Sequence[str], settings: Settings) -> Record:
    """The series named in `columns`, as COLUMN or NAME=COLUMN; by default all that hold numbers."""
    targets = _Targets(settings)
    files, problems = [], list[str]()
    for path in dict.fromkeys(paths):
        with collected(problems):
            files.append(HourlyFile(targets.source(FileSource, path)))
    if problems or not files:
        raise InputError(*problems or ["Name at least one file."])

    notes: list[str] = []
    parts: dict[str, list[Series]] = {}
    for name, file, column in _named(files, columns) if columns else _filled(files, notes):
        with collected(problems):
            source = targets.source(
                SeriesSource, file.source.file, name, column.name, column.header
            )
            parts.setdefault(name, []).append(file.read(column, source, name, _KINDS.get(name)))
    problems += targets.unused([*(path.name for path in paths), *parts])
    if problems or not parts:
        raise InputError(*problems or notes)
    series = _joined(parts)
    record = _combined(series, [*parts] if columns else targets.named_series(), notes)
    series = [one for one in series if one.name in record.table]
    notes += [f"Warning: a study would refuse {text}" for one in series for text in one.problems]
    return replace(record, notes=(*record.notes, *notes))


def _combined(series: Sequence[Series], asked_for: Collection[str], notes: list[str]) -> Record:
    """A long gap costs a column that nobody asked for, unless its file has no other."""
    try:
        return combine(series, [one.name for one in series if _is_demand(one.name)])
    except LongGapError as error:
        whole = [one for one in series if one.name not in error.gaps]
        lost_files = {one.source.file for one in series} - {one.source.file for one in whole}
        if lost_files or set(map(name_key, error.gaps)) & set(map(name_key, asked_for)):
            raise
        notes += [f"Warning: {name} is left out. {gap}" for name, gap in error.gaps.items()]
    return _combined(whole, asked_for, notes)


def capacity_files(settings: Settings) -> list[Path]:
    capacities = _by_target(settings.get("capacity")).values()
    return [Path(c["file"]) for c in capacities if isinstance(c, Mapping) and "file" in c]


def _by_target(value: Any) -> Mapping[Any, Any]:
    if isinstance(value, Mapping) and "file" not in value:
        return value
    return {} if value is None else {"": value}


class _Targets:
    """Hands each file and series its settings, and remembers which found a taker."""

    def __init__(self, settings: Settings) -> None:
        known = [name for name in SeriesSource.model_fields if name not in ("file", "column")]
        for name in settings.keys() - known:
            raise InputError(f"There is no setting '{name}'. {suggestion(name, known)}")
        self._settings = {name: _by_target(value) for name, value in settings.items()}
        self._used: set[tuple[str, str]] = set()

    def source(self, form: type[Any], path: Path, *series: str) -> Any:
        keys = [name_key(name) for name in (*series, str(path), path.name, path.stem, "")]
        chosen = {}
        for name, values in self._settings.items():
            by_key = {name_key(str(target)): target for target in values}
            target = next((by_key[key] for key in keys if key in by_key), None)
            if target is not None and name in form.model_fields:
                chosen[name] = values[target]
                self._used.add((name, target))
        try:
            return form(file=path, **chosen)
        except ValidationError as error:
            problems = (f"{e['loc'][0]} is {e['input']!r}: {e['msg']}." for e in error.errors())
            raise InputError(*problems) from None

    def named_series(self) -> list[str]:
        return [str(target) for name, target in self._used if name in _SERIES_SETTINGS]

    def unused(self, choices: Sequence[str]) -> list[str]:
        return [
            f"{name}: there is no file {'or series ' * (name in _SERIES_SETTINGS)}'{target}' to "
            f"set it for. {suggestion(target, choices)}"
            for name, values in self._settings.items()
            for target in values
            if target and (name, target) not in self._used
        ]


def _named(
    files: Sequence[HourlyFile], columns: Sequence[str]
) -> list[tuple[str, HourlyFile, Column]]:
    chosen, problems = [], []
    for text in columns:
        name, _, wanted = text.partition("=")
        if not wanted or any(file.find(text) for file in files):
            name, wanted = "", text
        found = [(file, column) for file in files if (column := file.find(wanted))]
        chosen += [(series_name(name or column.name), file, column) for file, column in found]
        if not found:
            hint = suggestion(wanted, [column.name for file in files for column in file.columns])
            where = listing(file.source.file for file in files)
            problems.append(f"{where}: there is no series '{wanted}'. {hint}")
    if problems:
        raise InputError(*problems)
    return chosen


def _filled(
    files: Sequence[HourlyFile], notes: list[str]
) -> Iterator[tuple[str, HourlyFile, Column]]:
    """All columns but those that are mostly empty, which are named in `notes`."""
    for file in files:
        empty = []
        for column in file.columns:
            if file.empty_share(column) > 0.5:
                empty.append(column.name)
            else:
                yield column.name, file, column
        if empty:
            notes.append(f"{file.source.file.name}: left out as mostly empty: {listing(empty)}.")


def _joined(parts: Mapping[str, Sequence[Series]]) -> list[Series]:
    """Series of one name are joined in time or, if they disagree, told apart by their files."""
    series: dict[str, Series] = {}
    for name, alike in parts.items():
        joined = join(alike)
        for one in [joined] if joined else alike:
            unique = name if joined else series_name(f"{name} {one.source.file.stem}")
            while unique in series or unique == "time" or (not joined and unique in parts):
                unique += "_2"
            series[unique] = replace(one, name=unique)
    return list(series.values())


def _is_demand(name: str) -> bool:
    return "demand" in name or "load" in name
