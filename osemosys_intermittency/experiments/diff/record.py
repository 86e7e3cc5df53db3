"""run.json: what `diff` must know of a run, and cannot tell from its tables."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import Dataset
from ...errors import InputError
from ...files.text import read_bytes, write_json
from ...model.inputs import Inputs
from ...model.units import Units

RECORD, RECORD_VERSION = "run.json", 1
_OF_UNITS = ("gwh", "gw", "physical", "money", "currency")


@dataclass(frozen=True)
class RunRecord:
    verdict: str
    units: Units
    kinds: Mapping[str, str]
    """What the run's page calls each plant and store."""
    study: Mapping[str, str]
    """Each key that was given. A file stands as its name and a checksum."""
    data: Mapping[str, str]
    """A checksum of each parameter of the data, before it was sliced."""


def write_record(inputs: Inputs, verdict: str, kinds: Mapping[str, str], folder: Path) -> None:
    study = dict(_flatten(inputs.study.model_dump(exclude_unset=True, by_alias=True)))
    record = RunRecord(verdict, inputs.mapped.units, dict(kinds), study, _sum_up(inputs.original))
    units = {name: getattr(record.units, name) for name in _OF_UNITS}
    write_json(
        folder / RECORD, {"format_version": RECORD_VERSION, **asdict(record), "units": units}
    )


def read_record(folder: Path) -> RunRecord | None:
    """None for the folder of a release that kept no record."""
    if not (path := folder / RECORD).exists():
        return None
    given = read_json(path, RECORD_VERSION)
    try:
        parts = (dict(given[name]) for name in ("kinds", "study", "data"))
        return RunRecord(str(given["verdict"]), Units(**given["units"]), *parts)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: this is not as the run wrote it. Run its study again.") from None


def read_json(path: Path, version: int) -> dict[str, Any]:
    """One of a run's own files, whose `format_version` may be at most `version`."""
    try:
        given = json.loads(read_bytes(path))
        is_newer = given["format_version"] > version
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: this is not as the run wrote it. Run its study again.") from None
    if is_newer:
        raise InputError(f"{path}: a later release wrote this. Upgrade osemosys-intermittency.")
    return given


def _flatten(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in keys.items():
        if isinstance(value, Mapping) and value:
            yield from _flatten(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key}", _write_value(value)


def _write_value(value: Any) -> str:
    """As a study would have it. No path is kept, so that the record is the same on any computer."""
    if isinstance(value, Path):
        if not value.is_file():
            return value.name
        with value.open("rb") as file:
            return f"{value.name} (checksum {hashlib.file_digest(file, 'sha256').hexdigest()[:8]})"
    if isinstance(value, Mapping):
        pairs = (f"{key}: {_write_value(own)}" for key, own in value.items() if own is not None)
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_write_value, value))}]"
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _sum_up(data: Dataset) -> dict[str, str]:
    """A parameter that has only its default has that in place of a checksum."""
    sums = {}
    for name, given in data.parameters.items():
        sums[name] = _write_value(given.default)
        if len(given.rows) and len(rows := given.rows[given.rows["VALUE"] != given.default]):
            sums[name] += f" {pd.util.hash_pandas_object(rows, index=False).to_numpy().sum():x}"
    return sums
