"""A market's shares and ranges as people read them."""

from collections.abc import Callable
from math import isnan

import pandas as pd

from ..words import amount


def tenths(share: float, sign: str = "") -> str:
    return "" if isnan(share) else f"{round(share, 3) + 0.0:{sign}.1%}"


def three_digits(value: float) -> str:
    return amount(round(value, 3), 3)


def extent(values: pd.Series, written: Callable[[float], str] = tenths) -> str:
    """The least and the most, or one figure if they read the same."""
    return " to ".join(dict.fromkeys([written(values.min()), written(values.max())]))
