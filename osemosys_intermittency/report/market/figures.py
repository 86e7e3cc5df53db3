"""A market's shares and ranges as people read them."""

from collections.abc import Callable
from math import isnan

import pandas as pd

from ..words import amount


def format_share(share: float, sign: str = "") -> str:
    """A percentage to one decimal, or nothing for NaN. `sign` is "+" to show either sign."""
    return "" if isnan(share) else f"{round(share, 3) + 0.0:{sign}.1%}"


def format_amount(value: float) -> str:
    """Three significant digits, and none past the third decimal."""
    return amount(round(value, 3), 3)


def format_range(values: pd.Series, formatter: Callable[[float], str] = format_share) -> str:
    """The least and the most, or one figure if they read the same."""
    return " to ".join(dict.fromkeys([formatter(values.min()), formatter(values.max())]))
