"""Residual load duration curves over a grid of wind and solar shares, with or without storage.

Power is in units of mean demand, and energy in shares of demand. A source's share is what it
could give, before curtailment.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import log
from typing import Any

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError
from ...slicing.duration_curves import STEPS_PER_MONTH, cut_duration_curve
from .storage import StoreTerms, apply_store, optimise_store_power

PEAK, CURTAILMENT, LOSS, STORAGE = range(4)
"""The columns of `Curves.figures`: the residual peak, curtailment, storage loss and storage
power.
"""
NEGLIGIBLE_LOAD = 1e-9
"""A share of mean demand that is only rounding."""
MAX_NEWTON_STEPS = 12
"""Enough, since the interpolated curve is close. Its energy is then scaled to be exact anyway."""


class OffGridError(InputError):
    """A share is beyond the last that the curves were made for."""


@dataclass(frozen=True)
class HourlyShapes:
    """The hourly series that curves are made from."""

    demand: Floats
    sources: Mapping[str, Floats]
    """Each profile of wind or solar, scaled to a mean of 1, as demand is."""
    month: Ints
    shapes: Mapping[int, Floats]
    """The output of each solar thermal or heat-led plant, by its index among the plants."""

    def residual(self, shares: Sequence[float] | Floats) -> Floats:
        """The residual load in each hour: demand, less these shares of it from each source."""
        residual = self.demand.copy()
        for share, source in zip(shares, self.sources.values(), strict=True):
            residual -= share * source
        return residual

    @cached_property
    def months(self) -> list[Ints]:
        """The hours of each month that the record has, all years together."""
        return [np.flatnonzero(self.month == month) for month in np.unique(self.month)]


@dataclass(frozen=True)
class Curve:
    """The load that wind, solar and storage leave, month by month, from high to low."""

    duration: Floats
    """Each step's share of the year."""
    load: Floats
    """It is 0 where there is a surplus."""
    shapes: Floats
    """For each of `HourlyShapes.shapes`, a row with its mean in each step."""
    sources: Floats
    """Likewise: each source's output, against its mean."""
    curtailment: float
    loss: float
    storage: float
    slopes: Floats
    """For each source, how each figure changes with its share."""


@dataclass(frozen=True)
class Curves:
    """The curves at every point of a grid of shares, between which others are interpolated.

    `steps` and `figures` have a leading axis for each source, along `shares`.
    """

    weather: HourlyShapes
    store: StoreTerms | None
    shares: Floats
    steps: Floats
    """Rows of steps: the duration, then its product with the load, each shape and each source."""
    figures: Floats

    @cached_property
    def slopes(self) -> Floats:
        """How each figure changes with each source's share, at every point of the grid."""
        axes = range(len(self.weather.sources))
        slopes = np.empty((*self.figures.shape[:-1], len(axes), self.figures.shape[-1]))
        for axis in axes:
            slopes[..., axis, :] = np.gradient(self.figures, self.shares, axis=axis)
        return slopes

    def at(self, shares: Sequence[float] | Floats, least: float = 0, most: float = np.inf) -> Curve:
        """The curve at any shares, with a store whose power is between `least` and `most`.

        The curve's shape, its slopes and the store's size are interpolated. The peak and
        curtailment bend too sharply for that, so they are worked out from the hours.
        """
        corner, weights = self._find_corners(shares)
        duration, energy, *others = np.einsum("c,crs->rs", weights, self.steps[corner])
        power = float(weights @ self.figures[corner][:, STORAGE])
        power = min(max(power, least), most) if self.store else 0.0
        residual = self.weather.residual(shares)
        after_store = apply_store(residual, power, self.store)
        span = duration.clip(min=NEGLIGIBLE_LOAD)
        mean = after_store.mean()
        served = after_store.clip(min=0).mean()
        means, shapes = np.reshape(others, (-1, len(span))) / span, len(self.weather.shapes)
        return Curve(
            duration,
            _fit_curve(energy / span, duration, after_store.max(), served),
            shapes=means[:shapes],
            sources=means[shapes:],
            curtailment=max(served - mean, 0.0),
            loss=mean - residual.mean(),
            storage=power,
            slopes=np.einsum("c,csf->sf", weights, self.slopes[corner]),
        )

    @property
    def peak_without_sources(self) -> float:
        """The residual peak with no wind or solar."""
        return float(self.figures[..., PEAK].flat[0])

    def split_peak_reduction(self, shares: Floats, peak: float) -> Floats:
        """How far the peak falls for a unit of each source's share, on average.

        The fall to `peak` is split between the sources in proportion to how far each would lower
        the peak by itself.
        """
        alone = 1e-9 * shares
        for axis, share in enumerate(shares):
            line = np.moveaxis(self.figures[..., PEAK], axis, 0).reshape(len(self.shares), -1)[:, 0]
            alone[axis] += max(self.peak_without_sources - np.interp(share, self.shares, line), 0.0)
        part = alone / (alone.sum() or 1.0)
        return (self.peak_without_sources - peak) * part / np.where(shares > 0, shares, 1.0)

    @cached_property
    def _corner_offsets(self) -> Ints:
        return np.array(list(product((0, 1), repeat=len(self.weather.sources))), dtype=np.int64)

    def _find_corners(self, shares: Sequence[float] | Floats) -> tuple[Any, Floats]:
        """The grid points around these shares, as an index, and their weights."""
        grid, point = self.shares, np.asarray(shares, dtype=float)
        for name, share in zip(self.weather.sources, point, strict=True):
            if not 0 <= share <= grid[-1] + NEGLIGIBLE_LOAD:
                raise OffGridError(
                    f"'{name}' gives {share:.1%} of demand, outside the grid of the curves, which "
                    f"runs from 0 to {grid[-1]:.0%}. Add a higher share to pathway.shares."
                )
        if not len(point):
            return np.newaxis, np.ones(1)
        low = np.minimum(grid.searchsorted(point, "right") - 1, len(grid) - 2)
        places = low + self._corner_offsets
        weights = (
            (1 - np.abs(point - grid[places]) / (grid[low + 1] - grid[low]))
            .clip(min=0)
            .prod(axis=1)
        )
        return tuple(places.T), weights


