"""Kernels that factor a block's normal equations, and condense them onto its border.

With M the normal matrix of the rows of all hours, and B its border, which has a column for each
yearly quantity that the block touches, the yearly part needs B' M^-1 B. Most nodes belong to one
hour, so they are eliminated first, for a whole chunk of hours at once, by a `Recipe` that is worked
out beforehand. What is left is the *band*: the nodes at which a level arrives, and the levels' own
rows. It is block tridiagonal, and `band` sweeps it hour by hour.
"""

import numpy as np

from ..arrays import Floats, Ints
from .band import factor_band, solve_band
from .factors import LEAST_PIVOT, LOST_PIVOT, Factors, Recipe
from .sweeps import CHUNK, Columns, V, X, in_place, kernel, make_rows, subkernel

_at = np.uint64


@kernel
def condense(
    point: Floats,
    on: Columns,
    recipe: Recipe,
    damping: float,
    kept: Factors,
    sums: Floats,
    gram: Floats,
) -> None:
    """Fill `kept`. Add up each product in `sums`, and B' M^-1 B in the lower half of `gram`."""
    width, shapes, plants = point.shape[2], len(on.shapes), len(on.plant_starts) - 1
    band, size = len(recipe.band), len(gram)
    table, slot = make_rows(width + shapes + 1 + plants), make_rows(recipe.slots)
    product, diagonal = make_rows(1)[0], make_rows(len(recipe.node))
    scaled, swept = make_rows(size + 3), np.zeros((CHUNK * band, size))
    table[width + shapes] = 1.0
    carried, levels = np.zeros((band, band + size)), band - len(recipe.level_column)
    for s, (_, first, _) in enumerate(recipe.level_column):
        carried[levels + s, band + first] = 1.0
    for chunk in range(len(point)):
        own, count, hour = point[chunk], min(CHUNK, on.hours - chunk * CHUNK), _at(chunk * CHUNK)
        for j in range(width):
            for i in range(count):
                table[j, i] = own[X, j, i] / (own[V, j, i] + damping * own[X, j, i])
        for shape in range(shapes):
            for i in range(count):
                table[width + shape, i] = on.shapes[shape, hour + _at(i)]
        for plant in range(plants):
            product[:] = 0.0
            for j in range(on.plant_starts[plant], on.plant_starts[plant + 1]):
                for i in range(count):
                    product[i] += table[j, i]
            for i in range(count):
                table[width + shapes + 1 + plant, i] = 1 / product[i]

        slot.fill(0.0)
        for p in range(len(sums)):
            a, b, c, total = recipe.factors[p, 0], recipe.factors[p, 1], recipe.factors[p, 2], 0.0
            for i in range(count):
                product[i] = table[a, i] * table[b, i] * table[c, i]
                total += product[i]
            sums[p] += total
            for use in range(recipe.product_starts[p], recipe.product_starts[p + 1]):
                target, weight = recipe.product_slot[use], recipe.product_weight[use]
                for i in range(count):
                    slot[target, i] += weight * product[i]
        for b in range(len(recipe.border_row)):
            for i in range(count):
                kept.border[chunk, b, i] = slot[b, i]

        for n in range(len(recipe.node)):
            for i in range(count):
                diagonal[n, i] = slot[recipe.pivot_slot[n], i]
        for n in range(len(recipe.node)):
            _eliminate(recipe, n, slot, diagonal[n], hour, count, kept, product)
            _add_node(recipe, n, slot, product, count, scaled, gram)
        if band:
            factor_band(recipe, recipe.band, slot, chunk * CHUNK, count, kept, carried, swept)
            _add_swept(swept[: count * band], scaled, gram)
    if band:
        slot.fill(0.0)
        for s, (_, _, last) in enumerate(recipe.level_column):
            carried[levels + s, band + last] -= 1.0
        factor_band(recipe, recipe.closing, slot, on.hours, 1, kept, carried, swept)
        _add_swept(swept[:band], scaled, gram)


@in_place
def _eliminate(
    recipe: Recipe,
    n: int,
    slot: Floats,
    diagonal: Floats,
    hour: int,
    count: int,
    kept: Factors,
    inverse: Floats,
) -> None:
    pivot = recipe.pivot_slot[n]
    for i in range(count):
        inverse[i] = 1 / (max(slot[pivot, i], LOST_PIVOT * diagonal[i]) + LEAST_PIVOT)
        kept.pivots[n, hour + _at(i)] = inverse[i]
    for below in range(recipe.below_starts[n], recipe.below_starts[n + 1]):
        source = recipe.below_slot[below]
        for i in range(count):
            kept.multipliers[below, hour + _at(i)] = slot[source, i] * inverse[i]
        for u in range(recipe.update_starts[below], recipe.update_starts[below + 1]):
            target, other = recipe.update[u, 0], recipe.update[u, 1]
            for i in range(count):
                slot[target, i] -= kept.multipliers[below, hour + _at(i)] * slot[other, i]


@subkernel
def _add_node(
    recipe: Recipe, n: int, slot: Floats, inverse: Floats, count: int, scaled: Floats, gram: Floats
) -> None:
    """Add one node's part of B' M^-1 B, on just the columns that it has."""
    first, size = recipe.across_starts[n], recipe.across_starts[n + 1] - recipe.across_starts[n]
    if not size:
        return
    for i in range(CHUNK):
        inverse[i] = np.sqrt(inverse[i]) if i < count else 0.0
    for a in range(size):
        source = recipe.across_slot[first + a]
        for i in range(CHUNK):
            scaled[a, i] = slot[source, i] * inverse[i]
    _add_square(scaled, recipe.across_column[first : first + size], gram)


