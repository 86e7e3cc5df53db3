"""Time structures whose slices are groups of a model's own slices."""

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...dataset.dataset import Member
from ...guessing.shapes import STEADY
from ...guessing.slice_layout import LEVELS, find_slice_layout
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.grouping import average_by_group, group_rows
from ...slicing.structure import TimeStructure, average_by_slice, make_categories
from ..mapped import Mapped
from .slice_data import gather_slice_data

MOST_SLICES = 16
"""The hours carry the detail, and a national model on more slices takes minutes to solve."""


def reduce_slices(mapped: Mapped, most: int = 16, apart: Ints | None = None) -> TimeStructure:
    """The model's own slices or, if there are more than `most`, the most alike merged.

    Slices with different labels in `apart` are not merged. Nor are seasons that the data tells
    apart, if `most` leaves room for them. Slices whose hours are unknown all become one.
    """
    count = len(mapped.old.names)
    if mapped.old.of_hour is None:
        return merge_slices(mapped, np.zeros(count, np.int64))
    if count <= most:
        return merge_slices(mapped, np.arange(count))
    features = gather_slice_data(mapped)
    alike = pd.Series(group_slices(features, count))
    contents = alike.groupby(_get_levels(mapped)["season"].to_numpy()).transform(
        lambda season: str(sorted(season))
    )
    labels = pd.DataFrame({"season": contents, "given": 0 if apart is None else apart})
    both = labels.groupby(["season", "given"]).ngroup().to_numpy()
    return merge_slices(mapped, group_slices(features, most, both if both.max() < most else apart))


def group_slices(features: Floats, most: int, apart: Ints | None = None) -> Ints:
    """A group for each slice, from a row of features for each. Groups count from 0.

    Equal rows share a group, and the most alike groups are merged until there are `most`. Slices
    with different labels in `apart` never share one, even if that leaves more.
    """
    return group_rows(features, most, apart, STEADY)


def merge_slices(mapped: Mapped, group_of_slice: Ints) -> TimeStructure:
    """A slice for each group that has hours in the weather, with stores balanced over the year."""
    record = mapped.record
    group_of_slice = pd.factorize(np.asarray(group_of_slice))[0]
    if group_of_slice.any():
        group_of_hour = group_of_slice[mapped.old.require_map("What the model does")]
    else:
        group_of_hour = np.zeros(len(record), np.int64)
    used, slice_of_hour, hours = np.unique(group_of_hour, return_inverse=True, return_counts=True)
    members = [np.flatnonzero(group_of_slice == group) for group in used]
    slices = _label_groups(_get_levels(mapped), members).set_axis(_name_groups(mapped, members))
    day = slices.groupby(["season", "day_type"], observed=True).ngroup().to_numpy()
    slices = slices.assign(
        period_type=day,
        hours=HOURS_PER_DAY * hours / np.bincount(day, hours)[day],
        year_split=hours / len(record),
    )
    means = {
        name: average_by_group(record[name], slice_of_hour, len(used)) for name in record.table
    }
    values = pd.DataFrame(means, index=slices.index)
    return TimeStructure("own", slices, values, "year", slice_of_hour=slice_of_hour)


def _get_levels(mapped: Mapped) -> pd.DataFrame:
    """Each own slice's season, day type and bracket. Failing those, its months are its season."""
    if found := find_slice_layout(mapped.grid):
        return found[0]
    table = mapped.old.table()
    season = 0 if table.empty else pd.factorize(table["months"])[0]
    layout = pd.DataFrame({"season": season, "day_type": 0}, index=mapped.old.names)
    return layout.assign(bracket=layout.groupby("season").cumcount())


def _label_groups(layout: pd.DataFrame, members: list[Ints]) -> pd.DataFrame:
    """The season, day type and bracket of each group.

    A group takes its first member's season, day type and bracket, which no other can have.
    """
    columns = {}
    for level in LEVELS:
        codes = layout[level].to_numpy()[[own[0] for own in members]]
        columns[level] = make_categories(codes, [str(code + 1) for code in range(codes.max() + 1)])
    return pd.DataFrame(columns)


def _name_groups(mapped: Mapped, members: list[Ints]) -> list[Member]:
    """A name for each group.

    A slice that is alone keeps its name. S101 with five others is S101_and_5.
    """
    own = mapped.dataset.sets["TIMESLICE"]
    if all(len(group) == 1 for group in members):
        return [own[group[0]] for group in members]
    names: list[Member] = []
    for first, *others in members:
        name = f"{own[first]}_and_{len(others)}" if others else str(own[first])
        while others and name in own:
            name += "_"
        names.append(name)
    return names


def make_single_slice(record: Record) -> TimeStructure:
    """One slice, which holds the means of all hours."""
    labels = {level: make_categories(np.zeros(1, np.int64), ["1"]) for level in LEVELS}
    sizes = {"period_type": 0, "hours": float(HOURS_PER_DAY), "year_split": 1.0}
    slices, of_hour = pd.DataFrame(labels | sizes, ["year"]), np.zeros(len(record), np.int64)
    means = average_by_slice(record, of_hour, slices.index)
    return TimeStructure("own", slices, means, "year", slice_of_hour=of_hour)
