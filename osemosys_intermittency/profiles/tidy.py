"""Every series of some downloads, as one tidy hourly table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, collect_problems, listing, read_each, suggestion
from ..files.cells import name_key
from ..files.tables import NotANumberError
from ..study.sources import FileSource, SeriesSource
from .built.days import TypicalDays
from .built.demand import build_demands, explain_lone_figures
from .built.labels import read_label
from .columns import Column
from .combine import LongGapError, combine
from .messages import name_setting
from .opening import FileContents, open_file
from .reader import MAIN_SERIES, HourlyFile
from .record import Record
from .renewables.derive import RESOURCES, Resource, can_derive, derive_capacity_factors
from .series import Series, join
from .settings import Settings, Targets
from .units import make_series_name
from .values import Kind

_KINDS: dict[str, Kind] = {"demand": "demand", "wind": "factor", "solar": "factor"}


def tidy(paths: Sequence[Path], columns: Sequence[str], settings: Settings) -> Record:
    """The series named in `columns`, as COLUMN or NAME=COLUMN; by default all that hold numbers."""
    targets = Targets(settings)
    if not paths:
        raise InputError("Name at least one file.")
    opened = read_each(
        lambda path: open_file(targets.source(FileSource, path)), dict.fromkeys(paths)
    )
    contents, problems = sum(opened.values(), FileContents()), list[str]()
    files = contents.hourly
    if not (files or contents.days):
        raise explain_lone_figures(contents.figures[0])

    notes: list[str] = []
    parts: dict[str, list[Series]] = {}
    weather = _find_weather_files(files, notes)
    made = _choose_derived(weather, columns)
    for name, resource in made.values():
        with collect_problems(problems):
            sources = [
                (file, targets.source(SeriesSource, file.source.file, name, resource))
                for file in weather[resource]
            ]
            parts[name] = [derive_capacity_factors(sources, resource, name)]
    typical = _choose_typical(contents.days, columns, targets)
    rest = [text for text in columns if text not in made and text not in typical]
    chosen = _choose_named(files, rest) if columns else list(_choose_filled(files, weather, notes))
    needed = [name for name, *_ in chosen] if columns else MAIN_SERIES
    for one in _read(chosen, targets, needed, notes, problems):
        parts.setdefault(one.name, []).append(one)
    problems += targets.unused([*(path.name for path in paths), *parts, *typical])
    if problems or not (parts or typical):
        raise InputError(*problems or notes)
    wanted: list[Series | TypicalDays] = [*typical.values(), *_join_by_name(parts)]
    if twice := [one for one in typical.values() if [w.name for w in wanted].count(one.name) > 1]:
        raise InputError(
            f"{twice[0].source.file}: another file has '{twice[0].name}' too. Leave one out, or "
            "put each one's zone in its header."
        )
    figures = {one.name: contents.figures for one in wanted if _is_demand(one.name)}
    figures |= {one.name: contents.figures for one in typical.values()}
    series = build_demands(wanted, figures, files)
    record = _combine_usable(
        series, [*parts] if columns else [*made, *targets.named_series()], notes
    )
    series = [one for one in series if one.name in record.table]
    notes += [f"Warning: a study would refuse {text}" for one in series for text in one.problems]
    return replace(record, notes=(*record.notes, *notes))


def _read(
    chosen: Sequence[tuple[str, HourlyFile, Column]],
    targets: Targets,
    needed: Collection[str],
    notes: list[str],
    problems: list[str],
) -> list[Series]:
    """Read the chosen series, and add to `notes` and `problems` what is wrong with them.

    A word among the numbers costs a series that nobody asked for, unless its file has no other.

    The series goes from all files, as what is left of it would cut the others short.
    """
    series, unread = list[Series](), list[tuple[str, Path, tuple[str, ...]]]()
    for name, file, column in chosen:
        path = file.source.file
        with collect_problems(problems):
            source = targets.source(SeriesSource, path, name, column.name, column.header)
            try:
                series.append(file.read(column, source, name, _KINDS.get(name)))
            except NotANumberError as error:
                unread.append((name, path, error.problems))
    kept = [one for one in series if all(one.name != name for name, *_ in unread)]
    asked_for = set(map(name_key, (*needed, *targets.named_series())))
    for name, path, cells in unread:
        if name_key(name) in asked_for or all(one.source.file != path for one in kept):
            problems += [problem for problem in cells if problem not in problems]
        else:
            notes.append(f"Warning: {name} is left out. {cells[0]}")
    return kept


def _find_weather_files(
    files: Sequence[HourlyFile], notes: list[str]
) -> dict[Resource, list[HourlyFile]]:
    """The files that solar and wind are to be made from."""
    asking = [file for file in files if any(map(file.source.asks_for, RESOURCES))]
    weather = {kind: [file for file in asking if can_derive(file, kind)] for kind in RESOURCES}
    if asking and not any(weather.values()):
        headers = listing(column.header for file in asking for column in file.columns)
        raise InputError(
            f"{listing(file.source.file for file in asking)}: capacity factors are made from a "
            "column of irradiance, such as ghi, or of wind speed, such as wind_speed_100m, and "
            f"there are only {headers}."
        )
    for kind, needed in zip(RESOURCES, ("irradiance", "wind speed"), strict=True):
        keys = [key for file in asking for key in file.source.plant_keys(kind)]
        if keys and not weather[kind]:
            notes.append(f"Warning: no file has {needed}, so {name_setting(keys[0])} is ignored.")
    for file in (file for file in files if file not in asking):
        if any(can_derive(file, kind) and not file.find(kind) for kind in RESOURCES):
            notes.append(
                f"{file.source.file.name}: its weather is kept as it is. Set "
                f"{name_setting('capacity_factors')} to turn it into solar and wind."
            )
    return {kind: found for kind, found in weather.items() if found}


def _choose_derived(
    weather: Collection[Resource], columns: Sequence[str]
) -> dict[str, tuple[str, Resource]]:
    """The name and the resource of each series to make, by the text that asks for it."""
    return {
        text: (make_series_name(text.partition("=")[0]), resource)
        for text in columns or weather
        for resource in weather
        if name_key(text.rpartition("=")[2]) == resource
    }


def _choose_typical(
    days: Sequence[TypicalDays], columns: Sequence[str], targets: Targets
) -> dict[str, TypicalDays]:
    """The demands to build, with their names and settings, by the text that asks for each.

    Those of one name are told apart by their files.
    """
    chosen = {}
    for one in days:
        if sum(other.name == one.name for other in days) > 1:
            stem = make_series_name(one.source.file.stem)
            one = replace(one, name=f"{one.name}_{stem}", zone=one.zone or read_label(stem).zone)
        for text in columns or [one.name]:
            new, _, old = text.rpartition("=")
            if one.is_called(old):
                name = make_series_name(new or one.name)
                source = targets.source(SeriesSource, one.source.file, name, one.name, *one.aliases)
                chosen[text] = replace(one, name=name, source=source)
    for setting in ("annual_gwh", "peak_mw"):
        if len(names := targets.find_sharing(setting)) > 1:
            raise InputError(
                f"{name_setting(setting)} would give each of {listing(names)} the whole figure. "
                f"Give each its own, as in --{setting.replace('_', '-')} {names[0]}=NUMBER."
            )
    return chosen


def _combine_usable(
    series: Sequence[Series], asked_for: Collection[str], notes: list[str]
) -> Record:
    """Combine the series into one table.

    A long gap costs a column that nobody asked for, unless its file has no other.
    """
    try:
        return combine(series, [one.name for one in series if _is_demand(one.name)])
    except LongGapError as error:
        whole = [one for one in series if one.name not in error.gaps]
        lost_files = {one.source.file for one in series} - {one.source.file for one in whole}
        if lost_files or set(map(name_key, error.gaps)) & set(map(name_key, asked_for)):
            raise
        notes += [f"Warning: {name} is left out. {gap}" for name, gap in error.gaps.items()]
    return _combine_usable(whole, asked_for, notes)


def _choose_named(
    files: Sequence[HourlyFile], columns: Sequence[str]
) -> list[tuple[str, HourlyFile, Column]]:
    chosen, problems = [], []
    for text in columns:
        name, _, wanted = text.partition("=")
        if not wanted or any(file.find(text) for file in files):
            name, wanted = "", text
        found = [(file, column) for file in files if (column := file.find(wanted))]
        chosen += [(make_series_name(name or column.name), file, column) for file, column in found]
        if not found:
            hint = suggestion(wanted, [column.name for file in files for column in file.columns])
            where = listing(file.source.file for file in files)
            problems.append(f"{where}: there is no series '{wanted}'. {hint}")
    if problems:
        raise InputError(*problems)
    return chosen


def _choose_filled(
    files: Sequence[HourlyFile], weather: Mapping[Resource, list[HourlyFile]], notes: list[str]
) -> Iterator[tuple[str, HourlyFile, Column]]:
    """All columns but weather that is converted, and those that are mostly empty."""
    for file in files:
        made = [resource for resource, used in weather.items() if file in used]
        empty = []
        for column in file.columns:
            if made and (column.name in made or not _is_own_series(column)):
                continue
            if file.empty_share(column) > 0.5:
                empty.append(column.name)
            else:
                yield column.name, file, column
        if empty:
            notes.append(f"{file.source.file.name}: left out as mostly empty: {listing(empty)}.")


def _join_by_name(parts: Mapping[str, Sequence[Series]]) -> list[Series]:
    """One series for each name.

    Series of one name are joined in time or, if they disagree, told apart by their files.
    """
    series: dict[str, Series] = {}
    for name, alike in parts.items():
        joined = join(alike)
        for one in [joined] if joined else alike:
            unique = name if joined else make_series_name(f"{name} {one.source.file.stem}")
            while unique in series or unique == "time" or (not joined and unique in parts):
                unique += "_2"
            series[unique] = replace(one, name=unique)
    return list(series.values())


def _is_own_series(column: Column) -> bool:
    """Whether a column beside the weather is a series for a study, and not more weather."""
    return (
        _is_demand(column.name)
        or column.name in MAIN_SERIES
        or bool(column.unit and column.unit.goal == "MW")
    )


def _is_demand(name: str) -> bool:
    return "demand" in name or "load" in name