def make_curves(weather: HourlyShapes, shares: Floats, store: StoreTerms | None) -> Curves:
    """Work out the curve at every combination of `shares`, each with the store that pays best."""
    points = product(shares, repeat=len(weather.sources))
    steps, figures = zip(*(_evaluate_point(weather, point, store) for point in points), strict=True)
    grid = (len(shares),) * len(weather.sources)
    return Curves(
        weather,
        store,
        shares,
        np.reshape(steps, grid + steps[0].shape),
        np.reshape(figures, (*grid, -1)),
    )


def _evaluate_point(
    weather: HourlyShapes, shares: Sequence[float], store: StoreTerms | None
) -> tuple[Floats, list[float]]:
    """The steps and the figures of one point of the grid."""
    residual = weather.residual(shares)
    power = optimise_store_power(residual, store) if store else 0.0
    after_store = apply_store(residual, power, store)
    step, count = _assign_steps(weather, after_store), len(weather.months) * STEPS_PER_MONTH
    series = (None, after_store, *weather.shapes.values(), *weather.sources.values())
    steps = np.array([np.bincount(step, hours, count) for hours in series]) / len(after_store)
    curtailment = -steps[1].clip(max=0).sum()
    steps[1] = steps[1].clip(min=0)
    peak = (steps[1] / steps[0].clip(min=1 / len(after_store))).max()
    return steps, [peak, curtailment, after_store.mean() - residual.mean(), power]


def _fit_curve(load: Floats, duration: Floats, peak: float, energy: float) -> Floats:
    """The curve raised to the power that gives it this peak and this energy, by Newton's method."""
    if peak <= NEGLIGIBLE_LOAD:
        return np.zeros_like(load)
    height = load / load.max() if load.any() else np.ones_like(load)
    logs, power = np.log(height.clip(min=NEGLIGIBLE_LOAD)), 1.0
    for _ in range(MAX_NEWTON_STEPS):
        fitted = peak * height**power
        area, slope = fitted @ duration, (fitted * logs) @ duration
        if abs(miss := log(energy / area)) < 1e-7 or slope > -1e-9 * area:
            break
        power = min(max(power + miss * area / slope, power / 2), 2 * power)
    return fitted * energy / area


def _assign_steps(weather: HourlyShapes, residual: Floats) -> Ints:
    """The step of each hour on its month's duration curve.

    All of a month's surplus makes one step, its last, so that steps match from point to point.
    """
    load = np.where(residual > NEGLIGIBLE_LOAD, residual, -1.0)
    step = np.empty(len(load), dtype=np.int64)
    for month, hours in enumerate(weather.months):
        step[hours] = month * STEPS_PER_MONTH + cut_duration_curve(load[hours])
    return step
