"""Starts. With u a plant's online capacity and s what is started, in every hour:

    s(h) >= u(h) - u(h - 1)          at start_cost for each MW

Each such row makes every hour slower to solve. So where there are very many, like plants share one,
in which a stop of one offsets a start of another. That asks less, so the bound stays true, and the
cost that is stated is counted afterwards, plant by plant.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable

from ...guessing.shapes import is_steady
from ..pools import Pool
from .rows import Cluster, OperatingRows, Quantity

MOST_WORK = 3e7
"""The square of the number of these rows, times the hours of all the years that are solved."""


def add_starts(rows: OperatingRows, years: int) -> None:
    """`years` is how many model years are solved with this one."""
    starting = [one for one in rows.clusters.values() if has_starts(one)]
    if not starting:
        return
    rows.start_cost = rows.part.add_column(cost=float(rows.limits.scope.discounts[rows.year]))
    groups = _group(rows, starting, years)
    rows.is_relaxed = any(sum(_exists(rows, one) for one in group) > 1 for group in groups)
    for group in groups:
        node, price = rows.add_node(), rows.limits.price_start(group[0].limits)
        rows.lags[node] = False
        rows.plants.append(([Pool((), (rows.start_cost,), {node: 1.0}, True, price)], None))
        for mode in (mode for cluster in group for mode in cluster.modes):
            rows.weigh(mode, Quantity.ONLINE, node, -rows.limits.power(mode, rows.year))


def has_starts(cluster: Cluster) -> bool:
    """Plant with no minimum output stays online, unless its capacity comes and goes."""
    is_varied = not all(is_steady(term.shape) for term in cluster.capacity)
    return bool(cluster.limits.start_cost and (cluster.limits.min_output or is_varied))


def _group(rows: OperatingRows, clusters: list[Cluster], years: int) -> list[list[Cluster]]:
    """Each alone or, if that is too much work, those with like limits at a node, or anywhere."""

    def anywhere(one: Cluster) -> Hashable:
        return one.limits.start_cost, one.limits.min_output

    def at_a_node(one: Cluster) -> Hashable:
        return anywhere(one), one.modes[0].region, *sorted(one.modes[0].outputs)

    ways: tuple[Callable[[Cluster], Hashable], ...] = id, at_a_node, anywhere
    for key in ways:
        groups = defaultdict[Hashable, list[Cluster]](list)
        for cluster in clusters:
            groups[key(cluster)].append(cluster)
        count = sum(any(_exists(rows, one) for one in group) for group in groups.values())
        if count**2 * len(rows.loads.flat) * years <= MOST_WORK:
            break
    return list(groups.values())


def _exists(rows: OperatingRows, cluster: Cluster) -> bool:
    return any(rows.part.may_exist(place, rows.year) for place in cluster.places)
