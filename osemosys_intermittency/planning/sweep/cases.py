"""From a study with a `sweep` to its cases, each of them checked before any is run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any

from ...errors import MOST_LISTED, InputError
from ...study.base import Section
from ...study.document import Document, Place
from ...study.load import load_study, open_document
from ...study.market import MarketStudy
from ...study.pathway import PathwayStudy
from ...study.schema import ModelStudy, Study
from ...study.sweep import Sweep, SweepKey
from .keys import locate, with_value
from .parcels import Label, Parcels
from .task import Task
from .values import swept_values

Jobs = Mapping[str, Callable[..., Any]]


@dataclass(frozen=True)
class Variants:
    """Makes the task of a case when it is wanted, so that memory does not grow with the sweep."""

    sweep: Sweep
    base: Document
    schema: type[Section]
    places: Mapping[str, Place]
    job: Callable[..., Any]
    options: Mapping[str, Any]
    parcels: Parcels

    def task(self, values: Mapping[str, Any]) -> Task:
        content = self.base.content
        for key, value in values.items():
            content = with_value(content, self.places[key], value)
        study = load_study(replace(self.base, content=content), self.schema)
        model, labels = getattr(study, "model", None), list[Label]()

        def label(path: Path) -> Label:
            labels.append(self.parcels.add(path, _resources(path, model and model.data)))
            return labels[-1]

        arguments = _plain({"study": study, **self.options}, label)
        return Task(self.job, arguments, tuple(dict.fromkeys(labels)))


@dataclass(frozen=True)
class Case:
    values: Mapping[str, Any]
    digest: str


@dataclass(frozen=True)
class SweepInputs:
    name: str
    files: tuple[Path, ...]
    variants: Variants
    cases: tuple[Case, ...]


def read_sweep(
    source: Path | Mapping[str, Any], jobs: Jobs, solving: Mapping[str, Any], parcels: Parcels
) -> SweepInputs:
    """`solving` holds the options that only `run` takes."""
    document = open_document(source)
    content = dict(document.content)
    own = {"sweep": content.pop("sweep")} if "sweep" in content else {}
    sweep = load_study(replace(document, content=own), SweepKey).sweep
    schema = _schema(sweep, content)
    sources = {key: ("sweep", "grid", key) for key in sweep.grid}
    sources |= {key: ("sweep", "random", key) for key in sweep.random}
    places = _places(sources, replace(document, content=content), schema)
    base = Document(content, document.path, _lines(document, sources, places))
    options = {"run": solving, "replay": {"results": sweep.results}}.get(sweep.command, {})
    variants = Variants(sweep, base, schema, places, jobs[sweep.command], options, parcels)
    cases = _cases(variants)
    files = (*filter(None, [document.path]), *parcels.labels)
    return SweepInputs(document.path.stem if document.path else "study", files, variants, cases)


def _schema(sweep: Sweep, content: Mapping[str, Any]) -> type[Section]:
    if sweep.command in ("run", "replay"):
        return ModelStudy if "model" in content else Study
    return MarketStudy if sweep.command == "market" else PathwayStudy


def _places(
    sources: Mapping[str, Place], document: Document, schema: type[Section]
) -> dict[str, Place]:
    places, problems = {}, []
    for key, source in sources.items():
        try:
            places[key] = locate(key, document.content, schema)
        except InputError as error:
            problems.append(f"{document.where(source)}: cannot sweep `{key}`: {error}")
    problems += [
        f"{document.where(sources[inner])}: `{inner}` is part of `{outer}`: sweep one of them."
        for outer, inner in permutations(places, 2)
        if places[inner][: len(places[outer])] == places[outer]
    ]
    if problems:
        raise InputError(*problems)
    return places


def _lines(
    document: Document, sources: Mapping[str, Place], places: Mapping[str, Place]
) -> dict[Place, int]:
    """A message about a swept value points to the line under `sweep` that gave it."""
    lines = document.lines
    for key, place in places.items():
        if line := document.lines.get(sources[key]):
            lines = {at: n for at, n in lines.items() if at[: len(place)] != place} | {place: line}
    return lines


def _cases(variants: Variants) -> tuple[Case, ...]:
    cases, problems = [], dict[str, None]()
    for values in swept_values(variants.sweep):
        try:
            cases.append(Case(values, variants.task(values).digest))
        except InputError as error:
            problems |= dict.fromkeys(error.problems)
        if len(problems) >= MOST_LISTED:
            break
    if problems:
        raise InputError(*problems)
    return tuple(cases)


def _plain(value: Any, label: Callable[[Path], Label]) -> Any:
    """The keys that were given, with checked values: 800 and 8e2 are then the same case."""
    if isinstance(value, Section):
        value = {key: inner for key, inner in value if key in value.model_fields_set}
    if isinstance(value, dict):
        return {key: _plain(inner, label) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner, label) for inner in value]
    return label(value) if isinstance(value, Path) else value


def _resources(path: Path, data: Path | None) -> Iterator[Path]:
    """The tables that a datapackage's descriptor names."""
    if path == data and path.suffix.lower() == ".json":
        from ...dataset.formats.package import package_files

        yield from package_files(path)
