"""Figures as people read them."""

from collections.abc import Sequence
from itertools import groupby
from math import floor, inf, isnan, log10

from ..errors import listing

NEGLIGIBLE = 1e-9
"""A figure below this share of its scale is a solver's rounding."""
SMALLEST_SHARE = 1e-6
"""Nobody can read the zeros of a smaller one."""


def amount(value: float, digits: int = 4, scale: float = 1.0) -> str:
    """At least this many significant digits, with no exponent and no trailing zeros.

    A figure in a model's own units needs the `scale` of those beside it, or 0 if it stands alone.
    """
    if isnan(value):
        return ""
    if value == inf:
        return "unlimited"
    if abs(value) <= NEGLIGIBLE * scale:
        return "0"
    decimals = max(digits - 1 - floor(log10(abs(value))), 0)
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def percent(share: float, digits: int = 2) -> str:
    if NEGLIGIBLE / 10 < share < SMALLEST_SHARE * (1 - NEGLIGIBLE):
        return f"<{percent(SMALLEST_SHARE)}"
    return "" if isnan(share) else f"{amount(round(100 * share, 8), digits)}%"


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def spans(years: Sequence[int]) -> str:
    """Rising years as a reader would write them: 2015 to 2020, 2024."""
    runs = [[y for _, y in run] for _, run in groupby(enumerate(years), lambda n: n[1] - n[0])]
    texts = (f"{run[0]} to {run[-1]}" if len(run) > 2 else listing(run) for run in runs)
    return listing(texts, 5)


def name_failing_years(failing: Sequence[int], years: Sequence[int]) -> str:
    """Such as " from 2029 on". A model of one year needs nothing."""
    if len(failing) > 1 and list(failing) == sorted(y for y in years if y >= failing[0]):
        return f" from {failing[0]} on"
    return f" in {spans(failing)}" * (len(years) > 1)
