"""Minimum output and room for reserve, by a plant's online capacity.

With p its output, r its reserve, u its capacity online and K that available, in every hour:

    u <= K,    min_output u <= p,    p + r <= u,    r <= reserve_share u

Any part of a technology may be online, so this is a linear programme (Palmintier 2013 calls it
relaxed clustered commitment). The (p, r) that a unit of u allows form a polygon. Each corner of it
is a flow, and the flows share K. So these limits add no row to the hourly problem.

Under outages, p is at most the share of u that is in service on average. The reserve is what makes
up the rest, so it is not cut too.
"""

from ...study.operation import PlantLimits
from ..pools import Point


def list_corners(limits: PlantLimits, in_service: float, is_backed: bool) -> list[Point]:
    """The one with the most output comes first.

    More reserve does no harm, so corners with less are left out, unless a store must back it.
    """
    least, share = limits.min_output, limits.reserve_share
    online = min(in_service / least, 1.0) if least else 1.0
    outputs = in_service, min(online * (1 - share), in_service), online * least
    corners = [Point(p, min(online * share, online - p), online) for p in outputs]
    if is_backed:
        corners += [Point(p, 0.0, online) for p in (in_service, online * least)]
    distinct = {tuple(round(value, 9) for value in corner): corner for corner in corners}
    return [
        corner
        for corner in distinct.values()
        if corner.output or corner.reserve or limits.start_cost
    ]
