"""What `market` gives back to a program, and the files that it leaves, apart from the page."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from ...files.tables import write_csv
from ...files.text import write_json
from ...result import Result
from .job import MarketOutcome
from .saved import serialise_fits

NUMBER_FORMAT = "%.9g"
"""Nine digits: more than any figure means, and fewer than show rounding noise."""


@dataclass(frozen=True, kw_only=True)
class MarketResult(Result):
    """What `market` returns: its `summary`, `notes` and `tables`."""

    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    """Each CSV file, by its name without the suffix. Those that do not apply are left out."""


def build_result(outcome: MarketOutcome, text: str) -> MarketResult:
    return MarketResult(
        summary=_summarise(outcome),
        tables=_collect_tables(outcome),
        notes=outcome.notes,
        _text=text,
    )


def write_result(result: MarketResult, outcome: MarketOutcome, folder: Path) -> None:
    for name, table in result.tables.items():
        write_csv(folder / f"{name}.csv", table, NUMBER_FORMAT)
    if outcome.fits:
        write_json(
            folder / "calibration.json", serialise_fits(outcome.fits, outcome.inputs.study.width)
        )


def _collect_tables(outcome: MarketOutcome) -> dict[str, pd.DataFrame]:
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
    if outcome.comparison:
        tables["least_cost"] = outcome.comparison.technologies
    return {name: table for name, table in tables.items() if not table.empty}


def _summarise(outcome: MarketOutcome) -> dict[str, Any]:
    summary: dict[str, Any] = {
        "status": "not_converged" if outcome.unconverged else "done",
        "generated": outcome.inputs.generated,
    }
    if outcome.validation:
        by_year = outcome.validation.scores.groupby("year")
        summary["history"] = {
            str(year): _nest_by(rows.drop(columns="year"), "method") for year, rows in by_year
        }
    summary["scenarios"] = {
        name: {
            "year": int(rows["year"].iloc[0]),
            "conditions": _nest_by(rows.drop(columns=["scenario", "year"]), "conditions"),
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
            "percentiles": _nest_by(last, "percentile"),
        }
    if comparison := outcome.comparison:
        summary["market"] = comparison.market | {
            "limits_passed": list(map(asdict, comparison.exceeded))
        }
        summary["least_cost"] = comparison.least_cost
        summary["left_out"] = list(comparison.left_out)
    return summary


def _nest_by(table: pd.DataFrame, key: str) -> dict[str, dict[str, Any]]:
    """A table as nested dictionaries for JSON, by the column `key`, with None for NaN."""
    rows = table.set_index(key).astype(object)
    return rows.where(rows.notna(), None).rename(index=str).to_dict("index")
