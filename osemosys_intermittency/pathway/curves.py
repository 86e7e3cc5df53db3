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

from ..arrays import Floats, Ints
from ..errors import InputError
from ..slicing.duration_curves import STEPS_PER_MONTH, duration_steps
from .storage import StoreTerms, best_power, with_store

PEAK, CURTAILMENT, LOSS, STORAGE = range(4)
"""The figures of a curve."""
NO_LOAD = 1e-9
NEWTON_STEPS = 12


class OffGridError(InputError):
    """A share is beyond the last that the curves were made for."""


@dataclass(frozen=True)
class Weather:
    """The hours that curves are made from."""

    demand: Floats
    sources: Mapping[str, Floats]
    """Each has a mean of 1, as demand has."""
    month: Ints
    shapes: Mapping[int, Floats]
    """Other series, whose mean in each step is wanted."""

    def residual(self, shares: Sequence[float] | Floats) -> Floats:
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
    """A row of steps for each of the weather's."""
    sources: Floats
    """Likewise: each source's output, against its mean."""
    curtailment: float
    loss: float
    storage: float
    slopes: Floats
    """For each source, how each figure changes with its share."""


@dataclass(frozen=True)
class Curves:
    """Both arrays have a leading axis for each source, along `shares`."""

    weather: Weather
    store: StoreTerms | None
    shares: Floats
    steps: Floats
    """Rows of steps: the duration, then its product with the load, each shape and each source."""
    figures: Floats

    @cached_property
    def slopes(self) -> Floats:
        axes = range(len(self.weather.sources))
        slopes = np.empty((*self.figures.shape[:-1], len(axes), self.figures.shape[-1]))
        for axis in axes:
            slopes[..., axis, :] = np.gradient(self.figures, self.shares, axis=axis)
        return slopes

    def at(self, shares: Sequence[float] | Floats, least: float = 0, most: float = np.inf) -> Curve:
        """The grid gives the curve's shape, the slopes, and the store's size within these bounds.

        The peak and curtailment bend too sharply to be interpolated, so they come from the hours.
        """
        corner, weights = self._corners(shares)
        duration, energy, *others = np.einsum("c,crs->rs", weights, self.steps[corner])
        power = float(weights @ self.figures[corner][:, STORAGE])
        power = min(max(power, least), most) if self.store else 0.0
        residual = self.weather.residual(shares)
        left = with_store(residual, power, self.store)
        span, mean, served = duration.clip(min=NO_LOAD), left.mean(), left.clip(min=0).mean()
        means, shapes = np.reshape(others, (-1, len(span))) / span, len(self.weather.shapes)
        return Curve(
            duration,
            _bent(energy / span, duration, left.max(), served),
            shapes=means[:shapes],
            sources=means[shapes:],
            curtailment=max(served - mean, 0.0),
            loss=mean - residual.mean(),
            storage=power,
            slopes=np.einsum("c,csf->sf", weights, self.slopes[corner]),
        )

    @property
    def bare_peak(self) -> float:
        """With no wind or solar."""
        return float(self.figures[..., PEAK].flat[0])

    def relief(self, shares: Floats, peak: float) -> Floats:
        """How far the peak falls for a unit of each share, on average.

        The fall to `peak` is split between the sources as each would lower the peak by itself.
        """
        alone = 1e-9 * shares
        for axis, share in enumerate(shares):
            line = np.moveaxis(self.figures[..., PEAK], axis, 0).reshape(len(self.shares), -1)[:, 0]
            alone[axis] += max(self.bare_peak - np.interp(share, self.shares, line), 0.0)
        part = alone / (alone.sum() or 1.0)
        return (self.bare_peak - peak) * part / np.where(shares > 0, shares, 1.0)

    @cached_property
    def _cube(self) -> Ints:
        return np.array(list(product((0, 1), repeat=len(self.weather.sources))), dtype=np.int64)

    def _corners(self, shares: Sequence[float] | Floats) -> tuple[Any, Floats]:
        """The grid points around these shares, as an index, and their weights."""
        grid, point = self.shares, np.asarray(shares, dtype=float)
        for name, share in zip(self.weather.sources, point, strict=True):
            if not 0 <= share <= grid[-1] + NO_LOAD:
                raise OffGridError(
                    f"'{name}' gives {share:.1%} of demand, outside the grid of the curves, which "
                    f"runs from 0 to {grid[-1]:.0%}. Add a higher share to pathway.shares."
                )
        if not len(point):
            return np.newaxis, np.ones(1)
        low = np.minimum(grid.searchsorted(point, "right") - 1, len(grid) - 2)
        places = low + self._cube
        weights = (
            (1 - np.abs(point - grid[places]) / (grid[low + 1] - grid[low]))
            .clip(min=0)
            .prod(axis=1)
        )
        return tuple(places.T), weights


def make_curves(weather: Weather, shares: Floats, store: StoreTerms | None) -> Curves:
    points = product(shares, repeat=len(weather.sources))
    steps, figures = zip(*(_point(weather, point, store) for point in points), strict=True)
    grid = (len(shares),) * len(weather.sources)
    return Curves(
        weather,
        store,
        shares,
        np.reshape(steps, grid + steps[0].shape),
        np.reshape(figures, (*grid, -1)),
    )


def _point(
    weather: Weather, shares: Sequence[float], store: StoreTerms | None
) -> tuple[Floats, list[float]]:
    residual = weather.residual(shares)
    power = best_power(residual, store) if store else 0.0
    left = with_store(residual, power, store)
    step, count = _step_of_hour(weather, left), len(weather.months) * STEPS_PER_MONTH
    series = (None, left, *weather.shapes.values(), *weather.sources.values())
    steps = np.array([np.bincount(step, hours, count) for hours in series]) / len(left)
    curtailment = -steps[1].clip(max=0).sum()
    steps[1] = steps[1].clip(min=0)
    peak = (steps[1] / steps[0].clip(min=1 / len(left))).max()
    return steps, [peak, curtailment, left.mean() - residual.mean(), power]


def _bent(load: Floats, duration: Floats, peak: float, energy: float) -> Floats:
    """The curve raised to the power that gives it this peak and this energy, by Newton's method."""
    if peak <= NO_LOAD:
        return np.zeros_like(load)
    height = load / load.max() if load.any() else np.ones_like(load)
    logs, power = np.log(height.clip(min=NO_LOAD)), 1.0
    for _ in range(NEWTON_STEPS):
        bent = peak * height**power
        area, slope = bent @ duration, (bent * logs) @ duration
        if abs(miss := log(energy / area)) < 1e-7 or slope > -1e-9 * area:
            break
        power = min(max(power + miss * area / slope, power / 2), 2 * power)
    return bent * energy / area


def _step_of_hour(weather: Weather, residual: Floats) -> Ints:
    """A month's surplus makes one step, its last, so that steps match from point to point."""
    load = np.where(residual > NO_LOAD, residual, -1.0)
    step = np.empty(len(load), dtype=np.int64)
    for month, hours in enumerate(weather.months):
        step[hours] = month * STEPS_PER_MONTH + duration_steps(load[hours])
    return step
