"""The season, day type and bracket of each of a model's own slices."""

import re

import numpy as np
import pandas as pd

from ..dataset.grid import DataGrid

LEVELS = {"season": "Conversionls", "day_type": "Conversionld", "bracket": "Conversionlh"}
_NAMINGS = (
    r"(?P<season>.+?)[-_ ]?(?P<bracket>d|n|day|night)",  # WD, summer_night
    r"(?P<season>\D*\d+)(?P<day_type>\D+\d+)(?P<bracket>\D+\d+)",  # S1D2H3
    r"(?P<season>\D*\d+)(?P<bracket>\D+\d+)",  # S1D3
    r"(?P<season>\D*\d)(?P<bracket>\d+)",  # S124, S13
    r"(?P<season>\D*\d\d)(?P<bracket>\d\d)",  # S1224
)


def find_slice_layout(grid: DataGrid) -> tuple[pd.DataFrame, str] | None:
    """A number at each level for each slice, and where they were found. None if nowhere."""
    names = list(map(str, grid.dataset.sets["TIMESLICE"]))
    by_conversion = {level: _read_conversion(grid, name) for level, name in LEVELS.items()}
    found = [(pd.DataFrame(by_conversion, names), "the Conversion tables")]
    for naming in _NAMINGS:
        parts = [re.fullmatch(naming, name, re.IGNORECASE) for name in names]
        if all(parts):
            labels = pd.DataFrame([part.groupdict() for part in parts if part], names)
            numbers = labels.reindex(columns=list(LEVELS), fill_value="").apply(_number_labels)
            found.append((numbers, "their names"))
    return next((one for one in found if _is_a_grid(one[0])), None)


def _read_conversion(grid: DataGrid, name: str) -> np.ndarray:
    table = grid.dense(name)
    return table.argmax(axis=1) if table.size else np.zeros(len(table), int)


def _number_labels(labels: pd.Series) -> pd.Series:
    """By the number in each label if there is one, and else in the order of the set."""
    digits = labels.str.extract(r"(\d+)$", expand=False)
    if digits.notna().all():
        return digits.astype(int).rank(method="dense").astype(int) - 1
    return pd.Series(pd.factorize(labels.str.lower())[0], labels.index)


def _is_a_grid(layout: pd.DataFrame) -> bool:
    brackets = layout.groupby(["season", "day_type"])["bracket"].agg(frozenset)
    return not layout.duplicated().any() and brackets.nunique() == 1
