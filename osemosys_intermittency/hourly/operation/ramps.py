"""Ramps. With p a plant's output, in every hour:

    p(h) - p(h - 1) = rise - fall,          rise + fall <= ramp x capacity

The row is left out where the plant could go from nothing to all that is available within its ramp.
"""

from ...joint_solver.problem import Term
from ..pools import Pool
from .rows import OperatingRows, Quantity


def add_ramps(rows: OperatingRows) -> None:
    for cluster in rows.clusters.values():
        ramp, capacity = cluster.limits.ramp, cluster.capacity
        if ramp is None or all(ramp >= cluster.in_service * t.shape.max() for t in capacity):
            continue
        rows.ramps[cluster] = node = rows.add_node()
        rows.lags[node] = True
        for mode in cluster.modes:
            rows.weigh(mode, Quantity.OUTPUT, node, -rows.limits.power(mode, rows.year))
        most = tuple(
            Term(rows.loads.flat, ramp * cluster.power * t.scale, t.column) for t in capacity
        )
        rows.plants.append(([Pool((), (), {node: sign}, False) for sign in (1.0, -1.0)], most))
