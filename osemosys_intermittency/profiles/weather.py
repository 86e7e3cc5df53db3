"""A stochastic model of hourly series, fitted to any record.

    value = mean(season, hour) x week(weekday, hour) + spread(season, hour) x anomaly

An anomaly has the record's distribution for its month. It is driven by Gaussian scores, which
carry the persistence and the correlation between series.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..conversions import DAYS_PER_WEEK, MONTHS_PER_YEAR
from ..errors import InputError
from ..study.sources import MAX_YEARS
from .messages import format_count
from .record import HOURS_PER_DAY, Record
from .scores import Dependence, draw_scores, fit_dependence
from .series import bridge_gaps

FIRST_YEAR = 2001
"""The label of the first generated year. It says nothing about the real year."""
FEWEST_DAYS = 28
"""Four weeks, so that each weekday is seen several times."""
MOST_SERIES = 50

SCORES = np.linspace(-3.5, 3.5, 21)
"""The Gaussian scores at which the distribution of anomalies is tabulated."""

_FINE_SCORES = np.linspace(-5, 5, 401)
_FINE_SHARES = np.array([NormalDist().cdf(score) for score in _FINE_SCORES])


@dataclass(frozen=True)
class SeriesModel:
    """The statistics of one generated series.

    `mean` and `spread` are by mid-month and hour, `week` by weekday and hour, `anomalies` by month
    and score. Values stay between `lowest` and, if there is one, `highest`.
    """

    mean: Floats
    spread: Floats
    week: Floats
    anomalies: Floats
    lowest: float
    highest: float | None


@dataclass(frozen=True)
class WeatherModel:
    """All that is needed to generate weather. `origin` names the data that it was fitted to."""

    origin: str
    series: dict[str, SeriesModel]
    dependence: Dependence


@dataclass(frozen=True)
class _Calendar:
    """The day, hour, month and weekday of each hour, and each day's weights on the mid-months."""

    day: Ints
    hour: Ints
    month: Ints
    weekday: Ints
    weights: Floats

    @classmethod
    def of(cls, time: pd.DatetimeIndex) -> "_Calendar":
        day, dates = pd.factorize(time.normalize())
        share = ((dates.dayofyear - 0.5) / (365 + dates.is_leap_year)).to_numpy()
        apart = (share * MONTHS_PER_YEAR)[:, None] - np.arange(MONTHS_PER_YEAR) - 0.5
        apart = (apart + MONTHS_PER_YEAR / 2) % MONTHS_PER_YEAR - MONTHS_PER_YEAR / 2
        weights = (1 - np.abs(apart)).clip(0)
        month, weekday = dates.month.to_numpy() - 1, dates.weekday.to_numpy()
        return cls(day, time.hour.to_numpy(), month[day], weekday[day], weights)

    def seasonal(self, by_month: Floats) -> Floats:
        return (self.weights @ by_month)[self.day, self.hour]

    def weekly(self, by_weekday: Floats) -> Floats:
        return by_weekday[self.weekday, self.hour]


def fit_weather(record: Record, name: str) -> WeatherModel:
    """Fit the model to every series of some weather data. `name` says what data it is."""
    columns = record.table.columns
    if len(record) < FEWEST_DAYS * HOURS_PER_DAY or len(columns) > MOST_SERIES:
        raise InputError(
            f"{name}: weather is fitted to at least {FEWEST_DAYS} days of at most {MOST_SERIES} "
            f"series, and this is {format_count(len(record), 'hour')} of {len(columns)} series."
        )
    calendar = _Calendar.of(record.time)
    fitted = {series: _fit_series(record[series], calendar) for series in columns}
    scores = np.array([scores for _, scores in fitted.values()])
    dependence = fit_dependence(scores, calendar.month)
    origin = f"{name}, {record.time[0]:%Y-%m-%d} to {record.time[-1]:%Y-%m-%d}"
    if unseen := MONTHS_PER_YEAR - len(np.unique(calendar.month)):
        origin += f", which lacks {format_count(unseen, 'month')} of the year and so their seasons"
    return WeatherModel(origin, {s: model for s, (model, _) in fitted.items()}, dependence)


def generate_weather(model: WeatherModel, years: int, seed: int) -> Record:
    """Generate whole calendar years, labelled from 2001. The same seed gives the same weather."""
    if not 1 <= years <= MAX_YEARS or seed < 0:
        raise InputError(
            f"Weather is generated for 1 to {MAX_YEARS} years from a seed of 0 or more, and "
            f"{years:,} years from seed {seed} were asked for."
        )
    ends = (np.datetime64(str(FIRST_YEAR + year), "h") for year in (0, years))
    time = pd.DatetimeIndex(np.arange(*ends).astype("datetime64[us]"), name="time")
    calendar = _Calendar.of(time)
    scores = draw_scores(model.dependence, calendar.month, seed)
    table = {
        name: _generate_values(series, score, calendar)
        for (name, series), score in zip(model.series.items(), scores, strict=True)
    }
    note = (
        f"The weather is generated, not observed: {format_count(years, 'year')} labelled from "
        f"{FIRST_YEAR}, seed {seed}, from a model fitted to {model.origin}."
    )
    return Record(pd.DataFrame(table, time), (note,), generated=True)


