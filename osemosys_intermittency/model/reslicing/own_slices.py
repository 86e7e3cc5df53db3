"""Time structures whose slices are groups of a model's own slices."""

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...dataset.dataset import Member
from ...guessing.shapes import STEADY
from ...guessing.slice_layout import LEVELS
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.grouping import group_rows
from ...slicing.structure import TimeStructure, average_by_slice, make_categories
from ..mapped import Mapped
from .slice_data import gather_slice_data

MOST_SLICES = 16
"""The hours carry the detail, and a national model on more slices takes minutes to solve."""


def reduce_slices(mapped: Mapped, most: int = MOST_SLICES) -> TimeStructure:
    """The model's own slices or, if there are more than `most`, the most alike merged.

    Seasons that the data tells apart are not merged, if `most` leaves room for them.
    """
    count = len(mapped.old.names)
    if count <= most:
        return keep_slices(mapped)
    features = gather_slice_data(mapped)
    alike = pd.Series(group_slices(features, count))
    contents = alike.groupby(mapped.old.levels["season"].to_numpy()).transform(
        lambda season: str(sorted(season))
    )
    apart = pd.factorize(contents, sort=True)[0]
    return merge_slices(mapped, group_slices(features, most, apart if apart.max() < most else None))


def group_slices(features: Floats, most: int, apart: Ints | None = None) -> Ints:
    """A group for each slice, from a row of features for each. Groups count from 0.

    Equal rows share a group, and the most alike groups are merged until there are `most`. Slices
    with different labels in `apart` never share one, even if that leaves more.
    """
    return group_rows(features, most, apart, STEADY)


def keep_slices(mapped: Mapped) -> TimeStructure:
    return merge_slices(mapped, np.arange(len(mapped.old.names)))


def merge_slices(mapped: Mapped, group_of_slice: Ints) -> TimeStructure:
    """A slice for each group, as long as the model has it, with stores balanced over the year."""
    groups, weights = pd.factorize(np.asarray(group_of_slice))[0], mapped.weigh_slices(0)
    members = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    slices = _label_groups(mapped.old.levels, members).set_axis(_name_groups(mapped, members))
    day = slices.groupby(["season", "day_type"], observed=True).ngroup().to_numpy()
    shares = np.bincount(groups, weights.year_split)
    hours = HOURS_PER_DAY * shares / np.bincount(day, shares)[day].clip(min=1e-12)
    slices = slices.assign(period_type=day, hours=hours, year_split=shares)
    means = {
        name: merge_levels(weights.average(mapped.record[name]), groups, weights.year_split)
        for name in mapped.record.table
    }
    values, of_hour = pd.DataFrame(means, index=slices.index), groups[weights.of_hour]
    return TimeStructure("own", slices, values, "year", slice_of_hour=of_hour, own_groups=groups)


def merge_levels(by_slice: Floats, groups: Ints, year_split: Floats) -> Floats:
    """The mean of a level, such as a capacity factor, in each group of slices."""
    if groups[-1] == len(groups) - 1:
        return by_slice
    weights, first = year_split.clip(min=1e-12), by_slice[np.unique(groups, return_index=True)[1]]
    return first + np.bincount(groups, weights * (by_slice - first[groups])) / np.bincount(
        groups, weights
    )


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
