"""Which hours each of a model's own slices stands for: stated by the study, or inferred."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...arrays import Bools, Floats, Ints
from ...dataset.grid import DataGrid
from ...errors import InputError, listing
from ...guessing.shapes import is_steady
from ...guessing.slice_layout import find_slice_layout
from ...profiles.record import HOURS_PER_DAY, Record
from ...slicing.days import DAYTIME_HOURS, find_daybreak, find_solar_series
from ...slicing.grouping import average_by_group
from ...slicing.seasons import MONTH_NAMES, name_months
from ...study.model import SliceHours

CLEARLY_BETTER = 0.5
"""Another start of the year or the day is believed if it fits with this share of the error."""
WHOLE_MONTH = 0.1 / 12
"""A season that ends within this share of the year from a month's end is taken to end there."""
STATED = "the study"

Clues = list[tuple[Floats, Floats]]
"""Pairs of a mapped quantity in the model's slices and its series in the weather."""


@dataclass(frozen=True)
class OldSlices:
    """The model's own slices, and the slice in which each hour lies."""

    names: tuple[str, ...]
    of_hour: Ints | None
    """None if the data does not tell."""
    source: str
    time: pd.DatetimeIndex
    """The weather's hours on the clock that the user's files keep."""
    layout: pd.DataFrame | None = None
    """Each slice's season, day type and bracket, if the data has them."""
    doubt: str = ""
    """What is uncertain about the months of the seasons."""

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Each slice's season, day type and bracket. Failing those, its months are its season."""
        if self.layout is not None:
            return self.layout
        season = 0 if self.of_hour is None else pd.factorize(self.table()["months"])[0]
        layout = pd.DataFrame({"season": season, "day_type": 0}, index=self.names)
        return layout.assign(bracket=layout.groupby("season").cumcount())

    @cached_property
    def day_starts(self) -> Bools:
        """Marks the hour in which each day's first bracket begins or, with none, midnight."""
        if self.of_hour is not None:
            is_first = (self.levels["bracket"] == self.levels["bracket"].min()).to_numpy()[
                self.of_hour
            ]
            if not is_first.all():
                return is_first & ~np.roll(is_first, 1)
        return np.asarray(self.time.hour == 0)

    def require_map(self, needed_for: str) -> Ints:
        """The slice of each hour. If that is unknown, the error says what it was `needed_for`."""
        if self.of_hour is None:
            raise InputError(
                f"{needed_for} differs between the model's slices ({listing(self.names)}), and the "
                "data does not say which hours they are. State them in the study, as in "
                f"`model.slices: {{{self.names[0]}: {{months: [12, 1, 2], hours: [6, 18]}}}}`."
            )
        return self.of_hour

    def find_lacking(self) -> Bools:
        """Marks the slices that have no hour, and would have if the record were longer.

        A type of day that is too rare for a day of its own gets none from any number of weeks.
        """
        if self.of_hour is None:
            return np.zeros(len(self.names), bool)
        is_empty = np.bincount(self.of_hour, minlength=len(self.names)) == 0
        if self.layout is None or self.source == STATED:
            return is_empty
        season = self.layout["season"].to_numpy()
        of_week = pd.Series(HOURS_PER_DAY * self.time.weekday + self.time.hour)
        seen = of_week.groupby(season[self.of_hour]).nunique()
        return is_empty & ~np.isin(season, seen.index[seen == 7 * HOURS_PER_DAY])

    def table(self) -> pd.DataFrame:
        """The map as people read it, on the clock of the profiles."""
        rows = []
        for number, name in enumerate(self.names if self.of_hour is not None else ()):
            own = self.time[self.of_hour == number]
            months = _write_spans(own.month - 1, 12, lambda a, b: name_months(a, b - 1))
            hours = _write_spans(own.hour, HOURS_PER_DAY, lambda a, b: f"{a:02}:00 to {b:02}:00")
            rows.append((name, months, hours, len(own) / len(self.time)))
        return pd.DataFrame(rows, columns=["slice", "months", "hours", "share_of_record"])


