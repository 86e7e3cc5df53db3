"""Kernels that factor a block's normal equations, and condense them onto its border.

With M the normal matrix of the rows of all hours, and B its border, which has a column for each
yearly quantity that the block touches, the yearly part needs B' M^-1 B. Nodes belong to one hour,
so they are eliminated first, for a whole chunk of hours at once, by a `Recipe` that is worked out
beforehand. What is left is block tridiagonal in the stores, and is swept hour by hour.

The sweep carries G = D - diag(theta), a pivot block less the weights of the hour's own levels:

    G(h + 1) = M(h + 1) + G(h) D(h)^-1 diag(theta(h))

This has no subtraction, so it stays exact for a seasonal store, whose weights are huge. One more
hour than the block has holds the rows that tie the last levels to the yearly part.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .sweeps import CHUNK, Columns, V, X, kernel, make_rows

LOST_PIVOT = 1e-14
"""No pivot is let fall below this share of its diagonal entry."""
LEAST_PIVOT = 1e-18
ABOVE_UNDERFLOW = 1e-60
"""Added to values that decay along the hours: subnormal numbers are a hundred times slower."""
_at = np.uint64


class Recipe(NamedTuple):
    """Sums of products of rows of a table, each row a chunk of hours.

    The table has the weights, the shapes, ones, and each plant's 1 / sum(theta). A slot holds one
    entry of M or of B. The first slots are B as it is before any elimination.
    """

    factors: Ints
    """For each product, three rows of the table."""
    product_starts: Ints
    product_slot: Ints
    product_weight: Floats
    slots: int
    border_row: Ints
    border_column: Ints
    """The place in B of each of the first slots."""
    node: Ints
    """The rows in the order of their elimination."""
    pivot_slot: Ints
    below_starts: Ints
    below_row: Ints
    below_slot: Ints
    update_starts: Ints
    update: Ints
    """For each multiplier, pairs of slots: the first loses the multiplier times the second."""
    across_starts: Ints
    across_slot: Ints
    across_column: Ints
    """The entries in B of each node when it is eliminated, and then of each store."""
    store_slot: Ints
    """M among the stores."""
    level_slot: Ints
    """For each store, the weight of its level, and how that level follows the store's size."""
    store_column: Ints
    """For each store, the columns of B for its size (or -1), its first level and its last."""


class Factors(NamedTuple):
    border: Floats
    """[chunk, slot, hour]"""
    pivots: Floats
    """[node, hour], inverted."""
    multipliers: Floats
    levels: Floats
    """[hour, store, which]: as in `level_slot`."""
    inverses: Floats
    """[hour, store, store]: the inverse of the Cholesky factor of D."""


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
    stores, size = len(recipe.level_slot), len(gram)
    table, slot = make_rows(width + shapes + 1 + plants), make_rows(recipe.slots)
    product, diagonal = make_rows(1)[0], make_rows(len(recipe.node))
    scaled, swept = make_rows(size + 3), np.zeros((CHUNK * stores, size))
    table[width + shapes] = 1.0
    excess, carried = np.zeros((stores, stores)), np.zeros((stores, size))
    for s in range(stores):
        carried[s, recipe.store_column[s, 1]] = 1.0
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
        if stores:
            _sweep(recipe, slot, chunk * CHUNK, count, kept, excess, carried, swept)
            _add_swept(swept[: count * stores], scaled, gram)
    if stores:
        slot.fill(0.0)
        for s in range(stores):
            carried[s, recipe.store_column[s, 2]] -= 1.0
        _sweep(recipe, slot, on.hours, 1, kept, excess, carried, swept)
        _add_swept(swept[:stores], scaled, gram)


@kernel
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


@kernel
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


@kernel
def _add_swept(swept: Floats, scaled: Floats, gram: Floats) -> None:
    """Add the stores' part of B' M^-1 B."""
    columns = np.arange(len(gram))
    for first in range(0, len(swept), CHUNK):
        part = swept[first : first + CHUNK]
        for a in range(len(gram)):
            for i in range(len(part)):
                scaled[a, i] = part[i, a]
            scaled[a, len(part) :] = 0.0
        _add_square(scaled, columns, gram)


