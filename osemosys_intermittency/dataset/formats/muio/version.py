"""Whether data is from before MUIO 5.4, which went from straight-line salvage to a sinking fund.

MUIO 5.0 to 5.5 all mark a case as "5.0". The sets of inputs to capacity are new in 5.4, and its
model file cannot run without them, so data that has MUIO's other derived sets and not these is
older.
"""

import re
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import PurePosixPath
from typing import IO

import pandas as pd

from ...costs import STRAIGHT_LINE
from ...dataset import Dataset
from ...standard import parameter
from .case import MuioCase

NEW_SETS = ("INPUTxFUEL", "INPUTxNEWxCAPACITYperFUEL", "INPUTxTOTALxCAPACITYperFUEL")

_SINKING_FUND_SINCE = (5, 4)
_FIRST_DAY = date(2026, 1, 29)
"""The day on which the code of MUIO 5.4 was published."""
_SOLVED_DATA = "data_processed.txt"
_DAY = re.compile(r"\d{4}-\d\d-\d\d|[A-Z][a-z]{2} \d\d \d{4}")


def find_sign_of_age(case: MuioCase) -> str | None:
    """What shows that a case is from before MUIO 5.4, or None if nothing does."""
    stated = str(case.general.get("osy-version", "5.0"))
    version = tuple(map(int, re.findall(r"\d+", stated)[:2]))
    if version >= _SINKING_FUND_SINCE:
        return None
    if (was_older := _was_solved_by_older(case)) is not None:
        return "by the datafile among its results" if was_older else None
    if days := _list_days_of_saving(case):
        return f"as it was last saved on {max(days)}" if max(days) < _FIRST_DAY else None
    return f"as it names version {stated}" if version not in ((), (5,), (5, 0)) else None


def add_depreciation_method(data: Dataset) -> Dataset:
    """Data of an older MUIO, with the salvage rule that its model file has built in."""
    if not is_older(data.names):
        return data
    note = (
        "The data is as MUIO wrote it before 5.4, without the set INPUTxFUEL, so "
        f"DepreciationMethod is {STRAIGHT_LINE}: a straight line."
    )
    return replace(_set_straight_line(data), notes=(*data.notes, note))


def follow_model_file(data: Dataset, declared: Collection[str]) -> Dataset:
    """The data with the salvage rule that a model file of MUIO has built in, for cost tables."""
    if not _is_of_muio(declared):
        return data
    notes = data.notes
    if "DepreciationMethod" in data.parameters:
        rule = "in a straight line" if is_older(declared) else "by a sinking fund"
        notes += (f"DepreciationMethod has no effect: the model file writes off plant {rule}.",)
    data = _set_straight_line(data) if is_older(declared) else data.without("DepreciationMethod")
    return replace(data, notes=notes)


def is_older(names: Collection[str]) -> bool:
    """Whether these names, of data or in a model file, are those of MUIO before 5.4."""
    return _is_of_muio(names) and not any(name in names for name in NEW_SETS)


def _is_of_muio(names: Collection[str]) -> bool:
    derived = ("PvAnnuity", "MODEperTECHNOLOGY", "STORAGEINTRAYEAR")
    return all(name in names for name in derived) and "DepreciationMethod" not in names


def _set_straight_line(data: Dataset) -> Dataset:
    method = parameter("DepreciationMethod", default=STRAIGHT_LINE)
    return data.changed(parameters={"DepreciationMethod": method})


def _list_days_of_saving(case: MuioCase) -> list[date]:
    """When the case's sets, and each of its runs, were last changed."""
    days = []
    for text in (case.general.get("osy-date"), *(run.get("Runtime") for run in case.runs)):
        if found := _DAY.search(str(text)):
            with suppress(ValueError):
                days.append(pd.Timestamp(found[0]).date())
    return days


def _was_solved_by_older(case: MuioCase) -> bool | None:
    """What the datafile that MUIO last solved for this run shows. None if the case has none."""
    path, inside = case.files.path, ("res", str(case.run["Case"]), _SOLVED_DATA)
    with suppress(OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                for name in archive.namelist():
                    if PurePosixPath(name.replace("\\", "/")).parts[-3:] == inside:
                        with archive.open(name) as file:
                            return _lacks_new_sets(file)
            return None
        for found in (path if path.is_dir() else path.parent).rglob(_SOLVED_DATA):
            if found.parts[-3:] == inside:
                with found.open("rb") as file:
                    return _lacks_new_sets(file)
    return None


def _lacks_new_sets(file: IO[bytes]) -> bool:
    lines = iter(lambda: file.readline(2**20), b"")
    return not any(line.startswith(b"set INPUTx") for line in lines)
