"""What `run`, `slice` and `replay` give back to a program."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from .folder import slice_table
from .outcome import Outcome
from .summary import summarise


@dataclass(frozen=True)
class Result:
    """The content of the output folder. A table that the job does not make is empty."""

    summary: Mapping[str, Any]
    """As in summary.json."""
    plan: pd.DataFrame = field(repr=False)
    """Each technology's size, output and annual cost. For a `model`, its capacity by year."""
    slices: pd.DataFrame = field(repr=False)
    results: Mapping[str, pd.DataFrame] = field(repr=False)
    """otoole's result tables, by name."""
    replay: Mapping[str, pd.DataFrame] = field(repr=False)
    """`hourly`, `events`, `by_weather_year`, `by_season` and so on."""
    notes: tuple[str, ...]
    """What was assumed on the way."""
    timings: Mapping[str, float] = field(repr=False)
    """Seconds in each stage."""
    _text: str = field(repr=False)

    def __str__(self) -> str:
        """The verdict and the plan, as the command prints them."""
        return self._text


def result_of(outcome: Outcome, text: str, timings: Mapping[str, float]) -> Result:
    tables = {}
    if replay := outcome.replay:
        tables = {"hourly": replay.hourly, "events": replay.events}
        tables |= {f"by_{name}": table for name, table in replay.by.items()}
    if outcome.repair:
        tables |= {"droughts": outcome.repair.droughts, "targets": outcome.repair.targets}
    return Result(
        summarise(outcome),
        pd.DataFrame() if outcome.plan is None else outcome.plan,
        slice_table(outcome.structure),
        outcome.solved.results if outcome.solved else {},
        tables | outcome.risk.tables,
        outcome.all_notes,
        dict(timings),
        text,
    )
