"""Groups of hours or days: finding them by Ward's hierarchical clustering, and their means."""

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints


def group_rows(rows: Floats, most: int, apart: Ints | None = None, precision: float = 0.0) -> Ints:
    """A group for each row, numbered by first occurrence. There are `most`, or fewer.

    Rows that differ by no more than `precision` of each column's largest value share a group.
    Rows with different labels in `apart` never do, even if that leaves more than `most`. There
    is no random start, so the same rows always give the same groups.
    """
    rows = np.column_stack([rows, np.zeros(len(rows))])
    labels = np.zeros(len(rows)) if apart is None else np.asarray(apart)
    if precision and not np.ptp(rows, axis=0).any():
        return pd.factorize(labels)[0]
    from scipy.cluster.hierarchy import DisjointSet, linkage
    from scipy.spatial.distance import pdist

    scale = np.abs(rows).max(axis=0)
    groups, merges = DisjointSet(range(len(rows))), []
    for own in pd.Series(labels).groupby(labels).indices.values():
        if len(own) == 1:
            continue
        if precision:
            tree = linkage(pdist(rows[own] / np.where(scale, scale, 1), "chebyshev"), "complete")
            for distance, first, second in _list_merges(tree, own):
                if distance <= precision:
                    groups.merge(first, second)
        merges += _list_merges(linkage(pdist(rows[[groups[row] for row in own]]), "ward"), own)
    # Ward's merges only get dearer, so the cheapest of all classes are a valid start of each tree.
    for _, first, second in sorted(merges, key=lambda merge: merge[0]):
        if groups.n_subsets <= most:
            break
        groups.merge(first, second)
    return pd.factorize(np.array([groups[row] for row in range(len(rows))]))[0]


def _list_merges(tree: Floats, rows: Ints) -> list[tuple[float, int, int]]:
    """Each step of one of SciPy's trees, as its distance and a row from either side."""
    member, merges = rows.tolist(), []
    for left, right, distance, _ in tree.tolist():
        merges.append((distance, member[int(left)], member[int(right)]))
        member.append(member[int(left)])
    return merges


def average_by_group(values: Floats | Bools, group: Ints, groups: int) -> Floats:
    """The mean in each group, and NaN in an empty one."""
    counts = np.bincount(group, minlength=groups)
    return np.bincount(group, values, groups) / np.where(counts, counts, np.nan)
