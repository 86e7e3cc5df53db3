"""The natural size of each row and column of a linear programme, told from its numbers alone.

Sizes are chosen so that each entry, times its column's size, is as near its row's size as can be,
in the least squares of their logarithms (Curtis and Reid 1972, J. Inst. Maths Applics 10, 118-124).
Rows that ask for an amount, such as demands, anchor them. So a change of units changes the sizes by
just that change, and a column's size is about as large as a solution makes it.
"""

import numpy as np

from .arrays import Floats, Ints

MOST_ITERATIONS, TOLERANCE = 150, 1e-2
"""Of the conjugate gradients. The tolerance is on a logarithm, and a factor of two would do."""


def find_asked_amounts(lower: Floats, upper: Floats) -> Floats:
    """How far each row is forced from zero. A limit asks for nothing, and may be a placeholder."""
    return np.maximum(lower, -upper).clip(min=0)


def find_sizes(
    rows: Ints,
    columns: Ints,
    entries: Floats,
    width: int,
    asked: Floats,
    trust: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The sizes of the rows and of the columns, of which there are `width`.

    `asked` has each row's anchor, or 0. `trust` is the weight of a row's entries, and its square is
    that of its anchor.
    """
    height, is_entry = len(asked), entries != 0
    rows, columns = rows[is_entry], height + columns[is_entry]
    trust = np.ones(height) if trust is None else trust
    logs, weights, count = np.log(np.abs(entries[is_entry])), trust[rows], height + width
    anchors = np.append(np.where(asked > 0, trust**2, 0.0), np.zeros(width))

    def gather(by_entry: Floats) -> Floats:
        weighed = weights * by_entry
        return 1.0 * np.bincount(rows, weighed, count) - np.bincount(columns, weighed, count)

    diagonal = np.bincount(rows, weights, count) + np.bincount(columns, weights, count) + anchors
    diagonal[diagonal == 0] = 1.0
    residual = gather(logs) + anchors * np.log(np.append(asked + (asked <= 0), np.ones(width)))
    found, direction, before = np.zeros(count), np.zeros(count), np.inf
    for _ in range(MOST_ITERATIONS):
        change = residual / diagonal
        if np.abs(change).max(initial=0) < TOLERANCE:
            break
        product = float(np.sum(residual * change))
        direction, before = change + product / before * direction, product
        pushed = gather(direction[rows] - direction[columns]) + anchors * direction
        length = product / float(np.sum(direction * pushed))
        found, residual = found + length * direction, residual - length * pushed
    sizes = np.exp(found)
    return sizes[:height], sizes[height:]
