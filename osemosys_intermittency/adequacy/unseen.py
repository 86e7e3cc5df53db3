"""Years that the record does not have, made by varying those that it has.

A plan is fitted to the few bad spells of its record. Other years differ from those in three ways,
and each made-up year does too:

- The calm, the dark and the cold fall on other days. So wind and sun are each moved by whole days.
- Spells last longer or less long. So some days are repeated, and as many left out.
- Weeks and years are better or worse. So each series is scaled by a smooth, random factor.

The longer the record, the more of this it has itself, and the less is added. Series of one kind are
varied alike, which keeps what links the zones. Each hour keeps its time of day and its season.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, sqrt
from statistics import NormalDist

import numpy as np

from ..arrays import Floats, Ints
from ..conversions import HOURS_PER_YEAR
from ..guessing.names import HYDRO, SOLAR, WIND, recognise_resource
from ..model.mapped import Mapped
from ..profiles.record import HOURS_PER_DAY
from ..slicing.days import find_solar_series

DEMAND = "demand"
INFLOW = "the inflow"
"""Stands for the series of every river of `model.hydro`."""
YEARLY_SPREADS = {DEMAND: 0.02, WIND: 0.06, SOLAR: 0.04, HYDRO: 0.1}
"""The standard deviation of a yearly mean, as a share. docs/unseen-weather.md has the sources."""
PRIOR_YEARS = 2
"""Those figures count for as much as this many years of a record's own spread."""
MOST_SHIFT = 21
"""In days, either way."""
REPEATED = 0.1
"""The share of days that are repeated, from a record of one year."""
WEEKLY_SPREAD = 0.5
"""From a record of one year, the factor's spread, against that of the record's own spells."""
SPELL_DAYS, SEASON_DAYS = 2.0, 20.0
"""The standard deviations of the bell curves by which days are averaged to spells and seasons."""


@dataclass(frozen=True, eq=False)
class UnseenYear:
    span: slice
    """The hours of the record that it is made from."""
    kinds: Mapping[str, str]
    """Of each series of a plant. One that is steady has no weather, and so no kind."""
    days: Mapping[str, Ints]
    factors: Mapping[str, Floats]
    """By kind: which day of the span each day is taken from, and what it is multiplied by."""
    levels: Mapping[str, float]
    """By kind: its mean, against that of the span."""

    def vary(self, kind: str | None, hourly: Floats) -> Floats:
        """A series over the span, as it is in this year."""
        if kind is None or kind not in self.days:
            return hourly
        hours, factors = self._by_hour[kind]
        return hourly[hours] * factors

    def vary_plant(self, series: str, availability: Floats) -> Floats:
        """No plant gives more than it ever did."""
        return np.minimum(self.vary(self.kinds.get(series), availability), availability.max())

    @cached_property
    def _by_hour(self) -> dict[str, tuple[Ints, Floats]]:
        count = self.span.stop - self.span.start
        day, hour = np.divmod(np.arange(count), HOURS_PER_DAY)
        return {
            kind: (np.minimum(HOURS_PER_DAY * days[day] + hour, count - 1), self.factors[kind][day])
            for kind, days in self.days.items()
        }


