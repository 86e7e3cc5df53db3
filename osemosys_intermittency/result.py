"""What a job gives back to a program."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

SUMMARY_VERSION = 1
"""The `format_version` of every job's summary.json. Keys are only ever added to it."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """What every job gives. Each adds the tables of its own output folder."""

    summary: Mapping[str, Any]
    """As in summary.json."""
    notes: tuple[str, ...]
    """What was assumed on the way."""
    timings: Mapping[str, float] = field(repr=False, default_factory=dict)
    """Seconds in each stage."""
    _text: str = field(repr=False, default="")

    def __str__(self) -> str:
        """The findings, as the command prints them."""
        return self._text


@dataclass(frozen=True, kw_only=True)
class PlanResult(Result):
    """From `run`, `slice` and `replay`. A table that the job does not make is empty."""

    plan: pd.DataFrame = field(repr=False)
    """Each technology's size, output and annual cost. For a `model`, its capacity by year."""
    slices: pd.DataFrame = field(repr=False)
    results: Mapping[str, pd.DataFrame] = field(repr=False)
    """otoole's result tables, by name."""
    replay: Mapping[str, pd.DataFrame] = field(repr=False)
    """`hourly`, `events`, `by_weather_year`, `by_season` and so on."""
