"""run.json: what `diff` must know of a run, and cannot tell from its tables."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from ...dataset.dataset import Dataset
from ...errors import InputError
from ...files.text import read_bytes, write_json
from ...model.inputs import Inputs
from ...model.units import Units
from ..nested import change_leaves, flatten, format_value

RECORD, RECORD_VERSION = "run.json", 1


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
    given = inputs.study.model_dump(exclude_unset=True, exclude_none=True, by_alias=True)
    study = {key: _write_value(value) for key, value in flatten(given)}
    record = RunRecord(verdict, inputs.mapped.units, dict(kinds), study, _sum_up(inputs.original))
    units = {one.name: getattr(record.units, one.name) for one in fields(Units) if one.compare}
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


def _write_value(value: Any) -> str:
    """As a study would have it. No path is kept, so that the record is the same on any computer."""
    value = change_leaves(value, Path, _identify_file)
    return format_value(change_leaves(value, float, "{:.15g}".format))


def _identify_file(path: Path) -> str:
    if not path.is_file():
        return path.name
    with path.open("rb") as file:
        return f"{path.name} (checksum {hashlib.file_digest(file, 'sha256').hexdigest()[:8]})"


def _sum_up(data: Dataset) -> dict[str, str]:
    """A parameter that has only its default has that in place of a checksum."""
    sums = {}
    for name, given in data.parameters.items():
        sums[name] = _write_value(given.default)
        if len(given.rows) and len(rows := given.rows[given.rows["VALUE"] != given.default]):
            sums[name] += f" {pd.util.hash_pandas_object(rows, index=False).to_numpy().sum():x}"
    return sums
