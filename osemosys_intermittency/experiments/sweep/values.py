"""The values of the swept keys in each case."""

from itertools import product
from math import floor
from random import Random
from typing import Any

from ...study.sweep import Range, Sweep

DIGITS = 9
"""Draws are rounded, so that no system's last digit makes a case of its own."""


def list_swept_values(sweep: Sweep) -> list[dict[str, Any]]:
    """The values of every case: each point of the grid with each random draw.

    The grid's last key changes fastest, and the draws faster still.
    """
    columns = [_draw_values(key, source, sweep) for key, source in sweep.random.items()]
    draws = list(zip(*columns, strict=True)) or [()]
    keys = [*sweep.grid, *sweep.random]
    return [
        dict(zip(keys, (*point, *draw), strict=True))
        for point in product(*sweep.grid.values())
        for draw in draws
    ]


def _draw_values(key: str, source: Range | list[Any], sweep: Sweep) -> list[Any]:
    """Draw the values of one key, from a random stream of its own.

    Python keeps `random()` the same in every release, so the cases are too.
    """
    stream = Random(f"{sweep.seed} {key}")
    return [_find_quantile(source, stream.random()) for _ in range(sweep.samples)]


def _find_quantile(source: Range | list[Any], share: float) -> Any:
    if isinstance(source, list):
        return source[floor(share * len(source))]
    low, high = source.low, source.high
    if source.distribution == "whole":
        return int(low) + floor(share * (high - low + 1))
    if source.distribution == "log-uniform":
        value = low * (high / low) ** share
    else:
        value = low + (high - low) * share
    return min(max(float(f"{value:.{DIGITS}g}"), low), high)