@kernel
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
def _sweep(
    recipe: Recipe,
    slot: Floats,
    first: int,
    count: int,
    kept: Factors,
    excess: Floats,
    carried: Floats,
    swept: Floats,
) -> None:
    """Factor the stores' rows of these hours, and leave L^-1 B in `swept`."""
    stores, size, nodes = len(excess), carried.shape[1], len(recipe.node)
    levels, inverses = kept.levels, kept.inverses
    lower, half = np.zeros((stores, stores)), np.zeros((stores, stores))
    swept.fill(ABOVE_UNDERFLOW)
    for s in range(stores):
        for a in range(recipe.across_starts[nodes + s], recipe.across_starts[nodes + s + 1]):
            source, column = _at(recipe.across_slot[a]), _at(recipe.across_column[a])
            for i in range(count):
                swept[_at(i * stores + s), column] += slot[source, i]
    for i in range(count):
        h, at = _at(first + i), _at(i * stores)
        for s in range(stores):
            weight, follows = slot[recipe.level_slot[s, 0], i], slot[recipe.level_slot[s, 1], i]
            levels[h, s, 0], levels[h, s, 1] = weight, follows
            if recipe.store_column[s, 0] >= 0:
                carried[s, recipe.store_column[s, 0]] -= follows
            for t in range(stores):
                excess[s, t] += slot[recipe.store_slot[s, t], i]
            excess[s, s] = max(excess[s, s], LEAST_PIVOT)
            for t in range(s + 1):
                value = excess[s, t] + (weight if t == s else 0.0)
                least = LOST_PIVOT * value
                for k in range(t):
                    value -= lower[s, k] * lower[t, k]
                if t < s:
                    lower[s, t] = value * inverses[h, t, t]
                else:
                    inverses[h, s, s] = 1 / np.sqrt(max(value, least))
            for t in range(s):
                value = 0.0
                for k in range(t, s):
                    value -= lower[s, k] * inverses[h, k, t]
                inverses[h, s, t] = value * inverses[h, s, s]

            row, inverse = at + _at(s), inverses[h, s, s]
            for k in range(size):
                swept[row, k] = (swept[row, k] + carried[s, k]) * inverse
            for t in range(s):
                other, value = at + _at(t), lower[s, t] * inverse
                for k in range(size):
                    swept[row, k] -= value * swept[other, k]

        for s in range(stores):
            row, value = at + _at(s), levels[h, s, 0] * inverses[h, s, s]
            for k in range(size):
                carried[s, k] = value * swept[row, k]
            for t in range(s + 1, stores):
                row, value = at + _at(t), levels[h, s, 0] * inverses[h, t, s]
                for k in range(size):
                    carried[s, k] += value * swept[row, k]
            if recipe.store_column[s, 0] >= 0:
                carried[s, recipe.store_column[s, 0]] += levels[h, s, 1]
            for t in range(stores):
                value = 0.0
                for k in range(s + 1):
                    value += inverses[h, s, k] * excess[k, t]
                half[s, t] = value
        for s in range(stores):
            for t in range(s + 1):
                # Of the two mirrored forms, the one with the smaller weight has less rounding.
                a, b = (s, t) if levels[h, t, 0] < levels[h, s, 0] else (t, s)
                value = 0.0
                for k in range(b, stores):
                    value += half[k, a] * inverses[h, k, b]
                excess[s, t] = excess[t, s] = value * levels[h, b, 0] + ABOVE_UNDERFLOW


@kernel
def solve_rows(recipe: Recipe, kept: Factors, rows: Floats) -> None:
    """Replace `rows` with M^-1 times them."""
    nodes, stores, hours = len(recipe.node), len(recipe.level_slot), rows.shape[1] - 1
    levels, inverses = kept.levels, kept.inverses
    for n in range(nodes):
        node = recipe.node[n]
        for below in range(recipe.below_starts[n], recipe.below_starts[n + 1]):
            row = recipe.below_row[below]
            for h in range(hours):
                rows[row, h] -= kept.multipliers[below, h] * rows[node, h]

    carried, half = np.zeros(stores), np.empty(stores)
    for backwards in range(2):
        carried[:] = 0.0
        for step in range(hours + 1 if stores else 0):
            at = _at(hours - step if backwards else step)
            for s in range(stores):
                if backwards:
                    carried[s] *= levels[at, s, 0]
                else:
                    carried[s] += rows[_at(nodes + s), at]
                value = 0.0
                for k in range(s + 1):
                    value += inverses[at, s, k] * carried[k]
                half[s] = value
            for s in range(stores):
                value = ABOVE_UNDERFLOW
                for k in range(s, stores):
                    value += inverses[at, k, s] * half[k]
                if backwards:
                    rows[_at(nodes + s), at] = carried[s] = rows[_at(nodes + s), at] + value
                else:
                    rows[_at(nodes + s), at], carried[s] = value, value * levels[at, s, 0]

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
    nodes, hours = len(recipe.node), rows.shape[1] - 1
    for chunk in range(len(kept.border)):
        count, hour = min(CHUNK, hours - chunk * CHUNK), _at(chunk * CHUNK)
        for b in range(len(recipe.border_row)):
            row, total = recipe.border_row[b], 0.0
            for i in range(count):
                total += kept.border[chunk, b, i] * rows[row, hour + _at(i)]
            border[recipe.border_column[b]] += total
    for s, (size, first, last) in enumerate(recipe.store_column):
        own, total = rows[nodes + s], 0.0
        border[first] += own[0]
        border[last] -= own[hours]
        if size >= 0:
            for h in range(hours):
                total += kept.levels[h, s, 1] * (own[h + 1] - own[h])
            border[size] += total


@kernel
def subtract_rows_of_border(recipe: Recipe, kept: Factors, border: Floats, rows: Floats) -> None:
    """Subtract B times `border` from `rows`."""
    nodes, hours = len(recipe.node), rows.shape[1] - 1
    for chunk in range(len(kept.border)):
        count, hour = min(CHUNK, hours - chunk * CHUNK), _at(chunk * CHUNK)
        for b in range(len(recipe.border_row)):
            row, value = recipe.border_row[b], border[recipe.border_column[b]]
            for i in range(count):
                rows[row, hour + _at(i)] -= kept.border[chunk, b, i] * value
    for s, (size, first, last) in enumerate(recipe.store_column):
        own, before = rows[nodes + s], 0.0
        own[0] -= border[first]
        own[hours] += border[last]
        for h in range(hours + 1 if size >= 0 else 0):
            own[h] += (kept.levels[h, s, 1] - before) * border[size]
            before = kept.levels[h, s, 1]