def map_old_slices(
    grid: DataGrid, record: Record, stated: Mapping[str, SliceHours], clues: Clues
) -> OldSlices:
    """Map the hours to the slices, as the study states it or as the data suggests."""
    names = tuple(map(str, grid.dataset.sets["TIMESLICE"]))
    record = replace(record, table=record.table.set_axis(record.local_time), clock=None)
    layout, source = find_slice_layout(grid) or (None, "")
    if stated:
        of_hour = _read_stated(names, stated, record.time)
        return OldSlices(names, of_hour, STATED, record.time, layout)
    if layout is None:
        return OldSlices(names, None, "", record.time)
    shared_out = layout.assign(share=grid.dense("YearSplit")[:, 0])
    season, doubt = _place_seasons(shared_out, record, clues)
    of_hour = _place_days(shared_out, season, record, clues)
    return OldSlices(names, of_hour, source, record.time, layout, doubt)


def _read_stated(
    names: tuple[str, ...], stated: Mapping[str, SliceHours], time: pd.DatetimeIndex
) -> Ints:
    if set(stated) != set(names):
        raise InputError(
            f"model.slices has {listing(stated)}, and should have each of the model's slices: "
            f"{listing(names, most=30)}."
        )
    owns = []
    for given in map(stated.__getitem__, names):
        start, end = given.hours
        in_day = (time.hour - start) % HOURS_PER_DAY < (
            (end - start) % HOURS_PER_DAY or HOURS_PER_DAY
        )
        owns.append(
            time.month.isin(given.months) & (time.weekday + 1).isin(given.weekdays) & in_day
        )
    if len(wrong := np.flatnonzero(np.sum(owns, axis=0) != 1)):
        owners = [name for name, own in zip(names, owns, strict=True) if own[wrong[0]]]
        raise InputError(
            f"model.slices puts {time[wrong[0]]:%Y-%m-%d %H:%M} in "
            f"{listing(owners) or 'no slice'}. Each hour should be in exactly one."
        )
    return np.argmax(owns, axis=0)


def _place_seasons(layout: pd.DataFrame, record: Record, clues: Clues) -> tuple[Ints, str]:
    """The season of each hour, and any doubt about it.

    Seasons that are named go by their names. Others follow one another from January if their
    lengths then fit whole months, and otherwise from the month that suits the model's own shapes.
    """
    time, shares = record.time, layout.groupby("season")["share"].sum()
    in_year = ((time.month - 1 + (time.day - 0.5) / time.days_in_month) / 12).to_numpy()
    if (named := _read_season_names(layout, record, in_year)) is not None:
        return (
            named,
            "The months of the seasons go by their initials, W for winter and S for summer.",
        )
    starts = [_divide(layout, "season", (in_year - month / 12) % 1, 12) for month in range(12)]
    best = _choose_best_fit(starts, layout, "season", clues)
    month = MONTH_NAMES[next(number for number, one in enumerate(starts) if one is best)]
    ends = 12 * shares.cumsum() / shares.sum()
    if (ends - ends.round()).abs().max() > 12 * WHOLE_MONTH:
        return best, f"The seasons fit no whole months, and are taken to begin in {month}."
    doubt = f"The seasons are placed from January, though the model's shapes suggest {month}."
    return starts[0], doubt * (best is not starts[0])


def _place_days(layout: pd.DataFrame, season: Ints, record: Record, clues: Clues) -> Ints:
    """The likeliest slice of each hour.

    Brackets follow one another from midnight, unless names or the model's own shapes say otherwise.
    Day types share out each week.
    """
    time = record.time
    hour, noon = time.hour.to_numpy(), find_daybreak(record) + DAYTIME_HOURS // 2
    first, usual = layout[layout["bracket"] == layout["bracket"].min()], noon - 12
    if re.search(r"(?i)(d|day|n|night)$", first.index[0]):
        centre = noon if re.search(r"(?i)(d|day)$", first.index[0]) else noon - 12
        usual = centre - round(first["share"].sum() * HOURS_PER_DAY / 2)

    # Each hour of a season's week is placed once, however many years the weather has.
    weekday = time.weekday.to_numpy()
    of_week = (season * 7 + weekday) * HOURS_PER_DAY + hour
    _, alike, inverse = np.unique(of_week, return_index=True, return_inverse=True)

    starts_of_day = usual + np.arange(HOURS_PER_DAY if clues else 1)[:, None]
    in_day = ((hour[alike] - starts_of_day) % HOURS_PER_DAY + 0.5) / HOURS_PER_DAY
    slices = _place(layout, season[alike], (weekday[alike] + 0.5) / 7, in_day)[:, inverse]
    brackets = [layout["bracket"].to_numpy()[own] for own in slices]
    best = _choose_best_fit(brackets, layout, "bracket", clues)
    return next(own for own, bracket in zip(slices, brackets, strict=True) if bracket is best)


