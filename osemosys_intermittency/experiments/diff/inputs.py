"""What differs between the inputs of runs: the keys of their studies, and their data."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...dataset.dataset import Dataset, Parameter, column_names
from ...errors import listing
from ...model.reslicing.slice_data import TIME_DATA
from .runs import FinishedRun

NOT_GIVEN = "not given"
SAME_WITHIN = 1e-9
_OF_SLICES = {"TIMESLICE", "SEASON", "DAYTYPE", "DAILYTIMEBRACKET", *TIME_DATA}
_AFTER_THE_PLAN = ("what_if.", "report.")
"""These keys change no figure that is compared, so they come last."""
MOST_NAMED = 4


def compare_studies(runs: Sequence[FinishedRun]) -> pd.DataFrame:
    """A row for each key that differs, and a column for each run that has a record of its study."""
    table = pd.DataFrame({run.name: run.record.study for run in runs if run.record}, dtype=object)
    table = table.loc[sorted(table.index, key=lambda key: key.startswith(_AFTER_THE_PLAN))]
    return table[table.nunique(axis=1, dropna=False) > 1].fillna(NOT_GIVEN).rename_axis("key")


def compare_data(runs: Sequence[FinishedRun]) -> pd.DataFrame:
    """A row for each set and parameter in which a run differs from the first."""
    first, *others = runs
    rows = [(run.name, *change) for run in others for change in _list_changes(first, run)]
    return pd.DataFrame(rows, columns=["run", "name", "where", "change"])


def _list_changes(first: FinishedRun, run: FinishedRun) -> Iterator[tuple[str, str, str]]:
    """A folder has its data as it was sliced, so only the checksums speak of the rest."""
    if all(one.is_system and one.record for one in (first, run)):
        return  # Its study has all there is to a system.
    before, after = first.data, run.data
    given: set[str] | None = None
    if first.record and run.record:
        old, new = first.record.data, run.record.data
        given = {name for name in old.keys() & new.keys() if old[name] != new[name]}
        given |= {name for name in old.keys() ^ new.keys() if " " in {**old, **new}[name]}
    found = set()
    if before and after:
        yield from _compare_sets(before, after)
        for name in sorted(before.parameters.keys() & after.parameters.keys() - _OF_SLICES):
            for change in _compare(name, before, after) if given is None or name in given else ():
                found.add(name)
                yield name, *change
        if before.sets["TECHNOLOGY"] != after.sets["TECHNOLOGY"] or first.years != run.years:
            return  # The rows of what only one of them has would show in every checksum.
    yield from ((name, "", "other values") for name in sorted((given or set()) - found))


def _compare_sets(before: Dataset, after: Dataset) -> Iterator[tuple[str, str, str]]:
    for name in sorted((before.sets.keys() | after.sets.keys()) - _OF_SLICES):
        old, new = before.sets.get(name, ()), after.sets.get(name, ())
        for own, other, word in ((new, old, "added"), (old, new, "removed")):
            if members := [member for member in own if member not in other]:
                yield name, listing(members, MOST_NAMED), word
    if (sizes := [len(data.sets["TIMESLICE"]) for data in (before, after)])[0] != sizes[1]:
        yield "TIMESLICE", "", f"{sizes[1]} slices, against {sizes[0]}"


def _compare(name: str, before: Dataset, after: Dataset) -> Iterator[tuple[str, str]]:
    """Where a parameter differs and how, among the members that both runs have."""
    old, new = before.parameters[name], after.parameters[name]
    slices = _OF_SLICES.intersection(old.indices)
    if old.indices != new.indices or any(before.sets.get(s) != after.sets.get(s) for s in slices):
        return
    if not old.indices or (old.default == new.default and old.rows.equals(new.rows)):
        return
    columns = column_names(old.indices)
    places, size = pd.concat([old.rows[columns], new.rows[columns]]).drop_duplicates(), 1
    for column, index in zip(columns, old.indices, strict=True):
        shared = {*before.sets.get(index, ())} & {*after.sets.get(index, ())}
        places, size = places[places[column].isin(shared)], size * len(shared)
    was, now = old.at(places), new.at(places)
    if (is_changed := _differ(old, new, was, now)).any():
        where = [
            _name_members(column, places.loc[is_changed, column].unique().tolist())
            for column, index in zip(columns, old.indices, strict=True)
            if len(before.sets[index]) > 1 and index not in slices
        ]
        yield "; ".join(where), _describe(was[is_changed], now[is_changed])
    if len(places) < size and old.default != new.default and None not in (old.default, new.default):
        yield "wherever no value is given", f"{_write(new.default)}, against {_write(old.default)}"


def _differ(old: Parameter, new: Parameter, was: np.ndarray, now: np.ndarray) -> np.ndarray:
    if old.has_text or new.has_text:
        return was != now
    return ~np.isclose(was, now, SAME_WITHIN, 0, equal_nan=True)


def _name_members(column: str, members: list[int | str]) -> str:
    if column == "MODE_OF_OPERATION":
        return f"mode {listing(members, MOST_NAMED)}"
    if column == "YEAR" and len(members) > 2:
        years = sorted(map(int, members))
        some = f"{len(years)} years of " * (len(years) <= years[-1] - years[0])
        return f"{some}{years[0]} to {years[-1]}"
    return listing(members, MOST_NAMED)


def _describe(was: np.ndarray, now: np.ndarray) -> str:
    if len({*was}) == len({*now}) == 1:
        return f"{_write(now[0])}, against {_write(was[0])}"
    if was.dtype != float or now.dtype != float or not ((was > 0) & (now >= 0)).all():
        return f"{len(was):,} other values"
    least, most = (f"{ratio:.6g}" for ratio in ((now / was).min(), (now / was).max()))
    return f"times {least}" if least == most else f"times {least} to {most}"


def _write(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
