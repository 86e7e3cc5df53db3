"""Residual load duration curves over a grid of wind and solar shares, with or without storage.

Power is in units of mean demand, and energy in shares of demand. A source's share is what it
could give, before curtailment.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..slicing.duration_curves import STEPS_PER_MONTH, duration_steps
from .storage import StoreTerms, best_power, with_store

PEAK, CURTAILMENT, LOSS, STORAGE = range(4)
"""The figures of a curve."""
NO_LOAD = 1e-9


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
    curtailment: float
    loss: float
    storage: float
    slopes: Floats
    """For each source, how each figure changes with its share."""


@dataclass(frozen=True)
class Curves:
    """Both arrays have a leading axis for each source, along `shares`."""

    weather: Weather
    shares: Floats
    steps: Floats
    """Rows of steps: the duration, and then its product with the load and with each shape."""
    figures: Floats

    @cached_property
    def slopes(self) -> Floats:
        axes = range(len(self.weather.sources))
        slopes = np.empty((*self.figures.shape[:-1], len(axes), self.figures.shape[-1]))
        for axis in axes:
            slopes[..., axis, :] = np.gradient(self.figures, self.shares, axis=axis)
        return slopes

    def at(self, shares: Sequence[float] | Floats) -> Curve:
        """Between grid points, energy still balances: what is not curtailed serves load."""
        corner, weights, offsets = self._corners(shares)
        steps, figures, slopes = self.steps[corner], self.figures[corner], self.slopes[corner]
        duration, energy, *shapes = np.einsum("c,crs->rs", weights, steps)
        _, curtailment, loss, storage = weights @ figures
        span = np.where(duration > 0, duration, 1.0)
        load = energy / span
        # Straight lines overstate curtailment, which is convex. Half of each corner's tangent
        # takes that error out, exactly so for a parabola. The peak stays as it is.
        bend = weights @ (slopes[..., CURTAILMENT] * offsets).sum(axis=1) / 2
        give = load * (load.max() - load)
        if (room := give @ duration) > NO_LOAD:
            most = room / load.max()
            bend = min(max(bend, -curtailment, -most), most)
            load, curtailment = load + bend * give / room, curtailment + bend
        means = np.reshape(shapes, (-1, len(span))) / span
        slope = np.einsum("c,csf->sf", weights, slopes)
        return Curve(duration, load, means, curtailment, loss, storage, slope)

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

    def _corners(self, shares: Sequence[float] | Floats) -> tuple[tuple[Ints, ...], Floats, Floats]:
        """The grid points around these shares, their weights, and the way from each."""
        grid, point = self.shares, np.asarray(shares, dtype=float)
        for name, share in zip(self.weather.sources, point, strict=True):
            if not 0 <= share <= grid[-1] + NO_LOAD:
                raise OffGridError(
                    f"'{name}' gives {share:.1%} of demand, outside the grid of the curves, which "
                    f"runs from 0 to {grid[-1]:.0%}. Add a higher share to pathway.shares."
                )
        if not len(point):
            return (np.newaxis,), np.ones(1), np.empty((1, 0))  # type: ignore[return-value]
        low = np.minimum(grid.searchsorted(point, "right") - 1, len(grid) - 2)
        places = low + self._cube
        offsets = point - grid[places]
        weights = (1 - np.abs(offsets) / (grid[low + 1] - grid[low])).prod(axis=1)
        return tuple(places.T), weights, offsets


def make_curves(weather: Weather, shares: Floats, store: StoreTerms | None) -> Curves:
    points = product(shares, repeat=len(weather.sources))
    steps, figures = zip(*(_point(weather, point, store) for point in points), strict=True)
    grid = (len(shares),) * len(weather.sources)
    return Curves(
        weather, shares, np.reshape(steps, grid + steps[0].shape), np.reshape(figures, (*grid, -1))
    )


def _point(
    weather: Weather, shares: Sequence[float], store: StoreTerms | None
) -> tuple[Floats, list[float]]:
    residual = left = weather.residual(shares)
    power = best_power(residual, store) if store else 0.0
    if store and power:
        left = with_store(residual, power, store)
    step, count = _step_of_hour(weather, left), len(weather.months) * STEPS_PER_MONTH
    series = (None, left, *weather.shapes.values())
    steps = np.array([np.bincount(step, hours, count) for hours in series]) / len(left)
    curtailment = -steps[1].clip(max=0).sum()
    steps[1] = steps[1].clip(min=0)
    peak = (steps[1] / steps[0].clip(min=1 / len(left))).max()
    return steps, [peak, curtailment, left.mean() - residual.mean(), power]


def _step_of_hour(weather: Weather, residual: Floats) -> Ints:
    """A month's surplus makes one step, its last, so that steps match from point to point."""
    load = np.where(residual > NO_LOAD, residual, -1.0)
    step = np.empty(len(load), dtype=np.int64)
    for month, hours in enumerate(weather.months):
        step[hours] = month * STEPS_PER_MONTH + duration_steps(load[hours])
    return step
