"""Kernels that sweep the rows which tie each hour to the next.

A level with the weight theta joins the price m of its own row to the price z at which it arrives in
the next hour, by the term theta (m - z)^2. Pivoting on m leaves z in its place. With g the diagonal
entry without theta, and d = g + theta, the matrix G of the band becomes

    G[i, j] - G[i, m] G[m, j] / d        among the other rows
    G[i, m] theta / d                    in the row and the column of z

This is Goodnight's sweep operator (1979, Am. Stat. 33, 149-158). It never subtracts theta, so it
stays exact for a seasonal store, whose weights are huge. A node has theta = 0, and just drops out.
One more hour than the block has holds the rows that tie the last levels to the yearly part.
"""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .factors import LEAST_PIVOT, LOST_PIVOT, Factors, Recipe
from .sweeps import in_place, subkernel

ABOVE_UNDERFLOW = 1e-60
"""Added to values that decay along the hours: subnormal numbers are a hundred times slower."""
_at: Any = np.uint64


@subkernel
def factor_band(
    recipe: Recipe,
    places: Ints,
    slot: Floats,
    first: int,
    count: int,
    kept: Factors,
    carried: Floats,
    swept: Floats,
) -> None:
    """Factor the band in these hours, and leave L^-1 B in `swept`.

    `carried` has G and B side by side, as the hour before has left them.
    """
    band, width, size = _at(len(carried)), _at(carried.shape[1]), _at(swept.shape[1])
    levels = _at(len(carried) - len(recipe.level_slot))
    work, pivot, least = np.empty(carried.shape), np.empty(width), np.empty(band)
    _gather_border(recipe, slot, count, swept)
    for i in range(count):
        h, at = _at(first + i), _at(i) * band
        for s in range(band):
            source, is_reached = _at(max(places[s, 1], 0)), places[s, 1] >= 0
            for t in range(s + _at(1)):
                value = slot[_at(recipe.band_slot[s, t]), i] + ABOVE_UNDERFLOW
                if is_reached and places[t, 1] >= 0:
                    value += carried[source, _at(places[t, 1])]
                work[s, t] = work[t, s] = value
            least[s] = LOST_PIVOT * abs(work[s, s]) + LEAST_PIVOT
            for k in range(size):
                work[s, band + k] = swept[at + s, k] + is_reached * carried[source, band + k]
        for s in range(levels, band):
            kept.follows[s - levels, h] = slot[_at(recipe.level_slot[s - levels, 1]), i]
            column = recipe.level_column[s - levels, 0]
            if column >= 0:
                work[s, band + _at(column)] -= kept.follows[s - levels, h]

        for s in range(band):
            theta = slot[_at(recipe.level_slot[s - levels, 0]), i] if s >= levels else 0.0
            work[s, s] = max(work[s, s], least[s])
            inverse, left = 1 / (work[s, s] + theta), min(s + _at(1), levels)
            root, kept_share = np.sqrt(inverse), theta * inverse
            for k in range(width):
                pivot[k] = work[s, k]
            for k in range(size):
                swept[at + s, k] = root * pivot[band + k]
            for t in range(left, band):
                if t != s:
                    kept.band[h, s, t] = multiplier = -pivot[t] * inverse
                    for k in range(width):
                        work[t, k] += multiplier * pivot[k]
                    work[t, s] = kept_share * pivot[t]
            kept.band[h, s, s], kept.band[h, s, band] = kept_share, inverse
            for k in range(width):
                work[s, k] = kept_share * pivot[k]

        for s in range(levels, band):
            for k in range(width):
                carried[s, k] = work[s, k]
            column = recipe.level_column[s - levels, 0]
            if column >= 0:
                carried[s, band + _at(column)] += kept.follows[s - levels, h]


@in_place
def _gather_border(recipe: Recipe, slot: Floats, count: int, swept: Floats) -> None:
    """The band's rows of B, hour after hour."""
    nodes, band = len(recipe.node), len(recipe.band)
    swept.fill(ABOVE_UNDERFLOW)
    for s in range(band):
        for a in range(recipe.across_starts[nodes + s], recipe.across_starts[nodes + s + 1]):
            source, column = _at(recipe.across_slot[a]), _at(recipe.across_column[a])
            for i in range(count):
                swept[_at(i * band + s), column] += slot[source, i]


@subkernel
def solve_band(recipe: Recipe, kept: Factors, rows: Floats) -> None:
    """Solve for the band's part of `rows`, in place."""
    band, hours = _at(len(recipe.band)), _at(rows.shape[1] - 1)
    levels = _at(len(recipe.band) - len(recipe.level_slot))
    own, other = np.zeros(band), np.zeros(band)
    half = np.empty((hours + _at(1), band))
    for h in range(hours + _at(1)):
        places = recipe.band if h < hours else recipe.closing
        for s in range(band):
            other[s] = ABOVE_UNDERFLOW
            if places[s, 0] >= 0:
                other[s] += rows[_at(places[s, 0]), h]
            if places[s, 1] >= 0:
                other[s] += own[_at(places[s, 1])]
        for s in range(band):
            own[s] = other[s]
        for s in range(band):
            value, own[s] = own[s], 0.0
            half[h, s] = value * kept.band[h, s, band]
            for t in range(min(s, levels), band):
                own[t] += kept.band[h, s, t] * value

    own[:], rows[:, hours] = 0.0, 0.0
    for step in range(hours + _at(1)):
        h = hours - step
        places = recipe.band if h < hours else recipe.closing
        for back in range(band):
            s = band - _at(1) - back
            value = half[h, s] + ABOVE_UNDERFLOW
            for t in range(min(s, levels), band):
                value += kept.band[h, s, t] * own[t]
            own[s] = value
        for s in range(band):
            other[s], own[s] = own[s], 0.0
        for s in range(band):
            if places[s, 0] >= 0:
                rows[_at(places[s, 0]), h] = other[s]
            if places[s, 1] >= 0:
                own[_at(places[s, 1])] += other[s]
