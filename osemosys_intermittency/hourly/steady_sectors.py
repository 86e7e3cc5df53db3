"""Sectors to which all slices are alike, and which the yearly part therefore needs on only one.

In a CLEWs model, one lighting profile keeps the slices apart for hundreds of crops, vehicles and
pumps that have nothing to do with it. Their rows by slice are replaced by the mean of those rows,
which every solution keeps, so the bound stays true. The certificate checks all the slices.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Ints
from ..joint_solver.problem import YearlyLp
from ..model.network.scope import HourlyScope
from .row_kinds import RowKind
from .shortcuts import mark_technologies
from .translated import Translated

STEADY = 1e-5
"""A demand is steady if its rates differ by no more than this share."""


def merge_steady_sectors(
    yearly: YearlyLp,
    translated: Translated,
    scope: HourlyScope,
    read: Iterable[int],
    pooled: Collection[int],
) -> YearlyLp:
    """The same rows and columns, but a steady sector does its year's work in the longest slice.

    `read` are the columns that the hours depend on. The `pooled` fuels balance over the year.
    """
    rates, shares = translated.columns("RateOfActivity"), translated.grid.dense("YearSplit")
    if len(shares) == 1 or not shares.all() or translated.model.path is not None:
        return yearly
    # The bundled equations have the slice as the last index of both kinds of row.
    is_by_slice = np.isin(translated.kinds, (RowKind.CAPACITY, RowKind.BALANCE))
    groups = np.flatnonzero(is_by_slice).reshape(-1, len(shares))
    groups = groups[_is_kept(yearly)[groups].all(axis=1)]
    is_first = np.isin(np.arange(len(is_by_slice)), groups[:, 0])
    is_pooled = np.isin(
        translated.places(is_first & bool(pooled), "FUEL")[groups[:, 0]], list(pooled)
    )
    is_steady, is_merged = _find_steady(yearly, translated, scope, groups, read, is_pooled)

    is_longest = np.arange(len(shares))[:, None] == shares.argmax(axis=0)
    spare = rates[is_steady & ~is_longest[:, None, None] & (rates >= 0)]
    upper, groups = yearly.upper.copy(), groups[is_merged]
    upper[spare] = yearly.lower[spare]
    years = translated.places(is_first, "YEAR")
    weights = (shares / shares.sum(axis=0)).T[years[groups[:, 0]]]
    return _average_rows(replace(yearly, upper=upper), groups, weights)


def _is_kept(yearly: YearlyLp) -> Bools:
    return np.isfinite(yearly.row_lower) | np.isfinite(yearly.row_upper)


def _find_steady(
    yearly: YearlyLp,
    translated: Translated,
    scope: HourlyScope,
    groups: Ints,
    read: Iterable[int],
    is_pooled: Bools,
) -> tuple[Bools, Bools]:
    """Which technologies, in each year, and which groups of rows are tied to nothing that varies.

    Both are the nodes of a graph, whose connected parts are the sectors.
    """
    rates = translated.columns("RateOfActivity")
    nodes = np.arange(rates[:, :1, :, :1].size).reshape(rates[:, :1, :, :1].shape)
    node = np.full(len(yearly.cost) + 1, -1)
    node[rates] = np.broadcast_to(nodes, rates.shape)
    first, sides = yearly.matrix[groups[:, 0]].tocoo(), yearly.row_lower[groups].clip(min=0)
    takes = np.bincount(first.row, first.data < 0, len(groups)) + sides.any(axis=1)
    is_link = (node[first.col] >= 0) & ((takes > 0) & ~is_pooled)[first.row]
    ends, count = (
        (node[first.col[is_link]], nodes.size + first.row[is_link]),
        nodes.size + len(groups),
    )
    sector = connected_components(sparse.coo_array((first.data[is_link], ends), (count, count)))[1]

    varies = np.zeros(count, bool)
    is_uneven = np.ptp(translated.grid.dense("CapacityFactor"), axis=2) > 0
    varies[
        nodes[:, 0, :, 0][is_uneven & ~mark_technologies(translated, scope.plants)[..., None]]
    ] = True
    varies[nodes.size :] = np.ptp(sides, axis=1) > STEADY * sides.max(axis=1)
    trade = np.arange(len(yearly.cost))[translated.matrix.span("Trade")]
    varies[nodes.size + first.row[np.isin(first.col, trade)]] = True
    is_other = _is_kept(yearly) & _tells_slices_apart(yearly, translated)
    is_other[groups] = False
    used = node[np.array([*yearly.matrix[np.flatnonzero(is_other)].indices, *read], np.int64)]
    varies[used[used >= 0]] = True
    is_steady = ~np.isin(sector, sector[varies])
    return is_steady[nodes], is_steady[nodes.size :] | is_pooled


def _tells_slices_apart(yearly: YearlyLp, translated: Translated) -> Bools:
    """The rows that notice when activity is moved between slices and its yearly total is kept."""
    rates, shares = translated.columns("RateOfActivity"), translated.grid.dense("YearSplit")
    moved, weights = np.random.default_rng(0).random(rates.shape), shares[:, None, None]
    moved -= (moved * weights).sum(axis=1, keepdims=True) / weights.sum(axis=0)
    values = np.zeros(len(yearly.cost) + 1)
    values[rates] = moved
    return np.abs(yearly.matrix @ values[:-1]) > 1e-9 * (abs(yearly.matrix) @ np.abs(values[:-1]))


def _average_rows(yearly: YearlyLp, groups: Ints, weights: Floats) -> YearlyLp:
    """The first row of each group becomes their weighted mean, and the others are dropped."""
    count = len(yearly.row_lower)
    others = np.setdiff1d(np.arange(count), groups)
    places = np.append(others, groups[:, 0].repeat(groups.shape[1])), np.append(others, groups)
    mean = sparse.csr_array((np.append(np.ones(len(others)), weights), places), (count, count))
    lower, upper = mean @ yearly.row_lower, mean @ yearly.row_upper
    lower[groups[:, 1:]], upper[groups[:, 1:]] = -np.inf, np.inf
    return replace(yearly, matrix=mean @ yearly.matrix, row_lower=lower, row_upper=upper)