@subkernel
def _add_swept(swept: Floats, scaled: Floats, gram: Floats) -> None:
    """Add the band's part of B' M^-1 B."""
    columns = np.arange(len(gram))
    for first in range(0, len(swept), CHUNK):
        part = swept[first : first + CHUNK]
        for a in range(len(gram)):
            for i in range(len(part)):
                scaled[a, i] = part[i, a]
            scaled[a, len(part) :] = 0.0
        _add_square(scaled, columns, gram)


@subkernel
def _add_square(rows: Floats, columns: Ints, gram: Floats) -> None:
    """Add the lower half of rows x rows' to these columns of `gram`. `rows` has three to spare.

    Four rows by two at a time fit in registers, which at these sizes is quicker than BLAS.
    """
    size, square = len(columns), np.empty((4, len(columns) + 4))
    for a in range(0, size, 4):
        p, q, r, s = _at(a), _at(a + 1), _at(a + 2), _at(a + 3)
        for b in range(0, min(a + 4, size), 2):
            t, u = _at(b), _at(b + 1)
            pt = qt = rt = st = pu = qu = ru = su = 0.0
            for i in range(CHUNK):
                pt, pu = pt + rows[p, i] * rows[t, i], pu + rows[p, i] * rows[u, i]
                qt, qu = qt + rows[q, i] * rows[t, i], qu + rows[q, i] * rows[u, i]
                rt, ru = rt + rows[r, i] * rows[t, i], ru + rows[r, i] * rows[u, i]
                st, su = st + rows[s, i] * rows[t, i], su + rows[s, i] * rows[u, i]
            square[0, t], square[1, t], square[2, t], square[3, t] = pt, qt, rt, st
            square[0, u], square[1, u], square[2, u], square[3, u] = pu, qu, ru, su
        for k in range(min(4, size - a)):
            row = _at(columns[a + k])
            for b in range(a + k + 1):
                gram[row, _at(columns[b])] += square[k, b]


@kernel
def solve_rows(recipe: Recipe, kept: Factors, rows: Floats) -> None:
    """Replace `rows` with M^-1 times them."""
    nodes, hours = len(recipe.node), rows.shape[1] - 1
    for n in range(nodes):
        node = recipe.node[n]
        for below in range(recipe.below_starts[n], recipe.below_starts[n + 1]):
            row = recipe.below_row[below]
            for h in range(hours):
                rows[row, h] -= kept.multipliers[below, h] * rows[node, h]

    if len(recipe.band):
        solve_band(recipe, kept, rows)
    for n in range(nodes - 1, -1, -1):
        node = recipe.node[n]
        for h in range(hours):
            rows[node, h] *= kept.pivots[n, h]
        for below in range(recipe.below_starts[n], recipe.below_starts[n + 1]):
            row = recipe.below_row[below]
            for h in range(hours):
                rows[node, h] -= kept.multipliers[below, h] * rows[row, h]


@kernel
def add_border_of_rows(recipe: Recipe, kept: Factors, rows: Floats, border: Floats) -> None:
    """Add B' times `rows` to `border`."""
    hours = rows.shape[1] - 1
    for chunk in range(len(kept.border)):
        count, hour = min(CHUNK, hours - chunk * CHUNK), _at(chunk * CHUNK)
        for b in range(len(recipe.border_row)):
            row, total = recipe.border_row[b], 0.0
            for i in range(count):
                total += kept.border[chunk, b, i] * rows[row, hour + _at(i)]
            border[recipe.border_column[b]] += total
    levels = len(recipe.band) - len(recipe.level_column)
    for s, (size, _, last) in enumerate(recipe.level_column):
        border[last] -= rows[recipe.closing[levels + s, 0], hours]
        own = rows[recipe.band[levels + s, 0]]
        for h in range(hours if size >= 0 else 0):
            border[size] -= kept.follows[s, h] * own[h]
    for row, source in recipe.band:
        if source >= 0:
            size, first, _ = recipe.level_column[source - levels]
            border[first] += rows[row, 0]
            for h in range(hours if size >= 0 else 0):
                border[size] += kept.follows[source - levels, h] * rows[row, h + 1]


@kernel
def subtract_rows_of_border(recipe: Recipe, kept: Factors, border: Floats, rows: Floats) -> None:
    """Subtract B times `border` from `rows`."""
    hours = rows.shape[1] - 1
    for chunk in range(len(kept.border)):
        count, hour = min(CHUNK, hours - chunk * CHUNK), _at(chunk * CHUNK)
        for b in range(len(recipe.border_row)):
            row, value = recipe.border_row[b], border[recipe.border_column[b]]
            for i in range(count):
                rows[row, hour + _at(i)] -= kept.border[chunk, b, i] * value
    levels = len(recipe.band) - len(recipe.level_column)
    for s, (size, _, last) in enumerate(recipe.level_column):
        rows[recipe.closing[levels + s, 0], hours] += border[last]
        own = rows[recipe.band[levels + s, 0]]
        for h in range(hours if size >= 0 else 0):
            own[h] += kept.follows[s, h] * border[size]
    for row, source in recipe.band:
        if source >= 0:
            size, first, _ = recipe.level_column[source - levels]
            rows[row, 0] -= border[first]
            for h in range(hours if size >= 0 else 0):
                rows[row, h + 1] -= kept.follows[source - levels, h] * border[size]
