"""The values of the swept keys in each case."""

from collections.abc import Mapping
from itertools import product
from math import floor
from random import Random
from typing import Any

from ...study.sweep import Range, Sweep

DIGITS = 9
"""Draws are rounded, so that no system's last digit makes a case of its own."""


def swept_values(sweep: Sweep) -> list[dict[str, Any]]:
    """The grid's last key changes fastest, and the draws faster still."""
    columns = [_draws(key, source, sweep) for key, source in sweep.random.items()]
    draws = list(zip(*columns, strict=True)) or [()]
    keys = [*sweep.grid, *sweep.random]
    return [
        dict(zip(keys, (*point, *draw), strict=True))
        for point in product(*sweep.grid.values())
        for draw in draws
    ]


def written(value: Any) -> str:
    """A value as a study would have it."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {written(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(written, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return "null" if value is None else str(value)


def _draws(key: str, source: Range | list[Any], sweep: Sweep) -> list[Any]:
    """Each key has its own stream, and Python keeps `random()` the same in every release."""
    stream = Random(f"{sweep.seed} {key}")
    return [_quantile(source, stream.random()) for _ in range(sweep.samples)]


def _quantile(source: Range | list[Any], share: float) -> Any:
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
