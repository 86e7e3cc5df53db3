"""Starts. With u a plant's online capacity and s what is started, in every hour:

    s(h) >= u(h) - u(h - 1)          at start_cost for each MW

Each such row makes every hour slower to solve. So where there would be very many, tiny plants get
none, and like plants share one, in which a stop of one offsets a start of another. That asks less,
so the bound stays true. The cost that is stated is counted afterwards, plant by plant.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable

from ...guessing.shapes import is_steady
from ..pools import Pool
from .rows import Cluster, OperatingRows, Quantity

MOST_WORK = 3e6
"""The square of the number of these rows, times the hours of all the years that are solved."""
TINY = 0.01
"""A plant is tiny if one start of all of it costs less than this share of an hour's demand."""


def add_starts(rows: OperatingRows, years: int) -> None:
    """`years` is how many model years are solved with this one."""
    starting = [one for one in rows.clusters.values() if has_starts(one) and _find_most(rows, one)]
    for region in sorted({one.places[0][0] for one in starting}):
        discount = rows.limits.discount(region, rows.year)
        rows.start_costs[region] = rows.part.add_column(cost=discount)
    groups = _group(rows, starting, years)
    rows.is_relaxed = len(groups) < len(starting)
    for group in groups:
        node, price = rows.add_node(), rows.limits.price_start(group[0].limits)
        rows.lags[node] = False
        column = rows.start_costs[group[0].places[0][0]]
        rows.plants.append(([Pool((), (column,), {node: 1.0}, True, price)], None))
        for cluster in group:
            for mode in cluster.modes:
                rows.weigh(mode, Quantity.ONLINE, node, -cluster.power)


def has_starts(cluster: Cluster) -> bool:
    """Plant with no minimum output stays online, unless its capacity comes and goes."""
    is_varied = not all(is_steady(term.shape) for term in cluster.capacity)
    return bool(cluster.limits.start_cost and (cluster.limits.min_output or is_varied))


def _group(rows: OperatingRows, clusters: list[Cluster], years: int) -> list[list[Cluster]]:
    """The finest grouping that is not too much work, or else the coarsest."""

    def in_a_region(one: Cluster) -> Hashable:
        return one.places[0][0], one.limits.start_cost, one.limits.min_output

    def at_a_node(one: Cluster) -> Hashable:
        return in_a_region(one), *sorted(one.modes[0].outputs)

    least = TINY * rows.limits.scope.cost_scale * rows.loads.scale
    large = [c for c in clusters if rows.limits.price_start(c.limits) * _find_most(rows, c) > least]
    ways: list[tuple[list[Cluster], Callable[[Cluster], Hashable]]]
    ways = [(clusters, id), (large, id), (large, at_a_node), (large, in_a_region)]
    for members, key in ways:
        groups = defaultdict[Hashable, list[Cluster]](list)
        for cluster in members:
            groups[key(cluster)].append(cluster)
        if len(groups) ** 2 * len(rows.loads.flat) * years <= MOST_WORK:
            break
    return list(groups.values())


def _find_most(rows: OperatingRows, cluster: Cluster) -> float:
    """The most electric capacity that it may have."""
    unit = rows.limits.scope.dense("CapacityToActivityUnit")
    size = sum(unit[place] * rows.part.find_most(place, rows.year) for place in cluster.places)
    return float(size * cluster.power)
