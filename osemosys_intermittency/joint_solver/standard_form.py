"""The yearly part with its coupling rows, as equations on bounded columns, scaled to near 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..equilibration import find_asked_amounts, find_sizes
from .layout import BlockLayout
from .problem import YearlyLp

COUPLING_TRUST = 10.0


@dataclass(frozen=True)
class StandardForm:
    """Least cost . z, where matrix z + the blocks' outputs = right, and lower <= z <= upper.

    The columns are those of the problem that are not fixed, the rows' slacks, and the `misses`: a
    pair for each link, at a price above any other, which keep the problem feasible when the hours
    cannot give a yearly activity that the model insists on.
    """

    matrix: sparse.csr_array
    right: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    columns: Ints
    """The problem's own columns, which come first."""
    scales: Floats
    """The model's units in a unit of each of those."""
    row_factors: Floats
    """What each yearly row was multiplied by. The coupling rows follow those."""
    misses: slice
    row_sizes: Floats
    """What to measure each row's error against."""
    rows_of_block: list[slice]

    @property
    def units(self) -> tuple[Floats, Floats]:
        """`scales` for every column, and `row_factors` for every row."""
        factors = np.ones(len(self.right))
        factors[: len(self.row_factors)] = self.row_factors
        rows = self.matrix[:, len(self.columns) :].tocsc().indices
        return np.append(self.scales, 1 / factors[rows]), factors

    def spread(self, of_blocks: Sequence[float] | Floats) -> tuple[Floats, Floats]:
        """For each row and each column, the mean of a figure over the blocks nearest to it."""
        pattern = (self.matrix != 0).astype(float)
        of_row, of_column = np.full(pattern.shape[0], np.nan), np.full(pattern.shape[1], np.nan)
        for rows, figure in zip(self.rows_of_block, of_blocks, strict=True):
            of_row[rows] = figure
        while True:
            unknown = np.isnan(of_column).sum()
            for links, source, target in (
                (pattern.T, of_row, of_column),
                (pattern, of_column, of_row),
            ):
                count = links @ np.isfinite(source)
                new = np.isnan(target) & (count > 0)
                target[new] = (links @ np.nan_to_num(source))[new] / count[new]
            if np.isnan(of_column).sum() == unknown:
                return np.nan_to_num(of_row), np.nan_to_num(of_column)


def make_standard_form(
    yearly: YearlyLp, cost: Floats, rows: Ints, layouts: Sequence[BlockLayout], miss_price: float
) -> StandardForm:
    """The part of a presolved problem that is in these rows and blocks."""
    couplings = [one for layout in layouts for one in (*layout.ports, *layout.links.values())]
    entries = [(n, j, -w) for n, one in enumerate(couplings) for j, w in one.weights.items()]
    places = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2)
    shape = (len(couplings), len(cost))
    coupled = sparse.csr_array(([entry[2] for entry in entries], tuple(places.T)), shape)
    is_fixed = yearly.lower == yearly.upper
    constants = [one.constant for one in couplings] - coupled @ np.where(is_fixed, yearly.lower, 0)

    both = sparse.vstack([yearly.matrix[rows], coupled], format="csc")
    columns = np.flatnonzero((np.diff(both.indptr) > 0) & ~is_fixed)
    sizes = [
        size
        for one in layouts
        for size in [1.0] * len(one.ports) + [float(one.block.hours)] * len(one.links)
    ]
    low, high = yearly.row_lower[rows], yearly.row_upper[rows]
    factors, scales = _scale(both[:, columns].tocsr(), low, high, np.array(sizes))
    low, high = low * factors, high * factors
    row_factors = np.concatenate([factors, np.ones(len(couplings))])
    matrix = sparse.diags_array(row_factors) @ both[:, columns] @ sparse.diags_array(scales)

    ranged, identity = np.flatnonzero(low < high), sparse.eye_array(len(row_factors), format="csc")
    ends = np.cumsum([len(rows), *(len(one.ports) + len(one.links) for one in layouts)])
    is_link = [
        n >= len(one.ports) for one in layouts for n in range(len(one.ports) + len(one.links))
    ]
    links = len(rows) + np.flatnonzero(is_link)
    row_sizes = np.concatenate([np.ones(len(rows)), sizes])
    misses = identity[:, links] @ sparse.diags_array(row_sizes[links])
    first_miss = len(columns) + len(ranged)
    return StandardForm(
        sparse.hstack([matrix, -identity[:, ranged], misses, -misses], format="csr"),
        np.concatenate([np.where(low < high, 0.0, low), constants]),
        np.concatenate(
            [cost[columns] * scales, np.zeros(len(ranged)), *[miss_price * row_sizes[links]] * 2]
        ),
        np.concatenate([yearly.lower[columns] / scales, low[ranged], np.zeros(2 * len(links))]),
        np.concatenate(
            [yearly.upper[columns] / scales, high[ranged], np.full(2 * len(links), np.inf)]
        ),
        columns,
        scales,
        factors,
        slice(first_miss, first_miss + 2 * len(links)),
        row_sizes,
        [slice(*span) for span in pairwise(ends)],
    )


def _scale(
    matrix: sparse.csr_array, low: Floats, high: Floats, coupling_sizes: Floats
) -> tuple[Floats, Floats]:
    """Factors for the yearly rows and the columns that bring the entries near 1.

    The coupling rows are scaled already, and so are trusted most.
    """
    entries, own = matrix.tocoo(), len(low)
    asked = np.append(find_asked_amounts(low, high), coupling_sizes)
    trust = np.append(np.ones(own), np.full(len(coupling_sizes), COUPLING_TRUST))
    rows, columns = find_sizes(
        entries.row, entries.col, entries.data, matrix.shape[1], asked, trust
    )
    return 1 / rows[:own], columns
