"""The search for the lowest carbon tax that keeps emissions within a limit."""

from collections.abc import Callable
from contextlib import suppress

from ..model.yearly_limits import HIGHEST_TAX
from .curves import OffGridError

TAXES_TRIED = (0.0, 30.0, 120.0, 500.0, 2000.0, HIGHEST_TAX)
PRECISION = 0.005
"""Of the tax, as a share of itself."""
NEARLY_ALL = 0.99


def search_taxes(excess: Callable[[float], float]) -> dict[float, float]:
    """The excess of emissions at each tax tried. The search ends if a tax leaves the curves."""
    from scipy.optimize import brentq

    tried = {(low := TAXES_TRIED[0]): excess(low)}

    def once(tax: float) -> float:
        if tax not in tried:
            tried[tax] = excess(tax)
        return tried[tax]

    with suppress(OffGridError):
        for high in TAXES_TRIED[1:] if tried[low] > 0 else ():
            if once(high) <= 0:
                brentq(once, low, high, xtol=0.01, rtol=PRECISION)
                break
            low = high
    return tried


def implied_tax(excess: Callable[[float], float]) -> float:
    """The lowest that keeps a cap or, if none does, that does nearly all that any tax can."""
    tried = search_taxes(excess)
    least = min(tried.values())
    enough = 0.0 if least <= 0 else least + (1 - NEARLY_ALL) * (tried[0.0] - least)
    return min(tax for tax, over in tried.items() if over <= enough)
