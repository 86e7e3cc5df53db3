"""The parts of a problem that can be solved one at a time."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Floats, Ints
from .presolve import find_read_columns
from .problem import HourlyProblem, YearlyLp

Part = tuple[Ints, list[int]]
"""Its rows and its blocks."""
NO_YEAR = -1


def find_parts(problem: HourlyProblem, yearly: YearlyLp) -> list[Part]:
    """Each part that has a block, and shares no column with another."""
    places = _list_reads(problem, yearly)
    shape = (len(problem.blocks), len(yearly.cost))
    touches = sparse.csr_array((np.ones(len(places)), tuple(places.T)), shape)
    both = sparse.vstack([touches, yearly.matrix])
    part = connected_components(sparse.block_array([[None, both], [both.T, None]]))[1]
    of_block, of_row = part[: shape[0]], part[shape[0] : both.shape[0]]
    return [
        (np.flatnonzero(of_row == n), np.flatnonzero(of_block == n).tolist())
        for n in dict.fromkeys(of_block.tolist())
    ]


def separate_years(problem: HourlyProblem, yearly: YearlyLp, values: Floats) -> YearlyLp:
    """Share out each row that ties model years together, such as a limit over the whole period.

    Each year gets what it takes at these feasible `values`, and an equal part of what they leave.
    Whatever keeps the new rows keeps the old. Columns that belong to no year are fixed.
    """
    years, values = _place_columns(problem, yearly), values.clip(yearly.lower, yearly.upper)
    entries = yearly.matrix.tocoo()
    is_open = years[entries.col] != NO_YEAR
    rows, columns, weights = entries.row[is_open], entries.col[is_open], entries.data[is_open]
    pairs, new = np.unique([rows, years[columns]], axis=1, return_inverse=True)
    old, taken = pairs[0], np.bincount(new, weights * values[columns], pairs.shape[1])
    sums, count = (yearly.matrix @ values)[old], np.bincount(old)[old]
    low, high = (
        taken + (side[old] - sums) / count for side in (yearly.row_lower, yearly.row_upper)
    )
    return replace(
        yearly,
        matrix=sparse.csr_array((weights, (new, columns)), (len(old), len(values))),
        row_lower=low,
        row_upper=high,
        lower=np.where(years == NO_YEAR, values, yearly.lower),
        upper=np.where(years == NO_YEAR, values, yearly.upper),
    )


def _list_reads(problem: HourlyProblem, yearly: YearlyLp) -> Ints:
    """A row for each block and each open column that it reads."""
    is_open = yearly.lower < yearly.upper
    read = [(n, j) for n, block in enumerate(problem.blocks) for j in find_read_columns(block)]
    return np.array([place for place in read if is_open[place[1]]], np.int64).reshape(-1, 2)


def _place_columns(problem: HourlyProblem, yearly: YearlyLp) -> Ints:
    """The model year of each column, spread from the blocks through rows that have only one."""
    years, entries = np.full(len(yearly.cost), NO_YEAR), yearly.matrix.tocoo()
    blocks, columns = _list_reads(problem, yearly).T
    years[columns] = np.array([block.year for block in problem.blocks])[blocks]
    while True:
        known = years[entries.col] != NO_YEAR
        first, last = (
            np.full(entries.shape[0], np.iinfo(np.int64).max),
            np.full(entries.shape[0], NO_YEAR),
        )
        np.minimum.at(first, entries.row[known], years[entries.col[known]])
        np.maximum.at(last, entries.row[known], years[entries.col[known]])
        reached = ~known & (first == last)[entries.row]
        if not reached.any():
            return years
        years[entries.col[reached]] = first[entries.row[reached]]