def make_unseen_years(mapped: Mapped, least: int) -> list[UnseenYear]:
    """At least so many years, equally many from each of the record's, and always the same.

    There are none if every series is steady.
    """
    record, random = mapped.record, np.random.default_rng(0)
    kinds, typical = _sort_series(mapped)
    known = max(round(record.years), 1)
    edges = HOURS_PER_DAY * (np.arange(known) * (len(record) // HOURS_PER_DAY) // known)
    spans = [slice(*ends) for ends in pairwise([*edges.tolist(), len(record)])]
    count = known * ceil(least / known) if typical else 0
    days, factors = (
        [dict[str, Ints]() for _ in range(count)],
        [dict[str, Floats]() for _ in range(count)],
    )
    levels = [dict[str, float]() for _ in range(count)]
    for kind, series in typical.items():
        daily = [_average_days(series[span]) for span in spans]
        luck = np.array(
            [NormalDist().inv_cdf((n + 0.5) / count) for n in random.permutation(count)]
        )
        yearly = 1 + _find_yearly_spread(kind, daily) * luck
        spreads = [WEEKLY_SPREAD / sqrt(known) * _find_spell_spread(own) for own in daily]
        for number in range(count):
            own, spread = daily[number % known], spreads[number % known]
            order = np.arange(len(own))
            if kind in (WIND, SOLAR):
                order = _reorder_days(len(own), REPEATED / sqrt(known), random)
            noise = _smooth(random.standard_normal(len(own)), SPELL_DAYS)
            factor = np.exp(spread * noise / (np.sqrt(np.mean(noise**2)) or 1.0))
            levels[number][kind] = level = max(float(yearly[number]), 0.0)
            factor *= level * own.mean() / (np.mean(own[order] * factor) or 1.0)
            days[number][kind], factors[number][kind] = order, factor
    return [
        UnseenYear(spans[n % known], kinds, days[n], factors[n], levels[n]) for n in range(count)
    ]


def _sort_series(mapped: Mapped) -> tuple[dict[str, str], dict[str, Floats]]:
    """The kind of each plant's series, and the sum of each kind's series, each with a mean of 1."""
    record, dark = mapped.record, find_solar_series(mapped.record)
    kinds = {
        name: SOLAR if name in dark else HYDRO if recognise_resource(name) == HYDRO else WIND
        for name in sorted({*mapped.series_of_technology.values()})
        if np.ptp(record[name])
    }
    members = [(kind, record[name]) for name, kind in kinds.items()]
    members += [(DEMAND, record[name]) for name in sorted({*mapped.series_of_fuel.values()})]
    if mapped.pairing:
        kinds[INFLOW] = HYDRO
        members += [(HYDRO, flow) for flow in mapped.pairing.hourly.values()]
    typical: dict[str, Floats] = {}
    for kind, series in (member for member in members if np.ptp(member[1])):
        typical[kind] = typical.get(kind, 0.0) + series / series.mean()
    return kinds, dict(sorted(typical.items()))


def _find_yearly_spread(kind: str, daily: list[Floats]) -> float:
    """What to add to the record's own spread, for a new year and for the error of its mean.

    The years of the record differ from their mean with the variance (1 - 1 / n) s^2, and a new one
    with (1 + 1 / n) s^2.
    """
    means, known = np.array([own.mean() for own in daily]), len(daily)
    squares = PRIOR_YEARS * YEARLY_SPREADS[kind] ** 2 + ((means / means.mean() - 1) ** 2).sum()
    return sqrt(squares / (PRIOR_YEARS + known - 1) * 2 / known)


def _find_spell_spread(daily: Floats) -> Floats:
    """For each day, by what share spells of some days differ from their season."""
    season = _smooth(daily, SEASON_DAYS).clip(min=0.1 * daily.mean() + 1e-300)
    return np.sqrt(_smooth((_smooth(daily, SPELL_DAYS) / season - 1) ** 2, SEASON_DAYS).clip(min=0))


def _reorder_days(count: int, repeated: float, random: np.random.Generator) -> Ints:
    """The days in their order, but moved, and with some twice and some left out."""
    changed = int(repeated * count)
    drift = random.permutation(
        np.repeat([-1, 1, 0], [changed, changed, count - 2 * changed])
    ).cumsum()
    most = round(MOST_SHIFT * min(count * HOURS_PER_DAY / HOURS_PER_YEAR, 1))
    return (
        np.arange(count) + drift - round(drift.mean()) + random.integers(-most, most + 1)
    ) % count


def _average_days(hourly: Floats) -> Floats:
    day = np.arange(len(hourly)) // HOURS_PER_DAY
    return np.bincount(day, hourly) / np.bincount(day)


def _smooth(daily: Floats, days: float) -> Floats:
    """The mean under a bell curve, round the year."""
    weights = np.exp(-2 * (np.pi * days * np.fft.rfftfreq(len(daily))) ** 2)
    return np.fft.irfft(np.fft.rfft(daily) * weights, len(daily))