def _fit_series(values: Floats, calendar: _Calendar) -> tuple[SeriesModel, Floats]:
    lowest = float(values.min())
    mean = _fit_by_month_and_hour(values, calendar).clip(min(lowest, 0))
    expected = calendar.seasonal(mean)
    week = _fit_week(values, expected, calendar)
    residual = values - expected * calendar.weekly(week)
    spread = np.sqrt(_average_around_months(residual**2, calendar))
    spread[spread < 1e-9 * np.abs(values).max()] = 0
    scale = calendar.seasonal(spread)
    telling = scale > 0.1 * scale.mean()  # Night says nothing about the clouds.
    anomalies, scores = _fit_anomalies(residual / np.where(telling, scale, np.nan), calendar)
    highest = float(values.max()) if values.max() <= 1 else None
    return SeriesModel(mean, spread, week, anomalies, lowest, highest), scores


def _fit_by_month_and_hour(values: Floats, calendar: _Calendar) -> Floats:
    """For each hour, the least-squares line through the mid-months.

    A slight pull between neighbours gives a value to months that the record lacks.
    """
    slope = np.eye(MONTHS_PER_YEAR) - np.roll(np.eye(MONTHS_PER_YEAR), 1, axis=1)
    table = np.empty((MONTHS_PER_YEAR, HOURS_PER_DAY))
    for hour in range(HOURS_PER_DAY):
        at = calendar.hour == hour
        weights = calendar.weights[calendar.day[at]]
        normal = weights.T @ weights + 0.1 * slope.T @ slope
        table[:, hour] = np.linalg.solve(normal, weights.T @ values[at])
    return np.where(_average_around_months(np.abs(values), calendar) > 0, table, 0)


def _average_around_months(values: Floats, calendar: _Calendar) -> Floats:
    """For each hour, the mean around each mid-month, or overall for a month that is lacking."""
    by_day = np.zeros((2, len(calendar.weights), HOURS_PER_DAY))
    by_day[0, calendar.day, calendar.hour], by_day[1, calendar.day, calendar.hour] = values, 1
    total, weight = calendar.weights.T @ by_day
    overall = total.sum(axis=0) / weight.sum(axis=0)
    return np.where(weight > 1, total / np.maximum(weight, 1), overall)


def _fit_week(values: Floats, expected: Floats, calendar: _Calendar) -> Floats:
    """The ratio to the seasonal mean by weekday and hour, if weekdays differ beyond chance."""
    daily = pd.Series(np.bincount(calendar.day, values - expected) / np.bincount(calendar.day))
    weekday_of_day = pd.Series(calendar.weekday).groupby(calendar.day).first()
    by_weekday = daily.groupby(weekday_of_day).transform("mean")
    between = by_weekday.var() * len(daily) / (DAYS_PER_WEEK - 1)
    if between <= 5 * (daily - by_weekday).var() or values.min() <= 0:  # An F test, at about 1e-4.
        return np.ones((DAYS_PER_WEEK, HOURS_PER_DAY))
    slot = calendar.weekday * HOURS_PER_DAY + calendar.hour
    actual, usual = (
        np.bincount(slot, v, DAYS_PER_WEEK * HOURS_PER_DAY) for v in (values, expected)
    )
    ratios = np.divide(actual, usual, out=np.ones_like(usual), where=usual > 0)
    return ratios.reshape(DAYS_PER_WEEK, -1)


def _fit_anomalies(anomaly: Floats, calendar: _Calendar) -> tuple[Floats, Floats]:
    """The anomalies at `SCORES` in each month, and the score of each hour. NaN is bridged."""
    if np.isnan(anomaly).all():
        return np.zeros((MONTHS_PER_YEAR, len(SCORES))), np.zeros(len(anomaly))
    shares = np.interp(SCORES, _FINE_SCORES, _FINE_SHARES)
    density = np.gradient(_FINE_SHARES)
    table, scores = np.empty((MONTHS_PER_YEAR, len(SCORES))), np.full(len(anomaly), np.nan)
    for number in range(MONTHS_PER_YEAR):
        at = (calendar.month == number) & ~np.isnan(anomaly)
        ranks = (pd.Series(anomaly[at]).rank().to_numpy() - 0.5) / max(at.sum(), 1)
        scores[at] = np.interp(ranks, _FINE_SHARES, _FINE_SCORES)
        quantiles = np.nanquantile(anomaly[at] if at.any() else anomaly, shares)
        table[number] = quantiles - np.interp(_FINE_SCORES, SCORES, quantiles) @ density
    scores = bridge_gaps(scores)
    return table, (scores - scores.mean()) / (scores.std() or 1)


def _generate_values(model: SeriesModel, scores: Floats, calendar: _Calendar) -> Floats:
    anomaly = np.empty(len(scores))
    for number, quantiles in enumerate(model.anomalies):
        at = calendar.month == number
        anomaly[at] = np.interp(scores[at], SCORES, quantiles)
    expected = calendar.seasonal(model.mean) * calendar.weekly(model.week)
    values = expected + calendar.seasonal(model.spread) * anomaly
    # Rounding hides the last digits, which differ between numerical libraries.
    return values.round(6 if model.highest else 3).clip(model.lowest, model.highest) + 0.0
