"""Which typical day stands for each day of the week in each month."""

from calendar import day_abbr, month_abbr
from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...conversions import DAYS_PER_WEEK, MONTHS_PER_YEAR
from ...errors import InputError, listing
from ..messages import name_setting
from .labels import HOLIDAY, WEEKEND, WORKING, Label

_WEEKDAYS = {WORKING: (0, 1, 2, 3, 4), WEEKEND: (5, 6), HOLIDAY: (5, 6)}
_WEDNESDAY = 2
_HALF_A_YEAR = MONTHS_PER_YEAR // 2


def list_months(label: Label, latitude: float | None) -> Ints:
    """The months of a typical day, counted from 0."""
    months = np.array(label.months or range(1, MONTHS_PER_YEAR + 1)) - 1
    return (months + _HALF_A_YEAR * (label.is_northern and (latitude or 0) < 0)) % MONTHS_PER_YEAR


def assign_days(
    labels: Sequence[Label], latitude: float | None, file: str
) -> tuple[Ints, list[str]]:
    """The place in `labels` of the day for each month and weekday, and notes on what was assumed.

    A day that stands for fewer days comes before one that stands for more, and holidays come last.
    """
    chosen = np.full((MONTHS_PER_YEAR, DAYS_PER_WEEK), -1)
    ranks = np.full(chosen.shape, np.inf)
    for place, label in enumerate(labels):
        weekdays = label.weekdays or _WEEKDAYS.get(label.kind) or range(DAYS_PER_WEEK)
        own = np.zeros(chosen.shape, bool)
        own[np.ix_(list_months(label, latitude), np.array(weekdays))] = True
        rank = own.sum() + own.size * (label.kind == HOLIDAY and not label.weekdays)
        if (clash := own & (ranks == rank)).any():
            raise InputError(
                f"{file}: '{labels[chosen[clash][0]].text}' and '{label.text}' both stand for days "
                f"in {month_abbr[clash.any(axis=1).argmax() + 1]}. Give each month or day to one."
            )
        chosen[own & (rank < ranks)], ranks[own] = place, np.minimum(ranks[own], rank)

    notes = []
    if unused := [label.text for place, label in enumerate(labels) if place not in chosen]:
        notes.append(f"{file}: no day of the calendar is left for {listing(unused)}.")
    given = np.flatnonzero(chosen.max(axis=1) >= 0)
    if (open_days := chosen[given] < 0).any():
        usual = np.where(chosen[:, _WEDNESDAY] < 0, chosen.max(axis=1), chosen[:, _WEDNESDAY])
        chosen = np.where(chosen < 0, usual[:, None], chosen)
        days = listing(day_abbr[day] for day in np.flatnonzero(open_days.any(axis=0)).tolist())
        notes.append(f"Warning: {file} lacks a day for {days}, so that of midweek is used.")
    if len(given) < MONTHS_PER_YEAR:
        months = np.arange(MONTHS_PER_YEAR)
        lacking = listing(month_abbr[month + 1] for month in np.setdiff1d(months, given))
        if len(given) > _HALF_A_YEAR:
            raise InputError(f"{file}: there is no typical day for {lacking}. Add one.")
        apart = (months[:, None] - given + _HALF_A_YEAR) % MONTHS_PER_YEAR - _HALF_A_YEAR
        chosen = chosen[given[np.abs(apart - 0.1).argmin(axis=1)]]
        notes.append(f"Warning: {file} has no day for {lacking}, so the nearest month's is used.")
    if latitude is None and any(label.is_northern for label in labels):
        notes.append(
            f"Warning: the seasons of {file} are taken as northern, with winter in January. If "
            f"they are not, set {name_setting('latitude')}, or name them as in 'Winter (Jun-Aug)'."
        )
    elif latitude is not None and any(label.is_northern for label in labels):
        notes.append(f"{file}: winter is in {'July' if latitude < 0 else 'January'}, by latitude.")
    return chosen, notes
