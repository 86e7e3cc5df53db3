"""The forms in which a caller may give a path, a study or a choice."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import InputError, suggestion

AnyPath = str | PathLike[str]
StudySource = AnyPath | Mapping[str, Any]


def as_source(study: StudySource) -> Path | Mapping[str, Any]:
    return study if isinstance(study, Mapping) else Path(study)


def as_path(path: AnyPath | None) -> Path | None:
    return None if path is None else Path(path)


def as_paths(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | PathLike) else list(map(Path, paths))


def check_choice(argument: str, given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise InputError(f"{argument} cannot be '{given}'. {suggestion(given, choices)}")
