"""What `market` gives back to a program, and the files that it leaves, apart from the page."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ..files.tables import write_csv
from ..files.text import write_text
from .job import MarketOutcome
from .saved import as_saved

FORMAT_VERSION = 1
DIGITS = "%.9g"


@dataclass(frozen=True)
class MarketResult:
    """The content of the output folder."""

    summary: Mapping[str, Any]
    """As in summary.json."""
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    """Each CSV file, by its name without the suffix. Those that do not apply are left out."""
    notes: tuple[str, ...]
    """What was assumed on the way."""
    timings: Mapping[str, float] = field(repr=False)
    """Seconds in each stage."""
    _text: str = field(repr=False)

    def __str__(self) -> str:
        """The verdict and the main figures, as the command prints them."""
        return self._text


def tables_of(outcome: MarketOutcome) -> dict[str, pd.DataFrame]:
    scenarios = outcome.scenarios
    hourly = pd.concat(dict(scenarios.hourly), names=["scenario", "time"])
    tables = {
        "pathways": scenarios.indicators,
        "generation": scenarios.generation,
        "reservoir": scenarios.reservoir,
        "hourly": hourly.reset_index(),
    }
    if validation := outcome.validation:
        tables["history_errors"] = validation.errors
        tables["history_scores"] = validation.scores
        tables["history_hourly"] = validation.hourly.reset_index()
    if draws := outcome.draws:
        tables |= {"draws": draws.runs, "bands": draws.bands}
    return {name: table for name, table in tables.items() if not table.empty}


def summarise(outcome: MarketOutcome) -> dict[str, Any]:
    """Keys are only ever added."""
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "status": "not_converged" if outcome.unconverged else "done",
        "generated": outcome.inputs.generated,
    }
    if outcome.validation:
        by_year = outcome.validation.scores.groupby("year")
        summary["history"] = {
            str(year): _by(rows.drop(columns="year"), "method") for year, rows in by_year
        }
    summary["scenarios"] = {
        name: {
            "year": int(rows["year"].iloc[0]),
            "conditions": _by(rows.drop(columns=["scenario", "year"]), "conditions"),
        }
        for name, rows in outcome.scenarios.endings.items()
    }
    if draws := outcome.draws:
        year = int(draws.bands["year"].max())
        last = draws.bands[draws.bands["year"] == year].drop(columns="year")
        summary["sensitivity"] = {
            "scenario": draws.scenario,
            "year": year,
            "draws": draws.count,
            "percentiles": _by(last, "percentile"),
        }
    return summary


def write_outcome(outcome: MarketOutcome, folder: Path) -> None:
    for name, table in tables_of(outcome).items():
        write_csv(folder / f"{name}.csv", table, DIGITS)
    if outcome.fits:
        _write_json(folder / "calibration.json", as_saved(outcome.fits, outcome.inputs.study.width))
    _write_json(folder / "summary.json", summarise(outcome))


def _by(table: pd.DataFrame, key: str) -> dict[str, dict[str, Any]]:
    rows = table.set_index(key).astype(object)
    return rows.where(rows.notna(), None).rename(index=str).to_dict("index")


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")
