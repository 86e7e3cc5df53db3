"""From a study's `profiles` to the record of the series that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import InputError, listing, suggestion
from ..files.cells import name_key
from ..study.sources import FileSource, Generated, Generator, Profiles, SeriesSource
from .combine import combine, in_weather_years
from .messages import collected
from .reader import HourlyFile
from .record import Record
from .series import Series, join
from .values import Kind
from .weather import fit, generate
from .weather_file import read_parameters


def load_record(
    profiles: Profiles,
    weather_years: Sequence[int] | None,
    demands: Mapping[str, str],
    factors: Mapping[str, str],
) -> Record:
    """The needed series. `demands` and `factors` map each to the study key that asks for it."""
    if isinstance(profiles, Generated):
        record = _generated(profiles.generated, demands, factors)
        return replace(record, table=record.table[in_weather_years(record.time, weather_years)])
    needed = {**demands, **factors}
    if not needed:
        raise InputError("profiles: the study uses none of the series. Name one as a profile.")
    files, series, problems = _Files(), [], list[str]()
    for name, key in needed.items():
        kind: Kind = "factor" if name in factors else "demand"
        with collected(problems):
            if isinstance(profiles, dict):
                series.append(files.assigned(profiles, name, key, kind))
            else:
                given = profiles if isinstance(profiles, list) else [profiles]
                series.append(files.searched(given, name, key, kind))
    problems += [problem for one in series for problem in one.problems]
    with collected(problems):
        if series:
            record = combine(series, demands, weather_years)
    if problems:
        raise InputError(*problems)
    if made_up := [one.name for one in series if one.source.stand_in]:
        note = (
            f"Warning: the hours of {listing(made_up)} are a stand-in, and not this place's. They "
            "can show that a plan is fragile, but not that it holds."
        )
        return replace(record, notes=(note, *record.notes), generated=True, stand_in=True)
    return record


def load_inflow(source: Path | FileSource, name: str) -> Record:
    """One series of any years, by the hour, day or month. Each hour holds its step's value."""
    source = _as_series(source)
    file = HourlyFile(source, monthly=True)
    column = file.column(source.column) if source.column else file.main_column(name)
    series = file.read(column, source, name, "inflow")
    if series.problems:
        raise InputError(*series.problems)
    return combine([series], demands=())


class _Files:
    """Opens each file once, however many series come from it."""

    def __init__(self) -> None:
        self._opened: dict[FileSource, HourlyFile | InputError] = {}

    def assigned(
        self, sources: Mapping[str, Path | SeriesSource], name: str, key: str, kind: Kind
    ) -> Series:
        """The series from the file that the study gives for it."""
        if name not in sources:
            raise InputError(f"{key}: profiles has no series '{name}'. {suggestion(name, sources)}")
        source = _as_series(sources[name])
        file = self._open(source)
        column = file.column(source.column) if source.column else file.main_column(name)
        return file.read(column, source, name, kind)

    def searched(
        self, given: Sequence[Path | FileSource], name: str, key: str, kind: Kind
    ) -> Series:
        """The series from whichever of the files have it."""
        sources = [_as_series(source) for source in given]
        files = [self._open(source) for source in sources]
        parts = [
            file.read(column, source, name, kind)
            for file, source in zip(files, sources, strict=True)
            if (column := file.find(name) or file.find(f"{name}_mw"))
        ]
        if not parts:
            hint = suggestion(name, [column.name for file in files for column in file.columns])
            where = listing(source.file for source in sources)
            raise InputError(f"{key}: there is no column '{name}' in {where}. {hint}")
        if (joined := join(parts)) is None:
            raise InputError(
                f"{key}: {listing(part.source.file for part in parts)} each have their own "
                f"'{name}'. Under profiles, write '{name}: FILE' to choose one."
            )
        return joined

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


def _as_series(source: Path | FileSource) -> SeriesSource:
    settings = {"file": source} if isinstance(source, Path) else dict(source)
    return SeriesSource.model_construct(**settings)


def _generated(
    settings: Generator, demands: Mapping[str, str], factors: Mapping[str, str]
) -> Record:
    notes: tuple[str, ...] = ()
    clock = None
    if settings.fit_to:
        original = load_record(settings.fit_to, None, demands, factors)
        model, notes = fit(original, settings.fit_to.name), original.notes
        clock = original.clock
    else:
        model = read_parameters(settings.parameters)
    record = generate(model, settings.years, settings.seed)
    known = {name_key(name): name for name in record.table}
    problems = []
    for name, key in {**demands, **factors}.items():
        if name_key(name) not in known:
            hint = suggestion(name, known.values())
            problems.append(f"{key}: the generated weather has no series '{name}'. {hint}")
            continue
        values = record[known[name_key(name)]]
        if values.min() < 0 or (name in factors and values.max() > 1):
            problems.append(
                f"{key}: the generated '{name}' runs from {values.min():g} to {values.max():g}, so "
                f"it is not a {'capacity factor' if name in factors else 'demand'}. Name another."
            )
    if problems:
        raise InputError(*problems)
    table = record.table[[known[name_key(name)] for name in {**demands, **factors}]]
    table = table.set_axis([*{**demands, **factors}], axis=1)
    return Record(table, (*notes, *record.notes), generated=True, clock=clock)
