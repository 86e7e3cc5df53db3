"""Allocation by exponential priorities: who serves how much of each hour's demand.

A supplier of priority p and width w has 1 - exp((m - p) / w) / 2 of its offer accepted where the
market's level m is below p, and else exp((p - m) / w) / 2. The level is that at which the accepted
offers sum to the amount.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...compiling import compiled

SATURATION_WIDTHS = 40.0
"""At this many widths from its priority, a supplier's share is 0 or 1 to the last digit."""
WIDEST_GAP = 30.0
"""This many widths below the marginal supplier, under 1e-13 of an offer is accepted."""
MAX_SPAN_WIDTHS = 600.0
"""With priorities more widths apart than this, the closed form's exponentials could overflow."""
MAX_NEWTON_STEPS = 200
"""Only a guard against an endless loop: halving alone reaches the last digit in about 60."""
TOLERANCE = 1e-12
"""How closely the accepted offers add up to the amount, as a share of all offers: rounding."""


def allocate(offers: Floats, priority: Floats, width: Floats, amount: Floats) -> Floats:
    """Share each hour's `amount` between the suppliers, and return what is accepted of each offer.

    `offers` has a row of hours for each supplier. In an hour in which they are too little, all are
    accepted.
    """
    if not len(offers):
        return offers.copy()
    order = np.argsort(priority)
    # Wider gaps would change nothing that shows, and would rule out the closed form.
    rank = np.append(0.0, np.diff(priority[order] / width[0]).clip(max=WIDEST_GAP).cumsum())
    if (width == width[0]).all() and rank[-1] <= MAX_SPAN_WIDTHS:
        weight = np.exp(rank - rank[-1] / 2)[np.argsort(order)]
        return _allocate_in_closed_form(offers, weight, order, amount)
    return _allocate_by_newton(offers, priority, width, amount)


def invert_share(share: Floats, width: Floats) -> Floats:
    """Find p - m for a supplier that has this share of its offer accepted."""
    return width * np.where(share > 0.5, -np.log(2 * (1 - share)), np.log(2 * share))


@compiled(error_model="numpy")
def _allocate_in_closed_form(offers: Floats, weight: Floats, order: Ints, amount: Floats) -> Floats:
    """Allocate between suppliers that all have one width w, by solving a quadratic.

    With x = exp(m / w), supply between two neighbouring priorities is a - b x + c / x. `a` and `b`
    are sums over the suppliers above the level, and `c` over those below it.
    """
    suppliers, hours = offers.shape
    accepted = np.empty((suppliers, hours))
    rising, falling = np.empty(suppliers), np.empty(suppliers)
    for k in range(suppliers):
        rising[k], falling[k] = weight[order[k]], 1 / weight[order[k]]
    a, b, offer = np.zeros(suppliers + 1), np.zeros(suppliers + 1), np.empty(suppliers)
    for t in range(hours):
        total = scaled = 0.0
        for k in range(suppliers - 1, -1, -1):
            offer[k] = offers[order[k], t]
            total += offer[k]
            scaled += 0.5 * offer[k] * falling[k]
            a[k], b[k] = total, scaled
        if not 0.0 < amount[t] < total:
            for k in range(suppliers):
                accepted[order[k], t] = offer[k] if amount[t] > 0.0 else 0.0
            continue
        below, c = 0, 0.0
        while below < suppliers:
            if a[below] - b[below] * rising[below] + c * falling[below] <= amount[t]:
                break
            c += 0.5 * offer[below] * rising[below]
            below += 1
        gap = amount[t] - a[below]
        root = np.sqrt(gap * gap + 4 * b[below] * c)
        x = 2 * c / (gap + root) if gap > 0.0 else (root - gap) / (2 * b[below])
        over_x = 1 / x
        for k in range(below):
            accepted[order[k], t] = 0.5 * offer[k] * rising[k] * over_x
        for k in range(below, suppliers):
            accepted[order[k], t] = offer[k] * (1 - 0.5 * x * falling[k])
    return accepted


@compiled(error_model="numpy")
def _allocate_by_newton(offers: Floats, priority: Floats, width: Floats, amount: Floats) -> Floats:
    """Allocate with any widths, by Newton's method from the last hour's level.

    A step that would leave the bracket around the level is replaced by bisection.
    """
    suppliers, hours = offers.shape
    accepted = np.empty((suppliers, hours))
    lowest, highest, level = np.inf, -np.inf, priority[0]
    for s in range(suppliers):
        lowest = min(lowest, priority[s] - SATURATION_WIDTHS * width[s])
        highest = max(highest, priority[s] + SATURATION_WIDTHS * width[s])
    for t in range(hours):
        total = 0.0
        for s in range(suppliers):
            total += offers[s, t]
            accepted[s, t] = offers[s, t] if amount[t] > 0.0 else 0.0
        if not 0.0 < amount[t] < total:
            continue
        low, high = lowest, highest
        for _ in range(MAX_NEWTON_STEPS):
            excess, slope = -amount[t], 0.0
            for s in range(suppliers):
                tail = 0.5 * offers[s, t] * np.exp(-abs(level - priority[s]) / width[s])
                accepted[s, t] = offers[s, t] - tail if level < priority[s] else tail
                excess += accepted[s, t]
                slope += tail / width[s]
            if abs(excess) <= TOLERANCE * total:
                break
            low, high = (level, high) if excess > 0.0 else (low, level)
            level += excess / slope
            if not low < level < high:
                level = (low + high) / 2
    return accepted
