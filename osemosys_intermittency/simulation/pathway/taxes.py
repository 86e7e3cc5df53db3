"""The search for the lowest carbon tax that keeps emissions within a limit."""

from collections.abc import Callable
from contextlib import suppress

from ..yearly_limits import HIGHEST_TAX
from .curves import OffGridError

TAXES_TRIED = (0.0, 30.0, 120.0, 500.0, 2000.0, HIGHEST_TAX)
"""USD a tonne. They rise about fourfold, so that few simulations bracket any answer."""
TAX_TOLERANCE = 0.005
"""How closely the tax is found, as a share of itself. Each try is a simulation."""
SUFFICIENT_ABATEMENT = 0.99
"""If no tax keeps a cap, the one used cuts this share of what the best tax tried would cut."""


def search_taxes(excess: Callable[[float], float]) -> dict[float, float]:
    """Search for the tax at which `excess` is 0, and return the excess at each tax that was tried.

    The search ends early if a tax takes wind or solar beyond the grid of the curves.
    """
    from scipy.optimize import brentq

    tried = {(low := TAXES_TRIED[0]): excess(low)}

    def try_tax(tax: float) -> float:
        if tax not in tried:
            tried[tax] = excess(tax)
        return tried[tax]

    with suppress(OffGridError):
        for high in TAXES_TRIED[1:] if tried[low] > 0 else ():
            if try_tax(high) <= 0:
                brentq(try_tax, low, high, xtol=0.01, rtol=TAX_TOLERANCE)
                break
            low = high
    return tried


def find_implied_tax(excess: Callable[[float], float]) -> float:
    """The lowest tax that keeps a cap or, if none does, that does nearly all that any tax can."""
    tried = search_taxes(excess)
    least = min(tried.values())
    enough = 0.0 if least <= 0 else least + (1 - SUFFICIENT_ABATEMENT) * (tried[0.0] - least)
    return min(tax for tax, over in tried.items() if over <= enough)
