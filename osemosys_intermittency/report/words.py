"""Figures as people read them."""

from math import floor, isnan, log10


def amount(value: float, digits: int = 4) -> str:
    """At least this many significant digits, with no exponent and no trailing zeros."""
    if isnan(value):
        return ""
    if abs(value) < 1e-9:
        return "0"
    decimals = max(digits - 1 - floor(log10(abs(value))), 0)
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def percent(share: float, digits: int = 2) -> str:
    return "" if isnan(share) else f"{amount(round(100 * share, 8), digits)}%"


def count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"
