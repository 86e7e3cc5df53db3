"""New slices for an existing model, which keep apart the days that its own data tells apart."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...profiles.record import HOURS_PER_DAY
from ...slicing.choose import slice_record
from ...slicing.residual_load import SolveShares
from ...slicing.structure import TimeStructure
from ...study.time import Time
from ..mapped import Mapped
from .own_slices import group_slices
from .slice_data import gather_slice_data

_MISSING = -1


def slice_model_record(
    mapped: Mapped, time: Time, solve: SolveShares | None = None
) -> TimeStructure:
    """The slices that `time` asks for, none of which mixes a wet day with a dry one."""
    resources = list(dict.fromkeys(mapped.series_of_technology.values()))
    kinds = classify_days(mapped)
    structure = slice_record(mapped.record, time, resources, solve, kinds)
    if kinds is None or time.method == "hourly":
        return structure
    note = (
        f"The model's data that no series replaces tells {kinds.max() + 1:,} kinds of day apart, "
        "as it would wet and dry seasons. No new slice mixes them."
    )
    return replace(structure, notes=(*structure.notes, note))


def classify_days(mapped: Mapped) -> Ints | None:
    """For each hour, a number that is shared by dates whose unmapped data runs alike all day.

    None if all dates are alike, or if the hours of the model's slices are unknown.
    """
    old, features = mapped.old, gather_slice_data(mapped, unmapped_only=True)
    if old.of_hour is None or not features.size:
        return None
    date_of_hour = pd.factorize(old.time.normalize())[0]
    days = np.full((date_of_hour.max() + 1, HOURS_PER_DAY), _MISSING)
    days[date_of_hour, old.time.hour] = group_slices(features, len(features))[old.of_hour]
    kinds = np.unique(_complete_days(days), axis=0, return_inverse=True)[1].ravel()
    return pd.factorize(kinds[date_of_hour])[0] if kinds.any() else None


def _complete_days(days: Ints) -> Ints:
    """A date that lacks hours, at an end or for summer time, as the nearest whole one it fits."""
    is_whole, completed = (days != _MISSING).all(axis=1), days.copy()
    for day in np.flatnonzero(~is_whole):
        known = days[day] != _MISSING
        fitting = np.flatnonzero(is_whole & (days[:, known] == days[day, known]).all(axis=1))
        if len(fitting):
            completed[day] = days[fitting[np.abs(fitting - day).argmin()]]
    return completed