def _read_season_names(layout: pd.DataFrame, record: Record, in_year: Floats) -> Ints | None:
    """Winter and summer, with an intermediate season on either side, where names begin so."""
    initials = layout.index.str[0].str.upper()
    by_initial = layout["season"].groupby(initials).unique()
    if set(initials) not in ({"W", "S"}, {"W", "I", "S"}) or any(by_initial.map(len) > 1):
        return None
    from_midwinter = 2 * np.abs((in_year - 0.5 / 12 + 0.5) % 1 - 0.5)
    sun = [record[name] for name in find_solar_series(record)]
    if sun and record.years > 0.9 and np.cov(from_midwinter, sum(sun))[0, 1] < 0:
        from_midwinter = 1 - from_midwinter  # The southern hemisphere.
    order = layout.assign(rank=initials.map("WIS".index))
    season_of_rank = order.groupby("rank")["season"].first().reindex(range(3), fill_value=0)
    return season_of_rank.to_numpy()[_divide(order, "rank", from_midwinter)]


def _divide(layout: pd.DataFrame, level: str, position: Floats, snap: int = 1) -> Ints:
    """The member of a level that each position from 0 to 1 falls in, by their shares."""
    shares = layout.groupby(level)["share"].sum()
    edges = (shares.cumsum() / shares.sum()).to_numpy()[:-1]
    near = np.round(edges * snap) / snap
    edges = np.where(np.abs(edges - near) < WHOLE_MONTH, near, edges)
    return shares.index.to_numpy()[np.searchsorted(edges, position)]


def _place(layout: pd.DataFrame, season: Ints, in_week: Floats, in_day: Floats) -> Ints:
    """The slice of each hour. `in_day`, and so the result, has a row for each start of the day."""
    of_hour, numbered = np.zeros(in_day.shape, np.int64), layout.assign(number=range(len(layout)))
    for code, in_season in numbered.groupby("season"):
        hours = np.flatnonzero(season == code)
        day_type = _divide(in_season, "day_type", in_week[hours])
        for kind, day in in_season.groupby("day_type"):
            own = hours[day_type == kind]
            number = day.set_index("bracket")["number"]
            brackets = _divide(day, "bracket", in_day[:, own].ravel())
            of_hour[:, own] = number.loc[brackets].to_numpy().reshape(len(in_day), -1)
    return of_hour


def _choose_best_fit(
    candidates: Iterable[Ints], layout: pd.DataFrame, level: str, clues: Clues
) -> Ints:
    """The first candidate, unless another is clearly closer to the model's own shapes."""
    codes, share = layout[level].to_numpy(), layout["share"].to_numpy()
    size = codes.max() + 1
    weight = np.bincount(codes, share, size)

    def error(of_hour: Ints) -> float:
        total = 0.0
        for by_slice, series in clues:
            model = np.bincount(codes, by_slice * share, size) / np.where(weight, weight, np.nan)
            if not is_steady(model[weight > 0]):
                seen = average_by_group(series, of_hour, size) / (series.mean() or 1.0)
                total += np.nansum(weight * (model / (by_slice @ share) - seen) ** 2)
        return total

    usual, *others = candidates
    best = min(others, key=error, default=usual)
    return best if error(best) < CLEARLY_BETTER * error(usual) else usual


def _write_spans(values: pd.Index, size: int, written: Callable[[int, int], str]) -> str:
    """Runs of neighbours in a cycle, such as the months of a season."""
    present = np.isin(np.arange(size), values)
    if present.all():
        return "all"
    starts = np.flatnonzero(present & ~np.roll(present, 1)).tolist()
    ends = [start + int(np.argmin(np.roll(present, -start))) for start in starts]
    return ", ".join(written(a, (b - 1) % size + 1) for a, b in zip(starts, ends, strict=True))
