"""From a study with a `sweep` to its cases, each of them checked before any is run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any

from ...errors import MOST_LISTED, InputError
from ...study.base import StudySection
from ...study.commands import choose_schema
from ...study.document import Document, KeyPath
from ...study.load import load_study, open_document
from ...study.sweep import Sweep, SweepKey
from ..nested import change_leaves
from .keys import locate, put_value
from .parcels import FileRef, Parcels
from .task import Task
from .values import list_swept_values

Jobs = Mapping[str, Callable[..., Any]]


@dataclass(frozen=True)
class Variants:
    """The study and what is swept in it, from which the task of any case can be made.

    A task is made only when it is wanted, so that memory does not grow with the sweep.
    """

    sweep: Sweep
    base: Document
    schema: type[StudySection]
    places: Mapping[str, KeyPath]
    job: Callable[..., Any]
    options: Mapping[str, Any]
    parcels: Parcels

    def make_task(self, values: Mapping[str, Any]) -> Task:
        content = self.base.content
        for key, value in values.items():
            content = put_value(content, self.places[key], value)
        study = load_study(replace(self.base, content=content), self.schema)
        model, refs = getattr(study, "model", None), list[FileRef]()

        def pack(path: Path) -> FileRef:
            refs.append(self.parcels.add(path, _list_package_files(path, model and model.data)))
            return refs[-1]

        # Only the keys that were given, with their checked values: 800 and 8e2 are one case.
        given = study.model_dump(exclude_unset=True, by_alias=True)
        arguments = change_leaves({"study": given, **self.options}, Path, pack)
        return Task(self.job, arguments, tuple(dict.fromkeys(refs)))


@dataclass(frozen=True)
class SweepCase:
    """One combination of the swept values, and the digest of all its inputs."""

    values: Mapping[str, Any]
    digest: str


@dataclass(frozen=True)
class SweepInputs:
    name: str
    files: tuple[Path, ...]
    variants: Variants
    cases: tuple[SweepCase, ...]


def read_sweep(
    source: Path | Mapping[str, Any], jobs: Jobs, solving: Mapping[str, Any], parcels: Parcels
) -> SweepInputs:
    """Read a study with a `sweep`, and check every case.

    `jobs` has the public function of each command, and `solving` the options that only `run` takes.
    """
    document = open_document(source)
    content = dict(document.content)
    own = {"sweep": content.pop("sweep")} if "sweep" in content else {}
    sweep = load_study(replace(document, content=own), SweepKey).sweep
    schema = choose_schema(sweep.command, document)
    sources = {key: ("sweep", "grid", key) for key in sweep.grid}
    sources |= {key: ("sweep", "random", key) for key in sweep.random}
    places = _locate_keys(sources, replace(document, content=content), schema)
    base = Document(content, document.path, _map_lines(document, sources, places))
    options = {"run": solving, "replay": {"results": sweep.results}}.get(sweep.command, {})
    variants = Variants(sweep, base, schema, places, jobs[sweep.command], options, parcels)
    cases = _check_cases(variants)
    files = (*filter(None, [document.path]), *parcels.refs)
    return SweepInputs(document.path.stem if document.path else "study", files, variants, cases)


def _locate_keys(
    sources: Mapping[str, KeyPath], document: Document, schema: type[StudySection]
) -> dict[str, KeyPath]:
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


def _map_lines(
    document: Document, sources: Mapping[str, KeyPath], places: Mapping[str, KeyPath]
) -> dict[KeyPath, int]:
    """Make messages about a swept value point to the line under `sweep` that gave it."""
    lines = document.lines
    for key, place in places.items():
        if line := document.lines.get(sources[key]):
            lines = {at: n for at, n in lines.items() if at[: len(place)] != place} | {place: line}
    return lines


def _check_cases(variants: Variants) -> tuple[SweepCase, ...]:
    cases, problems = [], dict[str, None]()
    for values in list_swept_values(variants.sweep):
        try:
            cases.append(SweepCase(values, variants.make_task(values).digest))
        except InputError as error:
            problems |= dict.fromkeys(error.problems)
        if len(problems) >= MOST_LISTED:
            break
    if problems:
        raise InputError(*problems)
    return tuple(cases)


def _list_package_files(path: Path, data: Path | None) -> Iterator[Path]:
    """The tables that a datapackage's descriptor names."""
    if path == data and path.suffix.lower() == ".json":
        from ...dataset.formats.package import list_package_files

        yield from list_package_files(path)
