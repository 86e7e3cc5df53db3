"""What outages add to a job on a `system`: the risk, the capacity credits, and their files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...dataset.dataset import VALUE
from ...files.tables import write_csv
from ...model.build import REGION
from ...study.schema import Reliability

if TYPE_CHECKING:
    from ...adequacy.adequacy import Adequacy

WITHIN_CHANCE = 2.0
"""A target is missed if fresh samples are above it by more than this many standard errors."""
OF_ONE_HISTORY = ("longest_event", "deepest_event")
"""Figures of the replay that have no twin under outages."""


@dataclass(frozen=True)
class Risk:
    """Each part is None unless the study asks for it."""

    adequacy: Adequacy | None = None
    test_adequacy: Adequacy | None = None
    credits: pd.DataFrame | None = None

    @property
    def notes(self) -> Iterator[str]:
        if self.credits is not None:
            for name, row in self.credits[self.credits["elcc"].isna()].iterrows():
                why = (
                    "nothing goes unserved even without it" if row["capacity"] else "none is built"
                )
                yield f"{name} has no capacity credit, because {why}."

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files in the folder `replay`."""
        tables = {} if self.credits is None else {"capacity_credit": self.credits}
        if found := self.adequacy:
            names = ("hourly", "by_weather_year", "by_node", "exceedance", "maintenance")
            tables |= {f"outages_{name}": getattr(found, name) for name in names}
        return {name: table for name, table in tables.items() if not table.empty}

    def summarised(self, summary: dict[str, Any]) -> dict[str, Any]:
        """Outages take over the figures of shortage. The replay's go under `without_outages`."""
        if self.adequacy:
            summary = _with_outages(summary, self.adequacy)
        if self.test_adequacy:
            summary["test_years"] = _with_outages(summary["test_years"], self.test_adequacy)
        if self.credits is not None:
            summary["capacity_credit"] = {
                name: {key: None if isnan(value) else value for key, value in row.items()}
                for name, row in self.credits.to_dict("index").items()
            }
        return summary

    def write(self, folder: Path, year: int) -> None:
        for name, table in self.tables.items():
            rows = table.reset_index(drop=table.index.name is None)
            write_csv(folder / "replay" / f"{name}.csv", rows, "%.9g")
        if self.credits is not None:
            elcc = self.credits["elcc"].dropna().clip(upper=1).round(6)
            tags = {"REGION": REGION, "TECHNOLOGY": elcc.index, "YEAR": year, VALUE: elcc}
            write_csv(folder / "ReserveMarginTagTechnology.csv", pd.DataFrame(tags))


def exceeds(adequacy: Adequacy, reliability: Reliability, errors: float = 0.0) -> bool:
    """Whether the share unserved is above the target by more than this many standard errors."""
    share, se = adequacy.unserved_share
    if reliability.each_year:
        share, se = (adequacy.by_weather_year[f"unserved_share{twin}"] for twin in ("", "_se"))
    return bool(np.any(share - errors * se > reliability.max_unserved_share + 1e-12))


def _with_outages(figures: dict[str, Any], adequacy: Adequacy) -> dict[str, Any]:
    found: dict[str, Any] = adequacy.summary()
    for twin in ("", "_se"):
        shares = adequacy.by_weather_year[f"unserved_share{twin}"]
        found[f"unserved_share_by_weather_year{twin}"] = {str(y): s for y, s in shares.items()}
    kept = {key: value for key, value in figures.items() if key not in OF_ONE_HISTORY}
    without = {key: value for key, value in figures.items() if key in found or key not in kept}
    samples = adequacy.samples
    how = {"method": "sampled", "samples": samples} if samples else {"method": "exact"}
    return kept | found | {"outages": how, "without_outages": without}
